#include "io/phc.h"

#include "tests/unit/support.h"

static status parse(fixture *f, const char *text, polynomial_system *out) {
    size_t ignored_line;
    return phc_parse(&f->mem, "s.phc", text, out, &ignored_line, &f->err);
}

/* The first equation, with its symbols set to 2, 3, 4, ... in order of appearance. */
static void assert_value(fixture *f, const char *text, long above, unsigned long below) {
    polynomial_system system;
    rational *values;
    OK(parse(f, text, &system));
    OK(rational_new(&f->mem, system.symbol_count + 2, &values, &f->err));
    for (size_t s = 0; s < system.symbol_count; s++) {
        mpq_set_ui(&values[s], s + 2, 1);
    }
    polynomial_evaluate(&system.constraints[0], values, &values[system.symbol_count + 1],
                        &values[system.symbol_count]);
    if (mpq_cmp_si(&values[system.symbol_count], above, below) != 0) {
        fail_msg("'%s' is %g", text, mpq_get_d(&values[system.symbol_count]));
    }
}

TEST(expressions_mean_what_they_do_in_mathematics) {
    assert_value(f, "x - y - z;", -5, 1);
    assert_value(f, "-x^2;", -4, 1);
    assert_value(f, "x**3*y + 2*-y;", 18, 1);
    assert_value(f, "(x + y)^5 = x*(y - 1);", 3121, 1);
    assert_value(f, "x/4/2 + 1/3*y;", 5, 4);
    assert_value(f, "14.98^2;", 561001, 2500);
    assert_value(f, "1.5E-1*x^(2) + x^0 + (x - x)^3;", 8, 5);
    assert_value(f, "2\n*x;", 4, 1);
    assert_value(f, "# a comment; 3\nx # another\n + 1;", 3, 1);
}

TEST(the_count_line_says_where_commentary_starts) {
    polynomial_system system;
    size_t ignored_line;
    OK(phc_parse(&f->mem, "s", " 2 3\n-b + a;\na*c;\n\nTITLE : no more; (\n", &system,
                 &ignored_line, &f->err));
    assert_int_equal(system.equation_count, 2);
    assert_int_equal(system.symbol_count, 3);
    assert_string_equal(system.symbols[0].name, "b");
    assert_int_equal(ignored_line, 0);
    OK(phc_parse(&f->mem, "s", "1\nx - 1;\ny - 2;\n", &system, &ignored_line, &f->err));
    assert_int_equal(ignored_line, 3);
}

TEST(inequalities_follow_the_equations_and_are_at_least_zero) {
    polynomial_system system;
    rational *values;
    OK(parse(f, "x <= 5; x = 1; 7 >= x^2; x >= 3;", &system));
    assert_int_equal(system.equation_count, 1);
    assert_int_equal(system.constraint_count, 4);
    OK(rational_new(&f->mem, 3, &values, &f->err));
    mpq_set_ui(&values[0], 2, 1);
    const long at_two[] = {1, 3, 3, -1};
    for (size_t i = 0; i < COUNT_OF(at_two); i++) {
        polynomial_evaluate(&system.constraints[i], values, &values[2], &values[1]);
        assert_int_equal(mpq_cmp_si(&values[1], at_two[i], 1), 0);
    }
}

TEST(a_fault_gets_its_line_column_and_cause) {
    const char *const cases[][2] = {
        {"", "s.phc:1:1: there are no equations"},
        {"x +\n  * y;", "s.phc:2:3: expected a number, a name or '('"},
        {"x >= 0;", "s.phc:1:1: there are no equations"},
        {"x; x < 1;", "s.phc:1:6: an inequality includes its boundary"},
        {"x; 0 <= x <= 1;", "s.phc:1:11: a constraint has one relation"},
        {"2x;", "s.phc:1:2: expected an operator such as '*'"},
        {"(x + 1;", "s.phc:1:7: expected an operator or ')'"},
        {"x - 1", "s.phc:1:6: expected an operator or ';', but the file ends"},
        {"x^-1;", "s.phc:1:3: expected a whole exponent"},
        {"x^1.5;", "s.phc:1:3: expected a whole exponent"},
        {"x^2^3;", "s.phc:1:4: a power of a power"},
        {"1/x;", "s.phc:1:2: only division by a number"},
        {"x/(1 - 1);", "s.phc:1:2: division by zero"},
        {"sin(x);", "s.phc:1:1: a name is followed by '('"},
        {"3\nx;\ny;", "s.phc:1:1: 3 equations are announced, but the file has 2"},
        {"x \u2212 1;", "s.phc:1:3: expected an operator or ';', but found '\u2212'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        polynomial_system system;
        REFUSED(parse(f, cases[i][0], &system), cases[i][1]);
    }
}

TEST(what_would_expand_past_a_limit_is_refused) {
    const char *const cases[][2] = {
        {"(a+b+c+d+e+f+g+h+1)^100;", "1:21: this expands to as many as"},
        {"x^501;", "degree 501"},
        {"(x^30)^30;", "degree 900"},
        {"(9^9999)^9999;", "bits"},
        {"x^99999999999999999999999;", "too large"},
        {"(x+y+z+1)^30*(x+y+z+2)^30;", "products of terms"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        polynomial_system system;
        REFUSED(parse(f, cases[i][0], &system), cases[i][1]);
    }
    char nested[100000] = "";
    memset(nested, '(', sizeof nested - 1);
    polynomial_system system;
    REFUSED(parse(f, nested, &system), "nest over");
}

RUN_TESTS(CASE(expressions_mean_what_they_do_in_mathematics),
          CASE(the_count_line_says_where_commentary_starts),
          CASE(inequalities_follow_the_equations_and_are_at_least_zero),
          CASE(a_fault_gets_its_line_column_and_cause),
          CASE(what_would_expand_past_a_limit_is_refused))
