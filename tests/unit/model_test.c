/* The local model of a cell, against exact arithmetic. */
#include "core/interval.h"
#include "geometry/solver/plan.h"
#include "io/phc.h"
#include "kernels/solver/bernstein.h"
#include "kernels/solver/expand.h"
#include "kernels/solver/separating_row.h"
#include "tests/unit/support.h"

static const size_t FIRST_SYMBOLS[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
static const lane_items ONLY_CASE = {{0}, true};

typedef struct {
    polynomial_system system;
    host_plan plan;
    instance_data data;
    cell_model model;
} compiled;

static compiled *compile(fixture *f, const char *text) {
    compiled *c;
    size_t ignored_line;
    OK(NEW(&f->mem, c, 1, &f->err));
    OK(phc_parse(&f->mem, "test", text, &c->system, &ignored_line, &f->err));
    OK(plan_build(&f->mem, &c->system, FIRST_SYMBOLS, c->system.symbol_count, &c->plan, &f->err));
    size_t terms = c->plan.tables.term_count;
    double *parts;
    slot *scratch;
    OK(NEW(&f->mem, parts, 2 * terms, &f->err));
    OK(NEW(&f->mem, scratch, model_slots(&c->plan.tables), &f->err));
    for (size_t t = 0; t < terms; t++) {
        parts[t] = number_split(&c->plan.constants[t]).high;
        parts[terms + t] = number_split(&c->plan.constants[t]).low;
    }
    c->data = (instance_data){.cases = 1, .high = parts, .low = parts + terms};
    model_lay_out(&c->model, &c->plan.tables, scratch);
    return c;
}

/* The first equation at a corner of the model's box, less the model's value there. */
static double error_at_corner(fixture *f, const compiled *c, uint64_t corner) {
    const cell_model *model = &c->model;
    rational *x;
    OK(rational_new(&f->mem, model->n + 2, &x, &f->err));
    rational *sum = &x[model->n];
    rational *next = sum + 1;
    for (size_t j = 0; j < model->n; j++) {
        mpq_set_d(&x[j], model->axis[j].centre.v);
        mpq_set_d(next, corner >> j & 1 ? -model->axis[j].radius.v : model->axis[j].radius.v);
        mpq_add(&x[j], &x[j], next);
    }
    polynomial_evaluate(&c->system.constraints[0], x, next, sum);
    for (size_t t = 0; t < model->plan->equation[0].end_term; t++) {
        double value = model->term[t].v;
        for (size_t j = 0; j < model->n; j++) {
            value *= (corner >> j & plan_exponents(&c->plan, t)[j] & 1) ? -1 : 1;
        }
        mpq_set_d(next, value);
        mpq_sub(sum, sum, next);
    }
    return fabs(mpq_get_d(sum));
}

/* Returns the largest share of the bound that any error took. */
static double check_noise(fixture *f, compiled *c, solver_precision arithmetic) {
    cell_model *model = &c->model;
    double worst = 0;
    for (int trial = 0; trial < 100; trial++) {
        for (size_t j = 0; j < model->n; j++) {
            model->axis[j].centre.v = random_between(f, -3, 3);
            model->axis[j].radius.v = ldexp(random_between(f, 1, 2), -trial / 2);
        }
        expand_unscaled(model, &c->data, &ONLY_CASE, arithmetic);
        double size = 0;
        for (size_t t = 0; t < model->plan->equation[0].end_term; t++) {
            size += fabs(model->term[t].v);
        }
        double bound = model->constraint[0].noise.v + relative_slack(model->plan) * size;
        worst = fmax(worst, error_at_corner(f, c, random_bits(f)) / bound);
    }
    assert_true(worst <= 1);
    return worst;
}

TEST(the_noise_bounds_the_error_of_the_model_and_is_not_far_above_it) {
    const char *const equations[] = {"(x - 0.3)^12;", "(x - 1.1*y + 0.7)^7 - x*y/3;",
                                     "0.1*x*y*z - (x + y - z)^3 + 1e-5;"};
    for (size_t i = 0; i < COUNT_OF(equations); i++) {
        compiled *c = compile(f, equations[i]);
        assert_true(check_noise(f, c, PRECISION_DOUBLE) > 1e-3);
        check_noise(f, c, PRECISION_DOUBLE_DOUBLE);
    }
    check_noise(f, compile(f, "1e-315*(x - 1.7)^3;"), PRECISION_DOUBLE);
}

static double binomial(int n, int k) {
    return k < 0 || k > n ? 0 : round(exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)));
}

