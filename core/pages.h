/* Asks for huge pages behind a large block from malloc. Many systems give them only on request, and
 * faulting in small pages can take a tenth of the time of a large case. */
#pragma once

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

static inline void *in_huge_pages(void *block, size_t bytes) {
    enum { TWO_HUGE_PAGES = 4 << 20 };
    if (block && bytes >= TWO_HUGE_PAGES) {
        size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - into_page, bytes + into_page, MADV_HUGEPAGE);
    }
    return block;
}
