/* From the fragments of all groups to one checked mesh for each fused case. */
#include "geometry/boundary/fragments.h"
#include "geometry/boundary/select_shells.h"
#include "kernels/boundary/stitch.h"

/* Matches each border with its twin, and joins their fragments and their points. */
static status join_fragments(device *dev, arena *mem, stitch_args *args, error *err) {
    fragment_counts count = args->count;
    args->bits = bits_for(count.borders);
    TRY(DEVICE_FILLED(dev, mem, args->heads, (size_t)1 << args->bits, NOWHERE, err));
    TRY(DEVICE_NEW(dev, mem, args->links, count.borders, err));
    TRY(DEVICE_NEW(dev, mem, args->fragment_parents, count.fragments, err));
    TRY(DEVICE_NEW(dev, mem, args->point_parents, count.points, err));
    TRY(DEVICE_NEW(dev, mem, args->unmatched, count.fragments, err));
    TRY(DEVICE_LAUNCH(dev, start_disjoint_sets, args, MAX(count.fragments, count.points), err));
    TRY(DEVICE_LAUNCH(dev, chain_borders, args, count.borders, err));
    return DEVICE_LAUNCH(dev, match_borders, args, count.borders, err);
}

static status find_shells(boundary_attempt *attempt, arena *mem, stitch_args *args,
                          boundary_mesh *out, error *err) {
    device *dev = attempt->dev;
    joined_fragments joined = {args->in.fragments, args->fragment_parents, args->unmatched,
                               args->count.fragments};
    uint32_t *shells;
    TRY(DEVICE_FETCH(dev, mem, joined.fragments, joined.count, err));
    TRY(DEVICE_FETCH(dev, mem, joined.parents, joined.count, err));
    TRY(DEVICE_FETCH(dev, mem, joined.unmatched, joined.count, err));
    TRY(NEW(mem, shells, joined.count, err));
    TRY_STEP(attempt, select_shells(attempt, mem, &joined, shells, out, err));
    args->shells = shells;
    return DEVICE_COPY_IN(dev, mem, args->shells, joined.count, err);
}

/* Compacts the points and triangles of the kept shells into a mesh in `mem`. */
static status write_mesh(device *dev, arena *mem, arena *scratch, stitch_args *args, error *err) {
    fragment_counts count = args->count;
    mesh *made = &args->out;
    selection kept;
    TRY(DEVICE_NEW(dev, scratch, args->flags, MAX(count.points, count.triangles), err));
    TRY(DEVICE_NEW(dev, scratch, args->numbers, count.points, err));
    TRY(DEVICE_LAUNCH(dev, flag_points, args, count.points, err));
    TRY(select_flagged(dev, scratch, args->flags, count.points, &kept, err));
    args->selected = kept.at;
    made->point_count = kept.count;
    TRY(DEVICE_NEW(dev, mem, made->points, kept.count, err));
    TRY(DEVICE_NEW(dev, mem, args->fused_case_of, kept.count, err));
    TRY(DEVICE_LAUNCH(dev, write_points, args, kept.count, err));

    TRY(DEVICE_LAUNCH(dev, flag_triangles, args, count.triangles, err));
    TRY(select_flagged(dev, scratch, args->flags, count.triangles, &kept, err));
    args->selected = kept.at;
    made->triangle_count = kept.count;
    TRY(DEVICE_NEW(dev, mem, made->triangles, kept.count, err));
    TRY(DEVICE_NEW(dev, mem, args->shell_of, kept.count, err));
    return DEVICE_LAUNCH(dev, write_triangles, args, kept.count, err);
}

status count_non_manifold_vertices(device *dev, arena *mem, fan_args *fans, size_t *out,
                                   error *err) {
    const mesh *checked = &fans->checked;
    TRY(DEVICE_FILLED(dev, mem, fans->leaving, checked->point_count, NOWHERE, err));
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, fans->links, 3 * checked->triangle_count, err));
    TRY(DEVICE_NEW(dev, mem, fans->twin, 3 * checked->triangle_count, err));
    TRY(DEVICE_FILLED(dev, mem, fans->faults, 1, 0, err));
    TRY(DEVICE_LAUNCH(dev, chain_sides, fans, checked->triangle_count, err));
    TRY(DEVICE_LAUNCH(dev, check_fans, fans, checked->point_count, err));
    arena_free(scratch);
    uint64_t faults;
    TRY(device_download(dev, &faults, fans->faults, sizeof faults, err));
    *out = faults;
    return STATUS_OK;
}