TEST(a_bernstein_basis_polynomial_has_one_coefficient) {
    for (int degree = 1; degree <= 12; degree++) {
        for (int i = 0; i <= degree; i++) {
            /* On [-1,1]; the powers of two that scale it are exact. */
            compiled *c = compile(f, arena_printf(&f->mem, "%.0f*((1 + x)/2)^%d*((1 - x)/2)^%d;",
                                                  binomial(degree, i), i, degree - i));
            c->model.axis[0].centre.v = 0;
            c->model.axis[0].radius.v = 1;
            expand_unscaled(&c->model, &c->data, &ONLY_CASE, PRECISION_DOUBLE);
            form_tensor(&c->model, &c->plan.tables.blocks[0]);
            for (int k = 0; k <= degree; k++) {
                assert_true(fabs(c->model.term[0].v + c->model.tensor[k].v - (k == i)) < 1e-13);
            }
        }
    }
}

TEST(a_dense_equation_is_one_tensor_and_a_sum_of_squares_is_many) {
    const host_plan *dense = &compile(f, "(x + 1)^40*(y - 1)^40;")->plan;
    assert_int_equal(dense->block_count, 1);
    assert_int_equal(dense->tables.largest_block, 41 * 41);
    const host_plan *sphere = &compile(f, "a^2 + b^2 + c^2 + d^2 + e^2 + f^2 + g^2 - 1;")->plan;
    assert_int_equal(sphere->block_count, 7);
    assert_int_equal(sphere->tables.largest_block, 3);
}

/* Runs the corner test on a cell, with the separating rows of its own equations. */
static void test_corners(compiled *c, const interval *cell_axes) {
    cell_model *model = &c->model;
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].lower.v = cell_axes[j].lower;
        model->axis[j].upper.v = cell_axes[j].upper;
        model->axis[j].unit.v = 1;
    }
    model_frame(model, false);
    expand(model, &c->data, &ONLY_CASE, PRECISION_DOUBLE);
    precondition(model);
    test_separating_rows(model);
}

TEST(the_corner_test_knows_the_range_of_a_multilinear_equation) {
    /* Of three signs two are equal, so the products sum to at least -1, and not -3. */
    const interval cube[SOLVE_MAX_UNKNOWNS] = {{-1, 1}, {-1, 1}, {-1, 1}};
    compiled *clear = compile(f, "x*y + y*z + z*x + 1.001;");
    compiled *touched = compile(f, "x*y + y*z + z*x + 0.999;");
    test_corners(clear, cube);
    test_corners(touched, cube);
    assert_true(clear->model.empty);
    assert_false(touched->model.empty);
}

TEST(the_corner_test_narrows_cells_and_keeps_their_root) {
    /* Each vanishes at (1, ..., 1). In the second, w is in no product. */
    const char *const systems[] = {
        "a*b + b*c*d - e^2 - 1; a^2*e - c*d; a*b*c*d*e - 1; b^3 + c - 2*d*e; a + b - c*e - 1;",
        "x*y - w^2; x^2*y^2 + w^3 - 2; x - 3*y + 2*w;"};
    for (size_t i = 0; i < COUNT_OF(systems); i++) {
        compiled *c = compile(f, systems[i]);
        size_t narrowed = 0;
        for (int trial = 0; trial < 500; trial++) {
            interval around[SOLVE_MAX_UNKNOWNS] = {0};
            for (size_t j = 0; j < c->model.n; j++) {
                double width = random_between(f, 0.1, 1);
                double below = random_bits(f) % 2 ? width : random_between(f, 0, width);
                around[j] = (interval){1 - below, 1 + (width - below)};
            }
            test_corners(c, around);
            assert_false(c->model.empty);
            for (const model_axis *own = c->model.axis; own < c->model.axis + c->model.n; own++) {
                double system_root = (1 - own->centre.v) / own->radius.v;
                assert_true(own->from.v <= system_root && system_root <= own->to.v);
                narrowed += own->to.v - own->from.v < 2;
            }
        }
        assert_true(narrowed > 100);
    }
}

RUN_TESTS(CASE(the_corner_test_knows_the_range_of_a_multilinear_equation),
          CASE(the_corner_test_narrows_cells_and_keeps_their_root),
          CASE(the_noise_bounds_the_error_of_the_model_and_is_not_far_above_it),
          CASE(a_bernstein_basis_polynomial_has_one_coefficient),
          CASE(a_dense_equation_is_one_tensor_and_a_sum_of_squares_is_many))
