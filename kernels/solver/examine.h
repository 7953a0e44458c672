/* The solver's main kernel: one level of tests on one cell per lane. */
#pragma once

#include "kernels/solver/chart.h"
#include "kernels/solver/expand.h"
#include "kernels/solver/precondition.h"

KERNEL_FN void store_cells(const examine_args *args, const lane_items *items,
                           const cell_model *model, lane_mask examined) {
    const cell_array *cells = &args->cells;
    for (uint32_t j = 0; j < model->n; j++) {
        double *lower = cells->lower + j * cells->capacity;
        double *upper = cells->upper + j * cells->capacity;
        scatter(lower, items, pick(examined, model->axis[j].lower.v, gather(lower, items)));
        scatter(upper, items, pick(examined, model->axis[j].upper.v, gather(upper, items)));
    }
}

KERNEL_FN void store_verdicts(const examine_args *args, const lane_items *items,
                              const verdict *found, lanes halvings) {
    EACH_LANE(l) {
        uint32_t i = items->at[l];
        cell_state state = (cell_state)(int)LANE(found->state, l);
        bool deferred = LANE(halvings, l) == 0;
        bool retry = !deferred && LANE(found->retry, l);
        uint32_t cut = (uint32_t)LANE(found->cut, l);
        args->verdicts.retry[i] = retry;
        args->verdicts.cut[i] = cut;
        args->verdicts.yield[i] = deferred ? YIELD_RETIRED : yield_of(state, cut);
        if (!deferred && !retry) {
            args->cells.state[i] = (uint8_t)state;
        }
    }
}

KERNEL_FN verdict examine_model(const examine_args *args, cell_model *model,
                                const cell_terms *terms) {
    precondition(model);
    model->singular = args->expect_dependence ? no_lanes() : model->singular;
    verdict found =
        traces_curves(&args->plan) ? judge_curve_cell(model, terms) : judge_cell(model, terms);
    found.retry = terms->is_rough ? no_lanes() : found.retry;
    return found;
}

KERNEL_FN void examine_cells(const examine_args *args, size_t first, slot *scratch) {
    cell_model model;
    model_lay_out(&model, &args->plan, scratch);
    lane_items items = items_from(first, args->count, args->chosen);
    cell_terms terms;
    lane_items owners = model_load(&model, &args->cells, &args->data, &items, &terms.was_regular);
    double halvings[SUNDER_LANES];
    EACH_LANE(l) {
        halvings[l] = args->halvings[owners.at[l]];
    }
    terms.halvings = load_lanes(halvings);
    terms.tolerance = gather(args->data.tolerance, &owners);
    terms.last_precision = terms.is_rough = args->data.error_bound != NULL;
    terms.has_far_row = false;
    bool is_enlarged = traces_curves(&args->plan) && !args->signs_only;

    verdict found = {splat(CELL_EMPTY), splat(0), no_lanes()};
    if (any_lane(terms.halvings > 0)) {
        model_frame(&model, is_enlarged ? all_lanes() : terms.was_regular);
        expand(&model, &args->data, &owners, args->arithmetic);
        test_signs(&model, args->signs_only ? 1 : noise_margin(&args->plan));
        lane_mask excluded = is_excluded(&model);
        if (args->signs_only) {
            found.state = pick(excluded, found.state, splat(CELL_UNDECIDED));
        } else if (!every_lane(excluded)) {
            found = examine_model(args, &model, &terms);
            store_cells(args, &items, &model, terms.halvings > 0);
        }
    }
    store_verdicts(args, &items, &found, terms.halvings);
}
