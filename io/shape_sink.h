/* The common part of the sinks that write the geometry of a single case. Private to io/. */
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

/* An .obj file gets polylines in place of a mesh if the result has traced curves. */
bool has_polylines(const result_schema *schema);
sink_opener sink_open_polylines;
