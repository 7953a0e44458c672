/* A mesh file for a result of one case. If that case is not ok, no file is written. */
#include <float.h>

#include "io/file.h"
#include "io/mesh_result.h"
#include "io/mesh_writer.h"
#include "io/shape_sink.h"

typedef struct {
    const char *extension;
    void (*write)(FILE *file, const mesh *written);
    bool is_in_floats;
} mesh_encoding;

static const mesh_encoding ENCODINGS[] = {{".stl", mesh_write_stl, true},
                                          {".obj", mesh_write_obj, false},
                                          {".ply", mesh_write_ply, false},
                                          {".off", mesh_write_off, false}};

typedef struct {
    mesh_encoding encoding;
    mesh_columns columns;
} mesh_sink;

static status take_points(arena *mem, const mesh_sink *to, result_view *one, mesh *out,
                          error *err) {
    TRY(NEW(mem, out->points, out->point_count, err));
    bytes_get(&one->columns[to->columns.points], out->points, out->point_count * sizeof(vec3));
    for (size_t v = 0; v < out->point_count; v++) {
        for (int axis = 0; axis < 3; axis++) {
            double coordinate = vec3_along(out->points[v], axis);
            if (!(fabs(coordinate) <= (to->encoding.is_in_floats ? FLT_MAX : DBL_MAX))) {
                return FAIL(err, STATUS_INPUT, "this format cannot hold the coordinate %g",
                            coordinate);
            }
        }
    }
    return bytes_check(&one->columns[to->columns.points], err);
}

static status take_triangles(arena *mem, byte_view *corners, mesh *out, error *err) {
    TRY(NEW(mem, out->triangles, out->triangle_count, err));
    for (size_t t = 0; t < out->triangle_count; t++) {
        uint64_t corner[3];
        bytes_get(corners, corner, sizeof corner);
        for (int k = 0; k < 3; k++) {
            if (corner[k] >= out->point_count) {
                return FAIL(err, STATUS_INPUT, "triangle %zu of the result has no such vertex", t);
            }
            out->triangles[t].corner[k] = (uint32_t)corner[k];
        }
    }
    return bytes_check(corners, err);
}

static status take_mesh(arena *mem, const mesh_sink *to, result_view *one, mesh *out, error *err) {
    *out = (mesh){.point_count = (size_t)result_next(one, to->columns.vertex_count).integer,
                  .triangle_count = (size_t)result_next(one, to->columns.triangle_count).integer};
    if (MAX(out->point_count, out->triangle_count) > MESH_MAX_COUNT) {
        return FAIL(err, STATUS_INPUT, "the mesh has over %d vertices or triangles: write .h5",
                    MESH_MAX_COUNT);
    }
    TRY(take_points(mem, to, one, out, err));
    return take_triangles(mem, &one->columns[to->columns.corners], out, err);
}

static status write_mesh(void *state, arena *mem, result_view *one, FILE *file, error *err) {
    const mesh_sink *to = state;
    mesh written;
    TRY(take_mesh(mem, to, one, &written, err));
    if (to->encoding.is_in_floats) {
        TRY(mesh_fit_floats(mem, &written, err));
    }
    to->encoding.write(file, &written);
    return STATUS_OK;
}

status sink_open_mesh(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err) {
    if (path_has_extension(path, ".obj") && has_polylines(header->schema)) {
        return sink_open_polylines(mem, path, header, out, err);
    }
    mesh_sink *to;
    TRY(NEW(mem, to, 1, err));
    for (size_t k = 0; k < COUNT_OF(ENCODINGS); k++) {
        if (path_has_extension(path, ENCODINGS[k].extension)) {
            to->encoding = ENCODINGS[k];
        }
    }
    if (!mesh_columns_find(header->schema, &to->columns)) {
        return FAIL(err, STATUS_INPUT,
                    "-o %s: this result has no mesh, or is --summary-only: write .h5 or .csv",
                    path);
    }
    shape_format format = {"a mesh file", CASE_OK, to, write_mesh};
    return sink_open_shape(mem, path, header, format, out, err);
}
