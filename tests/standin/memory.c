/* Device memory, pinned memory, and copies between them. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/standin/standin.h"

enum { PINNED = -1, MOST_DEVICES = 64, MOST_ALLOCATIONS = 4096, ALIGNMENT = 256, GARBAGE = 0xFB };

typedef struct {
    char *pages, *start;
    size_t page_bytes, size; /* the former without the guard page */
    int device;
} allocation;

static _Thread_local allocation allocations[MOST_ALLOCATIONS];
static _Thread_local size_t allocation_count;
static atomic_size_t allocated_by_all, bytes_on[MOST_DEVICES];

__attribute__((destructor)) static void check_for_leaks(void) {
    if (allocated_by_all > 0 && !getenv("STANDIN_FAIL_CALL")) {
        (void)fprintf(stderr, "stand-in: %zu allocations were never freed\n",
                      (size_t)allocated_by_all);
        _exit(99);
    }
}

__attribute__((constructor)) static void check_workers_too(void) {
    (void)at_quick_exit(check_for_leaks);
}

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static cudaError_t allocate(void **out, size_t size, int device) {
    bool full =
        device != PINNED && bytes_on[device] + size > standin_setting("STANDIN_MEMORY", 1 << 30);
    if (full || allocation_count == MOST_ALLOCATIONS) {
        return standin_refuse(cudaErrorMemoryAllocation, NULL);
    }
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    allocation added = {.page_bytes = round_up(size, page), .size = size, .device = device};
    added.pages =
        mmap(NULL, added.page_bytes + page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (added.pages == MAP_FAILED ||
        mprotect(added.pages, added.page_bytes, PROT_READ | PROT_WRITE)) {
        abort();
    }
    memset(added.pages, GARBAGE, added.page_bytes);
    mprotect(added.pages, device == PINNED ? 0 : added.page_bytes, PROT_NONE);
    *out = added.start = added.pages + added.page_bytes - round_up(size, ALIGNMENT);
    allocations[allocation_count++] = added;
    allocated_by_all++;
    if (device != PINNED) {
        bytes_on[device] += size;
    }
    standin_count(TALLY_ALLOCATIONS, 1);
    return cudaSuccess;
}

static allocation *find(const void *start, size_t size, int device) {
    uintptr_t at = (uintptr_t)start;
    for (allocation *a = allocations; a < allocations + allocation_count; a++) {
        uintptr_t first = (uintptr_t)a->start;
        if (a->device == device && at >= first && at + size <= first + a->size) {
            return a;
        }
    }
    return NULL;
}

static cudaError_t release(void *start, int device) {
    allocation *found = find(start, 1, device);
    if (!found || found->start != start || standin_has_queued_work()) {
        (void)standin_refuse(cudaErrorInvalidValue, "freeing what is not allocated, or is in use");
        abort();
    }
    munmap(found->pages, found->page_bytes + (size_t)sysconf(_SC_PAGESIZE));
    if (device != PINNED) {
        bytes_on[device] -= found->size;
    }
    allocated_by_all--;
    *found = allocations[--allocation_count];
    return cudaSuccess;
}

bool standin_on_device(const void *start, size_t size) {
    return find(start, size, standin_current_device()) != NULL;
}

void standin_unlock_memory(bool unlocked) {
    for (const allocation *a = allocations; a < allocations + allocation_count; a++) {
        if (a->device != PINNED) {
            mprotect(a->pages, a->page_bytes, unlocked ? PROT_READ | PROT_WRITE : PROT_NONE);
        }
    }
}

cudaError_t cudaMalloc(void **devPtr, size_t size) {
    STANDIN_ENTER();
    return allocate(devPtr, size, standin_current_device());
}

cudaError_t cudaMallocHost(void **ptr, size_t size) {
    STANDIN_ENTER();
    return allocate(ptr, size, PINNED);
}

cudaError_t cudaFree(void *devPtr) {
    STANDIN_ENTER();
    return release(devPtr, standin_current_device());
}

cudaError_t cudaFreeHost(void *ptr) {
    STANDIN_ENTER();
    return ptr ? release(ptr, PINNED) : cudaSuccess;
}

typedef struct {
    void *to;
    const void *from;
    size_t size;
} copy;

static void run_copy(const void *work) {
    const copy *wanted = work;
    memcpy(wanted->to, wanted->from, wanted->size);
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind,
                            cudaStream_t stream) {
    STANDIN_ENTER();
    bool upward = kind == cudaMemcpyHostToDevice;
    if (!standin_on_device(upward ? dst : src, count) || !find(upward ? src : dst, count, PINNED)) {
        return standin_refuse(cudaErrorInvalidValue,
                              "a copy is not between device and pinned memory");
    }
    standin_count(TALLY_COPIES, 1);
    standin_count(TALLY_OVERLAPPING_COPIES, standin_other_threads_have_work());
    standin_count(TALLY_BYTES, count);
    return standin_enqueue(stream, run_copy, &(copy){dst, src, count}, sizeof(copy));
}
