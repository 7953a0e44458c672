/* The kernels between two levels: the budget of each instance, and the cells of the next level. */
#pragma once

#include "kernels/solver/outcome.h"

/* The number of cells from `first` on that have the same owner, by exponential search. */
KERNEL_FN uint32_t width_of_case(const budget_args *args, size_t first) {
    const uint32_t *owner = args->owner + first;
    size_t most = args->cell_count - first;
    size_t width = 1;
    while (2 * width <= most && owner[2 * width - 1] == owner[0]) {
        width *= 2;
    }
    for (size_t step = width / 2; step > 0; step /= 2) {
        width += width + step <= most && owner[width + step - 1] == owner[0] ? step : 0;
    }
    return (uint32_t)width;
}

KERNEL_FN void budget_cases(const budget_args *args, size_t i) {
    uint32_t owner = args->owner[i];
    if (i > 0 && args->owner[i - 1] == owner) {
        return;
    }
    uint32_t width = width_of_case(args, i);
    uint32_t halvings = 1;
    while (halvings < MAX_HALVINGS && width < args->fill >> halvings) {
        halvings++;
    }
    bool deferred = width > args->max_width || args->work[owner] > args->max_work;
    args->halvings[owner] = deferred ? 0 : (uint8_t)halvings;
    args->work[owner] += width;
}

KERNEL_FN void copy_cell(uint32_t unknowns, const cell_array *from, size_t i, const cell_array *to,
                         size_t k) {
    for (uint32_t j = 0; j < unknowns; j++) {
        to->lower[j * to->capacity + k] = from->lower[j * from->capacity + i];
        to->upper[j * to->capacity + k] = from->upper[j * from->capacity + i];
    }
    to->owner[k] = from->owner[i];
    to->state[k] = from->state[i];
}

KERNEL_FN void exchange_cells(const exchange_args *args, size_t k) {
    size_t i = args->chosen[k];
    if (args->back) {
        copy_cell(args->unknowns, &args->few, k, &args->cells, i);
        args->outcomes.cut[i] = args->few_outcomes.cut[k];
        args->outcomes.yield[i] = args->few_outcomes.yield[k];
    } else {
        copy_cell(args->unknowns, &args->cells, i, &args->few, k);
    }
}

/* Both halves compute the same plane, so together they cover the cell. */
KERNEL_FN void keep_half(const cell_array *cells, size_t i, uint32_t axis, bool upper_half) {
    double *lower = &cells->lower[axis * cells->capacity + i];
    double *upper = &cells->upper[axis * cells->capacity + i];
    double cut = *lower + CUT_AT * (*upper - *lower);
    *(upper_half ? lower : upper) = cut;
}

KERNEL_FN void branch_cells(const branch_args *args, size_t i) {
    uint64_t yield = args->outcomes.yield[i];
    if (yield == YIELD_RETIRED) {
        copy_cell(args->unknowns, &args->cells, i, &args->retired, args->place[i] / YIELD_RETIRED);
        return;
    }
    uint32_t cut = args->outcomes.cut[i];
    uint32_t halvings = halvings_of(cut);
    for (uint32_t child = 0; child < yield; child++) {
        size_t place = args->place[i] % YIELD_RETIRED + child;
        copy_cell(args->unknowns, &args->cells, i, &args->next, place);
        for (uint32_t h = 1; h <= halvings; h++) {
            keep_half(&args->next, place, (cut >> 8 * h) & 0xFF, (child >> (halvings - h)) & 1);
        }
    }
}
