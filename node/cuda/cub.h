/* CUB's device primitives, for C. As in CUB, a call with no `space` only sets `space_bytes` to the
 * working memory it needs, and a call with it queues the work on the stream. */
#pragma once

#include <cuda_runtime_api.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { CUB_INCLUSIVE_SUM, CUB_SELECT, CUB_SORT, CUB_SUM, CUB_MIN, CUB_MAX } cub_primitive;

typedef struct {
    cub_primitive primitive;
    int count;
    const uint64_t *in; /* values, or keys to sort */
    uint64_t *out;      /* sums, sorted keys, the one result, or the number selected */
    const uint8_t *flags;
    const uint32_t *indices_in; /* the values to sort along with the keys */
    uint32_t *indices_out;      /* the sorted values, or the selected indices */
} cub_call;

cudaError_t cub_run(const cub_call *call, void *space, size_t *space_bytes, cudaStream_t stream);

#ifdef __cplusplus
}
#endif
