#include "core/nurbs.h"

size_t knot_span(const double *knots, size_t degree, size_t size, double x) {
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
