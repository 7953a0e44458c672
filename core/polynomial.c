#include "core/polynomial.h"

#include <assert.h>
#include <limits.h>
#include <math.h>

size_t polynomial_terms(const polynomial *p) {
    return p->coefficients.size / sizeof(rational);
}

const exponent *polynomial_exponents(const polynomial *p, size_t term) {
    return key_set_key(&p->monomials, term);
}

static rational *coefficient_at(const polynomial *p, size_t term) {
    assert(term < polynomial_terms(p));
    return (rational *)p->coefficients.data + term;
}

const rational *polynomial_coefficient(const polynomial *p, size_t term) {
    return coefficient_at(p, term);
}

static size_t degree_of_term(const polynomial *p, size_t term) {
    const exponent *exponents = polynomial_exponents(p, term);
    size_t degree = 0;
    for (size_t s = 0; s < p->symbols; s++) {
        degree += exponents[s];
    }
    return degree;
}

bool polynomial_is_constant(const polynomial *p, rational *value) {
    mpq_set_ui(value, 0, 1);
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        if (degree_of_term(p, t) == 0) {
            mpq_set(value, coefficient_at(p, t));
        } else if (mpq_sgn(coefficient_at(p, t)) != 0) {
            return false;
        }
    }
    return true;
}

static status check_bits(double bits, error *err) {
    if (bits > POLYNOMIAL_MAX_BITS) {
        return FAIL(err, STATUS_INPUT, "this has a coefficient of %.0f bits; the limit is %d", bits,
                    POLYNOMIAL_MAX_BITS);
    }
    return STATUS_OK;
}

status polynomial_add_term(polynomial *p, const exponent *exponents, const rational *coefficient,
                           error *err) {
    if (mpq_sgn(coefficient) == 0) {
        return STATUS_OK;
    }
    size_t term;
    TRY(key_set_add(&p->monomials, exponents, p->symbols * sizeof *exponents, &term, err));
    if (term < polynomial_terms(p)) {
        mpq_add(coefficient_at(p, term), coefficient_at(p, term), coefficient);
        return check_bits((double)number_bits(coefficient_at(p, term)), err);
    }
    rational *fresh = buffer_extend(&p->coefficients, sizeof *fresh);
    TRY(HAVE(fresh, err));
    mpq_init(fresh);
    mpq_set(fresh, coefficient);
    return STATUS_OK;
}

status polynomial_add(polynomial *p, const polynomial *addend, error *err) {
    assert(p->symbols == addend->symbols);
    for (size_t t = 0; t < polynomial_terms(addend); t++) {
        TRY(polynomial_add_term(p, polynomial_exponents(addend, t), coefficient_at(addend, t),
                                err));
    }
    return STATUS_OK;
}

void polynomial_negate(polynomial *p) {
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        mpq_neg(coefficient_at(p, t), coefficient_at(p, t));
    }
}

void polynomial_scale(polynomial *p, const rational *factor) {
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        mpq_mul(coefficient_at(p, t), coefficient_at(p, t), factor);
    }
}

/* Upper bounds on the size of a polynomial, which need not have been expanded yet. */
typedef struct {
    double terms, degree, bits;
    double degree_in[POLYNOMIAL_MAX_SYMBOLS];
} size_bound;

static size_bound size_bound_of(const polynomial *p) {
    size_bound size = {.terms = (double)polynomial_terms(p)};
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        size.bits = fmax(size.bits, (double)number_bits(coefficient_at(p, t)));
        size.degree = fmax(size.degree, (double)degree_of_term(p, t));
        const exponent *exponents = polynomial_exponents(p, t);
        for (size_t s = 0; s < p->symbols; s++) {
            size.degree_in[s] = fmax(size.degree_in[s], exponents[s]);
        }
    }
    return size;
}

/* The binomial coefficient (a + b choose b). */
static double multisets(double a, double b) {
    double count = 1;
    for (int k = 1; k <= b && isfinite(count); k++) {
        count *= (a + k) / k;
    }
    return count;
}

/* Lowers the bound on terms to the number of monomials that the degrees leave room for. */
static void tighten(size_bound *size, size_t symbols) {
    double in_box = 1;
    double used = 0;
    for (size_t s = 0; s < symbols; s++) {
        in_box *= size->degree_in[s] + 1;
        used += size->degree_in[s] > 0;
    }
    size->terms = fmin(size->terms, fmin(in_box, multisets(size->degree, used)));
}

