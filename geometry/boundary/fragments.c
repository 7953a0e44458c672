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

/* Numbers the fragments that are closed or nearly so, and finds the widest face of each. */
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

/* Copies one group's arrays to the device, after the `before` elements of the groups before it, and
 * shifts the indices in them to match. */
static status upload_fragments(device *dev, byte_view rest, fragment_counts count,
                               const fragment_arrays *all, fragment_counts before, error *err) {
    fragment_bytes filled = bytes_of(all, before);
    fragment_bytes own = bytes_of(all, count);
    for (int a = 0; a < FRAGMENT_ARRAYS; a++) {
        byte_view bytes = bytes_take(&rest, own.array[a].bytes);
        TRY(device_upload(dev, (char *)filled.array[a].at + filled.array[a].bytes, bytes.data,
                          bytes.size, err));
    }
    fill_args fragments = {all->fragment_of + before.points, (uint32_t)before.fragments};
    fill_args corners = {(uint32_t *)(all->triangles + before.triangles), (uint32_t)before.points};
    fill_args ends = {all->border_ends + 2 * before.borders, (uint32_t)before.points};
    TRY(DEVICE_LAUNCH(dev, add_to_words, &fragments, count.points, err));
    TRY(DEVICE_LAUNCH(dev, add_to_words, &corners, 3 * count.triangles, err));
    return DEVICE_LAUNCH(dev, add_to_words, &ends, 2 * count.borders, err);
}

/* Adds up the counts of all groups. If `dev` is not NULL, it also uploads their arrays. */
static status read_lists(device *dev, fragment_lists lists, const fragment_arrays *all,
                         fragment_counts *total, error *err) {
    *total = (fragment_counts){0};
    for (size_t g = 0; g < lists.count; g++) {
        for (byte_view rest = lists.at[g]; rest.size > 0;) {
            fragment_counts count;
            bytes_get(&rest, &count, sizeof count);
            byte_view arrays = rest;
            fragment_bytes sizes = bytes_of(all, count);
            for (int a = 0; a < FRAGMENT_ARRAYS; a++) {
                bytes_take(&rest, sizes.array[a].bytes);
            }
            TRY(bytes_check(&rest, err));
            if (dev) {
                TRY(upload_fragments(dev, arrays, count, all, *total, err));
            }
            total->fragments += count.fragments;
            total->points += count.points;
            total->triangles += count.triangles;
            total->borders += count.borders;
        }
    }
    return STATUS_OK;
}

status gather_fragments(device *dev, arena *mem, fragment_lists lists, fragment_arrays *out,
                        fragment_counts *total, error *err) {
    *out = (fragment_arrays){0};
    TRY(read_lists(NULL, lists, out, total, err));
    if (total->triangles >= MESH_MAX_COUNT) {
        return FAIL(err, STATUS_LIMIT, "the boundary has over 2^30 triangles");
    }
    TRY(allocate_arrays(dev, mem, *total, out, err));
    return read_lists(dev, lists, out, total, err);
}
