#include "io/model_file.h"

#include <string.h>

#include "io/brep_bytes.h"
#include "io/converter.h"
#include "io/file.h"
#include "io/geomdl.h"
#include "io/mesh_file.h"
#include "io/text.h"

/* An IGES record has 80 columns, of which the last 8 are its section's letter and its number. */
enum { IGES_RECORD = 80, IGES_LABEL = 8 };

static bool starts_with(byte_view bytes, const char *text) {
    return bytes.size >= strlen(text) && memcmp(bytes.data, text, strlen(text)) == 0;
}

static byte_view without_byte_order_mark(byte_view bytes) {
    static const char MARK[] = "\xef\xbb\xbf";
    bytes_take(&bytes, starts_with(bytes, MARK) ? strlen(MARK) : 0);
    return bytes;
}

static byte_view from_first_word(byte_view bytes) {
    bytes = without_byte_order_mark(bytes);
    while (bytes.size > 0 && bytes.data[0] != '\0' && strchr(" \t\r\n", bytes.data[0])) {
        bytes_take(&bytes, 1);
    }
    return bytes;
}

static bool starts_as_iges(byte_view bytes) {
    bytes = without_byte_order_mark(bytes);
    bytes_take(&bytes, IGES_RECORD - IGES_LABEL);
    return starts_with(bytes, "S      1") || starts_with(bytes, "S0000001");
}

/* By the content first, and NULL for any other format. */
static const char *format_to_convert(const char *path, byte_view bytes) {
    if (starts_with(from_first_word(bytes), "ISO-10303-21")) {
        return "step";
    }
    if (starts_as_iges(bytes) || path_has_extension(path, ".igs") ||
        path_has_extension(path, ".iges")) {
        return "iges";
    }
    return path_has_extension(path, ".stp") || path_has_extension(path, ".step") ? "step" : NULL;
}

static status convert(arena *mem, arena *scratch, conversion_request request, buffer *notices,
                      byte_view *out, error *err) {
    byte_view given = request.bytes;
    request.bytes = without_byte_order_mark(given);
    /* IGES counts its columns in bytes, so only UTF-16, with its mark, may be decoded. */
    if (strcmp(request.format, "step") == 0 || starts_with(request.bytes, "\xff\xfe") ||
        starts_with(request.bytes, "\xfe\xff")) {
        TRY_AT(text_decode(scratch, given, &request.bytes, err), err, "%s: ", request.path);
    }
    return converter_run(mem, &request, notices, out, err);
}

static status read_and_convert(arena *mem, conversion_request request, buffer *notices,
                               byte_view *out, error *err) {
    const char *path = request.path;
    arena *original;
    TRY(arena_within(mem, &original, err));
    TRY(file_read(original, path, out, err));
    request.format = format_to_convert(path, *out);
    request.bytes = *out;
    if (!request.format) {
        return STATUS_OK;
    }
    TRY(refuse_by_signature(path, request.bytes, NEEDS_CAD, err));
    status outcome = convert(mem, original, request, notices, out, err);
    outcome = explain_refusal(outcome, path, request.bytes, NEEDS_CAD, err);
    arena_free(original);
    return outcome;
}

status model_file_read(arena *mem, const char *path, buffer *notices, byte_view *out, error *err) {
    return read_and_convert(mem, (conversion_request){.path = path}, notices, out, err);
}

status model_file_read_until(arena *mem, const char *path, stop_hook stop, buffer *notices,
                             byte_view *out, error *err) {
    return read_and_convert(mem, (conversion_request){.path = path, .stop = stop}, notices, out,
                            err);
}

status model_file_hash_of_release_0_2(const char *path, hash_text *out, error *err) {
    arena scratch = {0};
    buffer notices = {0};
    byte_view bytes;
    conversion_request request = {.path = path, .is_as_release_0_2 = true};
    status outcome = read_and_convert(&scratch, request, &notices, &bytes, err);
    if (outcome == STATUS_OK) {
        *out = hash_digest(bytes);
    }
    buffer_free(&notices);
    arena_free(&scratch);
    return outcome;
}

status model_file_read_as(arena *mem, const char *path, unsigned needs, buffer *notices,
                          byte_view *out, error *err) {
    TRY(model_file_read(mem, path, notices, out, err));
    if (is_converted_model(*out)) {
        return STATUS_OK;
    }
    return mesh_file_refuse_foreign(path, *out, needs, err);
}

bool model_file_is_cad(byte_view bytes) {
    return is_converted_model(bytes);
}

static bool looks_like_json(const char *path, byte_view bytes) {
    /* The header of a binary STL file may start with anything. */
    return path_has_extension(path, ".json") ||
           (starts_with(from_first_word(bytes), "{") && !memchr(bytes.data, 0, bytes.size));
}

static status lift_into_space(arena *mem, nurbs *surface, error *err) {
    if (surface->axes != 2) {
        return FAIL(err, STATUS_INPUT, "the file has curves, and surfaces are needed");
    }
    if (surface->dimension > 3) {
        return FAIL(err, STATUS_INPUT, "its points have %zu coordinates, and 2 or 3 are needed",
                    surface->dimension);
    }
    const double *flat = surface->points;
    size_t count = surface->size[0] * surface->size[1];
    if (surface->dimension == 2) {
        TRY(NEW(mem, surface->points, 3 * count, err));
        for (size_t k = 0; k < count; k++) {
            memcpy(&surface->points[3 * k], &flat[2 * k], 2 * sizeof *flat);
        }
        surface->dimension = 3;
    }
    return STATUS_OK;
}

static status add_sheet(arena *mem, nurbs surface, brep *out, error *err) {
    TRY(lift_into_space(mem, &surface, err));
    brep_body sheet = {0};
    brep_part part = {.name = arena_printf(mem, "surface %zu", out->parts.count),
                      .body = out->bodies.count,
                      .placed = placement_identity()};
    TRY(HAVE(part.name, err));
    TRY(PUSH(mem, sheet.faces, err, (brep_face){.surface = surface}));
    TRY(PUSH(mem, out->bodies, err, sheet));
    return PUSH(mem, out->parts, err, part);
}

status model_parse(arena *mem, const char *path, byte_view bytes, unsigned needs, parsed_model *out,
                   error *err) {
    if ((needs & NEEDS_CAD) && is_converted_model(bytes)) {
        *out = (parsed_model){.kind = MODEL_IS_BREP};
        TRY_AT(converted_model_parse(mem, bytes, &out->faces, err), err, "%s: ", path);
        return STATUS_OK;
    }
    if ((needs & NEEDS_SPLINES) && (!(needs & NEEDS_MESH) || looks_like_json(path, bytes))) {
        *out = (parsed_model){.kind = MODEL_IS_SPLINES};
        return geomdl_parse(mem, path, bytes, &out->splines, err);
    }
    *out = (parsed_model){.kind = MODEL_IS_MESH};
    return mesh_parse(mem, path, bytes, &out->triangles, err);
}

status model_splines_to_brep(arena *mem, const char *path, parsed_model *loaded, error *err) {
    for (size_t s = 0; s < loaded->splines.count; s++) {
        TRY_AT(add_sheet(mem, loaded->splines.at[s], &loaded->faces, err), err, "%s: ", path);
        loaded->kind = MODEL_IS_BREP;
    }
    loaded->splines = (nurbs_list){0};
    return STATUS_OK;
}
