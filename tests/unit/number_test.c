#include "core/number.h"

#include <math.h>
#include <stdio.h>

#include "tests/unit/support.h"

static rational *parsed(fixture *f, const char *text) {
    rational *value;
    OK(rational_new(&f->mem, 1, &value, &f->err));
    OK(number_parse(text, strlen(text), value, &f->err));
    return value;
}

TEST(decimals_are_read_exactly) {
    const struct {
        const char *text;
        long above;
        unsigned long below;
    } cases[] = {{"0.1", 1, 10},    {"-2.50E-3", -1, 400}, {".5", 1, 2},      {"7.", 7, 1},
                 {"+1e3", 1000, 1}, {" 1/3 ", 1, 3},       {"1.e1/-4", -5, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(mpq_cmp_si(parsed(f, cases[i].text), cases[i].above, cases[i].below), 0);
    }
}

TEST(what_is_not_a_number_is_refused) {
    const char *const cases[][2] = {
        {"", "missing"},         {"-", "not a number"},    {"1e", "not a number"},
        {"nan", "not a number"}, {"0x10", "not a number"}, {"1 2", "not a number"},
        {"1,5", "with a point"}, {"1/0", "by zero"},       {"1e99999999999999999999", "exponent"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double rounded;
        REFUSED(number_parse_double(cases[i][0], &rounded, &f->err), cases[i][1]);
    }
}

TEST(rounding_agrees_with_strtod_and_the_low_part_holds_the_rest) {
    rational *rest;
    OK(rational_new(&f->mem, 2, &rest, &f->err));
    for (int trial = 0; trial < 2000; trial++) {
        char text[64];
        snprintf(text, sizeof text, "%.*fe%d", trial % 25, random_between(f, 1, 9),
                 (int)(random_bits(f) % (trial % 2 ? 400 : 3)) - 200 * (trial % 2));
        rational *exact = parsed(f, text);
        split_number parts = number_split(exact);
        assert_true(parts.high == strtod(text, NULL));
        mpq_set_d(&rest[0], parts.high);
        mpq_set_d(&rest[1], parts.low);
        mpq_add(&rest[0], &rest[0], &rest[1]);
        mpq_sub(&rest[0], &rest[0], exact);
        assert_true(fabs(mpq_get_d(&rest[0])) <= 0x1p-104 * parts.high);
    }
    assert_true(isinf(number_round(parsed(f, "1e400"))));
}

TEST(short_decimals_round_as_strtod_does_and_are_in_lowest_terms) {
    rational *reduced;
    OK(rational_new(&f->mem, 1, &reduced, &f->err));
    for (int trial = 0; trial < 2000; trial++) {
        char text[64];
        double rounded;
        snprintf(text, sizeof text, "%.*f", trial % 17, random_between(f, -200, 200));
        OK(number_parse_double(text, &rounded, &f->err));
        assert_true(rounded == strtod(text, NULL));
        rational *exact = parsed(f, text);
        assert_true(number_round(exact) == rounded);
        mpq_set(reduced, exact);
        mpq_canonicalize(reduced);
        assert_true(mpq_equal(reduced, exact));
    }
}

static void expect_text_of_printf(double value) {
    char expected[NUMBER_TEXT_BYTES];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(expected, sizeof expected, "%.*g", digits, value);
        if (strtod(expected, NULL) == value) {
            break;
        }
    }
    assert_string_equal(number_format(value).text, expected);
}

TEST(formatted_numbers_are_short_and_read_back) {
    const char *const texts[] = {"0",       "-0",    "16.011", "-12.5", "1000",
                                 "0.00025", "1e-09", "1e+300", "-inf"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_string_equal(number_format(strtod(texts[i], NULL)).text, texts[i]);
    }
    for (int power = -70; power <= 70; power++) {
        const double round[] = {pow(10, power), ldexp(1, power)};
        for (size_t i = 0; i < COUNT_OF(round); i++) {
            expect_text_of_printf(nextafter(round[i], 0));
            expect_text_of_printf(round[i]);
            expect_text_of_printf(nextafter(round[i], INFINITY));
        }
    }
    for (int trial = 0; trial < 100000; trial++) {
        expect_text_of_printf(ldexp(random_between(f, -1, 1), trial % 120 - 60));
        /* A short binary fraction can fall exactly between two decimals. */
        expect_text_of_printf(ldexp((double)(random_bits(f) >> (11 + trial % 47)), -(trial % 31)));
    }
}

RUN_TESTS(CASE(decimals_are_read_exactly), CASE(what_is_not_a_number_is_refused),
          CASE(rounding_agrees_with_strtod_and_the_low_part_holds_the_rest),
          CASE(short_decimals_round_as_strtod_does_and_are_in_lowest_terms),
          CASE(formatted_numbers_are_short_and_read_back))
