/* Local projection of a point onto a segment, a curve or a surface: from a start that is near, to
 * the nearest point around it.
 *
 * These iterations use first derivatives only, and prove nothing. The searches for a proved
 * distance use Newton's method instead (kernels/distance/newton.h). The step limits and stopping
 * rules are heuristic, and have no recorded calibration. They trade time against the accuracy of
 * the projection, and the last bits of results depend on them. */
#pragma once

#include "core/interval.h"
#include "core/patch_view.h"

/* A damped iteration stops at a step of this share of the distance. The distance is stationary at
 * the projection, so its own relative error is then about the square of this. */
#define PROJECTION_LAST_STEP 0x1p-8

/* For a target on the shape, it stops at a step of this share of the coordinates: 32 roundings. */
#define PROJECTION_ROUNDING 0x1p-48

/* The secant method stops at a step this short in the parameter, after which the distance changes
 * by less than a rounding. */
#define SECANT_LAST_STEP 0x1p-40

KERNEL_FN bool is_last_projection_step(double length, double distance, vec3 target) {
    return length <= PROJECTION_LAST_STEP * distance + PROJECTION_ROUNDING * vec3_max_norm(target);
}

/* A NaN becomes the lower end. */
KERNEL_FN double clamp_to_range(double x, interval range) {
    x = x > range.lower ? x : range.lower;
    return x < range.upper ? x : range.upper;
}

/* Returns the share of the way along a segment, in [0,1], at which it is nearest to `target`. */
KERNEL_FN double project_onto_segment(vec3 from, vec3 to, vec3 target) {
    vec3 chord = vec3_sub(to, from);
    double square = vec3_dot(chord, chord);
    double along = vec3_dot(vec3_sub(target, from), chord);
    return square > 0 ? clamp_to_range(along / square, interval_of(0, 1)) : 0;
}

typedef enum {
    /* Gauss-Newton steps, halved when they overshoot. It suits a target near the curve. */
    CURVE_DAMPED,
    /* One Gauss-Newton step, and then the secant method on the derivative of the squared distance.
     * It also converges fast far from the curve. Its last step is not evaluated. */
    CURVE_SECANT,
} curve_rule;

/* The caller evaluates the curve, so that kernels need no function pointer:
 *
 *     curve_projection p = start_curve_projection(target, range, t);
 *     do {
 *         evaluate the curve at p.trial;
 *     } while (project_onto_curve(&p, rule, point, tangent)); */
typedef struct {
    vec3 target;
    interval range;
    double t, trial;      /* the result so far, and the parameter to evaluate next */
    vec3 offset, tangent; /* at the last accepted point; the offset goes from it to the target */
    double damping;
    double descent, step; /* offset . tangent before the last step, and that step */
    int steps;
} curve_projection;

KERNEL_FN curve_projection start_curve_projection(vec3 target, interval range, double t) {
    curve_projection made = {target, range, t, t, {0, 0, 0}, {0, 0, 0}, 1, 0, 0, 0};
    return made;
}

/* Takes one step, given the curve at `trial`. Returns false when `t` is final. */
KERNEL_TEMPLATE bool project_onto_curve(curve_projection *p, curve_rule rule, vec3 point,
                                        vec3 tangent) {
    enum { MOST_DAMPED_STEPS = 16, MOST_SECANT_STEPS = 8 };
    vec3 offset = vec3_sub(p->target, point);
    if (rule == CURVE_SECANT || p->steps == 0 ||
        vec3_dot(offset, offset) < vec3_dot(p->offset, p->offset)) {
        p->t = p->trial;
        p->offset = offset;
        p->tangent = tangent;
    } else {
        p->damping *= 0.5;
    }
    double descent = vec3_dot(p->offset, p->tangent);
    double secant = rule == CURVE_SECANT && p->steps > 0 ? (p->descent - descent) / p->step : 0;
    double curvature = secant > 0 ? secant : vec3_dot(p->tangent, p->tangent);
    double whole = p->damping * descent / curvature;
    p->trial = clamp_to_range(p->t + whole, p->range);
    p->step = curvature > 0 ? p->trial - p->t : 0;
    p->descent = descent;
    p->steps++;
    if (rule == CURVE_SECANT) {
        p->t = p->trial = clamp_to_range(p->t + p->step, p->range);
        return p->steps < MOST_SECANT_STEPS && fabs(p->step) > SECANT_LAST_STEP;
    }
    return p->steps <= MOST_DAMPED_STEPS && isfinite(whole) &&
           !is_last_projection_step(fabs(p->step) * vec3_length(p->tangent), vec3_length(p->offset),
                                    p->target);
}

/* Moves at[axis] to the projection onto the patch's curve along that axis. */
KERNEL_TEMPLATE void patch_view_project(patch_view of, vec3 target, size_t axis, double *at) {
    curve_projection p = start_curve_projection(target, interval_of(-1, 1), at[axis]);
    for (bool goes_on = true; goes_on; at[axis] = p.trial) {
        patch_point here = patch_view_evaluate(of, at);
        goes_on = project_onto_curve(&p, CURVE_SECANT, here.point, here.tangent[axis]);
    }
}

/* The changes of u and v that move a point of a surface as nearly as they can by `motion`. At a
 * pole they are 0. */
void gauss_newton_step(const patch_point *here, vec3 motion, double *changes);

typedef enum {
    /* Steps that overshoot, as beside a pole, are halved. It stops at the projection. */
    SURFACE_DAMPED,
    /* Every step is taken whole, and one that a pole leaves undefined goes halfway to the parameter
     * 0. It stops at the first point within `reach` of the target. */
    SURFACE_WITHIN_REACH,
} surface_rule;

typedef struct {
    patch_point (*evaluate)(const void *surface, const double *uv);
    const void *surface;
    const interval *limits; /* of u and v */
    surface_rule rule;
    double reach;
} surface_projector;

/* Moves `uv` by Gauss-Newton steps, and gives the surface there. Returns false if the steps ran out
 * before the rule stopped them. */
bool project_onto_surface(const surface_projector *with, vec3 target, double *uv,
                          patch_point *here);
