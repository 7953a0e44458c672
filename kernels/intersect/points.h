/* Single points of two patches, by Newton's method: on both, or where they are tangent.
 *
 * No proved bound depends on the thresholds here. A point that does not converge is reported as not
 * found, and a sample counts only if it lies in the box of its chart. */
#pragma once

#include "kernels/intersect/arc_chart.h"

/* From a start inside a chart, quadratic convergence reaches rounding in about six steps. The limit
 * is twice that. */
enum { POINT_NEWTON_STEPS = 12 };

/* A point and its derivatives. The second ones are along u u, u v and v v. */
typedef struct {
    vec3 point, first[2], second[3];
} surface_jet;

/* Horner's rule on the homogeneous coefficients. `sum` gets the value, the derivatives by u and v,
 * and then the coefficients of u^2, u v and v^2 about the point. */
KERNEL_TEMPLATE void evaluate_powers(const vec4 *terms, const uint32_t *degree, const double *at,
                                     int order, vec4 *sum) {
    const vec4 *next = terms + (degree[0] + 1) * (degree[1] + 1);
    UNROLLED
    for (int q = 0; q < 6; q++) {
        sum[q] = vec4_zero();
    }
    for (uint32_t i = 0; i <= degree[0]; i++) {
        next -= 2;
        vec4 row[3] = {next[1] * at[1] + next[0], next[1], vec4_zero()};
        for (uint32_t k = 1; k < degree[1]; k++) {
            row[2] = order > 1 ? row[2] * at[1] + row[1] : row[2];
            row[1] = row[1] * at[1] + row[0];
            row[0] = row[0] * at[1] + *--next;
        }
        if (order > 1) {
            sum[3] = sum[3] * at[0] + sum[1];
            sum[4] = sum[4] * at[0] + sum[2];
            sum[5] = sum[5] * at[0] + row[2];
        }
        sum[1] = sum[1] * at[0] + sum[0];
        sum[2] = sum[2] * at[0] + row[1];
        sum[0] = sum[0] * at[0] + row[0];
    }
}

/* With `order` 1, the second derivatives are not to be used. */
KERNEL_TEMPLATE surface_jet jet_of_order(const patch_tables *tables, uint32_t index,
                                         const double *at, int order) {
    const patch_entry *own = &tables->patches[index];
    vec4 x[6];
    evaluate_powers(tables->coefficients + own->first, own->degree, at, order, x);
    if (own->is_rational) {
        double w[6] = {x[0][3], x[1][3], x[2][3], x[3][3], x[4][3], x[5][3]};
        double inverse = 1 / w[0];
        x[0] = x[0] * inverse;
        x[1] = (x[1] - x[0] * w[1]) * inverse;
        x[2] = (x[2] - x[0] * w[2]) * inverse;
        if (order > 1) {
            x[3] = (x[3] - x[0] * w[3] - x[1] * w[1]) * inverse;
            x[4] = (x[4] - x[0] * w[4] - x[1] * w[2] - x[2] * w[1]) * inverse;
            x[5] = (x[5] - x[0] * w[5] - x[2] * w[2]) * inverse;
        }
    }
    surface_jet found = {vec4_point(x[0]),
                         {vec4_point(x[1]), vec4_point(x[2])},
                         {vec4_point(x[3] * 2.0), vec4_point(x[4]), vec4_point(x[5] * 2.0)}};
    return found;
}

KERNEL_COLD surface_jet first_jet(const patch_tables *tables, uint32_t index, const double *at) {
    return jet_of_order(tables, index, at, 1);
}

KERNEL_COLD surface_jet second_jet(const patch_tables *tables, uint32_t index, const double *at) {
    return jet_of_order(tables, index, at, 2);
}

/* The height of one patch, the base, over the other, as a function of the base's coordinates. */
typedef struct {
    surface_jet base;
    vec3 foot, duals[2];
    double height, gradient[2], hessian[3];
    double jacobian[2][2]; /* how the other's coordinates change with the base's */
    bool is_found;
} height_jet;

/* After a Newton step this short, in the coordinates of a patch, the next would be about its
 * square, 2^-60, which is lost in rounding. */
#define CONVERGED_STEP 0x1p-30

/* A step this short, 16 unit roundoffs, is itself only rounding. */
#define ROUNDOFF_STEP 0x1p-49

/* The normal at a foot is taken before the last step, so the gradient of the height errs in
 * proportion to that step, and not to its square. A step of 2^-42 moves the foot by about the
 * default gap, 2^-43 of the coordinates, which is the scale on which gradients are tested. */
#define FOOT_STEP 0x1p-42

