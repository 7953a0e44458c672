/* `sunder hausdorff`: the point of each curve that is farthest from the other.
 *
 * The distance of any point from the other curve is a lower bound. An interval is discarded when it
 * can be matched to the other curve, point for point, at no more than that bound and the tolerance.
 * The rest are cut. That finds a maximum of any kind, at an end, a corner or a point with two
 * nearest points, and is as quick where the distance is the same all along. */
#include "jobs/applications/hausdorff.h"
#include "geometry/spline/nearest.h"
#include "kernels/matching.h"

/* Of the size, or if that is more, of the largest coordinate. */
#define DEFAULT_TOLERANCE 1e-10
#define DEFAULT_RESOLUTION 1e-12

/* Or of a span's doubt, which a matching counts once for each power. It tells above degree 18. */
#define DEFAULT_ERROR_BOUNDS 8

/* Of a span's coordinate: how far from the farthest point so far its common normal is sought. */
#define SHARPENING_REACH 0x1p-6

enum { CUTS = 4, MOST_LEVELS = 24, MOST_INTERVALS = 1 << 17 };

/* Enough to fill a GPU, in a few megabytes. */
enum { PAIRED_AT_ONCE = 1 << 15 };

/* A span or a corner of A (0) or B (1). */
typedef struct {
    uint32_t from, feature;
} key;

typedef struct {
    const spline_case *given;
    farthest *best;
    const patch *on;
    interval range;
    foot near; /* of its middle */
} stint;

typedef LIST(stint) stint_list;

/* |A(t(x)) - B(s(x))| >= limit, for a matching (t, s). */
static void strays(algebra *f, const patch_signature *forms, size_t count) {
    (void)count;
    rational_point ends[2] = {take_operand(f, 0)};
    ends[1] = take_operand(f, 1);
    vector matching = take_operand(f, 2).times_weight;
    for (size_t e = 0; e < 2 && forms[e].axes > 0; e++) {
        ends[e] = rational_point_at(f, ends[e], matching.of[e]);
    }
    vector line = offset(f, ends[0], ends[1]);
    tensor weight = product(f, ends[0].weight, ends[1].weight);
    tensor limit = product(f, take_operand(f, 3).times_weight.of[0], weight);
    tensor allowed = product(f, limit, limit);
    require_not_negative(f, difference(f, dot(f, line, line), allowed));
}

