#include "core/nurbs.h"

#include <assert.h>

size_t knot_span(const double *knots, size_t degree, size_t size, double x) {
    assert(size > degree);
    size_t low = degree;
    for (size_t high = size - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        if (knots[middle] <= x) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    while (low > degree && knots[low] == knots[low + 1]) {
        low--;
    }
    return low;
}

/* The recurrence of Cox and de Boor. */
void spline_basis(const double *knots, size_t degree, size_t span_index, double x, double *values) {
    values[0] = 1;
    for (size_t p = 1; p <= degree; p++) {
        values[p] = 0;
        for (size_t i = p; i-- > 0;) {
            double low = knots[span_index + 1 + i - p];
            double moved = values[i] * (x - low) / (knots[span_index + 1 + i] - low);
            values[i] -= moved;
            values[i + 1] += moved;
        }
    }
}

vec3 nurbs_point(const nurbs *spline, double u, double v) {
    double basis[2][NURBS_MAX_DEGREE + 1] = {{1}, {1}};
    size_t first[2] = {0, 0};
    for (size_t a = 0; a < spline->axes; a++) {
        const double *knots = spline->knots[a];
        size_t degree = spline->degree[a];
        assert(degree <= NURBS_MAX_DEGREE);
        interval domain = nurbs_domain(spline, a);
        double x = fmin(fmax(a == 0 ? u : v, domain.lower), domain.upper);
        size_t span_index = knot_span(knots, degree, spline->size[a], x);
        spline_basis(knots, degree, span_index, x, basis[a]);
        first[a] = span_index - degree;
    }
    double sum[3] = {0, 0, 0};
    double weight = 0;
    for (size_t i = 0; i <= spline->degree[0]; i++) {
        for (size_t j = 0; j <= spline->degree[1]; j++) {
            size_t k = (first[0] + i) * spline->size[1] + first[1] + j;
            double share = basis[0][i] * basis[1][j] * (spline->weights ? spline->weights[k] : 1);
            for (size_t d = 0; d < MIN(spline->dimension, 3); d++) {
                sum[d] += share * spline->points[k * spline->dimension + d];
            }
            weight += share;
        }
    }
    return vec3_of(sum[0] / weight, sum[1] / weight, sum[2] / weight);
}

box3 nurbs_bounds(const nurbs *spline) {
    assert(spline->dimension == 3);
    box3 around = box3_empty();
    for (size_t k = 0; k < spline->size[0] * spline->size[1]; k++) {
        const double *point = spline->points + 3 * k;
        around = box3_with(around, vec3_of(point[0], point[1], point[2]));
    }
    return around;
}
