#include "geometry/spline/hausdorff.h"

#include <assert.h>

#include "core/index_range.h"
#include "geometry/spline/nearest.h"
#include "kernels/matching.h"

/* The default tolerance is the greatest of three: a fraction of the size, a fraction of the largest
 * coordinate, and a multiple of each span's error bound, which a matching counts once for each
 * power. The last matters above degree 18. */
#define TOLERANCE_PER_SIZE 1e-10
#define TOLERANCE_PER_MAGNITUDE 1e-12
#define TOLERANCE_PER_ERROR_BOUND 8

/* How far from the farthest point so far its common normal is sought, in a span's coordinate. That
 * is far above the square root of the tolerance, and small enough to hold only one as a rule. */
#define SHARPENING_REACH 0x1p-6

/* An interval is cut in four, so the last level has 2^-48 of a span, which is near to rounding. A
 * curve with more open intervals than the limit is left unproved, which bounds time and memory. */
enum { CUTS = 4, MOST_LEVELS = 24, MOST_INTERVALS = 1 << 17 };

/* The intervals of one launch: enough to fill a GPU, in a few megabytes. */
enum { PAIRED_AT_ONCE = 1 << 15 };

/* The work item: a span or a corner of A (0) or B (1). */
typedef struct {
    uint32_t from, feature;
} curve_feature;

/* The farthest point so far of one set. Each chunk has two of these records, that of A first. */
typedef struct {
    uint32_t from, is_unproved;
    size_t features[2]; /* of the farthest point, and of its foot */
    double at[2];
    double distance, tolerance;
} farthest;

typedef struct {
    const spline_case *given;
    farthest *best;
    const patch *on;
    interval range;
    foot near; /* the foot of its midpoint */
} open_interval;

typedef LIST(open_interval) open_interval_list;

/* |A(t(x)) - B(s(x))| >= limit, for a matching (t, s). */
static void matching_exceeds_limit(algebra *f, const patch_signature *signatures, size_t count) {
    (void)count;
    rational_point ends[2] = {take_operand(f, 0)};
    ends[1] = take_operand(f, 1);
    vector matching = take_operand(f, 2).times_weight;
    for (size_t e = 0; e < 2 && signatures[e].axes > 0; e++) {
        ends[e] = rational_point_at(f, ends[e], matching.of[e]);
    }
    vector line = offset(f, ends[0], ends[1]);
    tensor weight = product(f, ends[0].weight, ends[1].weight);
    tensor limit = product(f, take_operand(f, 3).times_weight.of[0], weight);
    tensor allowed = product(f, limit, limit);
    require_not_negative(f, difference(f, dot(f, line, line), allowed));
}

static double tolerance_of(const spline_case *given) {
    double least =
        fmax(TOLERANCE_PER_SIZE * given->size, TOLERANCE_PER_MAGNITUDE * given->magnitude);
    for (size_t curve = 0; curve < 2; curve++) {
        for (size_t k = 0; k < given->models[curve]->spans; k++) {
            const patch *on = &given->models[curve]->features.at[k];
            least = fmax(least, TOLERANCE_PER_ERROR_BOUND * (on->signature.degree[0] + 1) *
                                    patch_point_error(on));
        }
    }
    return given->tolerance > 0 ? given->tolerance : least;
}

/* Adjacent intervals mostly have the same spans, whose coefficients they then share. */
typedef struct {
    buffer *coefficients;
    const patch *latest;
    listed_span listed;
} span_lister;

static listed_span list_span(span_lister *to, const patch *on) {
    if (on != to->latest) {
        to->latest = on;
        to->listed = (listed_span){on->signature, to->coefficients->size / sizeof(double)};
        buffer_put(to->coefficients, on->coefficients, patch_size(on->signature) * sizeof(double));
    }
    return to->listed;
}

/* Launches a kernel on some intervals. An interval that has no foot yet is paired with its own
 * span. */
