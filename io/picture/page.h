/* What pictures have around their subject: a heading, axes, a colour scale and a legend. */
#pragma once

#include "core/interval.h"
#include "io/picture/canvas.h"

static const colour INK = {{34, 38, 46}}, FAINT = {{226, 229, 234}}, MUTED = {{112, 118, 130}};
static const colour BLUE = {{31, 95, 158}}, RED = {{208, 44, 36}}, AMBER = {{232, 150, 20}};

/* Where the subject goes. */
static const box3 STAGE = {{120, 100, 0}, {1040, 780, 0}};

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
} axis;

/* A range that holds the given one with a margin, a share of its length, and is never empty. */
interval range_with_margin(interval given, double margin);

/* From 0 at its lower end to 1 at its upper. */
double axis_share(const axis *along, double value);

enum { MOST_TICKS = 12 };

typedef struct {
    size_t count;
    double values[MOST_TICKS];
    char labels[MOST_TICKS][28];
} tick_list;

/* Round numbers within a range: no more than about `wanted`, which is below MOST_TICKS. */
tick_list ticks_of(interval range, double wanted);

/* A frame with a grid, for a plot of y over x in a part of the page. `y` may be NULL. */
void page_frame(page *on, box3 within, const axis *x, const axis *y);

/* A range that holds 0 gets blue below and red above if `is_signed`. */
typedef struct {
    axis values;
    bool is_signed;
} colour_scale;

colour scale_colour(const colour_scale *scale, double value);
void page_colour_bar(page *on, const colour_scale *scale);
