/* A result that is a mesh: the tables `vertices` and `triangles`, with these columns at least. */
#pragma once

#include "core/result.h"

/* Indices of columns. */
typedef struct {
    size_t vertex_count, points;    /* vertices/point: real, 3 wide */
    size_t triangle_count, corners; /* triangles/vertex: integer, 3 wide */
} mesh_columns;

/* Returns false if the schema holds no mesh. */
bool mesh_columns_find(const result_schema *schema, mesh_columns *out);
