/* Proves a root by substituting it into the constraints in rational arithmetic. No rounded test can
 * show that more equations than unknowns all vanish. */
#include "geometry/solver/isolate.h"

#include "geometry/solver/part_map.h"

/* Adds a term at the point `x` to the sum of its constraint. */
static void add_term_at(const solve_case *current, size_t term, const rational *coefficient,
                        const rational *x, rational *sums) {
    const host_plan *plan = &current->system->plan;
    rational *sum = &sums[plan->tables.terms[term].equation];
    mpq_set(current->spare, coefficient);
    for (size_t j = 0; j < current->n && mpq_sgn(coefficient) != 0; j++) {
        for (exponent k = plan_exponents(plan, term)[j]; k > 0; k--) {
            mpq_mul(current->spare, current->spare, &x[j]);
        }
    }
    mpq_add(sum, sum, current->spare);
}

static void evaluate_constraints(const solve_case *current, const rational *x, rational *values) {
    const host_plan *plan = &current->system->plan;
    for (size_t t = 0; plan->constants && t < plan->tables.term_count; t++) {
        add_term_at(current, t, &plan->constants[t], x, values);
    }
    for (size_t v = 0; v < plan->varying_count; v++) {
        add_term_at(current, plan->varying_terms[v], &current->varying[v], x, values);
    }
}

static bool is_within(const rational *x, interval range, rational *spare) {
    mpq_set_d(spare, range.lower);
    bool is_above = mpq_cmp(x, spare) >= 0;
    mpq_set_d(spare, range.upper);
    return is_above && mpq_cmp(x, spare) <= 0;
}

static root_place place_of(const solve_case *current, const rational *x, const rational *values) {
    const system_plan *plan = &current->system->plan.tables;
    root_place place = {0};
    for (size_t j = 0; j < current->n; j++) {
        int of_lower = mpq_cmp(&x[j], &current->box[j].ends[0]);
        int of_upper = mpq_cmp(&x[j], &current->box[j].ends[1]);
        place.is_outside |= of_lower < 0 || of_upper > 0;
        place.face[j] = of_lower == 0 ? -1 : of_upper == 0;
    }
    for (size_t i = plan->equations; i < plan->constraints; i++) {
        place.is_outside |= mpq_sgn(&values[i]) < 0;
        place.is_on_inequality |= mpq_sgn(&values[i]) == 0;
    }
    return place;
}

status place_exactly(solve_case *current, arena *mem, const solver_cell *enclosure,
                     const double *point, bool *is_root, root_place *place, error *err) {
    const system_plan *plan = &current->system->plan.tables;
    rational *x;
    rational *values;
    TRY(solve_case_evaluate(current, err));
    TRY(rational_new(mem, current->n, &x, err));
    TRY(rational_new(mem, plan->constraints, &values, err));
    *is_root = true;
    for (size_t j = 0; j < current->n; j++) {
        TRY(number_of_double(point[j], &x[j], err));
        part_from_user(current, j, &x[j]);
        *is_root &= is_within(&x[j], enclosure->axis[j], current->spare);
    }
    evaluate_constraints(current, x, values);
    for (size_t i = 0; i < plan->equations; i++) {
        *is_root &= mpq_sgn(&values[i]) == 0;
    }
    if (*is_root) {
        *place = place_of(current, x, values);
    }
    return STATUS_OK;
}
