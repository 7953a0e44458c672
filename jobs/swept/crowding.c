/* An arrangement takes time for each crossing of a facet, and for each two of those. A sample of
 * the facets tells how many they have. */
#include "core/box_tree.h"
#include "core/interval.h"
#include "jobs/swept/sweep.h"

enum { SAMPLES = 1024 };

/* In the time of a facet that nothing crosses. */
#define COST_OF_CROSSING 0.1
#define COST_OF_TWO 0.004

typedef struct {
    vec3 corner[3], normal;
    box3 bounds;
} placed_fold;

static placed_fold place_fold(const mesh *folds, size_t t) {
    placed_fold made = {.normal = mesh_normal(folds, t), .bounds = box3_empty()};
    for (int k = 0; k < 3; k++) {
        made.corner[k] = folds->points[folds->triangles[t].corner[k]];
        made.bounds = box3_with(made.bounds, made.corner[k]);
    }
    return made;
}

/* Where a triangle meets the other's plane, along a direction in both. Empty if it does not. */
static interval stretch_in_plane(const placed_fold *own, const placed_fold *flat, vec3 along) {
    double heights[3];
    double places[3];
    for (int k = 0; k < 3; k++) {
        heights[k] = vec3_dot(flat->normal, vec3_sub(own->corner[k], flat->corner[0]));
        places[k] = vec3_dot(along, own->corner[k]);
    }
    interval found = {INFINITY, -INFINITY};
    for (int k = 0, next = 1; k < 3; k++, next = (next + 1) % 3) {
        if ((heights[k] > 0) != (heights[next] > 0)) {
            double place =
                places[k] + (places[next] - places[k]) * heights[k] / (heights[k] - heights[next]);
            found = (interval){MIN(found.lower, place), MAX(found.upper, place)};
        }
    }
    return found;
}

static bool seem_to_cross(const placed_fold *a, const placed_fold *b) {
    vec3 along = vec3_cross(a->normal, b->normal);
    interval first = stretch_in_plane(a, b, along);
    return first.lower < first.upper && intervals_meet(first, stretch_in_plane(b, a, along));
}

status estimate_crowding(arena *mem, const mesh *folds, double *out, error *err) {
    size_t count = MIN(SAMPLES, folds->triangle_count / 16 + 1);
    placed_fold *samples;
    box3 *boxes;
    size_t *crossings;
    box_tree tree;
    TRY(NEW(mem, samples, count, err));
    TRY(NEW(mem, boxes, count, err));
    TRY(NEW(mem, crossings, count, err));
    for (size_t s = 0; s < count; s++) {
        samples[s] = place_fold(folds, s * folds->triangle_count / count);
        boxes[s] = samples[s].bounds;
    }
    TRY(box_tree_build(mem, boxes, count, &tree, err));
    for (size_t t = 0; t < folds->triangle_count; t++) {
        placed_fold own = place_fold(folds, t);
        size_t cursor = 0;
        for (size_t s; box_tree_next(&tree, own.bounds, &cursor, &s);) {
            crossings[s] += seem_to_cross(&own, &samples[s]);
        }
    }
    *out = 0;
    for (size_t s = 0; s < count; s++) {
        double own = (double)crossings[s];
        *out += own * (COST_OF_CROSSING + COST_OF_TWO * own) / (double)count;
    }
    return STATUS_OK;
}