static size_bound size_bound_of_power(const size_bound *base, size_t symbols, size_t power) {
    double k = (double)power;
    size_bound size = {.terms = multisets(fmax(base->terms - 1, 0), k),
                       .degree = k * base->degree,
                       .bits = k * (base->bits + log2(base->terms + 1))};
    for (size_t s = 0; s < symbols; s++) {
        size.degree_in[s] = k * base->degree_in[s];
    }
    tighten(&size, symbols);
    return size;
}

/* The cost counts one more product for each 512 bits of a coefficient. This rough figure decides
 * only which inputs are refused as too large. */
static double cost_of_products(double count, double bits) {
    return count * (1 + bits / 512);
}

static status check_limits(const size_bound *size, double work, error *err) {
    if (size->degree > POLYNOMIAL_MAX_DEGREE) {
        return FAIL(err, STATUS_INPUT, "this has degree %.0f; the limit is %d", size->degree,
                    POLYNOMIAL_MAX_DEGREE);
    }
    if (size->terms > POLYNOMIAL_MAX_TERMS) {
        return FAIL(err, STATUS_INPUT,
                    "this expands to as many as %.3g terms; the limit is %d: name a part of it "
                    "with a new unknown and equation",
                    size->terms, POLYNOMIAL_MAX_TERMS);
    }
    TRY(check_bits(size->bits, err));
    if (work > POLYNOMIAL_MAX_WORK) {
        return FAIL(err, STATUS_INPUT,
                    "expanding this takes %.3g products of terms; the limit is %d: name a part of "
                    "it with a new unknown and equation",
                    work, POLYNOMIAL_MAX_WORK);
    }
    return STATUS_OK;
}

static status multiply_unchecked(polynomial *p, const polynomial *factor, error *err) {
    assert(p->symbols == factor->symbols && p->symbols <= POLYNOMIAL_MAX_SYMBOLS);
    polynomial product = {.symbols = p->symbols};
    exponent sum[POLYNOMIAL_MAX_SYMBOLS];
    mpq_t coefficient;
    mpq_init(coefficient);
    status outcome = STATUS_OK;
    for (size_t a = 0; a < polynomial_terms(p); a++) {
        for (size_t b = 0; b < polynomial_terms(factor) && outcome == STATUS_OK; b++) {
            const exponent *left = polynomial_exponents(p, a);
            const exponent *right = polynomial_exponents(factor, b);
            for (size_t s = 0; s < p->symbols; s++) {
                sum[s] = (exponent)(left[s] + right[s]);
            }
            mpq_mul(coefficient, coefficient_at(p, a), coefficient_at(factor, b));
            outcome = polynomial_add_term(&product, sum, coefficient, err);
        }
    }
    mpq_clear(coefficient);
    polynomial_free(p);
    *p = product;
    return outcome;
}

status polynomial_multiply(polynomial *p, const polynomial *factor, double *work, error *err) {
    size_bound size = size_bound_of(p);
    size_bound other = size_bound_of(factor);
    size.terms *= other.terms;
    size.degree += other.degree;
    size.bits += other.bits;
    for (size_t s = 0; s < p->symbols; s++) {
        size.degree_in[s] += other.degree_in[s];
    }
    /* The products of a term written out in full cost no more than reading it. */
    *work += size.terms > 1 ? cost_of_products(size.terms, size.bits) : 0;
    tighten(&size, p->symbols);
    TRY(check_limits(&size, *work, err));
    return multiply_unchecked(p, factor, err);
}

/* The power of a polynomial of one term, or of none. */
static status raise_term(polynomial *p, const polynomial *base, size_t power, error *err) {
    if (polynomial_terms(base) == 0 && power > 0) {
        return STATUS_OK;
    }
    exponent exponents[POLYNOMIAL_MAX_SYMBOLS] = {0};
    mpq_t coefficient;
    mpq_init(coefficient);
    mpq_set_ui(coefficient, 1, 1);
    if (power > 0) {
        for (size_t s = 0; s < p->symbols; s++) {
            exponents[s] = (exponent)(polynomial_exponents(base, 0)[s] * power);
        }
        mpz_pow_ui(mpq_numref(coefficient), mpq_numref(coefficient_at(base, 0)), power);
        mpz_pow_ui(mpq_denref(coefficient), mpq_denref(coefficient_at(base, 0)), power);
    }
    status outcome = polynomial_add_term(p, exponents, coefficient, err);
    mpq_clear(coefficient);
    return outcome;
}

