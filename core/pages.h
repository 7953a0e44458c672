/* Huge pages. Many systems give them only on request, and faulting in small ones can take a quarter
 * of the time of a case. All of this is advice, which the system is free to ignore. */
#pragma once

#include <stddef.h>

/* Requests huge pages for a large block from malloc, and returns the block. */
void *in_huge_pages(void *block, size_t bytes);

/* Requests huge pages for the start of this thread's heap, and makes malloc keep freed memory. It
 * also limits the number of heaps, so call it first before any thread starts. The settings affect
 * the whole process, so only the program calls this, and never the library. */
void heap_in_huge_pages(void);
