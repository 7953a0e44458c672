#include "jobs/forms.h"

#include "geometry/distance/model.h"
#include "geometry/minkowski/solid.h"
#include "io/mesh_file.h"
#include "io/model_file.h"

static status announce_repairs(arena *mem, const input_file *file, const mesh_repairs *repairs,
                               buffer *notices, error *err) {
    const char *text = mesh_repairs_text(mem, repairs);
    TRY(HAVE(text, err));
    if (text[0] != '\0') {
        buffer_printf(notices, "%s: %s\n", file->path, text);
    }
    return STATUS_OK;
}

static status build_solid(arena *mem, const input_file *file, buffer *notices, void *out,
                          error *err) {
    solid *made = out;
    solid_changes changes = {0};
    parsed_model loaded;
    TRY(model_parse(mem, file->path, file->bytes, NEEDS_MESH, &loaded, err));
    TRY(stop_hook_poll(file->stop, err));
    TRY_AT(solid_of_soup(mem, &loaded.triangles, made, &changes, err), err, "%s: ", file->path);
    TRY(announce_repairs(mem, file, &changes.repairs, notices, err));
    if (made->is_replaced) {
        buffer_printf(notices,
                      "%s: the mesh crosses itself; a volume of %.3g that it encloses inside out "
                      "is not part of its solid\n",
                      file->path, changes.negative_volume);
    }
    return STATUS_OK;
}

static status build_offset_solid(arena *mem, const input_file *file, buffer *notices, void *out,
                                 error *err) {
    const void *plain;
    TRY(input_prepare(mem, file, &SOLID_FORM, notices, &plain, err));
    *(solid *)out = *(const solid *)plain;
    return solid_add_offset_directions(mem, out, err);
}

const input_form SOLID_FORM = {.size = sizeof(solid), .build = build_solid};
const input_form OFFSET_SOLID_FORM = {.size = sizeof(solid), .build = build_offset_solid};

/* A mesh that is no solid is still a surface, and is taken as the file has it. */
static status close_if_solid(arena *scratch, const input_file *file, buffer *notices, mesh *surface,
                             bool *is_solid, error *err) {
    mesh_repairs repairs;
    status closing = mesh_close(scratch, surface, &repairs, err);
    *is_solid = closing == STATUS_OK;
    if (closing == STATUS_INPUT) {
        buffer_printf(notices, "%s has no inside: %s\n", file->path, err->message);
        return mesh_parse(scratch, file->path, file->bytes, surface, err);
    }
    TRY(closing);
    return announce_repairs(scratch, file, &repairs, notices, err);
}

static status build_model(arena *mem, const input_file *file, distance_model_use use,
                          buffer *notices, distance_model *out, error *err) {
    arena *scratch;
    parsed_model loaded;
    TRY(arena_within(mem, &scratch, err));
    TRY(model_parse(scratch, file->path, file->bytes, NEEDS_MODEL, &loaded, err));
    TRY(model_splines_to_brep(scratch, file->path, &loaded, err));
    if (loaded.kind == MODEL_IS_BREP) {
        TRY_AT(distance_model_of_brep(mem, &loaded.faces, use, file->stop, out, err), err,
               "%s: ", file->path);
    } else {
        bool is_solid;
        TRY(stop_hook_poll(file->stop, err));
        TRY(close_if_solid(scratch, file, notices, &loaded.triangles, &is_solid, err));
        TRY_AT(distance_model_of_mesh(mem, &loaded.triangles, is_solid, file->stop, out, err), err,
               "%s: ", file->path);
    }
    arena_free(scratch);
    return STATUS_OK;
}

static status build_for_points(arena *mem, const input_file *file, buffer *notices, void *out,
                               error *err) {
    return build_model(mem, file, MODEL_FOR_POINTS, notices, out, err);
}

static status build_for_pairs(arena *mem, const input_file *file, buffer *notices, void *out,
                              error *err) {
    return build_model(mem, file, MODEL_FOR_PAIRS, notices, out, err);
}

const input_form POINTS_MODEL_FORM = {.size = sizeof(distance_model), .build = build_for_points};
const input_form PAIRS_MODEL_FORM = {.size = sizeof(distance_model), .build = build_for_pairs};

status check_distance_tolerance(double tolerance, double error_bound, error *err) {
    double least = least_distance_tolerance(error_bound);
    if (tolerance > 0 && tolerance < least) {
        /* A tenth more, so that the two digits that are shown never round below the limit. */
        return FAIL(err, STATUS_INPUT,
                    "with these coordinates, double precision needs a --tolerance of at least %.1e",
                    1.1 * least);
    }
    return STATUS_OK;
}
