#include "core/pages.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { HUGE_PAGE = 2 << 20, KEPT_HEAP = 30 << 20 };

/* glibc would give a heap to each thread that calls malloc or free, as a device's may when they
 * end, and each heap reserves 64 MB of address space. Only the two threads that run tasks allocate
 * much. */
enum { MOST_HEAPS = 2 };

void *in_huge_pages(void *block, size_t bytes) {
    if (block && bytes >= 2 * HUGE_PAGE) {
        size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - into_page, bytes + into_page, MADV_HUGEPAGE);
    }
    return block;
}

/* The heap is grown by a block that is never touched. What lies before its first huge page stays
 * allocated, so that the next allocations fall into that page. */
void heap_in_huge_pages(void) {
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
    static _Thread_local void *volatile padding;
    mallopt(M_ARENA_MAX, MOST_HEAPS);
    mallopt(M_MMAP_THRESHOLD, KEPT_HEAP + HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 2 * KEPT_HEAP);
    void *block = in_huge_pages(malloc(KEPT_HEAP), KEPT_HEAP);
    padding = block ? realloc(block, HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) : padding;
#endif
}
