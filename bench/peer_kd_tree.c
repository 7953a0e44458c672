/* Finds the crossing facets of a convolution twice on one thread: as Sunder does, and with the
 * labelled kd-tree of Kyung, Sacks and Milenkovic, "Robust polyhedral Minkowski sums with GPU
 * implementation". Both build their tree, and both decide a pair with the same exact test.
 *
 *     peer_kd_tree A B    prints facets, crossings, Sunder's seconds and the kd-tree's seconds */
#include <stdio.h>

#include "core/clock.h"
#include "geometry/minkowski/sum_steps.h"
#include "io/file.h"
#include "io/mesh_file.h"
#include "kernels/boundary/crossings.h"

enum { MOST_DEPTH = 64, LEAST_LEAF = 16, GREATEST_LEAF = 512, TURNS = 3 };

/* A set of pairs, to compare in any order. */
typedef struct {
    uint64_t count, digest;
} tally;

static void count_pair_in(tally *found, const crossing *pair) {
    found->count++;
    found->digest += hash_step(hash_step(0, pair->facet[0]), pair->facet[1]);
}

/* Bit d of the label is set in the right-hand copy of a facet that the plane at depth d cuts. */
typedef struct {
    box3 bounds;
    uint64_t label;
    uint32_t facet;
} entry;

typedef struct {
    const arrangement *group;
    size_t leaf_size;
    entry *stack_end;
    tally found;
} kd_search;

static void search_leaf(kd_search *search, const entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j < count; j++) {
            crossing pair = {{entries[i].facet, entries[j].facet}, {0, 0}};
            if ((entries[i].label & entries[j].label) == 0 &&
                box3_meet(entries[i].bounds, entries[j].bounds) &&
                intersect_pair(search->group, &pair)) {
                count_pair_in(&search->found, &pair);
            }
        }
    }
}

/* The axis whose middle plane leaves the fewest pairs, or -1 if none leaves fewer than there are.
 */
static int best_axis(const entry *entries, size_t count, vec3 middle) {
    size_t sides[3][2] = {{0}};
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            sides[axis][0] += vec3_along(entries[i].bounds.lower, axis) <= vec3_along(middle, axis);
            sides[axis][1] += vec3_along(entries[i].bounds.upper, axis) > vec3_along(middle, axis);
        }
    }
    int best = -1;
    size_t fewest = count * count;
    for (int axis = 0; axis < 3; axis++) {
        size_t pairs = sides[axis][0] * sides[axis][0] + sides[axis][1] * sides[axis][1];
        best = pairs < fewest ? axis : best;
        fewest = MIN(fewest, pairs);
    }
    return best;
}

/* A child's entries lie on the stack just after its parent's. */
static void search_node(kd_search *search, entry *entries, size_t count, int depth) {
    entry *child = entries + count;
    int axis = -1;
    vec3 middle = vec3_of(0, 0, 0);
    if (count > search->leaf_size && depth < MOST_DEPTH && child + count <= search->stack_end) {
        for (size_t i = 0; i < count; i++) {
            middle = vec3_add(middle, box3_centre(entries[i].bounds));
        }
        middle = vec3_scale(middle, 1 / (double)count);
        axis = best_axis(entries, count, middle);
    }
    if (axis < 0) {
        search_leaf(search, entries, count);
        return;
    }
    double place = vec3_along(middle, axis);
    for (int right = 0; right < 2; right++) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            bool on_left = vec3_along(entries[i].bounds.lower, axis) <= place;
            child[kept] = entries[i];
            child[kept].label |= (uint64_t)(right && on_left) << depth;
            kept += right ? vec3_along(entries[i].bounds.upper, axis) > place : on_left;
        }
        search_node(search, child, kept, depth + 1);
    }
}

static tally by_kd_tree(kd_search search, entry *stack) {
    const arrangement *group = search.group;
    for (uint32_t f = 0; f < group->count; f++) {
        stack[f] = (entry){facet_box(group->cache.points, &group->facets[f]), .facet = f};
    }
    search_node(&search, stack, group->count, 0);
    return search.found;
}

