#include "geometry/solver/slice.h"

status slice_load_plan(slice *part, const host_plan *host, error *err) {
    system_plan *plan = &part->plan;
    device *dev = part->dev;
    arena *mem = part->mem;
    *plan = host->tables;
    part->n = plan->unknowns;
    part->cost = host->cost;
    part->scratch_slots = model_slots(plan);
    TRY(cell_list_new(mem, part->n, &part->boxes, err));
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

static status upload_data(slice *part, error *err) {
    case_data *data = &part->data;
    device *dev = part->dev;
    arena *mem = part->mem;
    size_t varying = (size_t)data->varying_count * data->cases;
    TRY(DEVICE_MAP(dev, mem, data->high, part->plan.term_count, err));
    TRY(DEVICE_MAP(dev, mem, data->low, part->plan.term_count, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_terms, data->varying_count, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_high, varying, err));
    TRY(DEVICE_MAP(dev, mem, data->varying_low, varying, err));
    TRY(DEVICE_MAP(dev, mem, data->unit, part->n * data->cases, err));
    return DEVICE_MAP(dev, mem, data->tolerance, data->cases, err);
}

status slice_select(slice *part, size_t owner, error *err) {
    TRY(solve_case_select(part->current, part->cases, part->members[owner].index, err));
    return solve_case_select_part(part->current, part->members[owner].part, err);
}

static status read_members(slice *part, const solve_system *system, error *err) {
    const host_plan *plan = &system->plan;
    solve_case *current = part->current;
    size_t count = part->count;
    double *high;
    double *low;
    double *unit;
    double *tolerance;
    TRY(NEW(part->mem, high, plan->varying_count * count, err));
    TRY(NEW(part->mem, low, plan->varying_count * count, err));
    TRY(NEW(part->mem, unit, part->n * count, err));
    TRY(NEW(part->mem, tolerance, count, err));
    for (size_t c = 0; c < count; c++) {
        TRY(slice_select(part, c, err));
        TRY(solve_case_evaluate(current, err));
        for (size_t v = 0; v < plan->varying_count; v++) {
            split_number parts = number_split(&current->varying[v]);
            high[v * count + c] = parts.high;
            low[v * count + c] = parts.low;
        }
        cell *box;
        TRY(cell_add(&part->boxes, c, CELL_OPEN, &box, err));
        for (size_t j = 0; j < part->n; j++) {
            box->axis[j] = (interval){current->box[j].outer_lower, current->box[j].outer_upper};
            unit[j * count + c] = current->box[j].unit;
        }
        tolerance[c] = current->tolerance;
    }
    part->data = (case_data){.cases = (uint32_t)count,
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

status slice_load(slice *part, error *err) {
    const solve_system *system =
        system_of_case(part->current->problem, part->cases, part->members[0].index);
    TRY(slice_load_plan(part, &system->plan, err));
    TRY(read_members(part, system, err));
    return upload_data(part, err);
}

status slice_precise(slice *part, size_t owner, precise_model **out, error *err) {
    TRY(slice_select(part, owner, err));
    TRY(precise_prepare(part->mem, part->current, &part->precise, err));
    *out = part->precise;
    return STATUS_OK;
}
