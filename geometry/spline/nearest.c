#include "geometry/spline/nearest.h"

/* An undecided box of this width does no harm. The distance is stationary at a foot, so it varies
 * in the box by the square of this, which is a rounding. */
#define HARMLESS_REACH 0x1p-26

void common_normal(algebra *f, const patch_signature *signatures, size_t count) {
    rational_point ends[2] = {take_operand(f, 0)};
    ends[1] = take_operand(f, 1);
    vector line = offset(f, ends[0], ends[1]);
    for (size_t end = 0; end < 2; end++) {
        for (size_t a = 0; a < signatures[end].axes; a++) {
            require_zero(f, dot(f, line, tangent(f, ends[end], a)));
        }
    }
    if (count > 2) {
        tensor weight = product(f, ends[0].weight, ends[1].weight);
        tensor longest = product(f, take_operand(f, 2).times_weight.of[0], weight);
        tensor allowed = product(f, longest, longest);
        require_not_negative(f, difference(f, allowed, dot(f, line, line)));
    }
}

foot foot_at(const patch *on, const double *at, vec3 from) {
    foot found = {.on = on, .point = patch_evaluate(on, at).point};
    for (size_t a = 0; a < on->signature.axes; a++) {
        found.at[a] = at[a];
    }
    found.distance = vec3_distance(found.point, from);
    return found;
}

static void consider(nearest_query *query, const patch *on, const double *at) {
    foot found = foot_at(on, at, query->from);
    query->nearest = found.distance < query->nearest.distance ? found : query->nearest;
}

/* A root that is not simple is only as accurate as the equations' noise allows, so descent may
 * improve it. */
static void consider_solution(nearest_query *query, const patch *on, const solution *found) {
    consider(query, on, found->at);
    if (found->kind != SOLUTION_SIMPLE) {
        double at[2] = {found->at[0], found->at[1]};
        patch_project(on, query->from, at);
        consider(query, on, at);
    }
    query->is_undecided |= found->kind == SOLUTION_UNDECIDED && found->reach > HARMLESS_REACH;
}

/* Any point of the model bounds the distance, and a good one leaves few patches to solve on. */
static void bound_distance(nearest_query *query) {
    const spline_model *model = query->model;
    const patch *near = &model->features.at[box_tree_near(&model->tree, query->from)];
    double at[2] = {0, 0};
    patch_project(near, query->from, at);
    consider(query, near, at);
}

/* Whether a patch is wholly behind the plane that is tangent to a ball in the direction of the
 * patch's middle. That spares most of the systems that a box lets through. The height's terms are
 * bounded by their magnitudes, or by 0 if they are even and positive. The errors of three
 * coordinates add up to at most sqrt(3) error bounds along a unit vector. The rest of the factor 4
 * is a margin for the sum's rounding, beyond which the distance would only be off by a rounding. */
static bool is_beyond(const patch *on, vec3 centre, double radius) {
    patch_signature signature = on->signature;
    size_t terms = patch_terms(signature);
    vec3 toward = vec3_sub(patch_middle(on), centre);
    double level = vec3_dot(toward, centre) + radius * vec3_length(toward);
    double least = signature.is_rational ? 0 : -level;
    for (size_t k = 0; k < terms; k++) {
        const double *term = on->coefficients + k;
        double height = toward.x * term[0] + toward.y * term[terms] +
                        (signature.dimension > 2 ? toward.z * term[2 * terms] : 0) -
                        (signature.is_rational ? level * term[signature.dimension * terms] : 0);
        bool is_even =
            k / (signature.degree[1] + 1U) % 2 == 0 && k % (signature.degree[1] + 1U) % 2 == 0;
        least += k == 0 ? height : is_even && height > 0 ? 0 : -fabs(height);
    }
    return least > 4 * (vec3_length(toward) * on->error_bound +
                        fabs(level) * (on->weight_error + UNIT_ROUNDOFF));
}

typedef struct {
    size_t query;
    const patch *on;
} posted_pair;

typedef LIST(posted_pair) posted_list;

static status post_query(system_batch *work, arena *mem, nearest_query *queries, size_t q,
                         posted_list *posted, error *err) {
    nearest_query *query = &queries[q];
    const spline_model *model = query->model;
    if (isinf(query->nearest.distance)) {
        bound_distance(query);
    }
    if (!(query->nearest.distance > 0)) {
        return STATUS_OK;
    }
    double coordinates[3] = {query->from.x, query->from.y, query->from.z};
    double reach = query->nearest.distance;
    box3 near = box3_widen(box3_of(query->from, query->from), reach);
    for (size_t cursor = 0, k; box_tree_next(&model->tree, near, &cursor, &k);) {
        const patch *on = &model->features.at[k];
        if ((query->skips_spans && k < model->spans) ||
            box3_distance(on->bounds, query->from) > query->nearest.distance ||
            is_beyond(on, query->from, query->nearest.distance)) {
            continue;
        }
        if (on->signature.axes == 0 || (on->signature.axes == 1 && patch_is_collapsed(on))) {
            consider(query, on, (double[]){0, 0});
            continue;
        }
        patch from = patch_constant(coordinates, coordinates[2] == 0 ? 2 : 3, 0);
        patch longest = patch_constant(&reach, 1, 4 * UNIT_ROUNDOFF * reach);
        TRY(system_batch_post(work, common_normal, (const patch *[]){&from, on, &longest}, 3, err));
        TRY(PUSH(mem, *posted, err, (posted_pair){q, on}));
    }
    return STATUS_OK;
}

static status answer_queries(system_batch *work, arena *mem, nearest_query *queries, size_t count,
                             error *err) {
    enum { MOST_POSTED = 1 << 16 };
    posted_list posted = {0};
    for (size_t q = 0; q < count;) {
        posted.count = 0;
        while (q < count && posted.count < MOST_POSTED) {
            TRY(post_query(work, mem, queries, q++, &posted, err));
        }
        TRY(system_batch_solve(work, err));
        for (size_t i = 0; i < posted.count; i++) {
            nearest_query *query = &queries[posted.at[i].query];
            solution_list feet = system_batch_solutions(work, i);
            for (size_t k = 0; k < feet.count; k++) {
                consider_solution(query, posted.at[i].on, &feet.at[k]);
            }
        }
        system_batch_clear(work);
    }
    return STATUS_OK;
}

status find_nearest(system_batch *work, nearest_query *queries, size_t count, error *err) {
    arena mem = {0};
    status outcome = answer_queries(work, &mem, queries, count, err);
    arena_free(&mem);
    return outcome;
}
