#include <assert.h>
#include <string.h>

#include "geometry/spline/tape.h"

static const tensor ZERO = {TENSOR_ZERO};
static const tensor ONE = {TENSOR_ONE};

static size_t degree_along(algebra *f, tensor a, size_t axis) {
    size_t degree = 0;
    EACH_SLOT(s, f, a) {
        degree = MAX(degree, f->monomials.at[s].of[axis]);
    }
    return degree;
}

static tensor end_linear(algebra *f, tensor a, tensor b, double gain) {
    return record_step(
        f, (algebra_step){.kind = STEP_LINEAR, .left = a.id, .right = b.id, .gain = gain});
}

static tensor signed_sum(algebra *f, tensor a, tensor b, double sign) {
    EACH_SLOT(s, f, a) {
        add_multiple(f, f->monomials.at[s], 1, s);
    }
    EACH_SLOT(s, f, b) {
        add_multiple(f, f->monomials.at[s], sign, s);
    }
    return end_linear(f, a, b, 1);
}

tensor sum(algebra *f, tensor a, tensor b) {
    return a.id == TENSOR_ZERO ? b : b.id == TENSOR_ZERO ? a : signed_sum(f, a, b, 1);
}

tensor difference(algebra *f, tensor a, tensor b) {
    return b.id == TENSOR_ZERO ? a : signed_sum(f, a, b, -1);
}

/* The product without its terms above degree `most` along `axis`, which the caller knows to
 * cancel. */
static tensor truncated_product(algebra *f, tensor a, tensor b, size_t axis, size_t most) {
    if (a.id == TENSOR_ONE || b.id == TENSOR_ONE) {
        return a.id == TENSOR_ONE ? b : a;
    }
    EACH_SLOT(left, f, a) {
        EACH_SLOT(right, f, b) {
            monomial term = f->monomials.at[left];
            for (size_t k = 0; k < ALGEBRA_MAX_AXES; k++) {
                term.of[k] += f->monomials.at[right].of[k];
            }
            if (term.of[axis] <= most) {
                add_product(f, term, left, right);
            }
        }
    }
    return record_step(f, (algebra_step){.kind = STEP_PRODUCT, .left = a.id, .right = b.id});
}

tensor product(algebra *f, tensor a, tensor b) {
    return truncated_product(f, a, b, 0, SIZE_MAX);
}

tensor derivative(algebra *f, tensor a, size_t axis) {
    EACH_SLOT(s, f, a) {
        monomial term = f->monomials.at[s];
        double power = term.of[axis]--;
        if (power > 0) {
            add_multiple(f, term, power, s);
        }
    }
    return end_linear(f, a, ZERO, (double)degree_along(f, a, axis));
}

/* The polynomial is evaluated by Horner's rule. */
tensor substitute(algebra *f, tensor a, size_t axis, tensor value) {
    f->is_substituted[axis] = true;
    if (a.id == TENSOR_ONE) {
        return a;
    }
    tensor total = ZERO;
    for (size_t power = degree_along(f, a, axis) + 1; power-- > 0;) {
        total = product(f, total, value);
        EACH_SLOT(s, f, a) {
            monomial term = f->monomials.at[s];
            if (term.of[axis] == power) {
                term.of[axis] = 0;
                add_multiple(f, term, 1, s);
            }
        }
        total = sum(f, total, end_linear(f, a, ZERO, 1));
    }
    return total;
}

vector vector_sum(algebra *f, vector a, vector b) {
    for (size_t c = 0; c < 3; c++) {
        a.of[c] = sum(f, a.of[c], b.of[c]);
    }
    return a;
}

vector vector_difference(algebra *f, vector a, vector b) {
    for (size_t c = 0; c < 3; c++) {
        a.of[c] = difference(f, a.of[c], b.of[c]);
    }
    return a;
}

vector times(algebra *f, vector a, tensor factor) {
    for (size_t c = 0; c < 3; c++) {
        a.of[c] = product(f, a.of[c], factor);
    }
    return a;
}

tensor dot(algebra *f, vector a, vector b) {
    tensor total = ZERO;
    for (size_t c = 0; c < 3; c++) {
        total = sum(f, total, product(f, a.of[c], b.of[c]));
    }
    return total;
}

vector cross(algebra *f, vector a, vector b) {
    vector normal;
    for (size_t c = 0; c < 3; c++) {
        tensor forward = product(f, a.of[(c + 1) % 3], b.of[(c + 2) % 3]);
        normal.of[c] = difference(f, forward, product(f, a.of[(c + 2) % 3], b.of[(c + 1) % 3]));
    }
    return normal;
}

vector offset(algebra *f, rational_point from, rational_point to) {
    vector end = times(f, to.times_weight, from.weight);
    return vector_difference(f, end, times(f, from.times_weight, to.weight));
}

/* The numerator of the quotient rule, whose highest power cancels. */
static tensor quotient_rule(algebra *f, tensor top, tensor bottom, size_t axis) {
    size_t most = 2 * degree_along(f, top, axis) - 2;
    tensor rise = truncated_product(f, derivative(f, top, axis), bottom, axis, most);
    return difference(f, rise, truncated_product(f, top, derivative(f, bottom, axis), axis, most));
}