static status fetch_links(device *dev, arena *mem, fan_args *fans, mesh_links *out, error *err) {
    size_t points = fans->checked.point_count;
    TRY(DEVICE_NEW(dev, mem, fans->needs_cleaning, points, err));
    TRY(DEVICE_LAUNCH(dev, flag_vertices_to_clean, fans, points, err));
    *out = (mesh_links){fans->twin, fans->leaving, fans->needs_cleaning};
    TRY(DEVICE_TAKE_OVER(dev, mem, out->twin, 3 * fans->checked.triangle_count, err));
    TRY(DEVICE_TAKE_OVER(dev, mem, out->leaving, points, err));
    return DEVICE_TAKE_OVER(dev, mem, out->needs_cleaning, points, err);
}

static void subtract(uint32_t *words, size_t count, size_t amount) {
    for (size_t k = 0; k < count; k++) {
        words[k] -= (uint32_t)amount;
    }
}

/* Gives each fused case its range of the arrays, with indices from 0. Each mesh in `out` has its
 * `shell_count` already. */
static void split_by_case(boundary_mesh all, mesh_links all_links, size_t count, boundary_mesh *out,
                          mesh_links *links) {
    size_t points = 0;
    size_t triangles = 0;
    size_t shells = 0;
    for (size_t s = 0; s < count; s++) {
        mesh *own = &out[s].surface;
        *own = (mesh){.points = all.surface.points + points,
                      .triangles = all.surface.triangles + triangles};
        out[s].shell_of = all.shell_of + triangles;
        uint32_t *corners = (uint32_t *)own->triangles;
        while (triangles + own->triangle_count < all.surface.triangle_count &&
               out[s].shell_of[own->triangle_count] < shells + out[s].shell_count) {
            own->triangle_count++;
        }
        for (size_t k = 0; k < 3 * own->triangle_count; k++) {
            corners[k] -= (uint32_t)points;
            own->point_count = MAX(own->point_count, corners[k] + 1);
        }
        subtract(out[s].shell_of, own->triangle_count, shells);
        if (all_links.twin) {
            links[s] = (mesh_links){all_links.twin + 3 * triangles, all_links.leaving + points,
                                    all_links.needs_cleaning + points};
            subtract(links[s].twin, 3 * own->triangle_count, 3 * triangles);
            subtract(links[s].leaving, own->point_count, 3 * triangles);
        }
        points += own->point_count;
        triangles += own->triangle_count;
        shells += out[s].shell_count;
    }
}

status stitch_fragments(boundary_attempt *attempt, arena *mem, fragment_lists fragments,
                        boundary_mesh *out, mesh_links *links, error *err) {
    device *dev = attempt->dev;
    stitch_args args = {.fused_cases = attempt->fused_cases};
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_MAP(dev, mem, args.fused_cases.at, args.fused_cases.count, err));
    TRY(gather_fragments(dev, scratch, fragments, &args.in, &args.count, err));
    TRY(join_fragments(dev, scratch, &args, err));
    TRY_STEP(attempt, find_shells(attempt, scratch, &args, out, err));
    TRY(write_mesh(dev, mem, scratch, &args, err));
    arena_free(scratch);

    fan_args fans = {
        .checked = args.out, .fused_cases = args.fused_cases, .fused_case_of = args.fused_case_of};
    TRY(count_non_manifold_vertices(dev, mem, &fans, &attempt->faulty_vertices, err));
    if (attempt->faulty_vertices > 0) {
        attempt->outcome = ATTEMPT_NOT_MANIFOLD;
        return STATUS_OK;
    }

    boundary_mesh all = {.surface = args.out, .shell_of = args.shell_of};
    mesh_links all_links = {0};
    if (links) {
        TRY(fetch_links(dev, mem, &fans, &all_links, err));
    }
    TRY(DEVICE_TAKE_OVER(dev, mem, all.surface.points, args.out.point_count, err));
    TRY(DEVICE_TAKE_OVER(dev, mem, all.surface.triangles, args.out.triangle_count, err));
    TRY(DEVICE_TAKE_OVER(dev, mem, all.shell_of, args.out.triangle_count, err));
    split_by_case(all, all_links, attempt->fused_cases.count, out, links);
    return STATUS_OK;
}
