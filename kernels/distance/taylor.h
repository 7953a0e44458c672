/* The Taylor enclosure of a cell: interval bounds on the surface and on its first two derivatives
 * there. Every bound of the searches is made from it.
 *
 * The enclosure uses a frame that lies along the cell, and coordinates that run over [-1,1] in the
 * cell. What varies along the surface then stays out of what varies across it. */
#pragma once

#include "kernels/distance/simd_patch.h"

/* A vector's value at the middle of the cell, and how far each coordinate may stray from that. */
typedef struct {
    vec4 middle, radius;
} vec4_enclosure;

struct taylor_enclosure {
    vec3 origin; /* the point at the middle */
    matrix3 axes;
    vec4 reach; /* how far the point strays from the origin */
    vec4_enclosure tangent[2], hessian[3];
    double weight_spread; /* how far the weight strays, as a share; must be below 1 */
};

KERNEL_FN interval enclosure_dot(const vec4_enclosure *a, const vec4_enclosure *b) {
    double middle = vec4_dot(a->middle, b->middle);
    double radius = vec4_dot(vec4_abs(a->middle) + a->radius, b->radius) +
                    vec4_dot(a->radius, vec4_abs(b->middle));
    return interval_of(middle - radius, middle + radius);
}

KERNEL_FN vec4 enclosure_largest(const vec4_enclosure *of) {
    return vec4_abs(of->middle) + of->radius;
}

KERNEL_FN double enclosure_least_square(const vec4_enclosure *of) {
    vec4 least = vec4_abs(of->middle) - of->radius;
    least = (least + vec4_abs(least)) * 0.5;
    return vec4_dot(least, least);
}

KERNEL_FN int longer_axis(const taylor_enclosure *taylor) {
    return vec4_dot(taylor->tangent[1].middle, taylor->tangent[1].middle) >
           vec4_dot(taylor->tangent[0].middle, taylor->tangent[0].middle);
}

/* A lower bound on the area that the tangents span, seen along the third axis. If it is positive,
 * the cell is a graph over its tangent plane. */
KERNEL_FN double least_area(const taylor_enclosure *taylor) {
    const vec4_enclosure *x = &taylor->tangent[0];
    const vec4_enclosure *y = &taylor->tangent[1];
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
    /* After heavy cancellation y is no longer perpendicular to x, so it is projected again. */
    y = vec3_dot(y, y) < 0.01 * vec3_dot(second, second) ? across_axis(unit_or_zero(y), x)
                                                         : unit_or_zero(y);
    double square = vec3_dot(y, y);
    y = square > 0.5 ? vec3_scale(y, 1 / sqrt(square)) : any_perpendicular(x);
    return matrix_of(x, y, vec3_cross(x, y));
}

