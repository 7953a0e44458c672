#include "io/picture/page.h"

#include <float.h>

enum { MARGIN = 28, TITLE_SIZE = 18, TICK_LENGTH = 5, BAR_WIDTH = 18, BAR_STEPS = 256 };

static vec3 at(double x, double y) {
    return vec3_of(x, y, IN_FRONT);
}

status page_new(arena *mem, const char *title, const char *subtitle, page *out, error *err) {
    *out = (page){.legend_end = MARGIN};
    TRY(canvas_new(mem, &out->drawn, err));
    double room = PICTURE_WIDTH - 2 * MARGIN;
    canvas_text(&out->drawn, at(MARGIN, 32), title,
                (font_style){.size = fmin(TITLE_SIZE, room / text_length(title, 1)), .paint = INK});
    canvas_text(
        &out->drawn, at(MARGIN, 62), subtitle,
        (font_style){.size = fmin(LABEL_SIZE, room / text_length(subtitle, 1)), .paint = MUTED});
    return STATUS_OK;
}

void page_legend(page *on, colour paint, const char *text) {
    double y = PICTURE_HEIGHT - MARGIN;
    vec3 dot = at(on->legend_end + LABEL_SIZE / 2.0, y);
    canvas_stroke(&on->drawn, dot, dot, (pen){paint, LABEL_SIZE, 1});
    canvas_text(&on->drawn, at(dot.x + LABEL_SIZE + 2, y), text,
                (font_style){.size = LABEL_SIZE, .paint = INK});
    on->legend_end += text_length(text, LABEL_SIZE) + 4 * LABEL_SIZE;
}

interval range_with_margin(interval given, double margin) {
    if (!(given.lower <= given.upper)) {
        return interval_of(0, 1);
    }
    double size = fmax(fabs(given.lower), fabs(given.upper));
    double radius = 0.5 * given.upper - 0.5 * given.lower;
    bool is_a_point = radius <= 64 * DBL_EPSILON * size + DBL_MIN;
    double extra = is_a_point ? (size > 1e-300 ? 0.1 * size : 1) : 2 * margin * radius;
    return interval_of(fmax(given.lower - extra, -DBL_MAX), fmin(given.upper + extra, DBL_MAX));
}

double axis_fraction(const plot_axis *along, double value) {
    return (0.5 * value - 0.5 * along->range.lower) /
           (0.5 * along->range.upper - 0.5 * along->range.lower);
}

tick_list ticks_of(interval range, double wanted) {
    double least = range.upper / wanted - range.lower / wanted;
    double power = pow(10, floor(log10(least)));
    double step = power * (least <= power       ? 1
                           : least <= 2 * power ? 2
                           : least <= 5 * power ? 5
                                                : 10);
    double size = fmax(fabs(range.lower), fabs(range.upper));
    int digits = (int)fmin(fmax(ceil(log10(size / power)) + 1, 6), 17);
    double first = ceil(range.lower / step - 1e-9);
    tick_list ticks = {0};
    for (size_t k = 0; k < MOST_TICKS && (first + (double)k - 1e-9) * step <= range.upper; k++) {
        ticks.values[k] = (first + (double)k) * step;
        (void)snprintf(ticks.labels[k], sizeof ticks.labels[k], "%.*g", digits, ticks.values[k]);
        ticks.count++;
    }
    return ticks;
}

static double widest_label(const tick_list *ticks) {
    double widest = 0;
    for (size_t k = 0; k < ticks->count; k++) {
        widest = fmax(widest, text_length(ticks->labels[k], LABEL_SIZE));
    }
    return widest;
}

/* Labels a vertical edge, on its left for a `side` of -1 and on its right for 1. */
static void label_upright(canvas *on, box3 edge, const plot_axis *along, double side) {
    double x = edge.lower.x;
    double height = edge.upper.y - edge.lower.y;
    tick_list ticks = ticks_of(along->range, fmin(fmax(height / 70, 2), 9));
    for (size_t k = 0; k < ticks.count; k++) {
        double y = edge.upper.y - height * axis_fraction(along, ticks.values[k]);
        canvas_stroke(on, at(x, y), at(x + side * TICK_LENGTH, y), (pen){INK, 1, 1});
        canvas_text(on, at(x + side * 2 * TICK_LENGTH, y), ticks.labels[k],
                    (font_style){.size = LABEL_SIZE, .anchor = (1 - side) / 2, .paint = INK});
    }
    double name_x = x + side * (widest_label(&ticks) + 2.5 * LABEL_SIZE);
    canvas_text(
        on,
        at(fmin(fmax(name_x, LABEL_SIZE), PICTURE_WIDTH - LABEL_SIZE), edge.lower.y + height / 2),
        along->name,
        (font_style){.size = LABEL_SIZE + 1, .anchor = 0.5, .paint = INK, .is_upright = true});
}

