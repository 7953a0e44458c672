/* Huge pages. Many systems give them only on request, and faulting in small ones can take a quarter
 * of the time of a case. All of this is advice, which the system is free to ignore. */
#pragma once

#include <stddef.h>

/* Asks for them behind a large block from malloc, and returns the block. */
void *in_huge_pages(void *block, size_t bytes);

/* Asks for them behind the start of this thread's heap, and has the heap keep what is freed.
 * It also limits the number of heaps, so the first call comes before any thread is started. */
void heap_in_huge_pages(void);
