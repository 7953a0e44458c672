#include "api/model.h"

#include <math.h>
#include <stdlib.h>

#include "core/number.h"
#include "io/geomdl.h"
#include "io/mesh_file.h"
#include "io/mesh_writer.h"
#include "io/model_file.h"
#include "io/point_file.h"

/* What a constructor is given. `fill` turns it into the model's bytes. */
typedef struct model_input {
    model_source source;
    const char *name;
    status (*fill)(const struct model_input *given, sunder_model *model, error *err);
    const void *values;
    size_t count, width;
    const int64_t *triangles;
    size_t triangle_count;
    sunder_progress *progress;
    void *progress_state;
} model_input;

static bool is_reading_cancelled(void *state) {
    const model_input *given = state;
    return given->progress(given->progress_state, 0) != 0;
}

static status fill_model(const model_input *given, sunder_model *model, error *err) {
    bool is_file = given->source == SOURCE_FILE || given->source == SOURCE_POINT_FILE;
    if (!given->name) {
        return FAIL(err, STATUS_INPUT, "`path` is NULL");
    }
    /* The brackets keep a name from passing for a file, or its ending for a format. */
    model->path = arena_printf(&model->mem, is_file ? "%s" : "<%s>", given->name);
    model->source = given->source;
    TRY(HAVE(model->path, err));
    TRY(buffer_new(&model->mem, 1, &model->notices, err));
    TRY(input_cache_new(&model->mem, &model->cache, err));
    if (given->source == SOURCE_FILE) {
        stop_hook stop = {given->progress ? is_reading_cancelled : NULL, (void *)given};
        TRY(model_file_read_until(&model->mem, model->path, stop, model->notices, &model->bytes,
                                  err));
    } else if (!is_file && (given->count == 0 || !given->values)) {
        return FAIL(err, STATUS_INPUT, "%s: it is empty", model->path);
    } else if (!is_file) {
        TRY_AT(given->fill(given, model, err), err, "%s: ", model->path);
    }
    model->hash = hash_digest(model->bytes);
    return buffer_check(model->notices, err);
}

static status new_model(const model_input *given, sunder_model **out, error *err) {
    REQUIRE_POINTER(out, err);
    TRY(HAVE(*out = calloc(1, sizeof **out), err));
    status outcome = fill_model(given, *out, err);
    if (outcome != STATUS_OK) {
        sunder_model_free(*out);
        *out = NULL;
    }
    return outcome;
}

static sunder_status make_model(model_input given, sunder_model **out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, new_model(&given, out, &call.err));
}

void sunder_model_free(sunder_model *model) {
    if (model) {
        arena_free(&model->mem);
        free(model);
    }
}

/* Keeps a copy with a zero after it, as file_read gives. */
static status keep_bytes(sunder_model *model, const void *data, size_t size, error *err) {
    char *copy;
    TRY(NEW(&model->mem, copy, size + 1, err));
    model->bytes = (byte_view){.data = memcpy(copy, data, size), .size = size};
    return STATUS_OK;
}

/* A stream whose bytes become those of a model. */
typedef struct {
    FILE *stream;
    char *data;
    size_t size;
} memory_file;

static status open_memory_file(memory_file *file, error *err) {
    return HAVE(file->stream = open_memstream(&file->data, &file->size), err);
}

static status close_into_model(memory_file *file, sunder_model *model, error *err) {
    bool has_failed = ferror(file->stream);
    has_failed |= fclose(file->stream) != 0;
    status outcome =
        has_failed ? OUT_OF_MEMORY(err) : keep_bytes(model, file->data, file->size, err);
    free(file->data);
    return outcome;
}

/* Refuses a row of `width` values that has a NaN, or a value beyond `most`. */
static status check_values(const double *values, size_t count, size_t width, double most,
                           const char *row_name, error *err) {
    for (size_t k = 0; k < count * width; k++) {
        if (!isfinite(values[k])) {
            return FAIL(err, STATUS_INPUT, "%s %zu has the value %g", row_name, k / width,
                        values[k]);
        }
        if (fabs(values[k]) > most) {
            return FAIL(err, STATUS_INPUT, "%s %zu reaches beyond %g", row_name, k / width, most);
        }
    }
    return STATUS_OK;
}

static status fill_text(const model_input *given, sunder_model *model, error *err) {
    return keep_bytes(model, given->values, given->count, err);
}

static status fill_points(const model_input *given, sunder_model *model, error *err) {
    TRY(check_values(given->values, given->count, 3, POINT_MAX_COORDINATE, "point", err));
    return keep_bytes(model, given->values, given->count * sizeof(vec3), err);
}