void page_frame(page *on, box3 within, const plot_axis *x, const plot_axis *y) {
    canvas *drawn = &on->drawn;
    vec3 size = vec3_sub(within.upper, within.lower);
    tick_list across = ticks_of(x->range, 9);
    across = ticks_of(x->range, fmin(fmax(size.x / (widest_label(&across) + 50), 2), 9));
    for (size_t k = 0; k < across.count; k++) {
        double place = within.lower.x + size.x * axis_fraction(x, across.values[k]);
        vec3 foot = at(place, within.upper.y);
        canvas_stroke(drawn, at(place, within.lower.y), foot, (pen){FAINT, 1, 1});
        canvas_stroke(drawn, foot, at(place, foot.y + TICK_LENGTH), (pen){INK, 1, 1});
        canvas_text(drawn, at(place, foot.y + 1.6 * LABEL_SIZE), across.labels[k],
                    (font_style){.size = LABEL_SIZE, .anchor = 0.5, .paint = INK});
    }
    canvas_text(drawn, at(within.lower.x + size.x / 2, within.upper.y + 4 * LABEL_SIZE), x->name,
                (font_style){.size = LABEL_SIZE + 1, .anchor = 0.5, .paint = INK});
    vec3 origin = at(within.lower.x, within.upper.y);
    canvas_stroke(drawn, origin, at(within.upper.x, origin.y), (pen){INK, 1, 1});
    if (!y) {
        return;
    }
    tick_list up = ticks_of(y->range, fmin(fmax(size.y / 70, 2), 9));
    for (size_t k = 0; k < up.count; k++) {
        double place = within.upper.y - size.y * axis_fraction(y, up.values[k]);
        canvas_stroke(drawn, at(origin.x + 1, place), at(within.upper.x, place),
                      (pen){FAINT, 1, 1});
    }
    canvas_stroke(drawn, origin, at(origin.x, within.lower.y), (pen){INK, 1, 1});
    label_upright(drawn, within, y, -1);
}

/* RISING runs through the hues of viridis, by van der Walt and Smith. */
colour scale_colour(const colour_scale *scale, double value) {
    enum { STOPS = 5 };
    static const colour RISING[STOPS] = {
        {{68, 1, 84}}, {{59, 82, 139}}, {{33, 145, 140}}, {{94, 201, 98}}, {{253, 231, 37}}};
    static const colour SIGNED[STOPS] = {
        {{20, 60, 150}}, {{90, 160, 220}}, {{215, 220, 205}}, {{240, 150, 80}}, {{175, 20, 30}}};
    interval range = scale->values.range;
    bool diverges = scale->is_signed && range.lower < 0 && range.upper > 0;
    double share = diverges ? 0.5 + 0.5 * value / fmax(-range.lower, range.upper)
                            : axis_fraction(&scale->values, value);
    if (isnan(share)) {
        return MUTED;
    }
    const colour *stops = diverges ? SIGNED : RISING;
    double place = fmin(fmax(share, 0), 1) * (STOPS - 1);
    size_t k = MIN((size_t)place, STOPS - 2);
    return colour_between(stops[k], stops[k + 1], place - (double)k);
}

void page_colour_bar(page *on, const colour_scale *scale) {
    double left = PLOT_AREA.upper.x + 24;
    box3 edge = {{left + BAR_WIDTH, PLOT_AREA.lower.y + 80, 0},
                 {left + BAR_WIDTH, PLOT_AREA.upper.y - 80, 0}};
    double step = (edge.upper.y - edge.lower.y) / BAR_STEPS;
    for (int k = 0; k < BAR_STEPS; k++) {
        double value = interval_at(scale->values.range, (2.0 * k + 1) / BAR_STEPS - 1);
        canvas_block(&on->drawn, at(left, edge.upper.y - k * step),
                     at(edge.lower.x, edge.upper.y - (k + 1) * step), scale_colour(scale, value));
    }
    label_upright(&on->drawn, edge, &scale->values, 1);
}
