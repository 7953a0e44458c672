#include <string.h>

#include "geometry/boundary/attempts.h"

typedef struct {
    uint64_t facets, attempts, shells, points, triangles;
    double volume, area, bound;
} result_head;

void boundary_pack(const boundary_result *made, buffer *out) {
    const mesh *own = &made->shape.surface;
    result_head head = {made->facets,     made->attempts,      made->shape.shell_count,
                        own->point_count, own->triangle_count, made->volume,
                        made->area,       made->bound};
    buffer_put(out, &head, sizeof head);
    buffer_put(out, own->points, own->point_count * sizeof *own->points);
    buffer_put(out, own->triangles, own->triangle_count * sizeof *own->triangles);
    buffer_put(out, made->shape.shell_of, own->triangle_count * sizeof *made->shape.shell_of);
}

status boundary_unpack(arena *mem, byte_view packed, boundary_result *out, error *err) {
    result_head head;
    bytes_get(&packed, &head, sizeof head);
    *out = (boundary_result){{.shell_count = head.shells},
                             head.volume,
                             head.area,
                             head.bound,
                             head.facets,
                             head.attempts};
    mesh *own = &out->shape.surface;
    *own = (mesh){.point_count = head.points, .triangle_count = head.triangles};
    TRY(NEW(mem, own->points, head.points, err));
    TRY(NEW(mem, own->triangles, head.triangles, err));
    TRY(NEW(mem, out->shape.shell_of, head.triangles, err));
    bytes_get(&packed, own->points, head.points * sizeof *own->points);
    bytes_get(&packed, own->triangles, head.triangles * sizeof *own->triangles);
    bytes_get(&packed, out->shape.shell_of, head.triangles * sizeof *out->shape.shell_of);
    return bytes_check(&packed, err);
}

status boundary_describe(arena *mem, result_schema *schema, boundary_columns *at, error *err) {
    const schema_entry entries[] = {
        {&at->volume, .added = {"volume", .type = COLUMN_REAL}},
        {&at->area, .added = {"area", .type = COLUMN_REAL}},
        {&at->shells, .added = {"shells", .type = COLUMN_INTEGER}},
        {&at->facets, .added = {"facets", .type = COLUMN_INTEGER}},
        {&at->attempts, .added = {"attempts", .type = COLUMN_INTEGER}},
        {&at->vertex_rows, .table = "vertices"},
        {&at->point, .added = {"point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at->triangle_rows, .table = "triangles"},
        {&at->vertex, .added = {"vertex", COLUMN_INTEGER, .width = 3}},
        {&at->shell, .added = {"shell", .type = COLUMN_INTEGER}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

static void put_widened(buffer *out, const uint32_t *values, size_t count) {
    char *room = buffer_extend(out, count * sizeof(int64_t));
    for (size_t i = 0; room && i < count; i++) {
        int64_t wide = values[i];
        memcpy(room + i * sizeof wide, &wide, sizeof wide);
    }
}

void boundary_put(const boundary_columns *at, const boundary_result *made, result *out) {
    const mesh *surface = &made->shape.surface;
    result_put_real(out, at->volume, made->volume);
    result_put_real(out, at->area, made->area);
    result_put_integer(out, at->shells, (int64_t)made->shape.shell_count);
    result_put_integer(out, at->facets, (int64_t)made->facets);
    result_put_integer(out, at->attempts, (int64_t)made->attempts);
    result_put_integer(out, at->vertex_rows, (int64_t)surface->point_count);
    buffer_put(&out->columns[at->point], surface->points, surface->point_count * sizeof(vec3));
    result_put_integer(out, at->triangle_rows, (int64_t)surface->triangle_count);
    put_widened(&out->columns[at->vertex], (const uint32_t *)surface->triangles,
                3 * surface->triangle_count);
    put_widened(&out->columns[at->shell], made->shape.shell_of, surface->triangle_count);
}