static status narrow_triangles(arena *mem, const model_input *given, triangle **out, error *err) {
    if (given->triangle_count == 0 || !given->triangles) {
        return FAIL(err, STATUS_INPUT, "it has no triangle");
    }
    if (MAX(given->count, given->triangle_count) > INT32_MAX) {
        return FAIL(err, STATUS_INPUT, "it has over %d vertices or triangles", INT32_MAX);
    }
    TRY(NEW(mem, *out, given->triangle_count, err));
    for (size_t k = 0; k < 3 * given->triangle_count; k++) {
        int64_t index = given->triangles[k];
        if (index < 0 || (size_t)index >= given->count) {
            return FAIL(err, STATUS_INPUT,
                        "triangle %zu has the vertex %lld, but the vertices count from 0 to %zu",
                        k / 3, (long long)index, given->count - 1);
        }
        (*out)[k / 3].corner[k % 3] = (uint32_t)index;
    }
    return STATUS_OK;
}

static status fill_mesh(const model_input *given, sunder_model *model, error *err) {
    mesh written = {.points = (vec3 *)given->values,
                    .point_count = given->count,
                    .triangle_count = given->triangle_count};
    arena *scratch;
    memory_file file;
    TRY(arena_within(&model->mem, &scratch, err));
    TRY(narrow_triangles(scratch, given, &written.triangles, err));
    TRY(check_values(given->values, given->count, 3, INFINITY, "vertex", err));
    TRY(open_memory_file(&file, err));
    mesh_write_ply(file.stream, &written);
    arena_free(scratch);
    return close_into_model(&file, model, err);
}

/* Checks only what writing the spline needs. Parsing it checks the rest. */
static status convert_spline(const sunder_spline *given, size_t axes, nurbs *out, error *err) {
    enum { MOST_COORDINATES = 64, MOST_POINTS_ON_AXIS = 1 << 24 };
    if (given->axes != axes || axes < 1 || axes > 2) {
        return FAIL(err, STATUS_INPUT, "the splines must all have 1 axis, or all have 2");
    }
    if (given->dimension < 1 || given->dimension > MOST_COORDINATES || !given->points) {
        return FAIL(err, STATUS_INPUT, "it needs control points of 1 to %d coordinates",
                    MOST_COORDINATES);
    }
    *out = (nurbs){.axes = axes,
                   .dimension = given->dimension,
                   .size = {1, 1},
                   .points = (double *)given->points,
                   .weights = (double *)given->weights};
    for (size_t a = 0; a < axes; a++) {
        if (given->degree[a] >= given->size[a] || given->size[a] > MOST_POINTS_ON_AXIS ||
            !given->knots[a]) {
            return FAIL(err, STATUS_INPUT, "axis %zu needs knots, and %zu to %d control points", a,
                        given->degree[a] + 1, MOST_POINTS_ON_AXIS);
        }
        out->degree[a] = given->degree[a];
        out->size[a] = given->size[a];
        out->knots[a] = (double *)given->knots[a];
        TRY(check_values(out->knots[a], out->size[a] + out->degree[a] + 1, 1, INFINITY, "knot",
                         err));
    }
    size_t points = out->size[0] * out->size[1];
    TRY(check_values(out->weights, out->weights ? points : 0, 1, INFINITY, "weight", err));
    return check_values(out->points, points, out->dimension, INFINITY, "control point", err);
}

static status fill_splines(const model_input *given, sunder_model *model, error *err) {
    const sunder_spline *splines = given->values;
    nurbs_list written = {.count = given->count};
    memory_file file;
    TRY(NEW(&model->mem, written.at, given->count, err));
    for (size_t s = 0; s < given->count; s++) {
        TRY_AT(convert_spline(&splines[s], splines->axes, &written.at[s], err), err,
               "spline %zu: ", s);
    }
    TRY(open_memory_file(&file, err));
    geomdl_write(file.stream, splines->axes, &written);
    return close_into_model(&file, model, err);
}

static status fill_poses(const model_input *given, sunder_model *model, error *err) {
    static const char *const HEADERS[] = {
        [3] = "x,y,z", [6] = "x,y,z,roll,pitch,yaw", [7] = "x,y,z,qw,qx,qy,qz"};
    const double *values = given->values;
    buffer *table;
    if (given->width >= COUNT_OF(HEADERS) || !HEADERS[given->width]) {
        return FAIL(err, STATUS_INPUT, "a pose has %zu numbers, and must be %s, or %s, or %s",
                    given->width, HEADERS[3], HEADERS[6], HEADERS[7]);
    }
    TRY(check_values(values, given->count, given->width, INFINITY, "pose", err));
    TRY(buffer_new(&model->mem, 1, &table, err));
    buffer_printf(table, "%s\n", HEADERS[given->width]);
    for (size_t k = 0; k < given->count * given->width; k++) {
        buffer_printf(table, "%s%c", number_format(values[k]).text,
                      (k + 1) % given->width == 0 ? '\n' : ',');
    }
    model->bytes = buffer_view(table);
    return buffer_check(table, err);
}

