/* Devices, errors and streams. */
#include <ctype.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/standin/standin.h"

typedef struct queued {
    void (*run)(const void *);
    struct queued *next;
    max_align_t work[];
} queued;

struct CUstream_st {
    int device;
    queued *first, *last;
};

static atomic_size_t calls, queued_by_all;
static _Thread_local size_t queued_count;
static _Thread_local int current_device;
static _Thread_local cudaError_t last_error;

size_t standin_setting(const char *name, size_t otherwise) {
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

cudaError_t standin_refuse(cudaError_t code, const char *reason) {
    if (reason) {
        (void)fprintf(stderr, "stand-in: %s\n", reason);
    }
    return last_error = code;
}

cudaError_t standin_enter(void) {
    bool failed = ++calls >= standin_setting("STANDIN_FAIL_CALL", SIZE_MAX);
    return failed ? standin_refuse(cudaErrorLaunchFailure, NULL) : cudaSuccess;
}

int standin_current_device(void) {
    return current_device;
}

bool standin_has_queued_work(void) {
    return queued_count > 0;
}

bool standin_other_threads_have_work(void) {
    return queued_by_all > queued_count;
}

cudaError_t cudaGetLastError(void) {
    cudaError_t code = last_error;
    last_error = cudaSuccess;
    return code;
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorLaunchFailure ? "unspecified launch failure" : "misuse of the runtime";
}

cudaError_t cudaDriverGetVersion(int *driverVersion) {
    *driverVersion = CUDART_VERSION;
    return cudaSuccess;
}

/* The node's number for a device that this process sees, or -1 if it sees fewer. */
static int physical_device(int device) {
    int installed = (int)standin_setting("STANDIN_DEVICES", 2);
    const char *list = getenv("CUDA_VISIBLE_DEVICES");
    for (int k = 0; list && k < device; k++) {
        list += strcspn(list, ",");
        list += *list == ',';
    }
    int number = !list ? device : isdigit((unsigned char)*list) ? (int)strtol(list, NULL, 10) : -1;
    return device >= 0 && number < installed ? number : -1;
}

cudaError_t cudaGetDeviceCount(int *count) {
    STANDIN_ENTER();
    for (*count = 0; physical_device(*count) >= 0;) {
        ++*count;
    }
    return *count > 0 ? cudaSuccess : standin_refuse(cudaErrorNoDevice, NULL);
}

cudaError_t cudaSetDevice(int device) {
    STANDIN_ENTER();
    if (physical_device(device) < 0) {
        return standin_refuse(cudaErrorInvalidDevice, "there is no such device");
    }
    current_device = device;
    return cudaSuccess;
}

cudaError_t cudaSetDeviceFlags(unsigned flags) {
    STANDIN_ENTER();
    return flags & ~cudaDeviceMask ? standin_refuse(cudaErrorInvalidValue, "no such flag")
                                   : cudaSuccess;
}

/* So small a GPU that threads take several items each in ordinary tests. */
cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *prop, int device) {
    STANDIN_ENTER();
    *prop = (struct cudaDeviceProp){.totalGlobalMem = standin_setting("STANDIN_MEMORY", 1 << 30),
                                    .major = 8,
                                    .pciBusID = physical_device(device),
                                    .multiProcessorCount =
                                        (int)standin_setting("STANDIN_PROCESSORS", 2),
                                    .maxThreadsPerMultiProcessor = 160};
    snprintf(prop->name, sizeof prop->name, "stand-in");
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *pStream, unsigned flags) {
    (void)flags;
    STANDIN_ENTER();
    *pStream = calloc(1, sizeof **pStream);
    if (!*pStream) {
        abort();
    }
    (*pStream)->device = current_device;
    return cudaSuccess;
}

cudaError_t standin_enqueue(cudaStream_t stream, void (*run)(const void *), const void *work,
                            size_t size) {
    if (!stream || stream->device != current_device) {
        return standin_refuse(cudaErrorInvalidResourceHandle, "not a stream of the current device");
    }
    queued *added = malloc(sizeof *added + size);
    if (!added) {
        abort();
    }
    *added = (queued){.run = run};
    memcpy(added->work, work, size);
    *(stream->first ? &stream->last->next : &stream->first) = added;
    stream->last = added;
    queued_count++;
    queued_by_all++;
    return cudaSuccess;
}

/* A GPU that has failed drops its work. */
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    cudaError_t code = standin_enter();
    standin_count(TALLY_SYNCHRONISATIONS, 1);
    standin_unlock_memory(true);
    while (stream->first) {
        queued *next = stream->first;
        stream->first = next->next;
        if (code == cudaSuccess) {
            next->run(next->work);
        }
        free(next);
        queued_count--;
        queued_by_all--;
    }
    standin_unlock_memory(false);
    return code;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    cudaError_t code = cudaStreamSynchronize(stream);
    free(stream);
    return code;
}
