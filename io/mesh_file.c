#include "io/mesh_file.h"

#include "io/file.h"
#include "io/file_kind.h"
#include "io/mesh_reader.h"
#include "io/text.h"

/* The budget for ear clipping: about a second's work, and more for a larger file. */
enum { CLIPPING_STEPS = 300000000, CLIPPING_STEPS_PER_TRIANGLE = 1000 };

typedef struct {
    const char *extension;
    bool (*looks_like)(byte_view bytes);
    status (*read)(mesh_reader *in);
} mesh_format;

/* The formats with the most distinctive signatures come first. */
static const mesh_format FORMATS[] = {{".ply", looks_like_ply, read_ply},
                                      {".off", looks_like_off, read_off},
                                      {".stl", looks_like_stl, read_stl},
                                      {".obj", looks_like_obj, read_obj}};

static const mesh_format *format_of(const char *path, byte_view bytes) {
    for (size_t f = 0; f < COUNT_OF(FORMATS); f++) {
        if (path_has_extension(path, FORMATS[f].extension)) {
            return &FORMATS[f];
        }
    }
    for (size_t f = 0; f < COUNT_OF(FORMATS); f++) {
        if (FORMATS[f].looks_like(bytes)) {
            return &FORMATS[f];
        }
    }
    return NULL;
}

/* Only text with a byte-order mark needs decoding. In any other, keywords and numbers are ASCII,
 * and names and comments are passed over in whatever code page they are. */
static status decode(mesh_reader *in) {
    byte_view bytes = in->bytes;
    if (is_exact_binary_stl(bytes)) {
        return STATUS_OK;
    }
    if (word_starts_with(bytes, "\xEF\xBB\xBF")) {
        bytes_take(&in->bytes, 3);
    } else if (word_starts_with(bytes, "\xFF\xFE") || word_starts_with(bytes, "\xFE\xFF")) {
        TRY(HAVE(bytes.data = arena_text(in->mem, bytes.data, bytes.size), in->err));
        return text_decode(in->mem, bytes, &in->bytes, in->err);
    }
    return STATUS_OK;
}

static status cut_faces(mesh_reader *in) {
    int64_t budget = CLIPPING_STEPS + CLIPPING_STEPS_PER_TRIANGLE * (int64_t)in->triangles.count;
    for (size_t f = 0; f < in->fans.count; f++) {
        index_range fan = in->fans.at[f];
        triangle *first = &in->triangles.at[fan.first];
        vec3 start = in->points.at[first->corner[0]];
        TRY_AT(polygon_recut(in->points.at, first, fan.count, &budget, in->err), in->err,
               "at (%.9g, %.9g, %.9g): ", start.x, start.y, start.z);
    }
    return STATUS_OK;
}

static status read_any(mesh_reader *in, const char *path) {
    if (in->bytes.size == 0) {
        return FAIL(in->err, STATUS_INPUT, "the file is empty");
    }
    TRY(decode(in));
    const mesh_format *format = format_of(path, in->bytes);
    if (!format) {
        return FAIL(in->err, STATUS_INPUT, "this is not a mesh in STL, OBJ, PLY or OFF format");
    }
    in->words = words_of(in->bytes);
    TRY(format->read(in));
    in->record = NULL;
    in->words.line = 0;
    if (in->triangles.count == 0) {
        return FAIL(in->err, STATUS_INPUT, "the file has no triangles");
    }
    return cut_faces(in);
}

/* A binary STL that is cut short or padded may show no sign of its format but its extension. */
static bool may_be_mesh(const char *path, byte_view bytes) {
    bool may_be =
        bytes.size == 0 || (path_has_extension(path, ".stl") && memchr(bytes.data, 0, bytes.size));
    for (size_t f = 0; f < COUNT_OF(FORMATS) && !may_be; f++) {
        may_be = FORMATS[f].looks_like(bytes);
    }
    return may_be;
}

status mesh_file_refuse_foreign(const char *path, byte_view bytes, unsigned needs, error *err) {
    if (may_be_mesh(path, bytes)) {
        return refuse_by_signature(path, bytes, needs, err);
    }
    return refuse_by_appearance(path, bytes, needs, err);
}

status mesh_parse(arena *mem, const char *path, byte_view bytes, mesh *out, error *err) {
    TRY(mesh_file_refuse_foreign(path, bytes, NEEDS_MESH, err));
    mesh_reader in = {.mem = mem, .err = err, .bytes = bytes};
    status outcome = read_any(&in, path);
    if (outcome == STATUS_OK) {
        *out = (mesh){in.points.at, in.triangles.at, in.points.count, in.triangles.count};
    } else if (in.record) {
        error_prefix(err, "%s: %s %zu: ", path, in.record, in.record_number);
    } else if (in.words.line > 0) {
        error_prefix(err, "%s:%zu: ", path, in.words.line);
    } else {
        error_prefix(err, "%s: ", path);
    }
    return outcome;
}
