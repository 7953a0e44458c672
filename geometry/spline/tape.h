/* The tape on which an algebra records its operations. Private to geometry/spline/. */
#pragma once

#include "core/key_set.h"
#include "geometry/spline/algebra.h"

typedef struct {
    exponent of[ALGEBRA_MAX_AXES];
} monomial;

/* The constants 0 and 1 are the first two tensors. A product with 1 is never recorded. */
enum { TENSOR_ZERO, TENSOR_ONE };

/* A product of two slots that is added to coefficient `term` of the tensor being made. */
typedef struct {
    uint32_t term;
    algebra_pair pair;
} contribution;

struct algebra {
    arena *mem, *scratch;
    const patch_signature *signatures;
    size_t input_count, axis_count;
    bool is_substituted[ALGEBRA_MAX_AXES];

    LIST(algebra_step) steps;
    LIST(monomial) monomials; /* by slot */
    LIST(uint32_t) first_pair;
    LIST(algebra_pair) pairs;
    LIST(double) constants;
    LIST(uint32_t) required[2]; /* equations, inequalities */

    key_set terms; /* of the tensor being made */
    LIST(contribution) contributions;

    status outcome;
    error *err;
};

/* A tensor whose coefficients are inputs. `error_bound` is the place of their bound. */
tensor record_input(algebra *f, const monomial *terms, size_t count, size_t first,
                    size_t error_bound);

/* These add `factor` times a coefficient, or the product of two, to a term of the next tensor. */
void add_multiple(algebra *f, monomial term, double factor, uint32_t from);
void add_product(algebra *f, monomial term, uint32_t left, uint32_t right);

/* Ends the tensor being made. The caller has set the step's kind, operands and gain. */
tensor record_step(algebra *f, algebra_step step);

#define EACH_SLOT(s, f, a)                                                                         \
    for (uint32_t s = (f)->steps.at[(a).id].first, end_##s = s + (f)->steps.at[(a).id].size;       \
         s < end_##s && (f)->outcome == STATUS_OK; s++)

/* PUSH, unless the algebra has failed. */
#define RECORD(f, memory, list, ...)                                                               \
    ((f)->outcome = (f)->outcome != STATUS_OK                                                      \
                        ? (f)->outcome                                                             \
                        : PUSH((f)->memory, (f)->list, (f)->err, __VA_ARGS__))
