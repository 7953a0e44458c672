/* The CUDA back end of a build that found no nvcc. */
#include "node/backend.h"

bool device_built_with_cuda(void) {
    return false;
}

status cuda_open(arena *mem, const device_request *request, device *dev, error *err) {
    (void)mem;
    (void)request;
    (void)dev;
    return FAIL(err, STATUS_INPUT,
                "this build has no CUDA: build again with nvcc on the PATH, or use --device cpu");
}
