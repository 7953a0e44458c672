/* The algebra in which equations on splines are written.
 *
 * An *equation builder* is a function that takes patches as polynomials, combines them, and
 * requires some of the results to be zero or not negative. It is run once for each combination of
 * its operands' degrees, and only records its operations on a tape. A device then replays the tape
 * for any number of instances, with a bound on the rounding error (kernels/algebra.h), and leaves
 * the coefficients where the solver reads them.
 *
 * Like a buffer, an algebra remembers a failure, so that a formula reads as a formula. */
#pragma once

#include "core/patch.h"
#include "geometry/solver/plan.h"
#include "kernels/algebra.h"

enum { ALGEBRA_MAX_AXES = 16, ALGEBRA_MAX_OPERANDS = 16 };

typedef struct algebra algebra;

/* A polynomial in the unknowns. */
typedef struct {
    uint32_t id;
} tensor;

/* A vector of polynomials. The third coordinate of a planar vector is zero. */
typedef struct {
    tensor of[3];
} vector;

/* The point `times_weight` / `weight`, whose weight is positive. */
typedef struct {
    vector times_weight;
    tensor weight;
    tensor extra; /* its fourth coordinate, times the weight; or the weight, if it has none */
    size_t axes, first_axis;
    tensor pole_factor[2], zero_tangent_factor[2]; /* see tangent */
} rational_point;

typedef void equation_builder(algebra *f, const patch_signature *signatures, size_t count);

/* Takes operand `index`, with new unknowns for its axes. Each may be taken once, and in order. */
rational_point take_operand(algebra *f, size_t index);

tensor sum(algebra *f, tensor a, tensor b);
tensor difference(algebra *f, tensor a, tensor b);
tensor product(algebra *f, tensor a, tensor b);
tensor derivative(algebra *f, tensor a, size_t axis);

/* `a` with `value` in place of an unknown, which is then no longer an unknown of the system. */
tensor substitute(algebra *f, tensor a, size_t axis, tensor value);

vector vector_sum(algebra *f, vector a, vector b);
vector vector_difference(algebra *f, vector a, vector b);
vector times(algebra *f, vector a, tensor factor);
tensor dot(algebra *f, vector a, vector b);
vector cross(algebra *f, vector a, vector b);

/* `to` - `from`, times both weights. */
vector offset(algebra *f, rational_point from, rational_point to);

/* The tangent along the point's own axis, times a positive factor. It is divided by the factors
 * with which it vanishes at a pole or at repeated control points, so that those places are not
 * roots of every equation that uses it. */
vector tangent(algebra *f, rational_point of, size_t axis);

/* A curve at a parameter that depends on other unknowns. */
rational_point rational_point_at(algebra *f, rational_point curve, tensor parameter);

void require_zero(algebra *f, tensor a);
void require_not_negative(algebra *f, tensor a);

/* The tape of a builder, for one combination of its operands' degrees. */
typedef struct {
    algebra_program program; /* with pointers to host memory */
    size_t pair_count, input_count;
    host_plan plan;
} compiled_equations;

status algebra_compile(arena *mem, equation_builder *builder, const patch_signature *signatures,
                       size_t count, compiled_equations *out, error *err);

/* Writes the inputs of one instance. */
void algebra_write_inputs(const patch *const *operands, size_t count, double *out);