static status pair_some(spline_context *ctx, arena *mem, kernel_id kernel, open_interval_list some,
                        pairing_result *out) {
    span_pairing *pairings;
    buffer *coefficients;
    TRY(NEW(mem, pairings, some.count, ctx->err));
    TRY(buffer_new(mem, 1, &coefficients, ctx->err));
    span_lister own = {.coefficients = coefficients};
    span_lister other = own;
    for (size_t i = 0; i < some.count; i++) {
        const open_interval *next = &some.at[i];
        pairings[i] = (span_pairing){
            .own = list_span(&own, next->on), .range = next->range, .start = next->near.at[0]};
        pairings[i].other = next->near.on ? list_span(&other, next->near.on) : pairings[i].own;
    }
    TRY(buffer_check(coefficients, ctx->err));
    pairing_args args = {.pairings = pairings, .coefficients = (const double *)coefficients->data};
    device *dev = ctx->dev;
    TRY(DEVICE_MAP(dev, mem, args.pairings, some.count, ctx->err));
    TRY(DEVICE_MAP(dev, mem, args.coefficients, coefficients->size / sizeof(double), ctx->err));
    TRY(DEVICE_NEW(dev, mem, args.results, some.count, ctx->err));
    TRY(device_launch(dev,
                      (launch){.kernel = kernel, .args = &args, .items = some.count, .heavy = true},
                      ctx->err));
    return device_download(dev, out, args.results, some.count * sizeof *out, ctx->err);
}

/* Runs a kernel of kernels/matching.h on each interval. */
static status pair_all(spline_context *ctx, kernel_id kernel, open_interval_list open,
                       pairing_result *out) {
    for (slicer slices = {{0, open.count}, PAIRED_AT_ONCE}; slices.left.count > 0;) {
        index_range next = slicer_next(&slices);
        open_interval_list some = {.at = open.at + next.first, .count = next.count};
        arena mem = {0};
        status outcome = pair_some(ctx, &mem, kernel, some, out + next.first);
        arena_free(&mem);
        TRY(slicer_advance(&slices, outcome));
    }
    return STATUS_OK;
}

static status post_matching(spline_context *ctx, const open_interval *of, cubic_matching *guess) {
    patch matching = {.signature = {.axes = 1, .degree = {3}, .dimension = 2},
                      .coefficients = guess->powers};
    double most = of->best->distance + of->best->tolerance;
    patch limit = patch_constant(&most, 1, 0);
    const patch *operands[] = {of->on, of->near.on, &matching, &limit};
    return system_batch_post(ctx->systems, matching_exceeds_limit, operands, 4, ctx->err);
}

static void consider(farthest *best, const spline_case *given, const patch *on, double at,
                     const nearest_query *query) {
    best->is_unproved |= query->is_undecided;
    if (query->nearest.distance > best->distance) {
        best->features[0] = (size_t)(on - given->models[best->from]->features.at);
        best->features[1] = (size_t)(query->nearest.on - query->model->features.at);
        best->at[0] = at;
        best->at[1] = query->nearest.at[0];
        best->distance = query->nearest.distance;
    }
}

/* Finds a foot for the midpoint of each interval. The nearest foot is sought only if the midpoint
 * could raise the bound by over a quarter of the tolerance, which leaves the rest to the
 * matching. */
static status raise_bounds(spline_context *ctx, arena *mem, open_interval_list open,
                           pairing_result *paired) {
    LIST(nearest_query) queries = {0};
    LIST(size_t) askers = {0};
    TRY(pair_all(ctx, KERNEL_project_midpoints, open, paired));
    for (open_interval *next = open.at; next < open.at + open.count; next++) {
        middle_foot found = paired[next - open.at].middle;
        if (next->near.on) {
            next->near = (foot){
                next->near.on, {found.at}, found.foot, vec3_distance(found.foot, found.middle)};
        }
        if (next->near.distance > next->best->distance + next->best->tolerance / 4) {
            nearest_query query = {.model = next->given->models[!next->best->from],
                                   .from = found.middle,
                                   .nearest = next->near};
            TRY(PUSH(mem, queries, ctx->err, query));
            TRY(PUSH(mem, askers, ctx->err, (size_t)(next - open.at)));
        }
    }
    TRY(find_nearest(ctx->systems, queries.at, queries.count, ctx->err));
    for (size_t q = 0; q < queries.count; q++) {
        open_interval *asker = &open.at[askers.at[q]];
        asker->near = queries.at[q].nearest;
        consider(asker->best, asker->given, asker->on, interval_middle(asker->range),
                 &queries.at[q]);
    }
    return STATUS_OK;
}

