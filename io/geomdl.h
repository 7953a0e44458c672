/* NURBS curves and surfaces in the JSON of geomdl (NURBS-Python). */
#pragma once

#include <stdio.h>

#include "core/buffer.h"
#include "core/nurbs.h"

/* Appends the file's shapes, which are all curves or all surfaces, and at least one. Messages start
 * with `name` and the place. */
status geomdl_parse(arena *mem, const char *name, byte_view bytes, nurbs_list *out, error *err);

/* `axes` is 1 for curves and 2 for surfaces, which an empty list cannot tell. */
void geomdl_write(FILE *file, size_t axes, const nurbs_list *shapes);
