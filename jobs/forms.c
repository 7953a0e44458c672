#include "jobs/forms.h"

#include "geometry/minkowski/solid.h"
#include "io/model_file.h"

static status build_solid(arena *mem, const input_file *file, buffer *notices, void *out,
                          error *err) {
    solid *made = out;
    solid_changes changes = {0};
    parsed_model loaded;
    TRY(model_parse(mem, file->path, file->bytes, NEEDS_MESH, &loaded, err));
    TRY_AT(solid_of_soup(mem, &loaded.triangles, made, &changes, err), err, "%s: ", file->path);
    const char *repairs = mesh_repairs_text(mem, &changes.repairs);
    TRY(HAVE(repairs, err));
    if (repairs[0] != '\0') {
        buffer_printf(notices, "%s: %s\n", file->path, repairs);
    }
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
