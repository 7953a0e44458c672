/* Sparse polynomials with exact rational coefficients, and systems of them.
 *
 * Terms keep the order in which they first arose, and one that cancels stays with a coefficient of
 * zero. Products are limited, so that a short expression cannot ask for unbounded
 * time or memory. */
#pragma once

#include "core/key_set.h"
#include "core/number.h"

enum {
    POLYNOMIAL_MAX_SYMBOLS = 256,
    POLYNOMIAL_MAX_DEGREE = 500,    /* the total degree of a term */
    POLYNOMIAL_MAX_TERMS = 1000000, /* in one product or power */
    POLYNOMIAL_MAX_BITS = 1 << 17,  /* in one coefficient */
    POLYNOMIAL_MAX_WORK = 10000000, /* products of two small terms, summed over a system */
};

typedef uint16_t exponent;

/* A polynomial starts as {.symbols = n}, which is zero. */
typedef struct {
    size_t symbols;
    key_set monomials;   /* each an exponent[symbols] */
    buffer coefficients; /* each a rational */
} polynomial;

size_t polynomial_terms(const polynomial *p);
const exponent *polynomial_exponents(const polynomial *p, size_t term);
const rational *polynomial_coefficient(const polynomial *p, size_t term);

/* Whether `p` is a constant; if so, that goes into `value`. */
bool polynomial_is_constant(const polynomial *p, rational *value);

status polynomial_add_term(polynomial *p, const exponent *exponents, const rational *coefficient,
                           error *err);
status polynomial_add(polynomial *p, const polynomial *addend, error *err);
void polynomial_negate(polynomial *p);
void polynomial_scale(polynomial *p, const rational *factor);

/* These two add their cost to `work`, and refuse beforehand a result that would exceed a limit. */
status polynomial_multiply(polynomial *p, const polynomial *factor, double *work, error *err);
status polynomial_raise(polynomial *p, size_t power, double *work, error *err);

/* Evaluates `p` with symbol s set to values[s]. `spare` is working space. */
void polynomial_evaluate(const polynomial *p, const rational *values, rational *spare,
                         rational *out);

void polynomial_free(polynomial *p);

/* Makes `count` zero polynomials that are freed with the arena. */
status polynomial_new(arena *mem, size_t count, size_t symbols, polynomial **out, error *err);

typedef struct {
    const char *name;
    size_t line, column; /* where the symbol first appears, from 1 */
} symbol;

/* Equations p = 0 and then inequalities p >= 0, over symbols in the order of first appearance. */
typedef struct {
    size_t equation_count, constraint_count, symbol_count;
    polynomial *constraints;
    symbol *symbols;
} polynomial_system;