static double tolerance_of(const spline_case *given) {
    double least = fmax(DEFAULT_TOLERANCE * given->size, DEFAULT_RESOLUTION * given->magnitude);
    for (size_t curve = 0; curve < 2; curve++) {
        for (size_t k = 0; k < given->models[curve]->spans; k++) {
            const patch *on = &given->models[curve]->features.at[k];
            least = fmax(least, DEFAULT_ERROR_BOUNDS * (on->signature.degree[0] + 1) *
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

/* An interval that has no foot yet is paired with its own span. */
static status pair_some(workbench *bench, arena *mem, kernel_id kernel, stint_list some,
                        pairing_result *out) {
    span_pairing *pairings;
    buffer *coefficients;
    TRY(NEW(mem, pairings, some.count, bench->err));
    TRY(buffer_new(mem, 1, &coefficients, bench->err));
    span_lister own = {.coefficients = coefficients};
    span_lister other = own;
    for (size_t i = 0; i < some.count; i++) {
        const stint *next = &some.at[i];
        pairings[i] = (span_pairing){list_span(&own, next->on), .range = next->range,
                                     .start = next->near.at[0]};
        pairings[i].other = next->near.on ? list_span(&other, next->near.on) : pairings[i].own;
    }
    TRY(buffer_check(coefficients, bench->err));
    pairing_args args = {pairings, .coefficients = (const double *)coefficients->data};
    device *dev = bench->dev;
    TRY(DEVICE_MAP(dev, mem, args.pairings, some.count, bench->err));
    TRY(DEVICE_MAP(dev, mem, args.coefficients, coefficients->size / sizeof(double), bench->err));
    TRY(DEVICE_NEW(dev, mem, args.results, some.count, bench->err));
    TRY(device_launch(dev, (launch){kernel, &args, some.count, .heavy = true}, bench->err));
    return device_download(dev, out, args.results, some.count * sizeof *out, bench->err);
}

/* Runs a kernel of kernels/matching.h on each interval. */
static status pair_all(workbench *bench, kernel_id kernel, stint_list open, pairing_result *out) {
    for (slicer slices = {{0, open.count}, PAIRED_AT_ONCE}; slices.left.count > 0;) {
        index_range next = slicer_next(&slices);
        stint_list some = {.at = open.at + next.first, .count = next.count};
        arena mem = {0};
        status outcome = pair_some(bench, &mem, kernel, some, out + next.first);
        arena_free(&mem);
        TRY(slicer_advance(&slices, outcome));
    }
    return STATUS_OK;
}

static status post_matching(workbench *bench, const stint *of, cubic_matching *guess) {
    patch matching = {{.axes = 1, .degree = {3}, .dimension = 2}, .coefficients = guess->powers};
    double most = of->best->distance + of->best->tolerance;
    patch limit = patch_constant(&most, 1, 0);
    const patch *operands[] = {of->on, of->near.on, &matching, &limit};
    return system_batch_post(bench->systems, strays, operands, 4, bench->err);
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

/* Finds a foot for the middle of each. It need only be the nearest if it could raise the bound. */
static status raise_bounds(workbench *bench, arena *mem, stint_list open, pairing_result *paired) {
    LIST(nearest_query) queries = {0};
    LIST(size_t) askers = {0};
    TRY(pair_all(bench, KERNEL_project_midpoints, open, paired));
    for (stint *next = open.at; next < open.at + open.count; next++) {
        middle_foot found = paired[next - open.at].middle;
        if (next->near.on) {
            next->near = (foot){
                next->near.on, {found.at}, found.foot, vec3_distance(found.foot, found.middle)};
        }
        if (next->near.distance > next->best->distance + next->best->tolerance / 4) {
            nearest_query query = {next->given->models[!next->best->from], found.middle,
                                   .nearest = next->near};
            TRY(PUSH(mem, queries, bench->err, query));
            TRY(PUSH(mem, askers, bench->err, (size_t)(next - open.at)));
        }
    }
    TRY(find_nearest(bench->systems, queries.at, queries.count, bench->err));
    for (size_t q = 0; q < queries.count; q++) {
        stint *asker = &open.at[askers.at[q]];
        asker->near = queries.at[q].nearest;
        consider(asker->best, asker->given, asker->on, interval_middle(asker->range),
                 &queries.at[q]);
    }
    return STATUS_OK;
}

static status post_matchings(workbench *bench, stint_list open, pairing_result *paired) {
    TRY(pair_all(bench, KERNEL_match_intervals, open, paired));
    for (size_t i = 0; i < open.count; i++) {
        const stint *next = &open.at[i];
        TRY(next->on->signature.axes > 0 ? post_matching(bench, next, &paired[i].matching)
                                         : STATUS_OK);
    }
    return STATUS_OK;
}

/* The intervals of one curve of one share are adjacent. */
static status cut_unmatched(workbench *bench, arena *mem, stint_list open, bool is_last,
                            stint_list *next_level) {
    const bool *may_stray;
    TRY(system_batch_screen(bench->systems, &may_stray, bench->err));
    for (size_t i = 0, number = 0, first = 0; i < open.count; i++) {
        stint part = open.at[i];
        first = i > 0 && open.at[i - 1].best == part.best ? first : next_level->count;
        if (part.on->signature.axes == 0 || !may_stray[number++]) {
            continue;
        }
        bool gives_up = is_last || next_level->count - first > MOST_INTERVALS;
        part.best->is_unproved |= gives_up;
        for (int k = 0; k < CUTS && !gives_up; k++) {
            part.range = (interval){interval_at(open.at[i].range, 2.0 * k / CUTS - 1),
                                    interval_at(open.at[i].range, 2.0 * (k + 1) / CUTS - 1)};
            TRY(PUSH(mem, *next_level, bench->err, part));
        }
    }
    system_batch_clear(bench->systems);
    return STATUS_OK;
}

/* The stretch of a curve around its farthest point so far, and a better point in it. */
typedef struct {
    const spline_case *given;
    farthest *best;
    const patch *on;
    interval range;
    double at;
} summit;

typedef LIST(summit) summit_list;

static status post_summit(workbench *bench, const spline_case *given, farthest *best,
                          summit_list *out) {
    const spline_model *own = given->models[best->from];
    summit top = {given, best, &own->features.at[best->features[0]],
                  .range = {fmax(best->at[0] - SHARPENING_REACH, -1),
                            fmin(best->at[0] + SHARPENING_REACH, 1)}};
    if (top.on->signature.axes == 0 || best->distance <= best->tolerance) {
        return STATUS_OK;
    }
    patch around;
    TRY(model_subpatch(bench->mem, own, top.on, top.range, &around, bench->err));
    if (around.signature.axes == 0) {
        return STATUS_OK;
    }
    const patch *operands[] = {&around,
                               &given->models[!best->from]->features.at[best->features[1]]};
    TRY(system_batch_post(bench->systems, common_normal, operands, 2, bench->err));
    return PUSH(bench->mem, *out, bench->err, top);
}

/* Keeps the summits that have one common normal, and moves them to it. */
static status place_summits(workbench *bench, summit_list *tops) {
    TRY(system_batch_solve(bench->systems, bench->err));
    size_t kept = 0;
    for (size_t k = 0; k < tops->count; k++) {
        solution_list found = system_batch_solutions(bench->systems, k);
        if (found.count == 1 && found.at[0].kind == SOLUTION_SIMPLE) {
            tops->at[k].at = interval_at(tops->at[k].range, found.at[0].at[0]);
            tops->at[kept++] = tops->at[k];
        }
    }
    tops->count = kept;
    system_batch_clear(bench->systems);
    return STATUS_OK;
}

/* A smooth maximum is only placed to the root of the tolerance. The common normal places it. */
static status sharpen(workbench *bench, const share *shares, size_t count) {
    summit_list tops = {0};
    for (size_t k = 0; k < 2 * count; k++) {
        const share *own = &shares[k / 2];
        TRY(post_summit(bench, own->given, (farthest *)own->found->data + k % 2, &tops));
    }
    TRY(place_summits(bench, &tops));
    nearest_query *queries;
    TRY(NEW(bench->mem, queries, tops.count, bench->err));
    for (size_t k = 0; k < tops.count; k++) {
        const summit *top = &tops.at[k];
        queries[k] = (nearest_query){top->given->models[!top->best->from],
                                     patch_evaluate(top->on, &top->at).point,
                                     .nearest = {.distance = INFINITY}};
    }
    TRY(find_nearest(bench->systems, queries, tops.count, bench->err));
    for (size_t k = 0; k < tops.count; k++) {
        const summit *top = &tops.at[k];
        farthest sharper = *top->best;
        sharper.distance -= 8 * UNIT_ROUNDOFF * top->given->magnitude;
        consider(&sharper, top->given, top->on, top->at, &queries[k]);
        *top->best = sharper.at[0] == top->at ? sharper : *top->best;
    }
    return STATUS_OK;
}

static status solve(workbench *bench, const share *shares, size_t count) {
    arena *levels[2];
    stint_list open = {0};
    TRY(arena_within(bench->mem, &levels[0], bench->err));
    TRY(arena_within(bench->mem, &levels[1], bench->err));
    for (const share *next = shares; next < shares + count; next++) {
        farthest none = {.distance = -1, .tolerance = tolerance_of(next->given)};
        farthest start[2] = {none, none};
        start[1].from = 1;
        buffer_put(next->found, start, sizeof start);
        TRY(buffer_check(next->found, bench->err));
        for (const key *k = next->keys; k < (const key *)next->keys + next->count; k++) {
            stint whole = {next->given,
                           (farthest *)next->found->data + k->from,
                           &next->given->models[k->from]->features.at[k->feature],
                           {-1, 1},
                           {.distance = INFINITY}};
            TRY(PUSH(levels[0], open, bench->err, whole));
        }
    }
    for (int level = 0; open.count > 0; level++) {
        stint_list next_level = {0};
        pairing_result *paired;
        TRY(NEW(levels[level % 2], paired, open.count, bench->err));
        TRY(raise_bounds(bench, levels[level % 2], open, paired));
        TRY(post_matchings(bench, open, paired));
        TRY(cut_unmatched(bench, levels[1 - level % 2], open, level == MOST_LEVELS, &next_level));
        arena_free(levels[level % 2]);
        open = next_level;
    }
    return sharpen(bench, shares, count);
}

static status read_answer(workbench *bench, const spline_case *given, const void *found,
                          size_t bytes, answer *to) {
    (void)bench;
    const farthest *all = found;
    farthest best[2] = {all[0], all[1]};
    for (size_t k = 0; k < bytes / sizeof *all; k++) {
        best[k % 2] = all[k].distance > best[k % 2].distance ? all[k] : best[k % 2];
        if (all[k].is_unproved) {
            to->trouble = "the distances are attained, but it could not be shown that none is "
                          "greater by the tolerance: give a larger --tolerance";
        }
    }
    put_distances(given, best, to);
    return STATUS_OK;
}

static status list(workbench *bench, const spline_case *given, buffer *keys) {
    (void)bench;
    for (uint32_t from = 0; from < 2; from++) {
        for (uint32_t k = 0; k < given->models[from]->features.count; k++) {
            buffer_put(keys, &(key){from, k}, sizeof(key));
        }
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 1, 3, false, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {.key_size = sizeof(key),
                                    .keys_per_task = 2048,
                                    .splines = {1, 3, .labels = XYZ},
                                    .accept = accept_model,
                                    .describe = describe_distances,
                                    .list = list,
                                    .solve = solve,
                                    .read = read_answer};
    return application_load(mem, &OWN, request, problem, err);
}

static const job_parameter PARAMETERS[] = {ROTATE_PARAMETER(spline_parameters, placed.degrees),
                                           TRANSLATE_PARAMETER(spline_parameters, placed.shift),
                                           TOLERANCE_PARAMETER(spline_parameters, tolerance),
                                           {0}};

const job HAUSDORFF_JOB = {
    .name = "hausdorff",
    .summary = "measure how far each of two curves strays from the other",
    .inputs = {{"a", NEEDS_SPLINES}, {"b", NEEDS_SPLINES}},
    .parameters = PARAMETERS,
    .values_size = sizeof(spline_parameters),
    .details =
        "A and B are planar or space curves in geomdl's JSON. a_to_b is the distance from B of\n"
        "the farthest point of A. It is attained, and none is greater by more than\n"
        "--tolerance, or else 1e-10 of the curves' size.\n",
    .examples = "  sunder hausdorff design.json measured.json\n"
                "  sunder hausdorff a.json b.json --vary rotate-b.yaw=0:90:91 -o turns.csv\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
