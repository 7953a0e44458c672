/* KERNEL_ASSERT states an invariant inside a kernel. Debug builds check it on the CPU. A GPU never
 * does, since a device-side assert costs registers in every kernel that has one. */
#pragma once

#ifdef __CUDACC__
#define KERNEL_ASSERT(condition) ((void)0)
#else
#include <assert.h>
#define KERNEL_ASSERT(condition) assert(condition)
#endif
