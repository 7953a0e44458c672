/* What the sinks share that write the geometry of a result of one case. Private to io/. */
#pragma once

#include <stdio.h>

#include "io/sink.h"

typedef struct {
    const char *what;  /* such as "a mesh file" */
    case_status worst; /* a case that is worse gets no file */
    void *state;
    status (*write)(void *state, arena *mem, result_view *one, FILE *file, error *err);
} shape_format;

status sink_open_shape(arena *mem, const char *path, const result_header *header,
                       shape_format format, sink *out, error *err);

/* What an .obj file gets if the result has traced curves. */
bool has_polylines(const result_schema *schema);
status sink_open_polylines(arena *mem, const char *path, const result_header *header, sink *out,
                           error *err);
