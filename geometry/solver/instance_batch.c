#include "geometry/solver/instance_batch.h"

#include <assert.h>

status instance_batch_load_plan(instance_batch *loaded, const host_plan *host, error *err) {
    system_plan *plan = &loaded->plan;
    device *dev = loaded->dev;
    arena *mem = loaded->mem;
    *plan = host->tables;
    loaded->n = plan->unknowns;
    loaded->cost = host->cost;
    loaded->scratch_slots = model_slots(plan);
    TRY(cell_list_new(mem, loaded->n, &loaded->boxes, err));
    TRY(DEVICE_MAP(dev, mem, plan->monomials, plan->monomial_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->axes, plan->unknowns, err));
    TRY(DEVICE_MAP(dev, mem, plan->equation, plan->constraints, err));
    TRY(DEVICE_MAP(dev, mem, plan->terms, plan->term_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->columns, plan->column_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->shared_terms, host->shared_term_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->steps, plan->first_step[plan->unknowns], err));
    TRY(DEVICE_MAP(dev, mem, plan->blocks, host->block_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->block_axes, host->block_axis_count, err));
    TRY(DEVICE_MAP(dev, mem, plan->block_terms, host->block_entry_count, err));
    return DEVICE_MAP(dev, mem, plan->matrices, host->matrix_size, err);
}

static status upload_data(instance_batch *loaded, error *err) {
    instance_data *data = &loaded->data;
    device *dev = loaded->dev;
    arena *mem = loaded->mem;
    size_t varying = (size_t)data->varying_count * data->cases;
    TRY(DEVICE_MAP(dev, mem, data->high, loaded->plan.term_count, err));
    TRY(DEVICE_MAP(dev, mem, data->low, loaded->plan.term_count, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_terms, data->varying_count, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_high, varying, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_low, varying, err));
    TRY(DEVICE_MAP(dev, mem, data->unit, loaded->n * data->cases, err));
    return DEVICE_MAP(dev, mem, data->tolerance, data->cases, err);
}

static status read_members(instance_batch *loaded, const compiled_system *system, error *err) {
    const host_plan *plan = &system->plan;
    solve_case *current = loaded->current;
    size_t count = loaded->count;
    double *high;
    double *low;
    double *unit;
    double *tolerance;
    TRY(NEW(loaded->mem, high, plan->varying_count * count, err));
    TRY(NEW(loaded->mem, low, plan->varying_count * count, err));
    TRY(NEW(loaded->mem, unit, loaded->n * count, err));
    TRY(NEW(loaded->mem, tolerance, count, err));
    for (size_t c = 0; c < count; c++) {
        TRY(solve_case_select_instance(current, loaded->members[c], err));
        assert(current->system == system && !current->is_empty);
        TRY(solve_case_evaluate(current, err));
        for (size_t v = 0; v < plan->varying_count; v++) {
            split_number parts = number_split(&current->varying[v]);
            high[v * count + c] = parts.high;
            low[v * count + c] = parts.low;
        }
        solver_cell *box;
        TRY(cell_add(&loaded->boxes, c, CELL_OPEN, &box, err));
        for (size_t j = 0; j < loaded->n; j++) {
            box->axis[j] = (interval){current->box[j].outer_lower, current->box[j].outer_upper};
            unit[j * count + c] = current->box[j].unit;
        }
        tolerance[c] = current->tolerance;
    }
    loaded->data = (instance_data){.cases = (uint32_t)count,
                                   .varying_count = (uint32_t)plan->varying_count,
                                   .high = system->high,
                                   .low = system->low,
                                   .varying_terms = plan->varying_terms,
                                   .varying_high = high,
                                   .varying_low = low,
                                   .unit = unit,
                                   .tolerance = tolerance};
    return STATUS_OK;
}

status instance_batch_load(instance_batch *loaded, error *err) {
    TRY(solve_case_select(loaded->current, loaded->members[0].index, err));
    const compiled_system *system = loaded->current->system;
    TRY(instance_batch_load_plan(loaded, &system->plan, err));
    TRY(read_members(loaded, system, err));
    return upload_data(loaded, err);
}

status instance_batch_precise(instance_batch *loaded, size_t owner, precise_model **out,
                              error *err) {
    TRY(solve_case_select_instance(loaded->current, loaded->members[owner], err));
    TRY(precise_prepare(loaded->mem, loaded->current, &loaded->precise, err));
    *out = loaded->precise;
    return STATUS_OK;
}
