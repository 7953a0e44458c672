#include "jobs/forms.h"

#include "geometry/minkowski/solid.h"

static status build_solid(arena *mem, const input_file *file, buffer *notices, void *out,
                          error *err) {
    return solid_of_file(mem, file, notices, out, err);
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
