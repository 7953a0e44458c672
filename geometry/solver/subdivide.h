/* The subdivision: all cells of a slice, level by level, on its device. */
#pragma once

#include "geometry/solver/instance_batch.h"

/* Each limit is for one case, so that a case's outcome does not depend on those beside it. */
typedef struct {
    uint32_t fill;                      /* see budget_args */
    uint32_t max_width;                 /* cells on one level */
    uint32_t max_work;                  /* cells on all levels */
    uint32_t max_precise;               /* cells examined in multiple precision */
    bool expect_dependence, signs_only; /* see classify_args */
} subdivision_limits;

/* Searches `start`, which is in order of owner. Appends to `retired` the roots, the undecided
 * cells, and the cells still open when their case reached a limit. Adds the cells examined to
 * `work`.
 *
 * Fails with STATUS_MEMORY if several cases together outgrow the memory set aside for a level. */
status subdivide_cells(instance_batch *loaded, const subdivision_limits *limits,
                       const cell_list *start, cell_list *retired, size_t *work, error *err);
