/* The solver's main kernel: one level of tests on one cell per lane. */
#pragma once

#include "kernels/solver/chart.h"
#include "kernels/solver/expand.h"
#include "kernels/solver/precondition.h"

KERNEL_FN void store_cells(const classify_args *args, const lane_items *items,
                           const cell_model *model, lane_mask classified) {
    const cell_array *cells = &args->cells;
    for (uint32_t j = 0; j < model->n; j++) {
        double *lower = cells->lower + j * cells->capacity;
        double *upper = cells->upper + j * cells->capacity;
        scatter(lower, items, pick(classified, model->axis[j].lower.v, gather(lower, items)));
        scatter(upper, items, pick(classified, model->axis[j].upper.v, gather(upper, items)));
    }
}

KERNEL_FN void store_outcomes(const classify_args *args, const lane_items *items,
                              const cell_outcome *found, lanes halvings) {
    EACH_LANE(l) {
        uint32_t i = items->at[l];
        cell_state state = (cell_state)(int)LANE(found->state, l);
        bool deferred = LANE(halvings, l) == 0;
        bool retry = !deferred && LANE(found->retry, l);
        uint32_t cut = (uint32_t)LANE(found->cut, l);
        args->outcomes.retry[i] = retry;
        args->outcomes.cut[i] = cut;
        args->outcomes.yield[i] = deferred ? YIELD_RETIRED : yield_of(state, cut);
        if (!deferred && !retry) {
            args->cells.state[i] = (uint8_t)state;
        }
    }
}

KERNEL_FN cell_outcome classify_model(const classify_args *args, cell_model *model,
                                      const cell_settings *terms) {
    precondition(model);
    model->singular = args->expect_dependence ? no_lanes() : model->singular;
    cell_outcome found =
        traces_curves(&args->plan) ? decide_curve_cell(model, terms) : decide_cell(model, terms);
    found.retry = terms->is_inexact ? no_lanes() : found.retry;
    return found;
}

KERNEL_FN void classify_cells(const classify_args *args, size_t first, slot *scratch) {
    cell_model model;
    model_lay_out(&model, &args->plan, scratch);
    lane_items items = items_from(first, args->count, args->chosen);
    cell_settings terms;
    lane_items owners = model_load(&model, &args->cells, &args->data, &items, &terms.was_regular);
    double halvings[SUNDER_LANES];
    EACH_LANE(l) {
        halvings[l] = args->halvings[owners.at[l]];
    }
    terms.halvings = load_lanes(halvings);
    terms.tolerance = gather(args->data.tolerance, &owners);
    terms.last_precision = terms.is_inexact = args->data.error_bound != NULL;
    terms.has_separating_row = false;
    bool is_enlarged = traces_curves(&args->plan) && !args->signs_only;

    cell_outcome found = {splat(CELL_EMPTY), splat(0), no_lanes()};
    if (any_lane(terms.halvings > 0)) {
        model_frame(&model, is_enlarged ? all_lanes() : terms.was_regular);
        expand(&model, &args->data, &owners, args->arithmetic);
        test_signs(&model, args->signs_only ? 1 : noise_margin(&args->plan));
        lane_mask excluded = is_excluded(&model);
        if (args->signs_only) {
            found.state = pick(excluded, found.state, splat(CELL_UNDECIDED));
        } else if (!every_lane(excluded)) {
            found = classify_model(args, &model, &terms);
            store_cells(args, &items, &model, terms.halvings > 0);
        }
    }
    store_outcomes(args, &items, &found, terms.halvings);
}
