#include "core/mesh_clean.h"
#include "jobs/boundary/attempts.h"

typedef struct {
    vec3 origin;
    double volume, area; /* times 6, and times 2 */
    uint32_t number;
} shell_measures;

static void measure_shells(const boundary *shape, shell_measures *shells) {
    const mesh *surface = &shape->surface;
    for (size_t t = 0; t < surface->triangle_count; t++) {
        shell_measures *own = &shells[shape->shell_of[t]];
        vec3 corner = surface->points[surface->triangles[t].corner[0]];
        vec3 normal = mesh_normal(surface, t);
        own->origin = own->area > 0 ? own->origin : corner;
        own->volume += vec3_dot(normal, vec3_sub(corner, own->origin));
        own->area += vec3_length(normal);
    }
}

static status drop_thin_cavities(arena *mem, boundary *shape, double slack, error *err) {
    shell_measures *shells;
    TRY(NEW(mem, shells, shape->shell_count, err));
    measure_shells(shape, shells);
    uint32_t count = 0;
    for (shell_measures *own = shells; own < shells + shape->shell_count; own++) {
        bool is_thin = own->volume <= 0 && -own->volume <= 1.5 * slack * own->area;
        own->number = is_thin ? NOWHERE : count++;
    }
    size_t kept = 0;
    for (size_t t = 0; t < shape->surface.triangle_count; t++) {
        shape->surface.triangles[kept] = shape->surface.triangles[t];
        shape->shell_of[kept] = shells[shape->shell_of[t]].number;
        kept += shape->shell_of[kept] != NOWHERE;
    }
    shape->surface.triangle_count = kept;
    shape->shell_count = count;
    return STATUS_OK;
}

static void turn_inside_out(mesh *surface) {
    for (triangle *own = surface->triangles; own < surface->triangles + surface->triangle_count;
         own++) {
        *own = triangle_reversed(*own);
    }
}

void measure_result(boundary_result *of) {
    of->volume = mesh_volume(&of->shape.surface);
    of->area = mesh_area(&of->shape.surface);
}

status fill_thin_cavities(arena *mem, boundary_result *of, double thickness, error *err) {
    if (of->shape.shell_count > 1) {
        TRY(drop_thin_cavities(mem, &of->shape, thickness, err));
        TRY(mesh_drop_unused(&of->shape.surface, err));
        measure_result(of);
    }
    return STATUS_OK;
}

status attempt_finish(const boundary_recipe *recipe, const attempt *tried, arena *mem,
                      const span *patches, size_t group_count, boundary_result *out, error *err) {
    boundary_parts parts = {patches,       group_count, recipe->source->is_covered, tried->own,
                            tried->origin, tried->unit, tried->is_complement};
    boundary *shape = &out->shape;
    TRY(boundary_stitch(tried->dev, mem, &parts, shape, err));
    if (!recipe->is_raw) {
        bool may_have_cavities = shape->shell_count > 1 || tried->is_complement;
        TRY(may_have_cavities ? drop_thin_cavities(mem, shape, tried->slack, err) : STATUS_OK);
        TRY(mesh_clean(&shape->surface, shape->shell_of, tried->slack, err));
    }
    if (tried->is_complement) {
        turn_inside_out(&shape->surface);
    }
    out->bound = tried->bound;
    measure_result(out);
    return STATUS_OK;
}
