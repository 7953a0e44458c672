/* The *form* of a cell, which is a box of a panel: enclosures of the surface and its first two
 * derivatives there. Every bound of the searches is made from it.
 *
 * It is in a frame that lies along the cell, with the cell's own coordinates running over [-1,1].
 * What varies along the surface then stays out of what varies across it. */
#pragma once

#include "kernels/distance/panel.h"

/* A vector's value at the middle of the cell, and how far each coordinate may stray from that. */
typedef struct {
    vec4 middle, radius;
} enclosure;

struct cell_form {
    vec3 origin; /* the point at the middle */
    matrix3 axes;
    vec4 reach; /* how far the point strays from the origin */
    enclosure slope[2], bend[3];
    double weight_spread; /* the same for the weight, as a share; all else needs it below 1 */
};

KERNEL_FN interval enclosure_dot(const enclosure *a, const enclosure *b) {
    double middle = vec4_dot(a->middle, b->middle);
    double radius = vec4_dot(vec4_abs(a->middle) + a->radius, b->radius) +
                    vec4_dot(a->radius, vec4_abs(b->middle));
    return interval_of(middle - radius, middle + radius);
}

KERNEL_FN vec4 enclosure_largest(const enclosure *of) {
    return vec4_abs(of->middle) + of->radius;
}

KERNEL_FN double enclosure_least_square(const enclosure *of) {
    vec4 least = vec4_abs(of->middle) - of->radius;
    least = (least + vec4_abs(least)) * 0.5;
    return vec4_dot(least, least);
}

KERNEL_FN int longer_axis(const cell_form *form) {
    return vec4_dot(form->slope[1].middle, form->slope[1].middle) >
           vec4_dot(form->slope[0].middle, form->slope[0].middle);
}

/* A lower bound on the area that the tangents span, seen along the third axis. If it is positive,
 * the cell is a graph over its tangent plane. */
KERNEL_FN double least_area(const cell_form *form) {
    const enclosure *x = &form->slope[0];
    const enclosure *y = &form->slope[1];
    vec4 most_x = enclosure_largest(x);
    vec4 most_y = enclosure_largest(y);
    double least = fabs(x->middle[0] * y->middle[1] - x->middle[1] * y->middle[0]);
    for (int a = 0; a < 2; a++) {
        least -= most_x[a] * most_y[1 - a] - fabs(x->middle[a] * y->middle[1 - a]);
    }
    return least;
}

KERNEL_FN vec3 any_perpendicular(vec3 unit) {
    return unit_or_zero(vec3_cross(unit, fabs(unit.x) < 0.6 ? vec3_of(1, 0, 0) : vec3_of(0, 1, 0)));
}

/* A frame whose first axis is along `first`, and whose first two span `second` too. */
KERNEL_FN matrix3 frame_along(vec3 first, vec3 second) {
    vec3 x = unit_or_zero(first);
    x = vec3_dot(x, x) > 0 ? x : vec3_of(1, 0, 0);
    vec3 y = across_axis(second, x);
    /* One that cancelled much is no longer at a right angle to x. */
    y = vec3_dot(y, y) < 0.01 * vec3_dot(second, second) ? across_axis(unit_or_zero(y), x)
                                                         : unit_or_zero(y);
    double square = vec3_dot(y, y);
    y = square > 0.5 ? vec3_scale(y, 1 / sqrt(square)) : any_perpendicular(x);
    return matrix_of(x, y, vec3_cross(x, y));
}

/* The coefficients of y^j, as a polynomial in x, once y is measured from `middle`. */
KERNEL_FN void shifted_row(const panel *of, const vec4 *terms, int j, double middle, vec4 *row) {
    int pitch = of->degree[0] + 1;
    const vec4 *from = terms + of->first_term + (size_t)(j * pitch);
    for (int i = 0; i < pitch; i++) {
        row[i] = from[i];
    }
    double factor = 1;
    for (int k = j + 1; k <= of->degree[1] && middle != 0; k++) {
        from += pitch;
        factor *= middle * ((double)k / (k - j));
        for (int i = 0; i < pitch; i++) {
            row[i] = row[i] + from[i] * factor;
        }
    }
}