/* `a` over a factor that it has along an axis, given the power series of 1 over that. */
static tensor exact_quotient(algebra *f, tensor a, tensor series, size_t axis) {
    return truncated_product(f, a, series, axis, degree_along(f, a, axis));
}

vector tangent(algebra *f, rational_point of, size_t axis) {
    size_t own = of.first_axis + axis;
    size_t across = of.axes == 2 ? of.first_axis + 1 - axis : own;
    vector along;
    for (size_t c = 0; c < 3; c++) {
        tensor slope = quotient_rule(f, of.times_weight.of[c], of.weight, own);
        slope = exact_quotient(f, slope, of.pole_factor[axis], across);
        along.of[c] = exact_quotient(f, slope, of.zero_tangent_factor[axis], own);
    }
    return along;
}

rational_point rational_point_at(algebra *f, rational_point curve, tensor parameter) {
    for (size_t c = 0; c < 3; c++) {
        curve.times_weight.of[c] =
            substitute(f, curve.times_weight.of[c], curve.first_axis, parameter);
    }
    curve.weight = substitute(f, curve.weight, curve.first_axis, parameter);
    return curve;
}

void require_zero(algebra *f, tensor a) {
    RECORD(f, mem, required[0], a.id);
}

void require_not_negative(algebra *f, tensor a) {
    RECORD(f, mem, required[1], a.id);
}

/* An operand's inputs are its two error bounds and its coefficients. If its tangent vanishes at an
 * end, a power series for each axis follows: that of 1 over the factors 1 + t and 1 - t with which
 * it vanishes. */
static size_t series_length(patch_signature signature, size_t axis) {
    return (size_t)signature.degree[axis] * (1 + signature.is_rational) + 1;
}

static tensor take_series(algebra *f, patch_signature signature, size_t first_axis, size_t axis) {
    monomial terms[2 * NURBS_MAX_DEGREE + 1];
    size_t count = series_length(signature, axis);
    for (size_t k = 0; k < count; k++) {
        terms[k] = (monomial){{0}};
        terms[k].of[first_axis + axis] = (exponent)k;
    }
    f->input_count += count;
    return record_input(f, terms, count, f->input_count - count, 0);
}

/* Writes the power series of 1 over (1 + t)^lower (1 - t)^upper, and returns its end. */
static double *write_series(size_t count, size_t lower, size_t upper, double *out) {
    for (size_t k = 0; k < count; k++) {
        out[k] = k == 0;
    }
    for (size_t factor = 0; factor < lower + upper; factor++) {
        for (size_t k = 1; k < count; k++) {
            out[k] += factor < lower ? -out[k - 1] : out[k - 1];
        }
    }
    return out + count;
}

rational_point take_operand(algebra *f, size_t index) {
    patch_signature signature = f->signatures[index];
    rational_point taken = {.weight = ONE,
                            .axes = signature.axes,
                            .first_axis = f->axis_count,
                            .pole_factor = {ONE, ONE},
                            .zero_tangent_factor = {ONE, ONE}};
    f->axis_count += signature.axes;
    assert(f->axis_count <= ALGEBRA_MAX_AXES);
    size_t error_bounds = f->input_count;
    size_t count = patch_terms(signature);
    monomial terms[(NURBS_MAX_DEGREE + 1) * (NURBS_MAX_DEGREE + 1)];
    for (size_t k = 0; k < count; k++) {
        terms[k] = (monomial){{0}};
        for (size_t a = 0; a < signature.axes; a++) {
            size_t order = signature.degree[1] + 1;
            terms[k].of[taken.first_axis + a] = (exponent)(a == 0 ? k / order : k % order);
        }
    }
    f->input_count += 2;
    for (size_t c = 0; c < (size_t)signature.dimension + signature.is_rational;
         c++, f->input_count += count) {
        bool is_weight = c == signature.dimension;
        tensor *channel = is_weight ? &taken.weight
                          : c < 3   ? &taken.times_weight.of[c]
                                    : &taken.extra;
        *channel = record_input(f, terms, count, f->input_count, error_bounds + is_weight);
    }
    taken.extra = signature.dimension > 3 ? taken.extra : taken.weight;
    for (size_t a = 0; a < signature.axes && signature.has_pole; a++) {
        taken.pole_factor[1 - a] = take_series(f, signature, taken.first_axis, a);
    }
    for (size_t a = 0; a < signature.axes && signature.has_zero_tangent; a++) {
        taken.zero_tangent_factor[a] = take_series(f, signature, taken.first_axis, a);
    }
    return taken;
}

void algebra_write_inputs(const patch *const *operands, size_t count, double *out) {
    *out++ = 0;
    *out++ = 1;
    for (size_t i = 0; i < count; i++) {
        const patch *next = operands[i];
        *out++ = next->error_bound;
        *out++ = next->weight_error;
        memcpy(out, next->coefficients, patch_size(next->signature) * sizeof *out);
        out += patch_size(next->signature);
        for (size_t a = 0; a < next->signature.axes && next->signature.has_pole; a++) {
            const bool *is_pole = next->is_pole[a];
            out = write_series(series_length(next->signature, a), is_pole[0], is_pole[1], out);
        }
        for (size_t a = 0; a < next->signature.axes && next->signature.has_zero_tangent; a++) {
            const uint8_t *zeros = next->tangent_zeros[a];
            out = write_series(series_length(next->signature, a), zeros[0], zeros[1], out);
        }
    }
}
