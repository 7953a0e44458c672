/* Sweeping a motion in parts. Where a part slides along itself, as in a spin about its axis, the
 * envelopes of many steps lie in one thin layer and all cross. Such a motion is cut into
 * *subsweeps*, each over a range of the steps. Each is swept alone and simplified, which takes out
 * most wrinkles, and then they are united. In a steady spin or screw, all subsweeps are moved
 * copies of the first. */
#include <assert.h>

#include "core/mesh_clean.h"
#include "geometry/minkowski/sum.h"
#include "geometry/swept/sweep_steps.h"

/* A union is a sum with a tiny cube. These are the cube's half-width and the sum's tolerance, as
 * shares of the resolution. Together they move the surface by 0.25 sqrt(3) + 0.5 < 1 resolution. */
#define UNION_CUBE_SHARE 0.25
#define UNION_TOLERANCE_SHARE 0.5

size_t subsweep_count(const sweep_plan *plan) {
    return range_pieces_needed(plan->angles.count,
                               range_pieces_needed(plan->angles.count, MOST_SUBSWEEPS));
}

/* All subsweeps have the same number of steps, so the last may overlap the one before it. */
static sweep_plan plan_of_subsweep(const sweep_plan *plan, size_t number) {
    assert(number < subsweep_count(plan));
    size_t steps = range_pieces_needed(plan->angles.count, MOST_SUBSWEEPS);
    size_t first = MIN(number * steps, plan->angles.count - steps);
    sweep_plan subsweep = *plan;
    subsweep.poses.at += first;
    subsweep.angles.at += first;
    subsweep.poses.count = steps + 1;
    subsweep.angles.count = steps;
    subsweep.is_subsweep = true;
    return subsweep;
}

static placement move_from_first(const sweep_plan *plan, size_t number) {
    placement back = placement_inverse(&plan->poses.at[0]);
    return placement_compose(plan_of_subsweep(plan, number).poses.at, &back);
}

/* Compares the corners of the part's box in every pose, which bounds the distance of all its
 * points. */
bool subsweep_is_copy(const sweep_plan *plan, size_t number) {
    sweep_plan subsweep = plan_of_subsweep(plan, number);
    placement move = move_from_first(plan, number);
    box3 bounds = mesh_bounds(&plan->part);
    bool is_copy = number > 0 && plan->simplification > 0;
    for (size_t k = 0; k < 8 * subsweep.poses.count && is_copy; k++) {
        vec3 corner = {k & 1 ? bounds.upper.x : bounds.lower.x,
                       k & 2 ? bounds.upper.y : bounds.lower.y,
                       k & 4 ? bounds.upper.z : bounds.lower.z};
        vec3 copied = placement_apply(&move, placement_apply(&plan->poses.at[k / 8], corner));
        is_copy = vec3_distance(copied, placement_apply(&subsweep.poses.at[k / 8], corner)) <=
                  SUBSWEEP_COPY_SHARE * plan->simplification;
    }
    return is_copy;
}

static status copy_subsweep(arena *mem, const sweep_plan *plan, size_t number,
                            const boundary_result *first, boundary_result *out, error *err) {
    placement move = move_from_first(plan, number);
    mesh *own = &out->shape.surface;
    *out = (boundary_result){.bound = first->bound + SUBSWEEP_COPY_SHARE * plan->simplification};
    TRY(mesh_copy(mem, &first->shape.surface, own, err));
    for (size_t v = 0; v < own->point_count; v++) {
        own->points[v] = placement_apply(&move, own->points[v]);
    }
    return STATUS_OK;
}