/* Takes a product of an enclosure and the weight's place of another from `from`. */
KERNEL_FN void less_product(enclosure *from, const enclosure *factor, const enclosure *weight,
                            double times) {
    double middle = times * weight->middle[3];
    from->middle = from->middle - factor->middle * middle;
    from->radius = from->radius + factor->radius * fabs(middle) +
                   enclosure_largest(factor) * (times * weight->radius[3]);
}

/* From N = R w, where w is 1 at the middle: R' = (N' - R w') / w, and so on. */
KERNEL_FN void divide_out_weight(cell_form *form) {
    double spread = form->weight_spread;
    double inverse = 1 / (1 - spread);
    enclosure rise[2] = {form->slope[0], form->slope[1]};
    form->reach = form->reach * inverse;
    enclosure point = {vec4_zero(), form->reach};
    for (int a = 0; a < 2; a++) {
        less_product(&form->slope[a], &point, &rise[a], 1);
        form->slope[a].radius = form->slope[a].radius * inverse;
    }
    for (int k = 0; k < 3; k++) {
        enclosure own = form->bend[k];
        less_product(&form->bend[k], &point, &own, 1);
        less_product(&form->bend[k], &form->slope[k / 2], &rise[(k + 1) / 2], 1);
        less_product(&form->bend[k], &form->slope[(k + 1) / 2], &rise[k / 2], 1);
        form->bend[k].radius =
            (form->bend[k].radius + vec4_abs(form->bend[k].middle) * spread) * inverse;
    }
}

/* A matrix by its columns, which leaves the weight as it is. */
KERNEL_FN vec4 in_frame(const vec4 *columns, vec4 given) {
    return columns[0] * given[0] + columns[1] * given[1] + columns[2] * given[2] +
           vec4_of(0, 0, 0, 1) * given;
}

/* Encloses the numerator of what the surface has beyond its tangent plane, and the weight. It is
 * expanded about the middle of the cell, a row at a time. A derivative then strays by no more than
 * the sum of the magnitudes of its other terms. */
KERNEL_FN void enclose_rest(const panel *of, const vec4 *terms, const interval *box,
                            const vec4 *columns, const vec4 *along, cell_form *out) {
    vec4 origin = vec4_from(out->origin, 0);
    vec4 lowest[3][3]; /* the terms by x and y */
    vec4 sums[6];      /* for 1, x, y, xx, xy and yy */
    for (int k = 0; k < 9; k++) {
        lowest[k / 3][k % 3] = sums[k % 6] = vec4_zero();
    }
    /* The plane times the weight may have one more row and column than the panel. */
    int across = of->degree[0] + of->is_rational;
    double weights_below[PANEL_MOST_DEGREE + 2];
    double scale = 1;
    for (int j = 0; j <= of->degree[1] + (of->is_rational && !panel_is_edge(of)); j++) {
        vec4 row[PANEL_MOST_DEGREE + 2];
        if (j <= of->degree[1]) {
            shifted_row(of, terms, j, interval_middle(box[1]), row);
            shift_powers(row, of->degree[0], interval_middle(box[0]), interval_radius(box[0]));
        }
        for (int i = j <= of->degree[1] ? of->degree[0] + 1 : 0; i <= across; i++) {
            row[i] = vec4_zero();
        }
        scale = j == 0 ? 1 / row[0][3] : scale * interval_radius(box[1]);
        vec4 sum = vec4_zero();
        vec4 sum_x = sum;
        vec4 sum_xx = sum;
        for (int i = across; i >= 0; i--) {
            vec4 rest = (row[i] - origin * row[i][3]) * scale;
            if (of->is_rational) {
                rest = rest - along[0] * (i > 0 ? row[i - 1][3] * scale : 0) -
                       along[1] * (j > 0 ? weights_below[i] : 0);
                weights_below[i] = rest[3];
            } else if (i + j == 1) {
                rest = rest - along[j];
            }
            vec4 local = in_frame(columns, rest);
            if (i + j <= 2) {
                lowest[i][j] = local;
            }
            sum_xx = sum_xx + sum_x;
            sum_x = sum_x + sum;
            sum = sum + vec4_abs(local);
        }
        sums[0] = sums[0] + sum;
        sums[1] = sums[1] + sum_x;
        sums[2] = sums[2] + sum * (double)j;
        sums[3] = sums[3] + sum_xx * 2.0;
        sums[4] = sums[4] + sum_x * (double)j;
        sums[5] = sums[5] + sum * (double)(j * (j - 1));
    }
    vec4 middles[5] = {lowest[1][0] * vec4_of(0, 0, 0, 1), lowest[0][1] * vec4_of(0, 0, 0, 1),
                       lowest[2][0] * 2.0, lowest[1][1], lowest[0][2] * 2.0};
    for (int k = 0; k < 5; k++) {
        enclosure *own = k < 2 ? &out->slope[k] : &out->bend[k - 2];
        own->middle = middles[k];
        own->radius = sums[k + 1] - vec4_abs(middles[k]);
    }
    out->reach = sums[0];
    out->weight_spread = sums[0][3] - lowest[0][0][3];
}

