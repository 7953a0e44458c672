/* The formats that Sunder can tell apart, whether or not it reads them. See io/file_kind.h. */
#pragma once

#include "io/file_kind.h"

typedef struct {
    const char *name; /* with its article, as in "a STEP model" */
    unsigned serves;  /* the NEEDS_ flags that this format meets */
    unsigned advised; /* the NEEDS_ flags for which `advice` is the way out */
    const char *advice;
} file_format;

/* These return NULL for a file of no known format. */
const file_format *format_by_signature(const char *path, byte_view bytes);
const file_format *format_by_appearance(const char *path, byte_view bytes);
