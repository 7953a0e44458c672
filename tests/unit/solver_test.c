/* The solver and the curve tracer through geometry/ alone, against closed forms. */
#include "geometry/solver/solver.h"

#include <math.h>

#include "geometry/solver/system.h"
#include "tests/unit/support.h"

enum { X, Y, R, SYMBOLS };

typedef struct {
    long coefficient;
    exponent powers[SYMBOLS];
} test_term;

/* Each list of terms ends with a coefficient of 0. */
static const test_term CIRCLE[] = {{1, {2, 0, 0}}, {1, {0, 2, 0}}, {-1, {0, 0, 2}}, {0, {0}}};
static const test_term LINE[] = {{4, {1, 0, 0}}, {-3, {0, 1, 0}}, {0, {0}}};

static system_definition define(fixture *f, const test_term *const *equations, size_t count) {
    polynomial_system system = {count, count, SYMBOLS, NULL, NULL};
    rational *coefficient;
    OK(polynomial_new(&f->mem, count, SYMBOLS, &system.constraints, &f->err));
    OK(rational_new(&f->mem, 1, &coefficient, &f->err));
    for (size_t i = 0; i < count; i++) {
        for (const test_term *next = equations[i]; next->coefficient != 0; next++) {
            mpq_set_si(coefficient, next->coefficient, 1);
            OK(polynomial_add_term(&system.constraints[i], next->powers, coefficient, &f->err));
        }
    }
    system_definition defined;
    OK(system_of_polynomials(&f->mem, &system, &defined, &f->err));
    defined.roles[R].kind = SYMBOL_PARAMETER;
    return defined;
}

/* Solves in [-8,8]^2 with r = 5. */
static system_solution solve(fixture *f, const system_definition *defined) {
    device *dev;
    compiled_system system;
    rational *box;
    rational *values;
    OK(device_open(&f->mem, &(device_request){.kind = DEVICE_CPU, .threads = 1}, &dev, &f->err));
    OK(system_compile(&f->mem, defined, &system, &f->err));
    OK(rational_new(&f->mem, (size_t)2 * SYMBOLS, &box, &f->err));
    OK(rational_new(&f->mem, SYMBOLS, &values, &f->err));
    for (int k = 0; k < 2 * SYMBOLS; k++) {
        mpq_set_si(&box[k], k % 2 ? 8 : -8, 1);
    }
    mpq_set_si(&values[R], 5, 1);
    system_solution found;
    OK(solve_system(dev, &f->mem, &(system_case){&system, box, values}, (solver_options){0}, &found,
                    &f->err));
    return found;
}

TEST(a_line_meets_a_circle_in_two_certified_roots) {
    system_definition defined = define(f, (const test_term *[]){CIRCLE, LINE}, 2);
    system_solution found = solve(f, &defined);
    const double expected[] = {-3, -4, 3, 4};
    assert_int_equal(found.roots.count, 2);
    assert_int_equal(found.undecided_count, 0);
    for (size_t k = 0; k < 4; k++) {
        assert_true(found.roots.at[k / 2].certified);
        assert_true(fabs(found.points.at[k] - expected[k]) <= found.radii.at[k]);
        assert_true(found.radii.at[k] < 1e-9);
    }
}

TEST(a_circle_is_traced_as_one_closed_branch) {
    system_definition defined = define(f, (const test_term *[]){CIRCLE}, 1);
    assert_int_equal(sample_surplus_unknowns(&defined, 0), GRID_UNCHANGED);
    system_solution found = solve(f, &defined);
    assert_int_equal(found.curves.branches.count, 1);
    assert_true(found.curves.branches.at[0].is_closed);
    assert_true(fabs(found.curves.length - 10 * acos(-1)) < 1e-7);
}

/* Of x = -8, -4, 0, 4 and 8, the middle three have y = +-3, +-5 and +-3. */
TEST(a_sampled_circle_has_two_roots_over_each_inner_grid_point) {
    system_definition defined = define(f, (const test_term *[]){CIRCLE}, 1);
    assert_int_equal(sample_surplus_unknowns(&defined, 5), GRID_EXTENDED);
    system_solution found = solve(f, &defined);
    const double y_then_x[] = {-3, -4, 3, -4, -5, 0, 5, 0, -3, 4, 3, 4};
    assert_int_equal(found.roots.count, 6);
    for (size_t k = 0; k < COUNT_OF(y_then_x); k++) {
        assert_true(fabs(found.points.at[k] - y_then_x[k]) <= found.radii.at[k]);
    }
}

/* The cells along the circle outgrow several steps of the search before they are abandoned. */
TEST(a_square_system_with_a_curve_of_roots_leaves_it_undecided) {
    system_definition defined = define(f, (const test_term *[]){CIRCLE, CIRCLE}, 2);
    system_solution found = solve(f, &defined);
    assert_true(found.has_nonisolated_roots);
    assert_int_equal(found.undecided_count, 1);
    for (size_t j = 0; j < 2; j++) {
        assert_true(found.undecided.at[j].lower <= -5 && found.undecided.at[j].upper >= 5);
    }
}

RUN_TESTS(CASE(a_line_meets_a_circle_in_two_certified_roots),
          CASE(a_circle_is_traced_as_one_closed_branch),
          CASE(a_sampled_circle_has_two_roots_over_each_inner_grid_point),
          CASE(a_square_system_with_a_curve_of_roots_leaves_it_undecided))
