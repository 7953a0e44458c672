#include "geometry/solver/case.h"

#include <math.h>
#include <string.h>

#include "geometry/solver/spline_pieces.h"

#define NO_PART SIZE_MAX

/* With this as a unit, the finest cut is still clear of underflow. */
#define LEAST_UNIT 0x1p-800

status solve_case_new(arena *mem, const solve_problem *problem, solve_case **out, error *err) {
    size_t unknowns = 0;
    size_t symbols = 0;
    size_t varying = 0;
    for (size_t i = 0; i < problem->system_count; i++) {
        unknowns = MAX(unknowns, problem->systems[i].unknowns.count);
        symbols = MAX(symbols, problem->systems[i].symbol_count);
        varying = MAX(varying, problem->systems[i].plan.varying_count);
    }
    solve_case *fresh;
    TRY(NEW(mem, fresh, 1, err));
    fresh->problem = problem;
    TRY(rational_new(mem, symbols, &fresh->values, err));
    TRY(rational_new(mem, varying, &fresh->varying, err));
    TRY(rational_new(mem, 1, &fresh->spare, err));
    for (size_t j = 0; j < unknowns; j++) {
        TRY(rational_new(mem, 2, &fresh->whole[j].ends, err));
    }
    TRY(piece_frame_new(mem, problem, &fresh->piece, err));
    *out = fresh;
    return STATUS_OK;
}

const compiled_system *system_of_case(const solve_problem *problem, case_range *cases,
                                      size_t index) {
    return &problem->systems[case_input(problem->request, cases, index, 0)->number];
}

static void bracket(const rational *exact, rational *spare, double *below, double *above) {
    double near = number_round(exact);
    mpq_set_d(spare, near);
    int side = mpq_cmp(spare, exact);
    *below = side > 0 ? nextafter(near, -INFINITY) : near;
    *above = side < 0 ? nextafter(near, INFINITY) : near;
}

void box_range_round(box_range *range, rational *spare) {
    bracket(&range->ends[0], spare, &range->outer_lower, &range->inner_lower);
    bracket(&range->ends[1], spare, &range->inner_upper, &range->outer_upper);
    double width = range->outer_upper - range->outer_lower;
    range->unit = width > 0 ? fmax(fmin(width, 1), LEAST_UNIT) : 1;
}

bool meets_face(const box_range *ranges, const interval *box, size_t n) {
    for (size_t j = 0; j < n; j++) {
        if (box[j].lower <= ranges[j].inner_lower || box[j].upper >= ranges[j].inner_upper) {
            return true;
        }
    }
    return false;
}

/* Narrows a range to where the tensors are defined. For a value, both are the same. */
static status confine(const compiled_system *system, size_t s, rational *lower, rational *upper,
                      error *err) {
    const rational *domain = &system->tensors->domain[2 * s];
    if (mpq_cmp(lower, &domain[1]) > 0 || mpq_cmp(upper, &domain[0]) < 0) {
        return FAIL(err, STATUS_INPUT, "%s is only defined for '%s' from %s to %s", system->path,
                    system->symbols[s].name, number_format(number_round(&domain[0])).text,
                    number_format(number_round(&domain[1])).text);
    }
    mpq_set(lower, mpq_cmp(lower, &domain[0]) < 0 ? &domain[0] : lower);
    mpq_set(upper, mpq_cmp(upper, &domain[1]) > 0 ? &domain[1] : upper);
    return STATUS_OK;
}

/* The column box.NAME comes first, then the column box, then --box. A blank cell gives way. */
static status read_range(solve_case *current, size_t j, const assignment_list *of_row, error *err) {
    const compiled_system *system = current->system;
    box_range *range = &current->whole[j];
    size_t s = system->unknowns.at[j].symbol;
    size_t own = system->unknowns.at[j].range_setting;
    const char *text = own != NO_SETTING ? case_text(current->cases, current->index, own) : "";
    if (text[0] != '\0') {
        TRY(parse_range(text, strlen(text), range->ends, err));
    } else {
        const symbol *name = unknown_symbol(system, j);
        const rational *ends = range_for(of_row, name->name);
        ends = ends ? ends : range_for(&current->problem->box, name->name);
        ends = ends || !system->tensors ? ends : &system->tensors->domain[2 * s];
        if (!ends) {
            return refuse_unbounded(system, name, err);
        }
        mpq_set(&range->ends[0], &ends[0]);
        mpq_set(&range->ends[1], &ends[1]);
    }
    TRY(system->tensors ? confine(system, s, &range->ends[0], &range->ends[1], err) : STATUS_OK);
    box_range_round(range, current->spare);
    return STATUS_OK;
}

static status read_box(solve_case *current, arena *mem, error *err) {
    const solve_problem *problem = current->problem;
    assignment_list of_row = {0};
    if (problem->box_setting != NO_SETTING) {
        const char *text = case_text(current->cases, current->index, problem->box_setting);
        TRY(parse_ranges(mem, text[0] != '\0' ? text : NULL, &of_row, err));
    }
    for (size_t i = 0; i < of_row.count; i++) {
        const char *name = of_row.at[i].name;
        if (name[0] != '\0' && key_set_find_text(problem->variables, name) == KEY_ABSENT) {
            return FAIL(err, STATUS_INPUT, "there is no unknown '%s'", name);
        }
    }
    for (size_t j = 0; j < current->system->unknowns.count; j++) {
        TRY(read_range(current, j, &of_row, err));
    }
    return STATUS_OK;
}