/* The tangent plane is taken out before the weight is, or a cylinder would seem to bend along its
 * axis. */
KERNEL_FN void enclose_cell(const panel *of, const vec4 *terms, const interval *box,
                            cell_form *out) {
    double at[2] = {interval_middle(box[0]), interval_middle(box[1])};
    panel_jet middle = jet_of_panel(of, terms, at);
    vec4 along[2];
    for (int a = 0; a < 2; a++) {
        along[a] = vec4_from(vec4_point(middle.slope[a] * interval_radius(box[a])), 0);
    }
    int longer = vec4_dot(along[1], along[1]) > vec4_dot(along[0], along[0]);
    out->origin = vec4_point(middle.point);
    out->axes = frame_along(vec4_point(along[longer]),
                            vec4_point(panel_is_edge(of) ? middle.bend[0] : along[1 - longer]));
    const vec3 *axis = out->axes.row;
    vec4 columns[3] = {vec4_of(axis[0].x, axis[1].x, axis[2].x, 0),
                       vec4_of(axis[0].y, axis[1].y, axis[2].y, 0),
                       vec4_of(axis[0].z, axis[1].z, axis[2].z, 0)};
    enclose_rest(of, terms, box, columns, along, out);
    if (of->is_rational) {
        divide_out_weight(out);
    }
    for (int a = 0; a < 2; a++) {
        out->slope[a].middle = in_frame(columns, along[a]);
        out->reach = out->reach + vec4_abs(out->slope[a].middle);
    }
}

/* The same, kept out of line so that it takes no registers from a search. */
KERNEL_COLD void form_of_cell(const panel *of, const vec4 *terms, const interval *box,
                              cell_form *out) {
    enclose_cell(of, terms, box, out);
}

/* By Taylor's theorem. A cell that bends one way is off its middle to that side only. */
KERNEL_FN oriented_box box_of_form(const cell_form *form) {
    vec4 half = vec4_abs(form->slope[0].middle) + vec4_abs(form->slope[1].middle) +
                enclosure_largest(&form->bend[1]);
    vec4 centre = vec4_zero();
    for (int k = 0; k < 3; k += 2) {
        vec4 top = form->bend[k].middle + form->bend[k].radius;
        vec4 bottom = form->bend[k].middle - form->bend[k].radius;
        top = top + vec4_abs(top);
        bottom = bottom - vec4_abs(bottom);
        centre = centre + (top + bottom) * 0.125;
        half = half + (top - bottom) * 0.125;
    }
    vec3 reach = vec4_point(form->reach);
    vec3 upper = vec3_min(vec4_point(centre + half), reach);
    vec3 lower = vec3_max(vec4_point(centre - half), vec3_scale(reach, -1));
    oriented_box made = {
        vec3_add(form->origin,
                 matrix_apply_transpose(&form->axes, vec3_scale(vec3_add(lower, upper), 0.5))),
        form->axes, vec3_scale(vec3_sub(upper, lower), 0.5)};
    return made;
}

