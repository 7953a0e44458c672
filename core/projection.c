#include "core/projection.h"

/* One component of the least-squares step, by the dual basis of the tangents. It is not finite at a
 * pole. */
static double step_along(const patch_point *here, vec3 motion, size_t axis) {
    vec3 normal = vec3_cross(here->tangent[0], here->tangent[1]);
    vec3 across = vec3_cross(here->tangent[1 - axis], normal);
    return vec3_dot(across, motion) / vec3_dot(across, here->tangent[axis]);
}

void gauss_newton_step(const patch_point *here, vec3 motion, double *changes) {
    for (size_t a = 0; a < 2; a++) {
        double change = step_along(here, motion, a);
        changes[a] = isfinite(change) ? change : 0;
    }
}

bool project_onto_surface(const surface_projector *with, vec3 target, double *uv,
                          patch_point *here) {
    static const int MOST_STEPS[] = {[SURFACE_DAMPED] = 24, [SURFACE_WITHIN_REACH] = 12};
    bool is_damped = with->rule == SURFACE_DAMPED;
    double damping = 1;
    *here = with->evaluate(with->surface, uv);
    for (int k = 0; k < MOST_STEPS[with->rule]; k++) {
        double distance = vec3_distance(here->point, target);
        if (!is_damped && distance <= with->reach) {
            return true;
        }
        double next[2];
        for (size_t a = 0; a < 2; a++) {
            double step = step_along(here, vec3_sub(target, here->point), a);
            step = isfinite(step) ? step : is_damped ? 0 : -0.5 * uv[a];
            next[a] = clamp_to_range(uv[a] + damping * step, with->limits[a]);
        }
        patch_point there = with->evaluate(with->surface, next);
        double moved = vec3_distance(here->point, there.point);
        bool is_accepted = !is_damped || vec3_distance(there.point, target) <= distance;
        damping = fmin(damping * (is_accepted ? 2 : 0.5), 1);
        if (is_accepted) {
            *here = there;
            uv[0] = next[0];
            uv[1] = next[1];
        }
        if (is_damped && is_last_projection_step(moved, distance, target)) {
            return true;
        }
    }
    return false;
}
