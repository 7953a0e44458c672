/* Numbers as text, by the million: several times faster than printf, and the same in any locale.
 *
 * Each function writes at most NUMERAL_MAX_BYTES at `at`, with no zero, and returns their end. */
#pragma once

#include <stdint.h>

enum { NUMERAL_MAX_BYTES = 32 };

char *numeral_whole(char *at, uint64_t value);

/* A finite value, in digits that read back as exactly it: 15 at most where those are enough. */
char *numeral_real(char *at, double value);
