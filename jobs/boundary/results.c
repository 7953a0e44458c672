#include "jobs/boundary/results.h"

/* The points, the triangles and their shells follow this in a report. */
typedef struct {
    uint64_t facets, attempts, shells, points, triangles;
    double volume, area, bound;
} result_head;

status boundary_report(job_task *task, size_t index, byte_view head, const boundary_result *made,
                       error *err) {
    const mesh *own = &made->shape.surface;
    result_head counts = {made->facets,     made->attempts,      made->shape.shell_count,
                          own->point_count, own->triangle_count, made->volume,
                          made->area,       made->bound};
    buffer packed = {0};
    buffer_put(&packed, &counts, sizeof counts);
    buffer_put(&packed, own->points, own->point_count * sizeof *own->points);
    buffer_put(&packed, own->triangles, own->triangle_count * sizeof *own->triangles);
    buffer_put(&packed, made->shape.shell_of, own->triangle_count * sizeof *made->shape.shell_of);
    status outcome = buffer_check(&packed, err);
    if (outcome == STATUS_OK) {
        task_report(task, index, head, buffer_view(&packed));
    }
    buffer_free(&packed);
    return outcome;
}

status boundary_unpack(arena *mem, byte_view packed, boundary_result *out, error *err) {
    result_head head;
    TAKE_HEAD(&packed, head);
    *out = (boundary_result){.shape.shell_count = head.shells,
                             .volume = head.volume,
                             .area = head.area,
                             .bound = head.bound,
                             .facets = head.facets,
                             .attempts = head.attempts};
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

enum { VOLUME, AREA, SHELLS, FACETS, ATTEMPTS, VERTICES, POINT, TRIANGLES, VERTEX, SHELL };

const column BOUNDARY_COLUMNS[BOUNDARY_COLUMN_COUNT] = {
    [VOLUME] = {.name = "volume", .type = COLUMN_REAL},
    [AREA] = {.name = "area", .type = COLUMN_REAL},
    [SHELLS] = {.name = "shells", .type = COLUMN_INTEGER},
    [FACETS] = {.name = "facets", .type = COLUMN_INTEGER},
    [ATTEMPTS] = {.name = "attempts", .type = COLUMN_INTEGER},
    [VERTICES] = {.name = "vertices", .type = COLUMN_ROW_COUNT},
    [POINT] = {.name = "point", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [TRIANGLES] = {.name = "triangles", .type = COLUMN_ROW_COUNT},
    [VERTEX] = {.name = "vertex", .type = COLUMN_INTEGER, .width = 3},
    [SHELL] = {.name = "shell", .type = COLUMN_INTEGER},
};

static void put_widened(buffer *out, const uint32_t *values, size_t count) {
    char *room = buffer_extend(out, count * sizeof(int64_t));
    for (size_t i = 0; room && i < count; i++) {
        int64_t wide = values[i];
        memcpy(room + i * sizeof wide, &wide, sizeof wide);
    }
}

void boundary_put(size_t at, const boundary_result *made, result *out) {
    const mesh *surface = &made->shape.surface;
    result_put_real(out, at + VOLUME, made->volume);
    result_put_real(out, at + AREA, made->area);
    result_put_integer(out, at + SHELLS, (int64_t)made->shape.shell_count);
    result_put_integer(out, at + FACETS, (int64_t)made->facets);
    result_put_integer(out, at + ATTEMPTS, (int64_t)made->attempts);
    result_put_integer(out, at + VERTICES, (int64_t)surface->point_count);
    buffer_put(&out->columns[at + POINT], surface->points, surface->point_count * sizeof(vec3));
    result_put_integer(out, at + TRIANGLES, (int64_t)surface->triangle_count);
    put_widened(&out->columns[at + VERTEX], (const uint32_t *)surface->triangles,
                3 * surface->triangle_count);
    put_widened(&out->columns[at + SHELL], made->shape.shell_of, surface->triangle_count);
}
