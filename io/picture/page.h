/* What pictures have around their subject: a heading, axes, a colour scale and a legend. */
#pragma once

#include "core/interval.h"
#include "io/picture/canvas.h"

static const colour INK = {{34, 38, 46}}, FAINT = {{226, 229, 234}}, MUTED = {{112, 118, 130}};
static const colour BLUE = {{31, 95, 158}}, RED = {{208, 44, 36}}, AMBER = {{232, 150, 20}};

/* The part of the page that the plot itself takes, in pixels. */
static const box3 PLOT_AREA = {{120, 100, 0}, {1040, 780, 0}};

enum { LABEL_SIZE = 12 };

typedef struct {
    canvas drawn;
    double legend_end;
} page;

status page_new(arena *mem, const char *title, const char *subtitle, page *out, error *err);

/* Adds an entry along the foot of the page. */
void page_legend(page *on, colour paint, const char *text);

typedef struct {
    const char *name;
    interval range; /* not empty */
} plot_axis;

/* Widens a range at each end by `margin` times its length. The result is never empty. */
interval range_with_margin(interval given, double margin);

/* Where a value lies along an axis: 0 at the lower end and 1 at the upper. */
double axis_fraction(const plot_axis *along, double value);

enum { MOST_TICKS = 12 };

typedef struct {
    size_t count;
    double values[MOST_TICKS];
    char labels[MOST_TICKS][28];
} tick_list;

/* Picks at most about `wanted` round numbers in a range. `wanted` is below MOST_TICKS. */
tick_list ticks_of(interval range, double wanted);

/* Draws the axes and grid for a plot of y over x in a part of the page. `y` may be NULL. */
void page_frame(page *on, box3 within, const plot_axis *x, const plot_axis *y);

/* A colour map. If `is_signed` and the range holds 0, it is blue below 0 and red above. */
typedef struct {
    plot_axis values;
    bool is_signed;
} colour_scale;

colour scale_colour(const colour_scale *scale, double value);
void page_colour_bar(page *on, const colour_scale *scale);