static status join_meshes(arena *mem, const boundary_result *subsweeps, size_t count, mesh *out,
                          error *err) {
    mesh all = {0};
    for (size_t p = 0; p < count; p++) {
        all.point_count += subsweeps[p].shape.surface.point_count;
        all.triangle_count += subsweeps[p].shape.surface.triangle_count;
    }
    if (all.triangle_count > MESH_MAX_COUNT) {
        return FAIL(err, STATUS_LIMIT, "there are over 2^30 triangles: give a larger tolerance");
    }
    *out = (mesh){0};
    TRY(NEW(mem, out->points, all.point_count, err));
    TRY(NEW(mem, out->triangles, all.triangle_count, err));
    for (size_t p = 0; p < count; p++) {
        const mesh *own = &subsweeps[p].shape.surface;
        memcpy(out->points + out->point_count, own->points, own->point_count * sizeof(vec3));
        for (size_t k = 0; k < 3 * own->triangle_count; k++) {
            out->triangles[out->triangle_count + k / 3].corner[k % 3] =
                (uint32_t)out->point_count + own->triangles[k / 3].corner[k % 3];
        }
        out->point_count += own->point_count;
        out->triangle_count += own->triangle_count;
    }
    return STATUS_OK;
}

static status simplify(const sweep_plan *plan, boundary_result *result, error *err) {
    result->bound += plan->simplification;
    TRY(mesh_simplify(&result->shape.surface, result->shape.shell_of, plan->budget.resolution,
                      plan->simplification, err));
    boundary_measure(result);
    return STATUS_OK;
}

status unite_subsweeps(const sweep_plan *plan, device *dev, arena *mem, boundary_result *subsweeps,
                       boundary_result *out, error *err) {
    double resolution = plan->budget.resolution;
    size_t count = subsweep_count(plan);
    for (size_t s = 1; s < count; s++) {
        if (subsweep_is_copy(plan, s)) {
            TRY(copy_subsweep(mem, plan, s, &subsweeps[0], &subsweeps[s], err));
        }
    }
    mesh all;
    solid joined;
    sum_request sum = {.solids = {&joined},
                       .scale = UNION_CUBE_SHARE * resolution,
                       .is_raw = plan_is_raw(plan),
                       .tolerance = UNION_TOLERANCE_SHARE * resolution,
                       .seed = plan->request->seed};
    TRY(join_meshes(mem, subsweeps, count, &all, err));
    TRY(solid_of_mesh(mem, &all, &joined, err));
    TRY(sum_with_cube(sum, dev, mem, out, err));
    for (size_t s = 0; s < count; s++) {
        out->bound = fmax(out->bound, subsweeps[s].bound + resolution);
        out->facets += subsweeps[s].facets;
        out->attempts = MAX(out->attempts, subsweeps[s].attempts);
    }
    if (!sum.is_raw) {
        TRY(simplify(plan, out, err));
    }
    return STATUS_OK;
}

status sweep_by_subsweeps(const sweep_plan *plan, device *dev, arena *mem, boundary_result *out,
                          error *err) {
    boundary_result subsweeps[MOST_SUBSWEEPS] = {0};
    for (size_t s = 0; s < subsweep_count(plan); s++) {
        if (!subsweep_is_copy(plan, s)) {
            TRY(sweep_subsweep(plan, s, dev, mem, &subsweeps[s], err));
        }
    }
    return unite_subsweeps(plan, dev, mem, subsweeps, out, err);
}

status sweep_subsweep(const sweep_plan *plan, size_t number, device *dev, arena *mem,
                      boundary_result *out, error *err) {
    sweep_plan subsweep = plan_of_subsweep(plan, number);
    boundary_problem problem = sweep_problem(&subsweep);
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(boundary_find(&problem, dev, scratch, out, err));
    if (out->is_declined) {
        TRY(sweep_by_subsweeps(&subsweep, dev, scratch, out, err));
    } else {
        TRY(simplify(&subsweep, out, err));
    }
    boundary_mesh swept = out->shape;
    size_t triangles = swept.surface.triangle_count;
    TRY(mesh_copy(mem, &swept.surface, &out->shape.surface, err));
    TRY(NEW(mem, out->shape.shell_of, triangles, err));
    memcpy(out->shape.shell_of, swept.shell_of, triangles * sizeof *swept.shell_of);
    arena_free(scratch);
    return STATUS_OK;
}
