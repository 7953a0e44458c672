#include "geometry/distance/model.h"

#include "geometry/distance/builder.h"
#include "geometry/mesh/mesh_close.h"
#include "io/mesh_file.h"
#include "io/model_file.h"
#include "kernels/distance/closest.h"

/* Of the model's size. */
#define DEFAULT_TOLERANCE 1e-6

/* A mesh that is no solid is still a surface, and is taken as the file has it. */
static status read_mesh(arena *scratch, const input_file *file, buffer *notices, mesh *out,
                        bool *is_solid, error *err) {
    mesh_repairs repairs;
    status closing = mesh_close(scratch, out, &repairs, err);
    *is_solid = closing == STATUS_OK;
    if (closing == STATUS_INPUT) {
        buffer_printf(notices, "%s has no inside: %s\n", file->path, err->message);
        return mesh_parse(scratch, file->path, file->bytes, out, err);
    }
    TRY(closing);
    const char *repaired = mesh_repairs_text(scratch, &repairs);
    TRY(HAVE(repaired, err));
    if (repaired[0] != '\0') {
        buffer_printf(notices, "%s: %s\n", file->path, repaired);
    }
    return STATUS_OK;
}

static status read_with(arena *mem, arena *scratch, const input_file *file, bool is_for_points,
                        buffer *notices, distance_model *out, error *err) {
    parsed_model loaded;
    TRY(model_parse(scratch, file->path, file->bytes, NEEDS_MODEL, &loaded, err));
    TRY(model_splines_to_brep(scratch, file->path, &loaded, err));
    if (loaded.kind == MODEL_IS_BREP) {
        TRY_AT(build_faces(mem, scratch, &loaded.faces, is_for_points, out, err), err,
               "%s: ", file->path);
        return STATUS_OK;
    }
    mesh triangles = loaded.triangles;
    bool is_solid;
    TRY(read_mesh(scratch, file, notices, &triangles, &is_solid, err));
    TRY_AT(build_triangles(mem, scratch, &triangles, is_solid, out, err), err, "%s: ", file->path);
    return STATUS_OK;
}

static status read_for_points(arena *mem, const input_file *file, buffer *notices, void *item,
                              error *err) {
    arena scratch = {0};
    status outcome = read_with(mem, &scratch, file, true, notices, item, err);
    arena_free(&scratch);
    return outcome;
}

static status read_for_pairs(arena *mem, const input_file *file, buffer *notices, void *item,
                             error *err) {
    arena scratch = {0};
    status outcome = read_with(mem, &scratch, file, false, notices, item, err);
    arena_free(&scratch);
    return outcome;
}

const input_form MODELS_FOR_POINTS = {.size = sizeof(distance_model), .build = read_for_points};
const input_form MODELS_FOR_PAIRS = {.size = sizeof(distance_model), .build = read_for_pairs};

model_view model_on_host(const distance_model *of) {
    return (model_view){of->forks.at,   of->parts.at,
                        of->faces.at,   of->panels.at,
                        of->terms.at,   of->tiles.at,
                        of->forms.at,   of->triangles.at,
                        of->shells.at,  trims_on_host(&of->trims),
                        of->root,       of->triangles.count > 0,
                        of->error_bound};
}

status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err) {
    *out = model_on_host(of);
    TRY(DEVICE_MAP(dev, mem, out->forks, of->forks.count, err));
    TRY(DEVICE_MAP(dev, mem, out->parts, of->parts.count, err));
    TRY(DEVICE_MAP(dev, mem, out->faces, of->faces.count, err));
    TRY(DEVICE_MAP(dev, mem, out->panels, of->panels.count, err));
    TRY(DEVICE_MAP(dev, mem, out->terms, of->terms.count, err));
    TRY(DEVICE_MAP(dev, mem, out->tiles, of->tiles.count, err));
    TRY(out->forms ? DEVICE_MAP(dev, mem, out->forms, of->forms.count, err) : STATUS_OK);
    TRY(DEVICE_MAP(dev, mem, out->triangles, of->triangles.count, err));
    TRY(DEVICE_MAP(dev, mem, out->shells, of->shells.count, err));
    TRY(DEVICE_MAP(dev, mem, out->trims.nodes, of->trims.nodes.count, err));
    TRY(DEVICE_MAP(dev, mem, out->trims.arcs, of->trims.arcs.count, err));
    return DEVICE_MAP(dev, mem, out->trims.terms, of->trims.terms.count, err);
}

static double least_tolerance(double error_bound) {
    return 2 * LEAST_TOLERANCE_IN_ERROR_BOUNDS * error_bound;
}

double default_distance_tolerance(double size, double error_bound) {
    return fmax(DEFAULT_TOLERANCE * size, least_tolerance(error_bound));
}

status distance_tolerance(double size, double error_bound, double *tolerance, error *err) {
    if (*tolerance > 0 && *tolerance < least_tolerance(error_bound)) {
        return FAIL(err, STATUS_INPUT,
                    "with these coordinates, double precision needs a --tolerance of at least %.1e",
                    1.1 * least_tolerance(error_bound));
    }
    *tolerance = *tolerance > 0 ? *tolerance : default_distance_tolerance(size, error_bound);
    return STATUS_OK;
}
