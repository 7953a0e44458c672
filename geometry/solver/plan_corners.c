/* Chooses the axes whose corners the exclusion test visits (kernels/solver/exclusion.h), and how
 * many rows it tries. */
#include "geometry/solver/plan.h"
#include "kernels/lanes.h"

/* Each corner axis doubles the cost of the test, and in a closely coupled system more than halves
 * the number of cells. These limits keep the test to a few times the cost of the others, and within
 * a CPU's cache. No bound depends on them. */
enum { MOST_CORNER_AXES = 12, MOST_CORNERS_PER_TERM = 10 };

/* More separating rows pay where halving is slow to help, which is where many unknowns are coupled.
 * The limit trades the cost of a cell against the number of cells. */
enum { MOST_SEPARATING_ROWS = 3 };

/* Bit j is set if unknown j has an odd power. */
static uint32_t odd_axes(const host_plan *plan, size_t monomial) {
    const exponent *powers = key_set_key(plan->monomials, monomial);
    uint32_t odd = 0;
    for (uint32_t j = 0; j < plan->tables.unknowns; j++) {
        odd |= (uint32_t)(powers[j] % 2) << j;
    }
    return odd;
}

static uint32_t degree_of(const host_plan *plan, size_t monomial) {
    const exponent *powers = key_set_key(plan->monomials, monomial);
    uint32_t degree = 0;
    for (uint32_t j = 0; j < plan->tables.unknowns; j++) {
        degree += powers[j];
    }
    return degree;
}

/* Ranks the axes by the number of products that they are in, and picks the corner axes. An axis
 * that is in no product with another is bounded as well by itself. */
static void rank_axes(host_plan *plan, plan_axis *axes) {
    system_plan *tables = &plan->tables;
    size_t products[SOLVE_MAX_UNKNOWNS] = {0};
    for (size_t k = 0; k < tables->monomial_count; k++) {
        uint32_t odd = odd_axes(plan, k);
        for (uint32_t j = 0; j < tables->unknowns && count_bits(odd) > 1; j++) {
            products[j] += odd >> j & 1;
        }
    }
    for (uint32_t j = 0; j < tables->unknowns; j++) {
        uint32_t rank = j;
        for (; rank > 0 && products[axes[rank - 1].axis] < products[j]; rank--) {
            axes[rank] = axes[rank - 1];
        }
        axes[rank].axis = j;
    }
    while (tables->corner_axes < MIN(tables->unknowns, MOST_CORNER_AXES) &&
           products[axes[tables->corner_axes].axis] > 0 &&
           2U << tables->corner_axes <= MOST_CORNERS_PER_TERM * tables->term_count) {
        tables->corner_axes++;
    }
}

/* A monomial is the product of its odd axes and an even part, which is 1/2 within 1/2. */
static void bound_monomial(const host_plan *plan, size_t k, plan_monomial *out) {
    uint32_t odd = odd_axes(plan, k);
    for (uint32_t rank = 0; rank < plan->tables.corner_axes; rank++) {
        out->corner |= (odd >> plan->tables.axes[rank].axis & 1) << rank;
    }
    bool is_on_corner_axes = count_bits(out->corner) == count_bits(odd);
    out->kept = !is_on_corner_axes ? 0 : degree_of(plan, k) == count_bits(odd) ? 1 : 0.5;
    out->lost = 1 - out->kept;
}

status plan_corners(arena *mem, host_plan *plan, plan_monomial *monomials, error *err) {
    system_plan *tables = &plan->tables;
    plan_axis *axes;
    TRY(NEW(mem, axes, tables->unknowns, err));
    tables->axes = axes;
    rank_axes(plan, axes);
    uint32_t squares[SOLVE_MAX_UNKNOWNS] = {0};
    for (uint32_t k = tables->unknowns + 1; k < tables->monomial_count; k++) {
        if (monomials[k].parent == 1 + monomials[k].axis) {
            squares[monomials[k].axis] = k;
        } else {
            bound_monomial(plan, k, &monomials[k]);
        }
    }
    for (uint32_t rank = 0; rank < tables->unknowns; rank++) {
        axes[rank].square = squares[axes[rank].axis];
    }
    tables->separating_rows = MIN(MAX((tables->corner_axes + 1) / 2, 1), MOST_SEPARATING_ROWS);
    return STATUS_OK;
}
