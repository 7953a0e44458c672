#include "io/mesh_result.h"

static bool find_triples(const result_schema *schema, const char *table, column wanted,
                         size_t *count, size_t *values) {
    size_t t = schema_find_table(schema, table);
    if (t == SIZE_MAX) {
        return false;
    }
    *count = schema_first_column(schema, t);
    *values = schema_find(schema, t, wanted.name);
    return *values != SIZE_MAX && schema->columns.at[*values].type == wanted.type &&
           schema->columns.at[*values].width == 3;
}

bool mesh_columns_find(const result_schema *schema, mesh_columns *out) {
    return find_triples(schema, "vertices", (column){.name = "point", .type = COLUMN_REAL},
                        &out->vertex_count, &out->points) &&
           find_triples(schema, "triangles", (column){.name = "vertex", .type = COLUMN_INTEGER},
                        &out->triangle_count, &out->corners);
}
