/* The curves of one case, from its charts, and the result. */
#include <string.h>

#include "jobs/arrays.h"
#include "jobs/curves/columns.h"
#include "jobs/intersect/intersect.h"

enum { POINTS_AT_ONCE = 1 << 14 };

/* Of a chart's width. Its bend is bounded, so Newton's next step is a tenth of the square of this.
 */
#define LAST_STEP 0x1p-23

/* An arc is named by its leaf, and if that abuts, by its side. */
enum { SIDES = 4 };

static const leaf *leaf_of(const strip *all, size_t source) {
    return &all->leaves[source / SIDES];
}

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
        doubts[c] = half * found->doubt[j];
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

static bool is_tangential(const strip *all, size_t source) {
    return leaf_of(all, source)->sheets.kind > PAIR_GLANCING;
}

static size_t face_of(const strip *all, size_t source, size_t which) {
    return patch_of_pair(all->given, leaf_of(all, source)->spans, which)->shape;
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
           face_of(state, first, 0) == face_of(state, second, 0) &&
           face_of(state, first, 1) == face_of(state, second, 1);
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

/* A table of boxes, each with the faces of one of its leaves. */
typedef struct {
    size_t rows, lower, upper, faces;
} region_columns;

typedef struct {
    curve_columns curves;
    size_t overlaps, branch_faces, tangential, point_faces;
    region_columns regions[2];
} intersection_columns;

_Static_assert(sizeof(intersection_columns) <= APPLICATION_MAX_COLUMNS * sizeof(size_t),
               "room for the columns");

status describe_intersection(arena *mem, size_t inputs, layout *shape, size_t *columns,
                             error *err) {
    (void)inputs;
    static const char *const PARAMETERS[] = {"uv", "st"};
    static const char *const REGIONS[] = {"overlaps", "undecided"};
    intersection_columns *at = (intersection_columns *)columns;
    TRY(curves_describe_scalars(mem, shape, &at->curves, err));
    TRY(layout_add_column(mem, shape, (column){"overlaps", .type = COLUMN_INTEGER}, &at->overlaps,
                          err));
    const layout_entry of_branches[] = {
        {&at->branch_faces, .added = {"faces", COLUMN_INTEGER, .width = 2}},
        {&at->tangential, .added = {"tangential", .type = COLUMN_FLAG}},
    };
    const layout_entry of_points = {&at->point_faces,
                                    .added = {"faces", COLUMN_INTEGER, .width = 2}};
    curve_tables tables = {
        3,          XYZ, COUNT_OF(PARAMETERS), PARAMETERS, of_branches, COUNT_OF(of_branches),
        &of_points, 1};
    TRY(curves_describe_tables(mem, shape, &tables, &at->curves, err));
    for (size_t k = 0; k < COUNT_OF(REGIONS); k++) {
        const layout_entry entries[] = {
            {&at->regions[k].rows, .table = REGIONS[k]},
            {&at->regions[k].lower, .added = {"lower", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].upper, .added = {"upper", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].faces, .added = {"faces", COLUMN_INTEGER, .width = 2}},
        };
        TRY(layout_add(mem, shape, entries, COUNT_OF(entries), err));
    }
    return STATUS_OK;
}

static void put_faces(const strip *all, result *out, size_t column_index, size_t source) {
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 0));
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 1));
}

static void put_regions(const strip *all, result *out, const region_columns *at,
                        const leaf_groups *groups) {
    result_put_integer(out, at->rows, (int64_t)groups->count);
    for (const leaf_group *next = groups->at; next < groups->at + groups->count; next++) {
        result_put_reals(out, at->lower, &next->bounds.lower.x, 3);
        result_put_reals(out, at->upper, &next->bounds.upper.x, 3);
        put_faces(all, out, at->faces, SIDES * (size_t)(next->member - all->leaves));
    }
}

static void put_answer(const strip *all, const curve_set *curves, answer *to) {
    const intersection_columns *at = (const intersection_columns *)to->at;
    curves_put(to->out, &at->curves, curves, NULL);
    for (size_t b = 0; b < curves->branches.count; b++) {
        put_faces(all, to->out, at->branch_faces, curves->branches.at[b].source);
        result_put_byte(to->out, at->tangential, is_tangential(all, curves->branches.at[b].source));
    }
    for (size_t p = 0; p < curves->points.count; p++) {
        put_faces(all, to->out, at->point_faces, curves->points.at[p].source);
    }
    result_put_integer(to->out, at->overlaps, (int64_t)all->overlaps.count);
    put_regions(all, to->out, &at->regions[0], &all->overlaps);
    put_regions(all, to->out, &at->regions[1], &all->undecided);
    if (all->undecided.count > 0) {
        to->trouble =
            "in the undecided regions the surfaces are too close to tell how they meet; all "
            "else is listed. If they are meant to touch, give a larger --gap";
    } else if (curves->loose_ends > 0 && all->overlaps.count == 0) {
        to->trouble = "some branches could not be followed to their ends";
    } else if (curves->misses_tolerance) {
        to->trouble =
            "every curve is listed, but double precision cannot fit all within the tolerance";
    }
}

status read_intersection(workbench *bench, const scene *given, const void *found, size_t bytes,
                         answer *to) {
    strip all = {bench, given, .count = bytes / sizeof(leaf)};
    all.cover = (curve_cover){POINT_WIDTH,
                              POINT_UV,
                              given->tolerance,
                              .domains = 2,
                              .has_twin_domains = given->count == 1,
                              .state = &all,
                              .project = project_all,
                              .limit = limit_arc,
                              .admits = admits_point,
                              .are_alike = are_alike};
    curve_set curves;
    TRY(load_strip(&all, found));
    TRY(gather_spots(&all));
    for (size_t s = 0; s < all.cover.spots.count; s++) {
        all.cover.spots.at[s].source *= SIDES;
    }
    TRY(trace_curves(bench->mem, &all.cover, &curves, bench->err));
    put_answer(&all, &curves, to);
    return STATUS_OK;
}
