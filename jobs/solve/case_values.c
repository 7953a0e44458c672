/* Reads the box, the tolerance and the parameters of a case from the options and the batch. */
#include <string.h>

#include "jobs/solve/problem.h"

typedef struct {
    const solve_problem *problem;
    case_range *cases;
    rational *ends; /* working space for one range */
} case_reader;

const compiled_system *system_of_case(const solve_problem *problem, case_range *cases,
                                      size_t index) {
    return &problem->systems[case_input(problem->request, cases, index, 0)->number];
}

static status check_domain(const case_reader *r, const compiled_system *system, size_t s,
                           const rational *lower, const rational *upper, error *err) {
    if (system_meets_domain(system, s, lower, upper)) {
        return STATUS_OK;
    }
    const bound_system *bound = bindings_of(r->problem, system);
    const rational *domain = &system->tensors->domain[2 * s];
    return FAIL(err, STATUS_INPUT, "%s is only defined for '%s' from %s to %s", bound->path,
                bound->symbols[s].name, number_format(number_round(&domain[0])).text,
                number_format(number_round(&domain[1])).text);
}

/* An unknown takes its range from the column box.NAME, else from the column box, else from --box,
 * else from the domain of the tensors. A blank cell counts as absent. */
static status read_range(const case_reader *r, solve_case *current, size_t j,
                         const assignment_list *of_row, error *err) {
    const compiled_system *system = current->system;
    const bound_system *bound = bindings_of(r->problem, system);
    size_t s = system->unknowns.at[j].symbol;
    size_t own = bound->bindings[s].range_setting;
    const char *text = own != NO_SETTING ? case_text(r->cases, current->index, own) : "";
    const rational *ends = r->ends;
    if (text[0] != '\0') {
        TRY(parse_range(text, strlen(text), r->ends, err));
    } else {
        ends = range_for(of_row, bound->symbols[s].name);
        ends = ends ? ends : range_for(&r->problem->options->box, bound->symbols[s].name);
        ends = ends || !system->tensors ? ends : &system->tensors->domain[2 * s];
    }
    if (!ends) {
        return refuse_unbounded(bound, s, err);
    }
    TRY(check_domain(r, system, s, &ends[0], &ends[1], err));
    solve_case_set_range(current, j, ends);
    return STATUS_OK;
}

static status read_box(const case_reader *r, solve_case *current, arena *mem, error *err) {
    const solve_problem *problem = r->problem;
    assignment_list of_row = {0};
    if (problem->box_setting != NO_SETTING) {
        const char *text = case_text(r->cases, current->index, problem->box_setting);
        TRY(parse_assignments(mem, text[0] != '\0' ? text : NULL, ASSIGNS_RANGE, &of_row, err));
    }
    for (size_t i = 0; i < of_row.count; i++) {
        const char *name = of_row.at[i].name;
        if (name[0] != '\0' && key_set_find_text(problem->variables, name) == KEY_ABSENT) {
            return FAIL(err, STATUS_INPUT, "there is no unknown '%s'", name);
        }
    }
    for (size_t j = 0; j < current->system->unknowns.count; j++) {
        TRY(read_range(r, current, j, &of_row, err));
    }
    return STATUS_OK;
}

static status read_case(void *state, solve_case *current, error *err) {
    const case_reader *r = state;
    const compiled_system *previous = current->system;
    current->system = system_of_case(r->problem, r->cases, current->index);
    if (current->system != previous || r->problem->box_varies) {
        arena mem = {0};
        status outcome = read_box(r, current, &mem, err);
        arena_free(&mem);
        TRY(outcome);
    }
    solve_parameters given;
    TRY(case_parameters(r->problem->request, r->cases, current->index, &given, err));
    current->wanted_tolerance = given.tolerance;
    return STATUS_OK;
}

static status read_parameter(const case_reader *r, solve_case *current, size_t s, error *err) {
    const symbol_binding *binding = &bindings_of(r->problem, current->system)->bindings[s];
    rational *value = &current->values[s];
    if (binding->value) {
        mpq_set(value, binding->value);
    } else {
        TRY(case_number(r->cases, current->index, binding->value_setting, value, err));
    }
    return check_domain(r, current->system, s, value, value, err);
}

static status read_parameters(void *state, solve_case *current, error *err) {
    for (size_t p = 0; p < current->system->parameters.count; p++) {
        TRY(read_parameter(state, current, current->system->parameters.at[p].symbol, err));
    }
    return STATUS_OK;
}

status solve_cursor_new(arena *mem, const solve_problem *problem, case_range *cases,
                        solve_case **out, error *err) {
    case_reader *r;
    TRY(NEW(mem, r, 1, err));
    *r = (case_reader){.problem = problem, .cases = cases};
    TRY(rational_new(mem, 2, &r->ends, err));
    case_source source = {problem->systems, problem->system_count, r, read_case, read_parameters};
    return solve_case_new(mem, source, out, err);
}

/* Whether a cell is a decimal without an exponent, and so short that its power is within the limit.
 * Such a cell is not parsed, which keeps checking a long table quick. */
static bool is_plainly_small(case_range *one, size_t which, size_t degree) {
    enum { MOST_BITS_PER_DIGIT = 7 }; /* log2(10) for the numerator, and for the denominator */
    if (which >= one->all->columns) {
        return false;
    }
    const char *text = case_text(one, one->first, which);
    size_t length = strcspn(text, "eE");
    return length > 0 && text[length] == '\0' &&
           MOST_BITS_PER_DIGIT * length * degree <= POLYNOMIAL_MAX_BITS;
}

static status check_parameter(const case_reader *r, solve_case *current, system_parameter checked,
                              error *err) {
    const bound_system *bound = bindings_of(r->problem, current->system);
    size_t which = bound->bindings[checked.symbol].value_setting;
    if (!bound->has_tensors && is_plainly_small(r->cases, which, checked.degree)) {
        return STATUS_OK;
    }
    r->cases->last_read = which;
    TRY(read_parameter(r, current, checked.symbol, err));
    size_t bits = number_bits(&current->values[checked.symbol]) * checked.degree;
    if (bits > POLYNOMIAL_MAX_BITS) {
        return FAIL(err, STATUS_INPUT,
                    "this value of '%s' to the power %zu has %zu bits; the limit is %d",
                    bound->symbols[checked.symbol].name, checked.degree, bits, POLYNOMIAL_MAX_BITS);
    }
    return STATUS_OK;
}

status solve_check(const void *problem, job_check *one, error *err) {
    solve_case *current = one->kept;
    if (!current) {
        TRY(solve_cursor_new(one->mem, problem, one->cases, &current, err));
        one->kept = current;
    }
    case_reader *r = current->source.state;
    r->cases = one->cases;
    TRY(solve_case_select(current, one->cases->first, err));
    for (size_t p = 0; p < current->system->parameters.count; p++) {
        TRY(check_parameter(r, current, current->system->parameters.at[p], err));
    }
    return STATUS_OK;
}