sunder_status sunder_model_from_file(const char *path, sunder_model **out) {
    return sunder_model_from_file_cancellable(path, NULL, NULL, out);
}

sunder_status sunder_model_from_file_cancellable(const char *path, sunder_progress *progress,
                                                 void *state, sunder_model **out) {
    return make_model(
        (model_input){
            .source = SOURCE_FILE, .name = path, .progress = progress, .progress_state = state},
        out);
}

sunder_status sunder_model_from_point_file(const char *path, sunder_model **out) {
    return make_model((model_input){.source = SOURCE_POINT_FILE, .name = path}, out);
}

sunder_status sunder_model_from_text(const char *name, const char *text, sunder_model **out) {
    return make_model((model_input){.source = SOURCE_MEMORY,
                                    .name = name ? name : "text",
                                    .fill = fill_text,
                                    .values = text,
                                    .count = text ? strlen(text) : 0},
                      out);
}

sunder_status sunder_model_from_mesh(const char *name, const double *vertices, size_t vertex_count,
                                     const int64_t *triangles, size_t triangle_count,
                                     sunder_model **out) {
    return make_model((model_input){.source = SOURCE_MEMORY,
                                    .name = name ? name : "mesh",
                                    .fill = fill_mesh,
                                    .values = vertices,
                                    .count = vertex_count,
                                    .triangles = triangles,
                                    .triangle_count = triangle_count},
                      out);
}

sunder_status sunder_model_from_splines(const char *name, const sunder_spline *splines,
                                        size_t count, sunder_model **out) {
    return make_model((model_input){.source = SOURCE_MEMORY,
                                    .name = name ? name : "splines",
                                    .fill = fill_splines,
                                    .values = splines,
                                    .count = count},
                      out);
}

sunder_status sunder_model_from_poses(const char *name, const double *poses, size_t count,
                                      size_t width, sunder_model **out) {
    return make_model((model_input){.source = SOURCE_MEMORY,
                                    .name = name ? name : "poses",
                                    .fill = fill_poses,
                                    .values = poses,
                                    .count = count,
                                    .width = width},
                      out);
}

sunder_status sunder_model_from_points(const char *name, const double *points, size_t count,
                                       sunder_model **out) {
    return make_model((model_input){.source = SOURCE_POINTS,
                                    .name = name ? name : "points",
                                    .fill = fill_points,
                                    .values = points,
                                    .count = count},
                      out);
}

/* A file that is the streamed input is left without bytes, for stream_read_files. */
static status give_bytes(arena *mem, const sunder_model *model, job_request *request,
                         input_file *file, error *err) {
    const job_input *wanted = &request->kind->inputs[file->input];
    bool is_streamed = job_streams_input(request->kind, file->input);
    bool is_points = model->source == SOURCE_POINTS || model->source == SOURCE_POINT_FILE;
    if (is_streamed != is_points && !(is_streamed && model->source == SOURCE_FILE)) {
        return FAIL(err, STATUS_INPUT, "%s: the input '%s' of %s %s", model->path, wanted->name,
                    request->kind->name, is_streamed ? "must be points" : "cannot be points");
    }
    if (is_streamed && model->source != SOURCE_POINTS) {
        return STATUS_OK;
    }
    bool is_cad = model->source == SOURCE_FILE && model_file_is_cad(model->bytes);
    if (is_cad && !(wanted->needs & NEEDS_CAD)) {
        /* The parser that will refuse the file can name its format only from its own bytes. */
        return job_read_file(mem, request->kind, file, request->notices, err);
    }
    if (!is_cad && (wanted->needs & NEEDS_CAD)) {
        TRY(mesh_file_refuse_foreign(model->path, model->bytes, wanted->needs, err));
    }
    file->bytes = model->bytes;
    file->hash = model->hash.text;
    file->cache = model->cache;
    notices_add_once(request->notices, model->notices);
    return STATUS_OK;
}

status model_add_to_request(arena *mem, const sunder_model *model, size_t input, bool is_in_column,
                            job_request *request, error *err) {
    input_file file = {.input = input, .path = model->path, .is_in_table = is_in_column};
    TRY(input_defer_fault(mem, &file, give_bytes(mem, model, request, &file, err), err));
    return PUSH(mem, request->files, err, file);
}
