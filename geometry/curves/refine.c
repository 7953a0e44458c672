/* Samples arcs by the rules of kernels/curves/steps.h, with one projection for each round. */
#include <math.h>

#include "geometry/curves/arcs.h"

/* flag_long_steps leaves a flag on each step that is still to be halved. */
static double halve_open_step(const arc_set *set, size_t index, size_t k, void *state) {
    (void)state;
    const curve_arc *of = &set->arcs.at[index];
    if (of->is_new && !of->is_new[k]) {
        return NAN;
    }
    return 0.5 * sample_at(set, of, k)[0] + 0.5 * sample_at(set, of, k + 1)[0];
}

/* Turns flags on the new samples into flags on the steps that are still too long. */
static void flag_long_steps(const arc_set *set, curve_arc *of) {
    bool *flags = of->is_new;
    double residuals[2 * CURVE_MAX_WIDTH];
    for (size_t k = 1; k + 1 < of->count; k++) {
        if (flags[k]) {
            flags[k - 1] = flags[k] =
                !accept_steps(form_of_arcs(set), sample_at(set, of, k - 1), residuals, &of->errors);
        }
    }
}

static double sample_near_limit(const arc_set *set, size_t index, size_t k, void *state) {
    interval *limits = state;
    const curve_arc *of = &set->arcs.at[index];
    if (k == 0) {
        set->cover->limit(set->cover->state, of->source, limits);
    }
    const double *a = sample_at(set, of, k);
    double parameter = NAN;
    for (size_t c = 0; c < 2 * set->width && isnan(parameter); c++) {
        double bound = c % 2 ? limits[c / 2].upper : limits[c / 2].lower;
        parameter =
            isinf(bound) ? NAN : parameter_near_bound(set->width, &of->errors, a, c / 2, bound);
    }
    return parameter;
}

status refine_arcs(arc_set *set) {
    size_t added = set->arcs.count;
    for (int round = 0; round < HALVING_ROUNDS && added > 0; round++) {
        TRY(insert_samples(set, halve_open_step, NULL, &added));
        for (size_t i = 0; i < set->arcs.count; i++) {
            if (set->arcs.at[i].is_active) {
                flag_long_steps(set, &set->arcs.at[i]);
            }
        }
    }
    for (curve_arc *next = set->arcs.at; next < set->arcs.at + set->arcs.count; next++) {
        add_error_to_slack(form_of_arcs(set), &next->errors);
        next->is_active = true;
    }
    interval limits[CURVE_MAX_WIDTH];
    added = set->arcs.count;
    for (int round = 0; round < LIMIT_ROUNDS && added > 0; round++) {
        TRY(insert_samples(set, sample_near_limit, limits, &added));
    }
    return STATUS_OK;
}
