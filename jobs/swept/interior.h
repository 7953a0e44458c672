/* A coarse grid of the cells that are surely inside a sweep. It only culls facets, and no part of
 * the result comes from it. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

typedef struct {
    vec3 origin;
    double scale; /* cells to a unit */
    int size[3];
    /* By cell, with z varying fastest. The last two are of the surface that is being drawn. */
    uint8_t *is_covered, *is_touched, *crossings;
    box3 drawn;
} interior_grid;

/* Cells are no smaller than `cell`. */
status interior_open(arena *mem, box3 bounds, double cell, interior_grid *out, error *err);

/* Draw all triangles of a closed, oriented surface, and then fill it: cells that it does not touch,
 * and that it winds around, become covered. */
void interior_draw(interior_grid *grid, const vec3 *corners);
void interior_fill(interior_grid *grid);

bool interior_holds(const interior_grid *grid, const vec3 *corners);
