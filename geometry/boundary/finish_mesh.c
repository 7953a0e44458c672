/* The last step of an attempt: from fragments to a clean, measured mesh. */
#include "geometry/boundary/attempt.h"

typedef struct {
    vec3 origin;
    double volume, area; /* 6 times the volume, and twice the area */
    uint32_t number;
} shell_measures;

static void measure_shells(const boundary_mesh *shape, shell_measures *shells) {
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

/* Labels the triangles of each thin cavity MESH_GONE, and renumbers the other shells. A cavity's
 * mean thickness is twice its volume over its area, which is 2 / 3 of the ratio of the measures. */
static status mark_thin_cavities(arena *mem, boundary_mesh *shape, double thickness, error *err) {
    shell_measures *shells;
    TRY(NEW(mem, shells, shape->shell_count, err));
    measure_shells(shape, shells);
    uint32_t count = 0;
    for (shell_measures *own = shells; own < shells + shape->shell_count; own++) {
        bool is_thin = own->volume <= 0 && -own->volume <= 1.5 * thickness * own->area;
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

void boundary_measure(boundary_result *result) {
    result->volume = mesh_volume(&result->shape.surface);
    result->area = mesh_area(&result->shape.surface);
}

status fill_thin_cavities(arena *mem, boundary_result *result, double thickness, error *err) {
    if (result->shape.shell_count > 1) {
        TRY(mark_thin_cavities(mem, &result->shape, thickness, err));
        TRY(mesh_compact(&result->shape.surface, result->shape.shell_of, err));
        boundary_measure(result);
    }
    return STATUS_OK;
}

static status clean_case(const boundary_attempt *attempt, arena *mem, boundary_mesh *shape,
                         mesh_links links, double slack, error *err) {
    if (shape->shell_count > 1 || attempt->is_complement) {
        TRY(mark_thin_cavities(mem, shape, slack, err));
    }
    return mesh_clean_linked(&shape->surface, links, shape->shell_of, slack, err);
}

status attempt_finish(boundary_attempt *attempt, arena *mem, fragment_lists fragments,
                      boundary_result *out, error *err) {
    fused_case_list cases = attempt->fused_cases;
    boundary_mesh *shapes;
    mesh_links *links = NULL;
    TRY(NEW(mem, shapes, cases.count, err));
    if (!attempt->problem->is_raw) {
        TRY(NEW(mem, links, cases.count, err));
    }
    device_begin_stage(attempt->dev, "stitch");
    TRY_STEP(attempt, stitch_fragments(attempt, mem, fragments, shapes, links, err));
    device_begin_stage(attempt->dev, "clean");
    for (size_t c = 0; c < cases.count; c++) {
        if (links) {
            TRY(clean_case(attempt, mem, &shapes[c], links[c], cases.at[c].slack, err));
        }
        if (attempt->is_complement) {
            turn_inside_out(&shapes[c].surface);
        }
        out[c].shape = shapes[c];
        out[c].bound = cases.at[c].bound;
        boundary_measure(&out[c]);
    }
    return STATUS_OK;
}
