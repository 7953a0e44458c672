/* The curves of one case, from its charts. */
#include <string.h>

#include "jobs/arrays.h"
#include "jobs/intersect/trimmed.h"

enum { POINTS_AT_ONCE = 1 << 14 };

/* Of a chart's width. As its bend is bounded, Newton's next step is under the square of this. */
#define LAST_STEP 0x1p-23

/* In the coordinates of a patch. Beside a pole the gap is wider, but tells nothing. */
#define NEAR_SIDE 0x1p-12

static interval range_of(const strip *all, const leaf *of, size_t axis) {
    return patch_of_pair(all->given, of->spans, axis / 2)->range[axis % 2];
}

static void limit_arc(void *state, size_t source, interval *limits) {
    for (size_t c = 0; c < POINT_WIDTH; c++) {
        limits[c] = c < POINT_UV ? (interval){-INFINITY, INFINITY}
                                 : range_of(state, leaf_of(state, source), c - POINT_UV);
    }
}

static arc_point start_point(const strip *all, size_t source, const double *sample) {
    const leaf *of = leaf_of(all, source);
    const sheet_pair *own = &of->sheets;
    arc_point start = {own->owner, own->kind, .free_axis = own->free_axis};
    for (size_t j = 0; j < 4; j++) {
        interval range = range_of(all, of, j);
        double guess =
            2 * (sample[1 + POINT_UV + j] - range.lower) / (range.upper - range.lower) - 1;
        start.at[j] = isnan(sample[1]) ? 0.5 * (own->lower[j] + own->upper[j]) : guess;
        start.last_step[j] =
            own->kind == PAIR_CROSSING ? LAST_STEP * (own->upper[j] - own->lower[j]) : 0;
    }
    if (own->kind == PAIR_ABUTTING) {
        start.free_axis = (uint8_t)(1 - source % SIDES / 2);
        start.at[source % SIDES / 2] = source % 2 ? 1 : -1;
    }
    start.at[start.free_axis] = sample[0];
    return start;
}

/* A curve along an edge may be outside the surfaces of both its faces, by the rounding of their
 * file. So one that runs along a side of a domain, within the gap, is in doubt by that much. */
static double doubt_along_side(const strip *all, const leaf *of, const arc_point *found, size_t j) {
    const patch *own = patch_of_pair(all->given, of->spans, j / 2);
    const nurbs *shape = &all->given->models[j / 2]->shapes.at[own->shape];
    size_t a = j % 2;
    bool is_outer = found->at[j] > 0 ? own->range[a].upper == shape->knots[a][shape->size[a]]
                                     : own->range[a].lower == shape->knots[a][shape->degree[a]];
    double beyond = fabs(fabs(found->at[j]) - 1);
    if (!is_outer || !(beyond < NEAR_SIDE)) {
        return 0;
    }
    double speed = vec3_length(patch_evaluate(own, found->at + j - a).tangent[a]);
    double room = fmin(gap_of(all->given) / speed, NEAR_SIDE);
    return beyond <= room && fabs(found->slope[j]) <= 4 * room ? room : 0;
}

/* Newton's method proves nothing, but a point in the chart's box is the one wanted. */
static void complete_sample(const strip *all, size_t source, const arc_point *found, double *sample,
                            double *doubts) {
    const leaf *of = leaf_of(all, source);
    double *slopes = sample + 1 + POINT_WIDTH;
    for (int c = 0; c < POINT_UV; c++) {
        sample[1 + c] = vec3_along(found->point, c);
        slopes[c] = vec3_along(found->velocity, c);
        doubts[c] = found->point_doubt;
    }
    for (size_t j = 0, c = POINT_UV; j < 4; j++, c++) {
        interval range = range_of(all, of, j);
        double half = 0.5 * (range.upper - range.lower);
        sample[1 + c] = interval_at(range, found->at[j]);
        slopes[c] = half * found->slope[j];
        doubts[c] = half * (found->doubt[j] +
                            (has_trims(all->given) ? doubt_along_side(all, of, found, j) : 0));
        bool is_in_chart =
            found->at[j] >= of->sheets.lower[j] && found->at[j] <= of->sheets.upper[j];
        sample[1] = is_in_chart || of->sheets.kind == PAIR_ABUTTING ? sample[1] : NAN;
    }
}

