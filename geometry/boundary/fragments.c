#include "geometry/boundary/fragments.h"

enum { FRAGMENT_ARRAYS = 6 };

typedef struct {
    void *at;
    size_t bytes;
} byte_range;

typedef struct {
    byte_range array[FRAGMENT_ARRAYS];
} fragment_bytes;

static fragment_bytes bytes_of(const fragment_arrays *arrays, fragment_counts count) {
    return (fragment_bytes){{{arrays->fragments, count.fragments * sizeof(fragment)},
                             {arrays->points, count.points * sizeof(vec3)},
                             {arrays->fragment_of, count.points * sizeof(uint32_t)},
                             {arrays->triangles, count.triangles * sizeof(triangle)},
                             {arrays->borders, count.borders * sizeof(half_edge)},
                             {arrays->border_ends, 2 * count.borders * sizeof(uint32_t)}}};
}

static status allocate_arrays(device *dev, arena *mem, fragment_counts count, fragment_arrays *out,
                              error *err) {
    TRY(DEVICE_NEW(dev, mem, out->fragments, count.fragments, err));
    TRY(DEVICE_NEW(dev, mem, out->points, count.points, err));
    TRY(DEVICE_NEW(dev, mem, out->fragment_of, count.points, err));
    TRY(DEVICE_NEW(dev, mem, out->triangles, count.triangles, err));
    TRY(DEVICE_NEW(dev, mem, out->borders, count.borders, err));
    return DEVICE_NEW(dev, mem, out->border_ends, 2 * count.borders, err);
}

static status join_faces(device *dev, arena *mem, fragment_args *all, face_counts count,
                         error *err) {
    TRY(DEVICE_NEW(dev, mem, all->owner, count.edges, err));
    TRY(DEVICE_NEW(dev, mem, all->twin, count.edges, err));
    TRY(DEVICE_NEW(dev, mem, all->before, count.edges, err));
    TRY(DEVICE_NEW(dev, mem, all->point_of, count.edges, err));
    TRY(DEVICE_NEW(dev, mem, all->parents, count.faces, err));
    TRY(DEVICE_NEW(dev, mem, all->labels, count.faces, err));
    TRY(DEVICE_NEW(dev, mem, all->tallies, count.faces, err));
    TRY(DEVICE_NEW(dev, mem, all->outermost, count.faces, err));
    TRY(DEVICE_LAUNCH(dev, index_faces, all, count.faces, err));
    TRY(DEVICE_LAUNCH(dev, match_edges, all, count.faces, err));
    return DEVICE_LAUNCH(dev, tally_fragments, all, count.faces, err);
}

static status choose_fragments(device *dev, arena *mem, fragment_args *all, size_t faces,
                               fragment_counts *count, error *err) {
    selection roots;
    TRY(DEVICE_NEW(dev, mem, all->flags, faces, err));
    TRY(DEVICE_LAUNCH(dev, flag_fragments, all, faces, err));
    TRY(select_flagged(dev, mem, all->flags, faces, &roots, err));
    all->roots = roots.at;
    count->fragments = roots.count;
    TRY(DEVICE_NEW(dev, mem, all->widest, roots.count, err));
    TRY(DEVICE_LAUNCH(dev, label_fragments, all, roots.count, err));
    return DEVICE_LAUNCH(dev, find_widest_faces, all, faces, err);
}

static status write_fragments(device *dev, arena *mem, fragment_args *all, size_t faces,
                              fragment_counts *count, error *err) {
    uint64_t pair;
    TRY(DEVICE_NEW(dev, mem, all->points_and_triangles, faces, err));
    TRY(DEVICE_NEW(dev, mem, all->borders, faces, err));
    TRY(DEVICE_LAUNCH(dev, count_fragment_parts, all, faces, err));
    TRY(running_sums(dev, mem, &all->points_and_triangles, faces, &pair, err));
    TRY(running_sums(dev, mem, &all->borders, faces, &count->borders, err));
    count->points = pair >> 32;
    count->triangles = (uint32_t)pair;
    TRY(allocate_arrays(dev, mem, *count, &all->out, err));
    TRY(DEVICE_LAUNCH(dev, describe_fragments, all, count->fragments, err));
    TRY(DEVICE_LAUNCH(dev, write_fragment_points, all, faces, err));
    return DEVICE_LAUNCH(dev, write_fragment_triangles, all, faces, err);
}

status append_fragments(device *dev, arena *mem, fragment_args *all, face_counts faces, buffer *out,
                        error *err) {
    fragment_counts count;
    TRY(join_faces(dev, mem, all, faces, err));
    TRY(choose_fragments(dev, mem, all, faces.faces, &count, err));
    TRY(write_fragments(dev, mem, all, faces.faces, &count, err));
    buffer_put(out, &count, sizeof count);
    fragment_bytes written = bytes_of(&all->out, count);
    for (int a = 0; a < FRAGMENT_ARRAYS; a++) {
        void *room = buffer_extend(out, written.array[a].bytes);
        TRY(buffer_check(out, err));
        TRY(device_download(dev, room, written.array[a].at, written.array[a].bytes, err));
    }
    return STATUS_OK;
}

/* With no device, it only counts. */
static status take_fragments(device *dev, byte_view *rest, const fragment_arrays *all,
                             fragment_counts *before, error *err) {
    fragment_counts count;
    bytes_get(rest, &count, sizeof count);
    fragment_bytes start = bytes_of(all, *before);
    fragment_bytes own = bytes_of(all, count);
    for (int a = 0; a < FRAGMENT_ARRAYS; a++) {
        byte_view bytes = bytes_take(rest, own.array[a].bytes);
        TRY(bytes_check(rest, err));
        TRY(dev ? device_upload(dev, (char *)start.array[a].at + start.array[a].bytes, bytes.data,
                                bytes.size, err)
                : STATUS_OK);
    }
    if (dev) {
        fill_args fragments = {all->fragment_of + before->points, (uint32_t)before->fragments};
        fill_args corners = {(uint32_t *)(all->triangles + before->triangles),
                             (uint32_t)before->points};
        fill_args ends = {all->border_ends + 2 * before->borders, (uint32_t)before->points};
        TRY(DEVICE_LAUNCH(dev, add_to_words, &fragments, count.points, err));
        TRY(DEVICE_LAUNCH(dev, add_to_words, &corners, 3 * count.triangles, err));
        TRY(DEVICE_LAUNCH(dev, add_to_words, &ends, 2 * count.borders, err));
    }
    before->fragments += count.fragments;
    before->points += count.points;
    before->triangles += count.triangles;
    before->borders += count.borders;
    return STATUS_OK;
}

static status take_all(device *dev, const boundary_parts *parts, const fragment_arrays *all,
                       fragment_counts *total, error *err) {
    *total = (fragment_counts){0};
    for (size_t g = 0; g < parts->group_count; g++) {
        for (byte_view rest = parts->fragments[g]; rest.size > 0;) {
            TRY(take_fragments(dev, &rest, all, total, err));
        }
    }
    return STATUS_OK;
}

status gather_fragments(device *dev, arena *mem, const boundary_parts *parts, fragment_arrays *out,
                        fragment_counts *total, error *err) {
    *out = (fragment_arrays){0};
    TRY(take_all(NULL, parts, out, total, err));
    if (total->triangles >= MESH_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "the boundary has over 2^30 triangles");
    }
    TRY(allocate_arrays(dev, mem, *total, out, err));
    return take_all(dev, parts, out, total, err);
}