/* h' H h is at least the sum of diagonal[a] h[a]^2, for every H with at least `own` on its diagonal
 * and at most `mixed` in magnitude off it. Both are positive if all such H are positive definite.
 */
KERNEL_FN void diagonal_below(const double *own, double mixed, double *diagonal) {
    int firm = own[1] > own[0];
    if (own[0] > 0 && own[0] * own[1] > mixed * mixed) {
        double kept = mixed > 0 ? 1 - mixed / sqrt(own[0] * own[1]) : 1;
        diagonal[0] = own[0] * kept;
        diagonal[1] = own[1] * kept;
    } else if (own[firm] > 2 * mixed && mixed > 0) {
        diagonal[firm] = 0.5 * own[firm];
        diagonal[1 - firm] = own[1 - firm] - 2 * mixed * mixed / own[firm];
    } else {
        diagonal[0] = own[0] - mixed;
        diagonal[1] = own[1] - mixed;
    }
}

/* The least of slope h + bend h^2 / 2, for h in a range. */
KERNEL_FN double parabola_floor(double slope, double bend, interval range) {
    if (bend > 0) {
        double h = clamped(-slope / bend, range.lower, range.upper);
        return h * (slope + 0.5 * bend * h);
    }
    return least_of(range.lower * (slope + 0.5 * bend * range.lower),
                    range.upper * (slope + 0.5 * bend * range.upper));
}

/* The least change of a function, which is 0 or less, on the way from `at` to any point of a cell.
 * Its gradient there is by the panel's coordinates, and its Hessian by the cell's is above the
 * diagonal. */
KERNEL_FN double fall_within(const interval *box, const double *at, const double *gradient,
                             const double *diagonal) {
    double sum = 0;
    for (int a = 0; a < 2; a++) {
        double half = interval_radius(box[a]);
        double place = (at[a] - interval_middle(box[a])) / half;
        sum += parabola_floor(gradient[a] * half, diagonal[a],
                              interval_of(at[a] > box[a].lower ? -1 - place : 0,
                                          at[a] < box[a].upper ? 1 - place : 0));
    }
    return sum;
}

KERNEL_FN double interval_largest(interval range) {
    return most_of(-range.lower, range.upper);
}

/* Far above the kink that a join of panels may have and still count as smooth. */
#define LEAST_SLOPE 0x1p-16

/* Whether every point of the cell has a nearer neighbour, or is on an edge. `away` holds the
 * vectors from the other shape to it. There may be no neighbour beyond a crease, or beyond the end
 * of an edge. */
KERNEL_FN bool slopes_away(const panel *of, const interval *box, const cell_form *form,
                           const enclosure *away) {
    bool may_end = of->is_creased || panel_is_edge(of);
    vec4 farthest = enclosure_largest(away);
    for (int a = 0; a < 2; a++) {
        interval slope = enclosure_dot(away, &form->slope[a]);
        vec4 steepest = enclosure_largest(&form->slope[a]);
        double least = most_of(slope.lower, -slope.upper);
        bool is_at_side = slope.lower > 0 ? box[a].lower == -1 : box[a].upper == 1;
        if (least > 0 && !(may_end && is_at_side) &&
            least * least > LEAST_SLOPE * LEAST_SLOPE * vec4_dot(farthest, farthest) *
                                vec4_dot(steepest, steepest)) {
            return true;
        }
    }
    return false;
}
