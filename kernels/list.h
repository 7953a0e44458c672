/* Every kernel, for the back ends to wrap. Adding one takes a line here and one in all.h.
 *
 * A plain kernel is `void name(const args *, size_t i)` and does item i. A wide one is
 * `void name(const args *, size_t first, slot *scratch)` and does one item per lane from `first`
 * on, with scratch space of its own. Items are independent: they run in any order, or at once. */
#pragma once

#include "kernels/solve/cells.h"

#define WIDE_KERNELS(X)                                                                            \
    X(examine_cells, examine_args)                                                                 \
    X(descend_cells, descend_args)

#define PLAIN_KERNELS(X)                                                                           \
    X(ration_cases, ration_args)                                                                   \
    X(exchange_cells, exchange_args)                                                               \
    X(branch_cells, branch_args)

#define KERNEL_ID(name, args) KERNEL_##name,
typedef enum { WIDE_KERNELS(KERNEL_ID) PLAIN_KERNELS(KERNEL_ID) KERNEL_COUNT } kernel_id;
#undef KERNEL_ID
