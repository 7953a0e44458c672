#include "io/mesh_result.h"

static bool find_triples(const layout *shape, const char *table, column wanted, size_t *count,
                         size_t *values) {
    size_t t = layout_find_table(shape, table);
    if (t == SIZE_MAX) {
        return false;
    }
    *count = layout_first_column(shape, t);
    *values = layout_find(shape, t, wanted.name);
    return *values != SIZE_MAX && shape->columns.at[*values].type == wanted.type &&
           shape->columns.at[*values].width == 3;
}

bool mesh_columns_find(const layout *shape, mesh_columns *out) {
    return find_triples(shape, "vertices", (column){.name = "point", .type = COLUMN_REAL},
                        &out->vertex_count, &out->points) &&
           find_triples(shape, "triangles", (column){.name = "vertex", .type = COLUMN_INTEGER},
                        &out->triangle_count, &out->corners);
}
