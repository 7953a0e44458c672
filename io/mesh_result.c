#include "io/mesh_result.h"

#include <string.h>

static bool find_triples(const layout *shape, const char *table, column wanted, size_t *count,
                         size_t *values) {
    for (size_t t = 1; t < shape->tables.count; t++) {
        if (strcmp(shape->tables.at[t], table) == 0) {
            *count = layout_first_column(shape, t);
            *values = layout_find(shape, t, wanted.name);
            return *values != SIZE_MAX && shape->columns.at[*values].type == wanted.type &&
                   shape->columns.at[*values].width == 3;
        }
    }
    return false;
}

bool mesh_columns_find(const layout *shape, mesh_columns *out) {
    return find_triples(shape, "vertices", (column){.name = "point", .type = COLUMN_REAL},
                        &out->vertex_count, &out->points) &&
           find_triples(shape, "triangles", (column){.name = "vertex", .type = COLUMN_INTEGER},
                        &out->triangle_count, &out->corners);
}