static status post_matchings(spline_context *ctx, open_interval_list open, pairing_result *paired) {
    TRY(pair_all(ctx, KERNEL_match_intervals, open, paired));
    for (size_t i = 0; i < open.count; i++) {
        const open_interval *next = &open.at[i];
        if (next->on->signature.axes > 0) {
            TRY(post_matching(ctx, next, &paired[i].matching));
        }
    }
    return STATUS_OK;
}

/* Cuts the intervals whose matchings may exceed the bound. Those of one set in one chunk are
 * adjacent. */
static status cut_unmatched(spline_context *ctx, arena *mem, open_interval_list open, bool is_last,
                            open_interval_list *next_level) {
    const bool *may_exceed;
    TRY(system_batch_screen(ctx->systems, &may_exceed, ctx->err));
    for (size_t i = 0, number = 0, first = 0; i < open.count; i++) {
        open_interval part = open.at[i];
        first = i > 0 && open.at[i - 1].best == part.best ? first : next_level->count;
        if (part.on->signature.axes == 0 || !may_exceed[number++]) {
            continue;
        }
        bool gives_up = is_last || next_level->count - first > MOST_INTERVALS;
        part.best->is_unproved |= gives_up;
        for (int k = 0; k < CUTS && !gives_up; k++) {
            part.range = (interval){interval_at(open.at[i].range, 2.0 * k / CUTS - 1),
                                    interval_at(open.at[i].range, 2.0 * (k + 1) / CUTS - 1)};
            TRY(PUSH(mem, *next_level, ctx->err, part));
        }
    }
    system_batch_clear(ctx->systems);
    return STATUS_OK;
}

/* The stretch of a curve around its farthest point so far, and a better point in it. */
typedef struct {
    const spline_case *given;
    farthest *best;
    const patch *on;
    interval range;
    double at;
} peak;

typedef LIST(peak) peak_list;

static status post_peak(spline_context *ctx, const spline_case *given, farthest *best,
                        peak_list *out) {
    const spline_model *own = given->models[best->from];
    peak top = {.given = given,
                .best = best,
                .on = &own->features.at[best->features[0]],
                .range = {fmax(best->at[0] - SHARPENING_REACH, -1),
                          fmin(best->at[0] + SHARPENING_REACH, 1)}};
    if (top.on->signature.axes == 0 || best->distance <= best->tolerance) {
        return STATUS_OK;
    }
    patch around;
    TRY(model_subpatch(ctx->mem, own, top.on, top.range, &around, ctx->err));
    if (around.signature.axes == 0) {
        return STATUS_OK;
    }
    const patch *operands[] = {&around,
                               &given->models[!best->from]->features.at[best->features[1]]};
    TRY(system_batch_post(ctx->systems, common_normal, operands, 2, ctx->err));
    return PUSH(ctx->mem, *out, ctx->err, top);
}

/* Keeps the candidates whose ranges have exactly one common normal, and moves them to it. */
static status place_peaks(spline_context *ctx, peak_list *tops) {
    TRY(system_batch_solve(ctx->systems, ctx->err));
    size_t kept = 0;
    for (size_t k = 0; k < tops->count; k++) {
        solution_list found = system_batch_solutions(ctx->systems, k);
        if (found.count == 1 && found.at[0].kind == SOLUTION_SIMPLE) {
            tops->at[k].at = interval_at(tops->at[k].range, found.at[0].at[0]);
            tops->at[kept++] = tops->at[k];
        }
    }
    tops->count = kept;
    system_batch_clear(ctx->systems);
    return STATUS_OK;
}

/* The search places a smooth maximum only to the square root of the tolerance. This moves it to its
 * common normal, unless the distance there is less by more than rounding. */
static status sharpen(spline_context *ctx, const item_chunk *chunks, size_t count) {
    peak_list tops = {0};
    for (size_t k = 0; k < 2 * count; k++) {
        const item_chunk *own = &chunks[k / 2];
        TRY(post_peak(ctx, own->given, (farthest *)own->records->data + k % 2, &tops));
    }
    TRY(place_peaks(ctx, &tops));
    nearest_query *queries;
    TRY(NEW(ctx->mem, queries, tops.count, ctx->err));
    for (size_t k = 0; k < tops.count; k++) {
        const peak *top = &tops.at[k];
        queries[k] = (nearest_query){.model = top->given->models[!top->best->from],
                                     .from = patch_evaluate(top->on, &top->at).point,
                                     .nearest = {.distance = INFINITY}};
    }
    TRY(find_nearest(ctx->systems, queries, tops.count, ctx->err));
    for (size_t k = 0; k < tops.count; k++) {
        const peak *top = &tops.at[k];
        farthest sharper = *top->best;
        sharper.distance -= 8 * UNIT_ROUNDOFF * top->given->magnitude;
        consider(&sharper, top->given, top->on, top->at, &queries[k]);
        *top->best = sharper.at[0] == top->at ? sharper : *top->best;
    }
    return STATUS_OK;
}