/* Beside a pole, or far from the origin, rounding keeps the steps longer than FOOT_STEP. So a foot
 * is also accepted if it is off sideways by less than this fraction of the gap. With the default
 * gap that is 16 roundings of a coordinate, which an iteration can reach. */
#define FOOT_GAP_FRACTION 0x1p-6

/* Newton's method on the height hands over to that on both surfaces after a step this short, when
 * the error left is about its square, 2^-40. */
#define HANDOVER_STEP 0x1p-20

/* Evaluates the height at the base's two coordinates in `at`, and moves the other two to the foot
 * of that point. */
KERNEL_COLD height_jet height_at(const patch_tables *tables, const patch_pair *patches, int base,
                                 double *at) {
    height_jet found;
    found.base = second_jet(tables, patches->patch[base], at + 2 * base);
    double *other = at + 2 * (1 - base);
    surface_jet foot;
    vec3 normal;
    found.is_found = false;
    for (int step = 0; step < POINT_NEWTON_STEPS && !found.is_found; step++) {
        foot = second_jet(tables, patches->patch[1 - base], other);
        normal = vec3_cross(foot.first[0], foot.first[1]);
        double area = vec3_length(normal);
        normal = vec3_scale(normal, 1 / area);
        found.duals[0] = vec3_scale(vec3_cross(foot.first[1], normal), 1 / area);
        found.duals[1] = vec3_scale(vec3_cross(normal, foot.first[0]), 1 / area);
        vec3 rise = vec3_sub(found.base.point, foot.point);
        double moves[2] = {vec3_dot(found.duals[0], rise), vec3_dot(found.duals[1], rise)};
        other[0] += moves[0];
        other[1] += moves[1];
        found.height = vec3_dot(normal, rise);
        found.is_found = fabs(moves[0]) + fabs(moves[1]) < FOOT_STEP ||
                         vec3_length(vec3_sub(rise, vec3_scale(normal, found.height))) <
                             FOOT_GAP_FRACTION * patches->gap;
    }
    found.foot = vec3_sub(found.base.point, vec3_scale(normal, found.height));
    for (int a = 0; a < 2; a++) {
        found.gradient[a] = vec3_dot(normal, found.base.first[a]);
        found.jacobian[0][a] = vec3_dot(found.duals[0], found.base.first[a]);
        found.jacobian[1][a] = vec3_dot(found.duals[1], found.base.first[a]);
    }
    UNROLLED
    for (int k = 0; k < 3; k++) {
        found.hessian[k] = vec3_dot(normal, found.base.second[k]);
        UNROLLED
        for (int m = 0; m < 4; m++) {
            found.hessian[k] -= vec3_dot(normal, foot.second[m / 2 + m % 2]) *
                                found.jacobian[m / 2][k / 2] * found.jacobian[m % 2][(k + 1) / 2];
        }
    }
    return found;
}

/* Moves one coordinate of the base, and the foot along with it. */
KERNEL_FN void move_base(const height_jet *here, int axis, double step, double *at) {
    at[axis] += step;
    at[2 - axis / 2 * 2] += step * here->jacobian[0][axis % 2];
    at[3 - axis / 2 * 2] += step * here->jacobian[1][axis % 2];
}

/* Moves to the bottom of the valley in the height that runs along the free axis. */
KERNEL_FN height_jet find_valley(const patch_tables *tables, const patch_pair *patches,
                                 int free_axis, double *at) {
    int across = free_axis ^ 1;
    height_jet here = height_at(tables, patches, free_axis / 2, at);
    double step = INFINITY;
    for (int k = 0; k < POINT_NEWTON_STEPS && !(fabs(step) < CONVERGED_STEP) && here.is_found;
         k++) {
        step = -here.gradient[across % 2] / here.hessian[2 * (across % 2)];
        if (fabs(step) < ROUNDOFF_STEP) {
            break;
        }
        move_base(&here, across, step, at);
        here = height_at(tables, patches, free_axis / 2, at);
    }
    here.is_found &= fabs(step) < CONVERGED_STEP;
    return here;
}

/* A bound on the rounding error of the difference of two points. It is doubled to cover the
 * neighbouring patches, on which the same point may be found again. */
KERNEL_FN double pair_point_error(const patch_tables *tables, const patch_pair *patches) {
    return 2 * (tables->patches[patches->patch[0]].error_bound +
                tables->patches[patches->patch[1]].error_bound);
}

/* A point of the arc of a chart or a side. `at` starts as a guess, with the free axis in place. */
typedef struct {
    int kind, free_axis;
    double at[4];
    double last_step[4]; /* a step this short ends the iteration */
    /* `slope` and `velocity` are derivatives by the free coordinate. */
    double slope[4], error_bound[4];
    vec3 point, velocity;
    double point_error;
} arc_point;

