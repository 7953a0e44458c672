/* Where a part slides along itself, as in a spin about its axis, the folds of many steps lie in one
 * thin layer and all cross. Such a motion is cut into *pieces* of time. Each is swept alone and
 * simplified, which takes out most wrinkles, and then a few at a time are united. In a steady
 * spin or screw, pieces are moved copies of the first. */
#include "core/mesh_clean.h"
#include "geometry/minkowski/sum.h"
#include "geometry/swept/sweep.h"

/* Of the resolution. A union is a sum with a cube of this size. */
#define CUBE_SHARE 0.25

size_t pieces_of(const sweep_plan *plan) {
    return range_pieces_needed(plan->angles.count,
                               range_pieces_needed(plan->angles.count, MOST_SUBSWEEPS));
}

/* All are of one length, so the last may overlap the one before. */
sweep_plan piece_of(const sweep_plan *plan, size_t number) {
    size_t steps = range_pieces_needed(plan->angles.count, MOST_SUBSWEEPS);
    size_t first = MIN(number * steps, plan->angles.count - steps);
    sweep_plan piece = *plan;
    piece.poses.at += first;
    piece.angles.at += first;
    piece.poses.count = steps + 1;
    piece.angles.count = steps;
    return piece;
}

static placement from_first_piece(const sweep_plan *plan, size_t number) {
    placement back = placement_inverse(&plan->poses.at[0]);
    return placement_compose(piece_of(plan, number).poses.at, &back);
}

bool piece_is_copy(const sweep_plan *plan, size_t number) {
    sweep_plan piece = piece_of(plan, number);
    placement move = from_first_piece(plan, number);
    box3 bounds = mesh_bounds(&plan->part);
    bool is_copy = number > 0 && plan->simplification > 0;
    for (size_t k = 0; k < 8 * piece.poses.count && is_copy; k++) {
        vec3 corner = {k & 1 ? bounds.upper.x : bounds.lower.x,
                       k & 2 ? bounds.upper.y : bounds.lower.y,
                       k & 4 ? bounds.upper.z : bounds.lower.z};
        vec3 copied = placement_apply(&move, placement_apply(&plan->poses.at[k / 8], corner));
        is_copy = vec3_distance(copied, placement_apply(&piece.poses.at[k / 8], corner)) <=
                  COPY_SHARE * plan->simplification;
    }
    return is_copy;
}

static status copy_piece(arena *mem, const sweep_plan *plan, size_t number,
                         const boundary_result *first, boundary_result *out, error *err) {
    placement move = from_first_piece(plan, number);
    mesh *own = &out->shape.surface;
    *out = (boundary_result){.bound = first->bound + COPY_SHARE * plan->simplification};
    TRY(mesh_copy(mem, &first->shape.surface, own, err));
    for (size_t v = 0; v < own->point_count; v++) {
        own->points[v] = placement_apply(&move, own->points[v]);
    }
    return STATUS_OK;
}

static status join_meshes(arena *mem, const boundary_result *pieces, size_t count, mesh *out,
                          error *err) {
    mesh all = {0};
    for (size_t p = 0; p < count; p++) {
        all.point_count += pieces[p].shape.surface.point_count;
        all.triangle_count += pieces[p].shape.surface.triangle_count;
    }
    if (all.triangle_count > MESH_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 triangles: give a larger --tolerance");
    }
    *out = (mesh){0};
    TRY(NEW(mem, out->points, all.point_count, err));
    TRY(NEW(mem, out->triangles, all.triangle_count, err));
    for (size_t p = 0; p < count; p++) {
        const mesh *own = &pieces[p].shape.surface;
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

status unite_pieces(const sweep_plan *plan, device *dev, arena *mem, boundary_result *pieces,
                    bool is_raw, boundary_result *out, error *err) {
    double resolution = plan->budget.resolution;
    mesh all;
    solid joined;
    sum_request sum = {
        {&joined}, CUBE_SHARE * resolution, .tolerance = resolution / 2, .seed = plan->seed};
    size_t count = pieces_of(plan);
    for (size_t p = 1; p < count; p++) {
        TRY(piece_is_copy(plan, p) ? copy_piece(mem, plan, p, pieces, &pieces[p], err) : STATUS_OK);
    }
    TRY(join_meshes(mem, pieces, count, &all, err));
    TRY(solid_of_mesh(mem, &all, &joined, err));
    TRY(sum_with_cube(sum, is_raw, dev, mem, out, err));
    for (size_t p = 0; p < count; p++) {
        out->bound = fmax(out->bound, pieces[p].bound + resolution);
        out->facets += pieces[p].facets;
        out->attempts = MAX(out->attempts, pieces[p].attempts);
    }
    return STATUS_OK;
}

status smooth_piece(const sweep_plan *plan, boundary_result *made, error *err) {
    made->bound += plan->simplification;
    TRY(mesh_simplify(&made->shape.surface, made->shape.shell_of, plan->budget.resolution,
                      plan->simplification, err));
    measure_result(made);
    return STATUS_OK;
}

static status sweep_or_cut(const sweep_plan *plan, device *dev, arena *mem, boundary_result *out,
                           error *err) {
    *out = (boundary_result){0};
    status outcome = boundary_until_done(
        &(boundary_problem){&SWEEP_FACETS, plan, 1, .is_raw = false}, dev, mem, out, err);
    if (outcome != STATUS_CROWDED) {
        return outcome;
    }
    arena_free(mem);
    boundary_result pieces[MOST_SUBSWEEPS];
    for (size_t p = 0; p < pieces_of(plan); p++) {
        sweep_plan piece = piece_of(plan, p);
        TRY(piece_is_copy(plan, p) ? STATUS_OK : sweep_piece(&piece, dev, mem, &pieces[p], err));
    }
    return unite_pieces(plan, dev, mem, pieces, false, out, err);
}

status sweep_piece(const sweep_plan *piece, device *dev, arena *mem, boundary_result *out,
                   error *err) {
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(sweep_or_cut(piece, dev, scratch, out, err));
    TRY(smooth_piece(piece, out, err));
    boundary swept = out->shape;
    size_t triangles = swept.surface.triangle_count;
    TRY(mesh_copy(mem, &swept.surface, &out->shape.surface, err));
    TRY(NEW(mem, out->shape.shell_of, triangles, err));
    memcpy(out->shape.shell_of, swept.shell_of, triangles * sizeof *swept.shell_of);
    arena_free(scratch);
    return STATUS_OK;
}