/* The facets are in order already, but sorting them is part of the cost of the BVH. */
static status by_bvh(boundary_attempt *attempt, arena *mem, arrangement group, tally *found,
                     error *err) {
    facet_group sorted;
    TRY(sort_facets(attempt, mem, group.facets, group.count, &sorted, err));
    TRY(find_crossing_pairs(attempt, mem, &group, err));
    *found = (tally){0};
    for (size_t c = 0; c < group.crossing_count; c++) {
        count_pair_in(found, &group.crossings[c]);
    }
    return STATUS_OK;
}

/* The device is the CPU, so its memory is the host's. */
static status arrange(arena *mem, char **paths, boundary_attempt *attempt, arrangement *group,
                      error *err) {
    device *dev;
    solid *solids;
    sum_request *sum;
    boundary_problem *problem;
    TRY(device_open(mem, &(device_request){DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(NEW(mem, solids, 2, err));
    TRY(NEW(mem, sum, 1, err));
    TRY(NEW(mem, problem, 1, err));
    for (int s = 0; s < 2; s++) {
        byte_view bytes;
        mesh soup;
        TRY(file_read(mem, paths[s], &bytes, err));
        TRY(mesh_parse(mem, paths[s], bytes, &soup, err));
        TRY(solid_of_soup(mem, &soup, &solids[s], &(solid_changes){0}, err));
        TRY(solid_add_offset_directions(mem, &solids[s], err));
    }
    facet_group whole;
    *sum = (sum_request){.solids = {solids, solids + 1}, .scale = 1};
    *problem = sum_problem(sum, 1);
    TRY(attempt_open(problem, dev, mem, 0, attempt, err));
    TRY(convolve_sum(attempt, mem, &whole, err));
    if (attempt->outcome != ATTEMPT_VALID) {
        return FAIL(err, STATUS_INPUT, "the facets are not in general position");
    }
    uint32_t count = (uint32_t)group_facet_count(&whole);
    *group = (arrangement){.cache = attempt->exact->cache,
                           .count = count,
                           .end_own = count,
                           .fused_cases = attempt->fused_cases,
                           .facets = (const void *)whole.facets.data};
    TRY(NEW(mem, group->planes, count, err));
    TRY(NEW(mem, group->corners, count + 1, err));
    for (uint32_t f = 0; f < count; f++) {
        group->planes[f] = plane_of(group->cache.points, &group->facets[f]);
        place_corners(group->cache.points, &group->facets[f], &group->corners[f]);
    }
    return STATUS_OK;
}

/* Each gets its best turn, and the kd-tree also its best size of leaf. */
static status compare(arena *mem, char **paths, error *err) {
    enum { STACK_COPIES = 8 };
    boundary_attempt attempt;
    arrangement group;
    arena *for_turn;
    entry *stack;
    TRY(arrange(mem, paths, &attempt, &group, err));
    TRY(arena_within(mem, &for_turn, err));
    TRY(NEW(mem, stack, STACK_COPIES * (size_t)group.count, err));
    double ours = INFINITY;
    double theirs = INFINITY;
    tally found;
    for (int turn = 0; turn < TURNS; turn++) {
        double began = clock_seconds();
        TRY(by_bvh(&attempt, for_turn, group, &found, err));
        ours = fmin(ours, clock_seconds() - began);
        arena_free(for_turn);
        group.cache = attempt.exact->cache; /* with its answers */
        for (size_t leaf = LEAST_LEAF; leaf <= GREATEST_LEAF; leaf *= 2) {
            began = clock_seconds();
            kd_search search = {&group, leaf,
                                .stack_end = stack + STACK_COPIES * (size_t)group.count};
            tally again = by_kd_tree(search, stack);
            theirs = fmin(theirs, clock_seconds() - began);
            if (again.count != found.count || again.digest != found.digest) {
                return FAIL(err, STATUS_SYSTEM, "the two searches found different pairs");
            }
        }
    }
    printf("%u %zu %g %g\n", group.count, (size_t)found.count, ours, theirs);
    return STATUS_OK;
}

int main(int count, char **words) {
    arena mem = {0};
    error err = {"give two meshes"};
    status outcome = count == 3 ? compare(&mem, words + 1, &err) : STATUS_INPUT;
    if (outcome != STATUS_OK) {
        fprintf(stderr, "peer_kd_tree: %s\n", err.message);
    }
    arena_free(&mem);
    return outcome != STATUS_OK;
}