KERNEL_FN vec3 combination_of(const vec3 *tangents, double u, double v) {
    return vec3_add(vec3_scale(tangents[0], u), vec3_scale(tangents[1], v));
}

KERNEL_FN void find_crossing_point(const patch_tables *tables, const patch_pair *patches,
                                   arc_point *own) {
    double noise = pair_point_error(tables, patches);
    for (int step = 0; step < POINT_NEWTON_STEPS; step++) {
        surface_jet jets[2] = {jet_of_order(tables, patches->patch[0], own->at, 1),
                               jet_of_order(tables, patches->patch[1], own->at + 2, 1)};
        const vec3 *tangents = jets[0].first;
        arc_inverse inverse = invert_without(tangents, jets[1].first, own->free_axis);
        vec4 moves = vec3x4_along(inverse.rows, vec3_sub(jets[1].point, jets[0].point));
        vec4 error_bounds = vec3x4_length(inverse.rows) * noise;
        bool has_converged = true;
        UNROLLED
        for (int j = 0; j < 4; j++) {
            own->at[j] += moves[j];
            own->slope[j] = inverse.slopes[j];
            own->error_bound[j] = error_bounds[j];
            has_converged &= fabs(moves[j]) <= error_bounds[j] + own->last_step[j];
        }
        if (has_converged) {
            own->point = vec3_add(jets[0].point, combination_of(tangents, moves[0], moves[1]));
            own->velocity = combination_of(tangents, own->slope[0], own->slope[1]);
            own->point_error = noise + error_bounds[0] * vec3_length(tangents[0]) +
                               error_bounds[1] * vec3_length(tangents[1]);
            return;
        }
    }
    own->point = own->velocity = vec3_of(NAN, NAN, NAN);
    own->point_error = NAN;
}

/* At a glancing angle, tangent planes only tell where the surfaces cross if they are taken at
 * points above one another. So Newton's method starts on the height. */
KERNEL_FN void approach_zero_height(const patch_tables *tables, const patch_pair *patches,
                                    arc_point *own) {
    int across = own->free_axis ^ 1;
    double step = INFINITY;
    for (int k = 0; k < POINT_NEWTON_STEPS && fabs(step) > HANDOVER_STEP; k++) {
        height_jet here = height_at(tables, patches, across / 2, own->at);
        step = -here.height / here.gradient[across % 2];
        move_base(&here, across, step, own->at);
    }
}

/* Finds a point on a curve of tangency, or on a side of the base that lies in the other patch.
 * Across a valley the error is that of the gradient over the second derivative. The factor 4 on it
 * is a margin, since the gradient's rounding is estimated by the point's. */
KERNEL_FN void find_tangent_point(const patch_tables *tables, const patch_pair *patches,
                                  arc_point *own) {
    int base = own->free_axis / 2;
    int along = own->free_axis % 2;
    bool is_valley = own->kind == PAIR_TANGENT;
    height_jet here = is_valley ? find_valley(tables, patches, own->free_axis, own->at)
                                : height_at(tables, patches, base, own->at);
    double noise = pair_point_error(tables, patches) + fabs(here.height);
    double second_derivative = here.hessian[2 * (1 - along)];
    double *slope = own->slope + 2 * base;
    double *error_bound = own->error_bound + 2 * base;
    slope[along] = 1;
    slope[1 - along] = is_valley ? -here.hessian[1] / second_derivative : 0;
    error_bound[along] = 0;
    error_bound[1 - along] =
        is_valley
            ? 4 * (noise + fabs(here.gradient[along])) / fabs(second_derivative) + ROUNDOFF_STEP
            : 0;
    own->point = vec3_scale(vec3_add(here.base.point, here.foot), 0.5);
    own->velocity = combination_of(here.base.first, slope[0], slope[1]);
    own->point_error = noise + error_bound[1 - along] * vec3_length(here.base.first[1 - along]);
    for (int a = 0; a < 2; a++) {
        own->slope[2 - 2 * base + a] = vec3_dot(here.duals[a], own->velocity);
        own->error_bound[2 - 2 * base + a] = own->point_error * vec3_length(here.duals[a]);
    }
    own->point.x = here.is_found ? own->point.x : NAN;
}

/* A point that cannot be found gets NaN. */
KERNEL_FN void find_arc_point(const patch_tables *tables, const patch_pair *patches,
                              arc_point *own) {
    if (own->kind == PAIR_GLANCING) {
        approach_zero_height(tables, patches, own);
    }
    if (own->kind <= PAIR_GLANCING) {
        find_crossing_point(tables, patches, own);
    } else {
        find_tangent_point(tables, patches, own);
    }
}
