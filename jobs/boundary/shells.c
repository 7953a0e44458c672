#include "jobs/boundary/shells.h"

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
        return FAIL(err, STATUS_DEGENERATE, "the surface is not a closed manifold at %zu vertices",
                    (size_t)faults);
    }
    return STATUS_OK;
}

status write_shells(device *dev, arena *mem, mesh_args args, size_t edge_count, boundary *out,
                    error *err) {
    size_t faces = args.all.face_count;
    arena *scratch;
    uint64_t totals;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, args.counts, faces, err));
    TRY(DEVICE_NEW(dev, scratch, args.vertex_of, edge_count, err));
    TRY(DEVICE_LAUNCH(dev, count_vertices, &args, faces, err));
    TRY(running_sums(dev, scratch, &args.counts, faces, &totals, err));
    mesh *made = &args.out;
    made->point_count = totals >> 32;
    made->triangle_count = (uint32_t)totals;
    TRY(DEVICE_NEW(dev, scratch, made->points, made->point_count, err));
    TRY(DEVICE_NEW(dev, scratch, made->triangles, made->triangle_count, err));
    TRY(DEVICE_NEW(dev, scratch, args.shell_of, made->triangle_count, err));
    TRY(DEVICE_LAUNCH(dev, write_vertices, &args, faces, err));
    TRY(DEVICE_LAUNCH(dev, write_triangles, &args, faces, err));
    TRY(check_manifold(dev, scratch, made, err));
    TRY(DEVICE_FETCH(dev, mem, made->points, made->point_count, err));
    TRY(DEVICE_FETCH(dev, mem, made->triangles, made->triangle_count, err));
    TRY(DEVICE_FETCH(dev, mem, args.shell_of, made->triangle_count, err));
    out->surface = *made;
    out->shell_of = args.shell_of;
    arena_free(scratch);
    return STATUS_OK;
}
