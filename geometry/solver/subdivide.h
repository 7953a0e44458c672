/* Breadth-first subdivision: all cells of an instance batch, level by level, on its device. */
#pragma once

#include "geometry/solver/instance_batch.h"

/* Each limit applies to one instance, so that its outcome does not depend on the others in the
 * batch. */
typedef struct {
    uint32_t fill;                      /* see budget_args */
    uint32_t max_width;                 /* cells on one level */
    uint32_t max_work;                  /* cells on all levels */
    uint32_t max_precise;               /* cells classified in multiple precision */
    bool expect_dependence, signs_only; /* see classify_args */
} subdivision_limits;

/* Searches `start`, which is in order of owner. Appends to `retired` the roots, the undecided
 * cells, and the cells still open when their instance reached a limit. Adds the number of cells
 * classified to `work`.
 *
 * Fails with STATUS_MEMORY if several instances together outgrow the memory set aside for a level.
 * The caller then tries fewer. */
status subdivide_cells(instance_batch *loaded, const subdivision_limits *limits,
                       const cell_list *start, cell_list *retired, size_t *work, error *err);
