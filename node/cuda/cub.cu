/* The only file that includes CUB, which is slow to compile. */
#include "node/cuda/cub.h"

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_scan.cuh>
#include <cub/device/device_select.cuh>
#include <thrust/iterator/counting_iterator.h>

cudaError_t cub_run(const cub_call *call, void *space, size_t *space_bytes, cudaStream_t stream) {
    size_t &bytes = *space_bytes;
    switch (call->primitive) {
    case CUB_INCLUSIVE_SUM:
        return cub::DeviceScan::InclusiveSum(space, bytes, call->in, call->out, call->count,
                                             stream);
    case CUB_SELECT:
        return cub::DeviceSelect::Flagged(space, bytes, thrust::counting_iterator<uint32_t>(0),
                                          call->flags, call->indices_out, call->out, call->count,
                                          stream);
    case CUB_SORT:
        return cub::DeviceRadixSort::SortPairs(space, bytes, call->in, call->out, call->indices_in,
                                               call->indices_out, call->count, 0, 64, stream);
    case CUB_SUM:
        return cub::DeviceReduce::Sum(space, bytes, call->in, call->out, call->count, stream);
    case CUB_MIN:
        return cub::DeviceReduce::Min(space, bytes, call->in, call->out, call->count, stream);
    case CUB_MAX:
        return cub::DeviceReduce::Max(space, bytes, call->in, call->out, call->count, stream);
    }
    return cudaErrorInvalidValue;
}
