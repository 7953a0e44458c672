#include "io/nurbs_checks.h"

#include <math.h>

#define REFUSE(...) FAIL(err, STATUS_INPUT, __VA_ARGS__)

status check_knots(const double *knots, size_t degree, size_t size, error *err) {
    for (size_t k = 1; k <= size + degree; k++) {
        if (knots[k] < knots[k - 1]) {
            return REFUSE("[%zu]: it is less than the one before", k);
        }
    }
    if (knots[degree] == knots[size]) {
        return REFUSE(": knots %zu and %zu, which end the domain, are equal", degree, size);
    }
    for (size_t k = degree; k <= size; k++) {
        if (knots[k] > knots[degree] && knots[k] < knots[size] && knots[k] == knots[k + degree]) {
            return REFUSE(
                "[%zu]: this knot comes more often than the degree, %zu, so the spline is "
                "not continuous",
                k, degree);
        }
    }
    return STATUS_OK;
}

status check_weights(nurbs *shape, error *err) {
    size_t count = shape->size[0] * shape->size[1];
    double largest = 0;
    for (size_t k = 0; k < count; k++) {
        largest = fmax(largest, shape->weights[k]);
    }
    bool are_equal = true;
    for (size_t k = 0; k < count; k++) {
        if (!(shape->weights[k] > LEAST_WEIGHT_SHARE * largest)) {
            return REFUSE("[%zu]: a weight must be positive, and over %g of the largest", k,
                          LEAST_WEIGHT_SHARE);
        }
        are_equal &= shape->weights[k] == largest;
    }
    shape->weights = are_equal ? NULL : shape->weights;
    return STATUS_OK;
}
