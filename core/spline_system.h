/* A system whose constraints are tensor-product B-splines with exact coefficients. A Bernstein
 * polynomial is one with a single span. */
#pragma once

#include "core/polynomial.h"

enum { TENSOR_MAX_DEGREE = 100 };

/* The ends of a domain are within this of 0, so that its width is finite as a double. */
#define TENSOR_LARGEST_END 1e300

typedef struct {
    size_t symbol, degree, size;
    rational *knots; /* size + degree + 1; the domain is from knots[degree] to knots[size] */
} tensor_axis;

typedef struct {
    size_t axis_count;
    tensor_axis *axes;
    rational *coefficients; /* the last axis varies fastest */
} spline_tensor;

/* Equations p = 0 and then inequalities p >= 0. Each is continuous. */
typedef struct {
    size_t equation_count, constraint_count, symbol_count;
    spline_tensor *constraints;
    symbol *symbols;
    rational *domain; /* two ends for each symbol, between which every constraint is defined */
} spline_system;
