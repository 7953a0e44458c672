#include "geometry/solver/root.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

bool root_centre_on(system_root *found, size_t j, double point, interval range) {
    if (!(range.lower <= point && point <= range.upper)) {
        return false;
    }
    double radius = MAX(range.upper - point, point - range.lower);
    found->point[j] = point;
    found->radius[j] = radius > 0 ? nextafter(radius, INFINITY) : 0;
    return true;
}

/* The decimal of 12 digits next to `x`, if that is within a few doubles of it, else `x`. */
static double nearby_decimal(double x) {
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int decimals = MIN(MAX(11 - ilogb(x) * 3 / 10, 0), (int)COUNT_OF(TENS) - 1);
    double decimal = rint(x * TENS[decimals]) / TENS[decimals];
    return fabs(decimal - x) <= 4 * DBL_EPSILON * fabs(x) ? decimal : x;
}

/* Any point of an enclosure will do, since three times its width holds no other root. So a root
 * that may be 0 or 2.5 is given as exactly that. */
void root_in(const interval *box, size_t n, system_root *found) {
    found->certified = found->on_boundary = false;
    found->position = (knot_position){.piece_count = 1};
    found->part = 0;
    found->n = n;
    for (size_t j = 0; j < n; j++) {
        double middle = interval_middle(box[j]);
        middle = MIN(MAX(middle, box[j].lower), box[j].upper); /* in case it underflowed */
        if (!root_centre_on(found, j, 0, box[j]) &&
            !root_centre_on(found, j, nearby_decimal(middle), box[j])) {
            root_centre_on(found, j, middle, box[j]);
        }
    }
}

void root_in_part(const solve_case *current, const solver_cell *box, system_root *found) {
    interval mapped[SOLVE_MAX_UNKNOWNS];
    for (size_t j = 0; j < current->n && current->system->tensors; j++) {
        mapped[j] = part_map_interval(current, j, box->axis[j]);
    }
    root_in(current->system->tensors ? mapped : box->axis, current->n, found);
}

/* Rounds to 27 bits, by Veltkamp's splitting. Coordinates are too small to overflow here. */
static double leading_bits(double x) {
    double spread = x * (0x1p26 + 1);
    return spread - (spread - x);
}

/* Coordinates are compared by their leading bits first, so that roots which share one are ordered
 * by the next, and not by its last bits. */
static int by_coordinates(const void *left, const void *right) {
    const system_root *a = left;
    const system_root *b = right;
    for (int exact = 0; exact < 2; exact++) {
        for (size_t j = 0; j < a->n; j++) {
            double x = exact ? a->point[j] : leading_bits(a->point[j]);
            double y = exact ? b->point[j] : leading_bits(b->point[j]);
            if (x != y) {
                return x < y ? -1 : 1;
            }
        }
    }
    return (int)a->certified - (int)b->certified;
}

void sort_roots(system_root *roots, size_t count) {
    if (count > 1) {
        qsort(roots, count, sizeof *roots, by_coordinates);
    }
}