/* The coefficients of y^j, as a polynomial in x, once y is measured from `middle`. */
KERNEL_FN void shifted_row(const simd_patch *of, const vec4 *terms, int j, double middle,
                           vec4 *row) {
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

/* Subtracts the product of `factor` and the fourth component of `weight` from `from`. */
KERNEL_FN void subtract_product(vec4_enclosure *from, const vec4_enclosure *factor,
                                const vec4_enclosure *weight) {
    double middle = weight->middle[3];
    from->middle = from->middle - factor->middle * middle;
    from->radius = from->radius + factor->radius * fabs(middle) +
                   enclosure_largest(factor) * weight->radius[3];
}

/* Turns enclosures of the numerator N = R w into those of R. The weight w is 1 at the middle, and
 * R' = (N' - R w') / w, and so on. */
KERNEL_FN void divide_out_weight(taylor_enclosure *taylor) {
    double spread = taylor->weight_spread;
    double inverse = 1 / (1 - spread);
    vec4_enclosure rise[2] = {taylor->tangent[0], taylor->tangent[1]};
    taylor->reach = taylor->reach * inverse;
    vec4_enclosure point = {vec4_zero(), taylor->reach};
    for (int a = 0; a < 2; a++) {
        subtract_product(&taylor->tangent[a], &point, &rise[a]);
        taylor->tangent[a].radius = taylor->tangent[a].radius * inverse;
    }
    for (int k = 0; k < 3; k++) {
        vec4_enclosure own = taylor->hessian[k];
        subtract_product(&taylor->hessian[k], &point, &own);
        subtract_product(&taylor->hessian[k], &taylor->tangent[k / 2], &rise[(k + 1) / 2]);
        subtract_product(&taylor->hessian[k], &taylor->tangent[(k + 1) / 2], &rise[k / 2]);
        taylor->hessian[k].radius =
            (taylor->hessian[k].radius + vec4_abs(taylor->hessian[k].middle) * spread) * inverse;
    }
}

/* Applies a matrix, given by its columns, to a homogeneous vector. The weight is unchanged. */
KERNEL_FN vec4 in_frame(const vec4 *columns, vec4 given) {
    return columns[0] * given[0] + columns[1] * given[1] + columns[2] * given[2] +
           vec4_of(0, 0, 0, 1) * given;
}

/* Encloses the weight, and the numerator of the surface less its tangent plane. The polynomial is
 * expanded about the middle of the cell, a row at a time. A derivative then strays by no more than
 * the sum of the magnitudes of its other terms. */
KERNEL_FN void enclose_rest(const simd_patch *of, const vec4 *terms, const interval *box,
                            const vec4 *columns, const vec4 *along, taylor_enclosure *out) {
    vec4 origin = vec4_from(out->origin, 0);
    vec4 lowest[3][3]; /* the terms up to degree 2, by power of x and y */
    vec4 sums[6];      /* for 1, x, y, xx, xy and yy */
    for (int k = 0; k < 9; k++) {
        lowest[k / 3][k % 3] = sums[k % 6] = vec4_zero();
    }
    /* The plane times the weight may have one more row and column than the patch. */
    int across = of->degree[0] + of->is_rational;
    double weights_below[SIMD_PATCH_MOST_DEGREE + 2];
    double scale = 1;
    for (int j = 0; j <= of->degree[1] + (of->is_rational && !is_edge_patch(of)); j++) {
        vec4 row[SIMD_PATCH_MOST_DEGREE + 2];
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
        vec4_enclosure *own = k < 2 ? &out->tangent[k] : &out->hessian[k - 2];
        own->middle = middles[k];
        own->radius = sums[k + 1] - vec4_abs(middles[k]);
    }
    out->reach = sums[0];
    out->weight_spread = sums[0][3] - lowest[0][0][3];
}

/* Makes the Taylor enclosure of a cell. The tangent plane is subtracted before the weight is
 * divided out, or a cylinder would seem to curve along its axis. */
KERNEL_FN void enclose_cell(const simd_patch *of, const vec4 *terms, const interval *box,
                            taylor_enclosure *out) {
    double at[2] = {interval_middle(box[0]), interval_middle(box[1])};
    simd_jet middle = jet_of_patch(of, terms, at);
    vec4 along[2];
    for (int a = 0; a < 2; a++) {
        along[a] = vec4_from(vec4_point(middle.tangent[a] * interval_radius(box[a])), 0);
    }
    int longer = vec4_dot(along[1], along[1]) > vec4_dot(along[0], along[0]);
    out->origin = vec4_point(middle.point);
    out->axes = frame_along(vec4_point(along[longer]),
                            vec4_point(is_edge_patch(of) ? middle.hessian[0] : along[1 - longer]));
    const vec3 *axis = out->axes.row;
    vec4 columns[3] = {vec4_of(axis[0].x, axis[1].x, axis[2].x, 0),
                       vec4_of(axis[0].y, axis[1].y, axis[2].y, 0),
                       vec4_of(axis[0].z, axis[1].z, axis[2].z, 0)};
    enclose_rest(of, terms, box, columns, along, out);
    if (of->is_rational) {
        divide_out_weight(out);
    }
    for (int a = 0; a < 2; a++) {
        out->tangent[a].middle = in_frame(columns, along[a]);
        out->reach = out->reach + vec4_abs(out->tangent[a].middle);
    }
}

/* enclose_cell, kept out of line so that it takes no registers from a search. */
KERNEL_COLD void enclose_cell_cold(const simd_patch *of, const vec4 *terms, const interval *box,
                                   taylor_enclosure *out) {
    enclose_cell(of, terms, box, out);
}

/* The OBB of a cell, by Taylor's theorem. A cell that curves one way extends from its tangent plane
 * to that side only. */
KERNEL_FN obb box_of_enclosure(const taylor_enclosure *taylor) {
    vec4 half = vec4_abs(taylor->tangent[0].middle) + vec4_abs(taylor->tangent[1].middle) +
                enclosure_largest(&taylor->hessian[1]);
    vec4 centre = vec4_zero();
    for (int k = 0; k < 3; k += 2) {
        vec4 top = taylor->hessian[k].middle + taylor->hessian[k].radius;
        vec4 bottom = taylor->hessian[k].middle - taylor->hessian[k].radius;
        top = top + vec4_abs(top);
        bottom = bottom - vec4_abs(bottom);
        centre = centre + (top + bottom) * 0.125;
        half = half + (top - bottom) * 0.125;
    }
    vec3 reach = vec4_point(taylor->reach);
    vec3 upper = vec3_min(vec4_point(centre + half), reach);
    vec3 lower = vec3_max(vec4_point(centre - half), vec3_scale(reach, -1));
    obb made = {
        vec3_add(taylor->origin,
                 matrix_apply_transpose(&taylor->axes, vec3_scale(vec3_add(lower, upper), 0.5))),
        taylor->axes, vec3_scale(vec3_sub(upper, lower), 0.5)};
    return made;
}

/* Bounds a 2 x 2 Hessian from below by a diagonal matrix. For every H with at least `own` on its
 * diagonal and at most `mixed` in magnitude off it, h' H h >= the sum of diagonal[a] h[a]^2. Both
 * entries are positive if all such H are positive definite. */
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

/* The minimum of `derivative` h + `curvature` h^2 / 2, for h in a range. */
KERNEL_FN double parabola_minimum(double derivative, double curvature, interval range) {
    if (curvature > 0) {
        double h = clamped(-derivative / curvature, range.lower, range.upper);
        return h * (derivative + 0.5 * curvature * h);
    }
    return least_of(range.lower * (derivative + 0.5 * curvature * range.lower),
                    range.upper * (derivative + 0.5 * curvature * range.upper));
}

/* A lower bound, 0 or less, on the change of a function from `at` to any point of a cell.
 * `gradient` is taken at `at`, by the patch's coordinates. `diagonal` bounds the Hessian from
 * below, by the cell's coordinates. */
KERNEL_FN double least_change_within(const interval *box, const double *at, const double *gradient,
                                     const double *diagonal) {
    double sum = 0;
    for (int a = 0; a < 2; a++) {
        double half = interval_radius(box[a]);
        double place = (at[a] - interval_middle(box[a])) / half;
        sum += parabola_minimum(gradient[a] * half, diagonal[a],
                                interval_of(at[a] > box[a].lower ? -1 - place : 0,
                                            at[a] < box[a].upper ? 1 - place : 0));
    }
    return sum;
}

KERNEL_FN double interval_largest(interval range) {
    return most_of(-range.lower, range.upper);
}

/* The distance counts as not stationary only if it changes at this rate per unit length. That is
 * 256 times the kink (SMOOTH_JOIN) that a join of two patches may have and still count as smooth,
 * so a minimum on such a join is never dropped. */
#define LEAST_SLOPE 0x1p-16

/* Whether the distance has no minimum in a cell, since every point of it has a nearer neighbour or
 * is on an edge. `away` encloses the vectors from the other shape to the cell. There may be no
 * neighbour beyond a crease, or beyond the end of an edge. */
KERNEL_FN bool has_no_minimum(const simd_patch *of, const interval *box,
                              const taylor_enclosure *taylor, const vec4_enclosure *away) {
    bool may_end = of->is_creased || is_edge_patch(of);
    vec4 farthest = enclosure_largest(away);
    for (int a = 0; a < 2; a++) {
        interval gradient = enclosure_dot(away, &taylor->tangent[a]);
        vec4 steepest = enclosure_largest(&taylor->tangent[a]);
        double least = most_of(gradient.lower, -gradient.upper);
        bool is_at_side = gradient.lower > 0 ? box[a].lower == -1 : box[a].upper == 1;
        if (least > 0 && !(may_end && is_at_side) &&
            least * least > LEAST_SLOPE * LEAST_SLOPE * vec4_dot(farthest, farthest) *
                                vec4_dot(steepest, steepest)) {
            return true;
        }
    }
    return false;
}
