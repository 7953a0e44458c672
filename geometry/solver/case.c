#include "geometry/solver/case.h"

#include <assert.h>
#include <math.h>

#include "geometry/solver/spline_pieces.h"

#define NO_PART SIZE_MAX

/* The finest cut is 2^-120 units (FINEST_NEAR_ZERO), which with this unit is a normal double. */
#define LEAST_UNIT 0x1p-800

status solve_case_new(arena *mem, case_source source, solve_case **out, error *err) {
    size_t unknowns = 0;
    size_t symbols = 0;
    size_t varying = 0;
    for (size_t i = 0; i < source.system_count; i++) {
        unknowns = MAX(unknowns, source.systems[i].unknowns.count);
        symbols = MAX(symbols, source.systems[i].symbol_count);
        varying = MAX(varying, source.systems[i].plan.varying_count);
    }
    assert(unknowns <= SOLVE_MAX_UNKNOWNS);
    solve_case *fresh;
    TRY(NEW(mem, fresh, 1, err));
    fresh->source = source;
    TRY(rational_new(mem, symbols, &fresh->values, err));
    TRY(rational_new(mem, varying, &fresh->varying, err));
    TRY(rational_new(mem, 1, &fresh->spare, err));
    for (size_t j = 0; j < unknowns; j++) {
        TRY(rational_new(mem, 2, &fresh->whole[j].ends, err));
    }
    TRY(piece_frame_new(mem, &source, &fresh->piece, err));
    *out = fresh;
    return STATUS_OK;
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

void solve_case_set_range(solve_case *current, size_t j, const rational *ends) {
    const compiled_system *system = current->system;
    size_t s = system->unknowns.at[j].symbol;
    assert(mpq_cmp(&ends[0], &ends[1]) <= 0 && system_meets_domain(system, s, &ends[0], &ends[1]));
    const rational *domain = system->tensors ? &system->tensors->domain[2 * s] : ends;
    box_range *range = &current->whole[j];
    mpq_set(&range->ends[0], mpq_cmp(&ends[0], &domain[0]) < 0 ? &domain[0] : &ends[0]);
    mpq_set(&range->ends[1], mpq_cmp(&ends[1], &domain[1]) > 0 ? &domain[1] : &ends[1]);
    box_range_round(range, current->spare);
}

status solve_case_select(solve_case *current, size_t index, error *err) {
    if (current->system && current->index == index) {
        return STATUS_OK;
    }
    current->index = index;
    current->part = NO_PART;
    TRY(current->source.read_case(current->source.state, current, err));
    current->n = current->system->n;
    return STATUS_OK;
}

static status read_parameters(solve_case *current, error *err) {
    return current->source.read_parameters(current->source.state, current, err);
}

/* Gives the sampled unknowns their values at a point of the grid, whose last axis varies fastest.
 * An unknown that has the same value at the point `before` is left alone. */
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
    assert(part < current->system->parts);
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
        if (before == NO_PART) {
            TRY(read_parameters(current, err));
        }
        piece_select(current, part % pieces);
    }
    return STATUS_OK;
}

status solve_case_select_instance(solve_case *current, solver_instance chosen, error *err) {
    TRY(solve_case_select(current, chosen.index, err));
    return solve_case_select_part(current, chosen.part, err);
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