status polynomial_raise(polynomial *p, size_t power, double *work, error *err) {
    size_bound base_size = size_bound_of(p);
    size_bound size = size_bound_of_power(&base_size, p->symbols, power);
    TRY(check_limits(&size, *work, err));
    bool one_term = base_size.terms <= 1;
    for (size_t k = 1; k < power && !one_term; k++) {
        double terms = size_bound_of_power(&base_size, p->symbols, k).terms;
        *work += cost_of_products(terms * base_size.terms, size.bits);
    }
    TRY(check_limits(&size, *work, err));

    /* For sparse polynomials, repeated products with the base cost less than squaring. */
    polynomial base = *p;
    *p = (polynomial){.symbols = base.symbols};
    status outcome = raise_term(p, &base, one_term ? power : 0, err);
    for (size_t k = 0; k < power && !one_term && outcome == STATUS_OK; k++) {
        outcome = multiply_unchecked(p, &base, err);
    }
    polynomial_free(&base);
    return outcome;
}

/* A fraction in machine words, which need not be in lowest terms. */
typedef struct {
    long numerator, denominator;
} short_fraction;

static bool is_short(const __mpz_struct *integer) {
    return mpz_size(integer) <= 1 && mpz_getlimbn(integer, 0) <= LONG_MAX;
}

/* These three return false if a word overflows. */
static bool multiply_short(short_fraction *product, const rational *factor) {
    long numerator = mpq_sgn(factor) * (long)(mpz_getlimbn(mpq_numref(factor), 0) & LONG_MAX);
    long denominator = (long)(mpz_getlimbn(mpq_denref(factor), 0) & LONG_MAX);
    return is_short(mpq_numref(factor)) && is_short(mpq_denref(factor)) &&
           !__builtin_mul_overflow(product->numerator, numerator, &product->numerator) &&
           !__builtin_mul_overflow(product->denominator, denominator, &product->denominator);
}

static bool add_short(short_fraction *total, short_fraction term) {
    return !__builtin_mul_overflow(total->numerator, term.denominator, &total->numerator) &&
           !__builtin_mul_overflow(term.numerator, total->denominator, &term.numerator) &&
           !__builtin_add_overflow(total->numerator, term.numerator, &total->numerator) &&
           !__builtin_mul_overflow(total->denominator, term.denominator, &total->denominator);
}

static bool evaluate_short(const polynomial *p, const rational *values, rational *out) {
    short_fraction total = {0, 1};
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        const exponent *exponents = polynomial_exponents(p, t);
        short_fraction term = {1, 1};
        bool fits = multiply_short(&term, coefficient_at(p, t));
        for (size_t s = 0; s < p->symbols; s++) {
            for (exponent k = 0; k < exponents[s] && fits; k++) {
                fits = multiply_short(&term, values + s);
            }
        }
        if (!fits || !add_short(&total, term)) {
            return false;
        }
    }
    mpq_set_si(out, total.numerator, (unsigned long)total.denominator);
    mpq_canonicalize(out);
    return true;
}

void polynomial_evaluate(const polynomial *p, const rational *values, rational *spare,
                         rational *out) {
    if (evaluate_short(p, values, out)) {
        return;
    }
    mpq_set_ui(out, 0, 1);
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        const exponent *exponents = polynomial_exponents(p, t);
        rational *term = t == 0 ? out : spare;
        mpq_set(term, coefficient_at(p, t));
        size_t factors = number_bits(term) > 0; /* the powers of one rational are in lowest terms */
        for (size_t s = 0; s < p->symbols; s++) {
            factors += exponents[s] > 0;
            for (exponent k = 0; k < exponents[s]; k++) {
                mpz_mul(mpq_numref(term), mpq_numref(term), mpq_numref(values + s));
                mpz_mul(mpq_denref(term), mpq_denref(term), mpq_denref(values + s));
            }
        }
        if (factors > 1 || mpq_sgn(term) == 0) {
            mpq_canonicalize(term);
        }
        if (t > 0) {
            mpq_add(out, out, term);
        }
    }
}

void polynomial_free(polynomial *p) {
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        mpq_clear(coefficient_at(p, t));
    }
    buffer_free(&p->coefficients);
    key_set_free(&p->monomials);
}

static void release_polynomial(void *p) {
    polynomial_free(p);
}

status polynomial_new(arena *mem, size_t count, size_t symbols, polynomial **out, error *err) {
    TRY(NEW_OWNING(mem, *out, count, release_polynomial, err));
    for (size_t i = 0; i < count; i++) {
        (*out)[i].symbols = symbols;
    }
    return STATUS_OK;
}