static status solve(spline_context *ctx, const item_chunk *chunks, size_t count) {
    arena *levels[2];
    open_interval_list open = {0};
    TRY(arena_within(ctx->mem, &levels[0], ctx->err));
    TRY(arena_within(ctx->mem, &levels[1], ctx->err));
    for (const item_chunk *next = chunks; next < chunks + count; next++) {
        farthest none = {.distance = -1, .tolerance = tolerance_of(next->given)};
        farthest start[2] = {none, none};
        start[1].from = 1;
        buffer_put(next->records, start, sizeof start);
        TRY(buffer_check(next->records, ctx->err));
        for (const curve_feature *k = next->items;
             k < (const curve_feature *)next->items + next->count; k++) {
            open_interval whole = {next->given,
                                   (farthest *)next->records->data + k->from,
                                   &next->given->models[k->from]->features.at[k->feature],
                                   {-1, 1},
                                   {.distance = INFINITY}};
            TRY(PUSH(levels[0], open, ctx->err, whole));
        }
    }
    for (int level = 0; open.count > 0; level++) {
        open_interval_list next_level = {0};
        pairing_result *paired;
        TRY(NEW(levels[level % 2], paired, open.count, ctx->err));
        TRY(raise_bounds(ctx, levels[level % 2], open, paired));
        TRY(post_matchings(ctx, open, paired));
        TRY(cut_unmatched(ctx, levels[1 - level % 2], open, level == MOST_LEVELS, &next_level));
        arena_free(levels[level % 2]);
        open = next_level;
    }
    return sharpen(ctx, chunks, count);
}

static status list(spline_context *ctx, const spline_case *given, buffer *items) {
    (void)ctx;
    assert(given->count == 2 && given->models[0]->axes == 1 && given->models[1]->axes == 1);
    for (uint32_t from = 0; from < 2; from++) {
        for (uint32_t k = 0; k < given->models[from]->features.count; k++) {
            buffer_put(items, &(curve_feature){from, k}, sizeof(curve_feature));
        }
    }
    return STATUS_OK;
}

const spline_method HAUSDORFF_METHOD = {
    .item_size = sizeof(curve_feature), .list = list, .solve = solve};

static directed_distance distance_of(const spline_case *given, const farthest *best) {
    directed_distance made = {.distance = best->distance};
    for (size_t set = 0; set < 2; set++) {
        size_t end = set != best->from;
        const patch *on = &given->models[set]->features.at[best->features[end]];
        double parameters[2];
        patch_parameters(on, &best->at[end], parameters);
        made.points[set] = patch_evaluate(on, &best->at[end]).point;
        made.parameters[set] = parameters[0];
        made.curves[set] = on->shape;
    }
    return made;
}

void hausdorff_read(const spline_case *given, const void *records, size_t size,
                    hausdorff_answer *out) {
    const farthest *all = records;
    assert(size >= 2 * sizeof *all);
    farthest best[2] = {all[0], all[1]};
    out->is_proved = true;
    for (size_t k = 0; k < size / sizeof *all; k++) {
        best[k % 2] = all[k].distance > best[k % 2].distance ? all[k] : best[k % 2];
        out->is_proved &= !all[k].is_unproved;
    }
    out->from[0] = distance_of(given, &best[0]);
    out->from[1] = distance_of(given, &best[1]);
    out->distance = fmax(best[0].distance, best[1].distance);
}

status hausdorff_distance(spline_context *ctx, const spline_case *given, hausdorff_answer *out) {
    item_chunk all;
    TRY(spline_list_items(ctx, &HAUSDORFF_METHOD, given, &all));
    TRY(spline_solve_chunks(ctx, &HAUSDORFF_METHOD, &all, 1));
    hausdorff_read(given, all.records->data, all.records->size, out);
    return STATUS_OK;
}