static status project_some(const strip *all, arena *mem, const sample_requests *wanted,
                           stretch some) {
    device *dev = all->bench->dev;
    error *err = all->bench->err;
    size_t size = sample_size(POINT_WIDTH);
    arc_point *points;
    TRY(NEW(mem, points, some.count, err));
    for (size_t k = 0, r = some.first; k < some.count; k++, r++) {
        points[k] = start_point(all, wanted->sources[r], wanted->samples + r * size);
    }
    arc_point_args args = {all->patches.on_device, points};
    TRY(DEVICE_MIRROR(dev, mem, args.points, some.count, err));
    TRY(device_launch(dev, (launch){KERNEL_find_arc_points, &args, some.count, .heavy = true},
                      err));
    TRY(device_download(dev, points, args.points, some.count * sizeof *points, err));
    for (size_t k = 0, r = some.first; k < some.count; k++, r++) {
        complete_sample(all, wanted->sources[r], &points[k], wanted->samples + r * size,
                        wanted->doubts + r * POINT_WIDTH);
    }
    return STATUS_OK;
}

static status project_all(void *state, sample_requests *wanted, error *err) {
    (void)err;
    for (size_t first = 0; first < wanted->count; first += POINTS_AT_ONCE) {
        arena mem = {0};
        status outcome = project_some(state, &mem, wanted,
                                      (stretch){first, MIN(wanted->count - first, POINTS_AT_ONCE)});
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

/* Where patches meet in or along an overlap, that is a part of it. */
static bool admits_point(void *state, size_t source, const double *point, const double *doubt) {
    const strip *all = state;
    vec3 place = vec3_of(point[0], point[1], point[2]);
    double room[POINT_WIDTH];
    for (size_t c = 0; c < POINT_WIDTH; c++) {
        room[c] = 4 * doubt[c];
    }
    return !is_on_seam(all, leaf_of(all, source), point, room) &&
           !is_in_overlap(all, box3_widen(box3_of(place, place), room[0]));
}

static bool are_alike(void *state, size_t first, size_t second) {
    return is_tangential(state, first) == is_tangential(state, second) &&
           have_same_faces(state, first, second);
}

static status add_seeds(strip *all, size_t index) {
    const sheet_pair *own = &all->leaves[index].sheets;
    for (size_t side = 0; side < SIDES; side++) {
        bool is_chart = side == 0 && own->kind <= PAIR_TANGENT;
        bool is_side = own->kind == PAIR_ABUTTING && (own->sides >> side & 1);
        size_t axis = is_chart ? own->free_axis : 1 - side / 2;
        arc_seed seed = {SIDES * index + side, {own->lower[axis], own->upper[axis]}};
        TRY(is_chart || is_side ? PUSH(all->bench->mem, all->cover.seeds, all->bench->err, seed)
                                : STATUS_OK);
    }
    return STATUS_OK;
}

static status load_strip(strip *all, const leaf *found) {
    workbench *bench = all->bench;
    leaf *leaves;
    TRY(NEW(bench->mem, leaves, all->count, bench->err));
    all->leaves = leaves;
    for (size_t i = 0; i < all->count; i++) {
        leaves[i] = found[i];
        bool is_new =
            i == 0 || memcmp(&found[i].spans, &found[i - 1].spans, sizeof(span_pair)) != 0;
        TRY(is_new ? atlas_add(bench, &all->patches, all->given, found[i].spans) : STATUS_OK);
        leaves[i].sheets.owner = (uint32_t)all->patches.pairs.count - 1;
        TRY(add_seeds(all, i));
    }
    return atlas_upload(bench, &all->patches);
}

curve_cover cover_of(strip *all) {
    return (curve_cover){POINT_WIDTH,
                         POINT_UV,
                         all->given->tolerance,
                         .domains = 2,
                         .has_twin_domains = all->given->count == 1,
                         .state = all,
                         .project = project_all,
                         .limit = limit_arc,
                         .admits = admits_point,
                         .are_alike = are_alike};
}

status cover_strip(strip *all, const leaf *found) {
    all->cover = cover_of(all);
    TRY(load_strip(all, found));
    TRY(gather_spots(all));
    for (size_t s = 0; s < all->cover.spots.count; s++) {
        all->cover.spots.at[s].source *= SIDES;
    }
    return STATUS_OK;
}

status read_intersection(workbench *bench, const scene *given, const void *found, size_t bytes,
                         answer *to) {
    leaf *leaves;
    TRY(confirm_overlaps(bench, given, found, bytes / sizeof(leaf), &leaves));
    if (has_trims(given)) {
        return read_trimmed(bench, given, leaves, bytes / sizeof(leaf), to);
    }
    strip all = {bench, given, .count = bytes / sizeof(leaf)};
    curve_set curves;
    TRY(cover_strip(&all, leaves));
    TRY(trace_curves(bench->mem, &all.cover, &curves, bench->err));
    put_intersection(&all, &curves, to);
    return STATUS_OK;
}
