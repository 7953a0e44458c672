#include "kernels/boundary/stitch.h"

#include "jobs/boundary/patches.h"
#include "jobs/boundary/shells.h"
#include "kernels/boundary/manifold.h"

static status join_patches(device *dev, arena *mem, stitch_args *args, error *err) {
    patch_counts count = args->count;
    args->bits = bits_for(count.borders);
    TRY(DEVICE_FILLED(dev, mem, args->heads, (size_t)1 << args->bits, NOWHERE, err));
    TRY(DEVICE_NEW(dev, mem, args->links, count.borders, err));
    TRY(DEVICE_NEW(dev, mem, args->patch_parents, count.patches, err));
    TRY(DEVICE_NEW(dev, mem, args->point_parents, count.points, err));
    TRY(DEVICE_NEW(dev, mem, args->unmatched, count.patches, err));
    TRY(DEVICE_LAUNCH(dev, plant_forests, args, MAX(count.patches, count.points), err));
    TRY(DEVICE_LAUNCH(dev, chain_borders, args, count.borders, err));
    return DEVICE_LAUNCH(dev, match_borders, args, count.borders, err);
}

static status find_shells(device *dev, arena *mem, const boundary_parts *parts, stitch_args *args,
                          size_t *shell_count, error *err) {
    joined_patches joined = {args->in.patches, args->patch_parents, args->unmatched,
                             args->count.patches};
    uint32_t *shells;
    TRY(DEVICE_FETCH(dev, mem, joined.patches, joined.count, err));
    TRY(DEVICE_FETCH(dev, mem, joined.parents, joined.count, err));
    TRY(DEVICE_FETCH(dev, mem, joined.unmatched, joined.count, err));
    TRY(NEW(mem, shells, joined.count, err));
    TRY(choose_shells(mem, &joined, parts, shells, shell_count, err));
    args->shells = shells;
    return DEVICE_MIRROR(dev, mem, args->shells, joined.count, err);
}

/* The arrays of the mesh go in `mem`. */
static status write_mesh(device *dev, arena *mem, arena *scratch, stitch_args *args, error *err) {
    patch_counts count = args->count;
    mesh *made = &args->out;
    selection kept;
    TRY(DEVICE_NEW(dev, scratch, args->flags, MAX(count.points, count.triangles), err));
    TRY(DEVICE_NEW(dev, scratch, args->numbers, count.points, err));
    TRY(DEVICE_LAUNCH(dev, flag_points, args, count.points, err));
    TRY(select_flagged(dev, scratch, args->flags, count.points, &kept, err));
    args->selected = kept.at;
    made->point_count = kept.count;
    TRY(DEVICE_NEW(dev, mem, made->points, kept.count, err));
    TRY(DEVICE_LAUNCH(dev, write_points, args, kept.count, err));

    TRY(DEVICE_LAUNCH(dev, flag_triangles, args, count.triangles, err));
    TRY(select_flagged(dev, scratch, args->flags, count.triangles, &kept, err));
    args->selected = kept.at;
    made->triangle_count = kept.count;
    TRY(DEVICE_NEW(dev, mem, made->triangles, kept.count, err));
    TRY(DEVICE_NEW(dev, mem, args->shell_of, kept.count, err));
    return DEVICE_LAUNCH(dev, write_triangles, args, kept.count, err);
}

status check_manifold(device *dev, arena *mem, const mesh *checked, error *err) {
    link_args args = {.checked = *checked};
    TRY(DEVICE_FILLED(dev, mem, args.heads, checked->point_count, NOWHERE, err));
    TRY(DEVICE_NEW(dev, mem, args.links, 3 * checked->triangle_count, err));
    TRY(DEVICE_FILLED(dev, mem, args.faults, 1, 0, err));
    TRY(DEVICE_LAUNCH(dev, chain_corners, &args, checked->triangle_count, err));
    TRY(DEVICE_LAUNCH(dev, check_fans, &args, checked->point_count, err));
    uint64_t faults;
    TRY(device_download(dev, &faults, args.faults, sizeof faults, err));
    if (faults > 0) {
        return FAIL(err, STATUS_DEGENERATE, "the surface is not a closed manifold at %zu %s",
                    (size_t)faults, faults == 1 ? "vertex" : "vertices");
    }
    return STATUS_OK;
}

status boundary_stitch(device *dev, arena *mem, const boundary_parts *parts, boundary *out,
                       error *err) {
    stitch_args args = {.origin = parts->origin, .unit = parts->unit};
    arena *for_mesh;
    arena *scratch;
    TRY(arena_within(mem, &for_mesh, err));
    TRY(arena_within(mem, &scratch, err));
    TRY(gather_patches(dev, scratch, parts, &args.in, &args.count, err));
    TRY(join_patches(dev, scratch, &args, err));
    TRY(find_shells(dev, scratch, parts, &args, &out->shell_count, err));
    TRY(write_mesh(dev, for_mesh, scratch, &args, err));
    arena_free(scratch);
    TRY(check_manifold(dev, for_mesh, &args.out, err));
    out->surface = args.out;
    out->shell_of = args.shell_of;
    TRY(DEVICE_FETCH(dev, mem, out->surface.points, args.out.point_count, err));
    TRY(DEVICE_FETCH(dev, mem, out->surface.triangles, args.out.triangle_count, err));
    TRY(DEVICE_FETCH(dev, mem, out->shell_of, args.out.triangle_count, err));
    arena_free(for_mesh);
    return STATUS_OK;
}
