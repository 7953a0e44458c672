#include "geometry/boundary/attempts.h"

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

/* Their triangles get the label MESH_GONE. */
static status mark_thin_cavities(arena *mem, boundary *shape, double slack, error *err) {
    shell_measures *shells;
    TRY(NEW(mem, shells, shape->shell_count, err));
    measure_shells(shape, shells);
    uint32_t count = 0;
    for (shell_measures *own = shells; own < shells + shape->shell_count; own++) {
        bool is_thin = own->volume <= 0 && -own->volume <= 1.5 * slack * own->area;
        own->number = is_thin ? MESH_GONE : count++;
    }
    for (size_t t = 0; t < shape->surface.triangle_count; t++) {
        shape->shell_of[t] = shells[shape->shell_of[t]].number;
    }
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
        TRY(mark_thin_cavities(mem, &of->shape, thickness, err));
        TRY(mesh_compact(&of->shape.surface, of->shape.shell_of, err));
        measure_result(of);
    }
    return STATUS_OK;
}

static status clean_boundary(arena *mem, boundary *shape, mesh_links links, double slack,
                             bool is_complement, error *err) {
    bool may_have_cavities = shape->shell_count > 1 || is_complement;
    TRY(may_have_cavities ? mark_thin_cavities(mem, shape, slack, err) : STATUS_OK);
    return mesh_clean_linked(&shape->surface, links, shape->shell_of, slack, err);
}

status attempt_finish(const boundary_problem *recipe, const boundary_attempt *attempt, arena *mem,
                      const byte_view *fragments, size_t group_count, boundary_result *out,
                      error *err) {
    boundary_parts parts = {fragments,
                            group_count,
                            recipe->source->is_covered,
                            attempt->own,
                            attempt->fused_cases,
                            attempt->is_complement,
                            .is_full = attempt->is_full,
                            .wants_links = !recipe->is_raw};
    boundary *shapes;
    mesh_links *links;
    TRY(NEW(mem, shapes, attempt->fused_cases.count, err));
    TRY(NEW(mem, links, attempt->fused_cases.count, err));
    device_begin_stage(attempt->dev, "stitch");
    TRY(boundary_stitch(attempt->dev, mem, &parts, shapes, links, err));
    device_begin_stage(attempt->dev, "clean");
    for (size_t s = 0; s < attempt->fused_cases.count; s++) {
        const fused_case *own = &attempt->fused_cases.at[s];
        TRY(recipe->is_raw ? STATUS_OK
                           : clean_boundary(mem, &shapes[s], links[s], own->slack,
                                            attempt->is_complement, err));
        if (attempt->is_complement) {
            turn_inside_out(&shapes[s].surface);
        }
        out[s].shape = shapes[s];
        out[s].bound = own->bound;
        measure_result(&out[s]);
    }
    return STATUS_OK;
}
