/* The formulas of kernels/boundary/formulas.h in MPFR, with so many bits that nothing is rounded
 * but the final quotient. */
#include <mpfr.h>

#include "geometry/boundary/exact_predicates.h"

/* Coordinates take 54 bits, a height 165, a weight 332, and the area in a turn under 1,450. */
enum { EXACT_BITS = 1536 };

/* A number that holds its own limbs, so that the formulas can pass it by value. */
typedef struct {
    mp_limb_t limbs[EXACT_BITS / GMP_NUMB_BITS];
    mpfr_exp_t exponent;
    int kind;
} real;

typedef int operation(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

static void open_real(mpfr_ptr number, real *held) {
    mpfr_custom_init_set(number, held->kind, held->exponent, EXACT_BITS, held->limbs);
}

static void close_real(mpfr_srcptr number, real *held) {
    held->kind = mpfr_custom_get_kind(number);
    held->exponent = mpfr_regular_p(number) ? mpfr_custom_get_exp(number) : 0;
}

static real real_of(double value) {
    real held = {.kind = MPFR_ZERO_KIND};
    mpfr_t number;
    open_real(number, &held);
    mpfr_set_d(number, value, MPFR_RNDN);
    close_real(number, &held);
    return held;
}

static real apply(operation *combine, real *a, real *b) {
    real held = {.kind = MPFR_ZERO_KIND};
    mpfr_t numbers[3];
    open_real(numbers[0], &held);
    open_real(numbers[1], a);
    open_real(numbers[2], b);
    combine(numbers[0], numbers[1], numbers[2], MPFR_RNDN);
    close_real(numbers[0], &held);
    return held;
}

static real real_add(real a, real b) {
    return apply(mpfr_add, &a, &b);
}

static real real_sub(real a, real b) {
    return apply(mpfr_sub, &a, &b);
}

static real real_mul(real a, real b) {
    return apply(mpfr_mul, &a, &b);
}

#include "kernels/boundary/formulas.h"

/* Planes that have no one point in common make the answer 0. */
double evaluate_exactly(const vec3 *points, const predicate_query *asked) {
    quotient answer = asked->kind == ASK_SIDE
                          ? evaluate_side(points, &asked->about[1].base, &asked->about[0])
                          : evaluate_query(points, asked);
    real ratio = apply(mpfr_div, &answer.numerator, &answer.denominator);
    mpfr_t number;
    open_real(number, &ratio);
    if (!mpfr_regular_p(number)) {
        return 0;
    }
    return asked->kind == ASK_COORDINATE ? mpfr_get_d(number, MPFR_RNDN) : mpfr_sgn(number);
}