status solve_case_select(solve_case *current, case_range *cases, size_t index, error *err) {
    if (current->system && current->index == index && current->cases == cases) {
        return STATUS_OK;
    }
    const solve_problem *problem = current->problem;
    const compiled_system *system = system_of_case(problem, cases, index);
    bool same_box = current->system && system == current->system && !problem->box_varies;
    current->cases = cases;
    current->index = index;
    current->system = system;
    current->n = system->n;
    current->part = NO_PART;
    if (!same_box) {
        arena mem = {0};
        status outcome = read_box(current, &mem, err);
        arena_free(&mem);
        TRY(outcome);
    }
    solve_parameters given;
    TRY(case_parameters(problem->request, cases, index, &given, err));
    current->wanted_tolerance = given.tolerance;
    return STATUS_OK;
}

static status read_parameter(solve_case *current, const system_parameter *given, error *err) {
    rational *value = &current->values[given->symbol];
    if (given->value) {
        mpq_set(value, given->value);
    } else {
        TRY(case_number(current->cases, current->index, given->setting, value, err));
    }
    const compiled_system *system = current->system;
    return system->tensors ? confine(system, given->symbol, value, value, err) : STATUS_OK;
}

static status read_parameters(solve_case *current, error *err) {
    for (size_t p = 0; p < current->system->parameters.count; p++) {
        TRY(read_parameter(current, &current->system->parameters.at[p], err));
    }
    return STATUS_OK;
}

/* The last unknown varies fastest. Those that stay where they were in `before` are left alone. */
static void place_on_grid(solve_case *current, size_t point, size_t before) {
    const compiled_system *system = current->system;
    for (size_t j = system->unknowns.count; j-- > system->n && point != before;) {
        size_t samples = system->unknowns.at[j].samples;
        const rational *ends = current->whole[j].ends;
        rational *value = &current->values[system->unknowns.at[j].symbol];
        mpq_set_ui(value, point % samples, samples - 1);
        mpq_canonicalize(value);
        mpq_sub(current->spare, &ends[1], &ends[0]);
        mpq_mul(value, value, current->spare);
        mpq_add(value, value, &ends[0]);
        point /= samples;
        before = before == NO_PART ? NO_PART : before / samples;
    }
}

status solve_case_select_part(solve_case *current, size_t part, error *err) {
    size_t before = current->part;
    if (part == before) {
        return STATUS_OK;
    }
    size_t pieces = current->system->pieces;
    place_on_grid(current, part / pieces, before == NO_PART ? NO_PART : before / pieces);
    current->part = part;
    current->has_coefficients = current->is_empty = false;
    current->box = current->whole;
    current->tolerance = current->wanted_tolerance;
    if (current->system->tensors) {
        TRY(before == NO_PART ? read_parameters(current, err) : STATUS_OK);
        piece_select(current, part % pieces);
    }
    return STATUS_OK;
}

/* A short decimal with no exponent passes unread, which keeps checking a long table quick. */
static bool is_plainly_small(solve_case *current, const system_parameter *given) {
    enum { MOST_BITS_PER_DIGIT = 7 };
    if (given->setting >= current->cases->all->columns || current->system->tensors) {
        return false;
    }
    const char *text = case_text(current->cases, current->index, given->setting);
    size_t length = strcspn(text, "eE");
    return length > 0 && text[length] == '\0' &&
           MOST_BITS_PER_DIGIT * length * given->degree <= POLYNOMIAL_MAX_BITS;
}

status solve_case_check_parameters(solve_case *current, error *err) {
    const compiled_system *system = current->system;
    for (size_t p = 0; p < system->parameters.count; p++) {
        const system_parameter *given = &system->parameters.at[p];
        if (is_plainly_small(current, given)) {
            continue;
        }
        current->cases->last_read = given->setting;
        TRY(read_parameter(current, given, err));
        size_t bits = number_bits(&current->values[given->symbol]) * given->degree;
        if (bits > POLYNOMIAL_MAX_BITS) {
            return FAIL(err, STATUS_INPUT,
                        "this value of '%s' to the power %zu has %zu bits; the limit is %d",
                        system->symbols[given->symbol].name, given->degree, bits,
                        POLYNOMIAL_MAX_BITS);
        }
    }
    return STATUS_OK;
}

status solve_case_evaluate(solve_case *current, error *err) {
    if (current->has_coefficients) {
        return STATUS_OK;
    }
    const compiled_system *system = current->system;
    if (system->tensors) {
        piece_evaluate(current);
    } else {
        TRY(read_parameters(current, err));
        for (size_t v = 0; v < system->plan.varying_count; v++) {
            polynomial_evaluate(&system->plan.varying[v], current->values, current->spare,
                                &current->varying[v]);
        }
    }
    current->has_coefficients = true;
    return STATUS_OK;
}
