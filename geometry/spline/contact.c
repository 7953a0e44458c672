#include "geometry/spline/contact.h"

#include <assert.h>
#include <stdlib.h>

#include "geometry/spline/equal_roots.h"

/* The equations of a tangency also hold where a surface has no normal. So the sine of the angle
 * between the surfaces is tested too. It may be ten times the resolution of a singular root. */
#define LARGEST_SINE 1e-3

/* The fraction of the duration to within which a sliding contact is followed back to its start. It
 * is still well above the noise of the equations, in which a gap cannot be told from a contact. */
#define TIME_ACCURACY 1e-9

/* A gap that closes quadratically is lost in the noise for about this fraction of the duration. A
 * retreat that gains less, and leaves undecided boxes, is only creeping through that noise. */
#define LEAST_GAIN 1e-6

/* Each retreat leaves a small fraction of the sliding stretch. Even if it left 0.4, so many would
 * reach TIME_ACCURACY. */
enum { MOST_RETREATS = 24 };

/* The models of a case. */
enum { A, B, MOTION };

/* The work item: the index of a feature of each model. */
typedef struct {
    size_t of[3];
} feature_triple;

/* The record that solve_each_item writes. Those of one triple are adjacent. */
typedef struct {
    solution is;
    feature_triple in;
} contact_record;

/* One case, while its answer is read. */
typedef struct {
    spline_context *ctx;
    const spline_case *given;
    const contact_record *records, *end;
    double duration, size;
    contact_answer *answer;
} contact_case;

static const patch *feature_in(const spline_case *given, const feature_triple *of, size_t model) {
    return &given->models[model]->features.at[of->of[model]];
}

static void contact_equations(algebra *f, const patch_signature *signatures, size_t count) {
    (void)count;
    rational_point sides[2] = {take_operand(f, A)};
    sides[B] = take_operand(f, B);
    rational_point path = take_operand(f, MOTION);
    vector scaled = times(f, sides[A].times_weight, path.extra);
    rational_point moved = {
        .times_weight = vector_sum(f, scaled, times(f, path.times_weight, sides[A].weight))};
    moved.weight = product(f, sides[A].weight, path.weight);
    vector gap = offset(f, moved, sides[B]);
    for (size_t c = 0; c < 3; c++) {
        require_zero(f, gap.of[c]);
    }
    size_t unknowns = (size_t)signatures[A].axes + signatures[B].axes + signatures[MOTION].axes;
    size_t face = signatures[B].axes == 2 ? B : A;
    if (unknowns > 3) {
        vector first = tangent(f, sides[face], 0);
        vector normal = cross(f, first, tangent(f, sides[face], 1));
        for (size_t a = 0; a < unknowns - 3; a++) {
            require_zero(f, dot(f, normal, tangent(f, sides[1 - face], a)));
        }
    }
}

/* `during` takes the place of the triple's span of the motion. */
static status post_triple(spline_context *ctx, const spline_case *given, const feature_triple *of,
                          const patch *during) {
    const patch *operands[] = {feature_in(given, of, A), feature_in(given, of, B), during};
    return system_batch_post(ctx->systems, contact_equations, operands, 3, ctx->err);
}

static interval scales_over(const nurbs *motion, const patch *during) {
    size_t last =
        knot_span(motion->knots[0], motion->degree[0], motion->size[0], during->range[0].lower);
    interval scales = {INFINITY, 0};
    for (size_t k = last - motion->degree[0]; k <= last; k++) {
        double scale = motion->dimension > 3 ? motion->points[4 * k + 3] : 1;
        scales = (interval){fmin(scales.lower, scale), fmax(scales.upper, scale)};
    }
    return scales;
}

static box3 swept_box(box3 own, interval scales, box3 path) {
    box3 small = box3_of(vec3_scale(own.lower, scales.lower), vec3_scale(own.upper, scales.lower));
    box3 large = box3_of(vec3_scale(own.lower, scales.upper), vec3_scale(own.upper, scales.upper));
    box3 scaled = box3_join(small, large);
    return box3_of(vec3_add(scaled.lower, path.lower), vec3_add(scaled.upper, path.upper));
}

/* A triple with fewer than three unknowns is a special case of one of larger features. */
static bool needs_solving(const spline_case *given, const feature_triple *of) {
    const patch *a = feature_in(given, of, A);
    const patch *b = feature_in(given, of, B);
    return a->signature.axes + b->signature.axes + feature_in(given, of, MOTION)->signature.axes >=
               3 &&
           !patch_is_collapsed(a) && !patch_is_collapsed(b);
}

/* The motion's first corner, which is its start, comes right after its spans. */
static status list(spline_context *ctx, const spline_case *given, buffer *items) {
    (void)ctx;
    const spline_model *motion = given->models[MOTION];
    assert(given->count == 3 && given->models[A]->axes == 2 && given->models[B]->axes == 2 &&
           motion->axes == 1);
    for (feature_triple next = {{0}}; next.of[MOTION] <= motion->spans; next.of[MOTION]++) {
        const patch *during = feature_in(given, &next, MOTION);
        interval scales = scales_over(&motion->shapes.at[0], during);
        for (next.of[A] = 0; next.of[A] < given->models[A]->features.count; next.of[A]++) {
            box3 reach = swept_box(feature_in(given, &next, A)->bounds, scales, during->bounds);
            for (size_t cursor = 0;
                 box_tree_next(&given->models[B]->tree, reach, &cursor, &next.of[B]);) {
                buffer_put(items, &next, needs_solving(given, &next) ? sizeof next : 0);
            }
        }
    }
    return STATUS_OK;
}

static status post(spline_context *ctx, const spline_case *given, const void *item) {
    return post_triple(ctx, given, item, feature_in(given, item, MOTION));
}

static status solve(spline_context *ctx, const item_chunk *chunks, size_t count) {
    return solve_each_item(ctx, chunks, count, sizeof(feature_triple), post);
}

const spline_method CONTACT_METHOD = {
    .item_size = sizeof(feature_triple), .list = list, .solve = solve};

static bool are_tangent(const patch *const *faces, const double *at) {
    vec3 hinge = vec3_cross(patch_normal(faces[A], at), patch_normal(faces[B], at + 2));
    return vec3_length(hinge) <= LARGEST_SINE;
}

static contact_event event_of(const spline_case *given, const feature_triple *of,
                              const patch *during, const solution *found) {
    contact_event made = {.on = {feature_in(given, of, A), feature_in(given, of, B), during},
                          .kind = found->kind};
    const double *on_b = found->at + made.on[A]->signature.axes;
    const double *on_motion = on_b + made.on[B]->signature.axes;
    double time[2];
    patch_parameters(made.on[A], found->at, made.parameters[A]);
    patch_parameters(made.on[B], on_b, made.parameters[B]);
    patch_parameters(during, on_motion, time);
    made.point = patch_evaluate(made.on[B], on_b).point;
    made.on_a = patch_evaluate(made.on[A], found->at).point;
    made.time = time[0];
    made.is_boundless = found->kind == SOLUTION_SINGULAR && found->reach >= 2;
    made.is_tangential = on_motion - found->at + during->signature.axes == 5 &&
                         (made.kind == SOLUTION_UNDECIDED || are_tangent(made.on, found->at));
    return made;
}

static bool events_coincide(const void *state, const void *left, const void *right) {
    const contact_case *own = state;
    const contact_event *a = left;
    const contact_event *b = right;
    double near = root_resolution(MAX(a->kind, b->kind));
    return fabs(a->time - b->time) <= near * own->duration &&
           vec3_distance(a->point, b->point) <= near * own->size &&
           vec3_distance(a->on_a, b->on_a) <= near * box3_extent(own->given->models[A]->bounds);
}

static const contact_record *end_of_triple(const contact_case *own, const contact_record *first) {
    const contact_record *end = first;
    while (end < own->end && memcmp(&end->in, &first->in, sizeof first->in) == 0) {
        end++;
    }
    return end;
}

/* Adds the tangencies of one triple. The earliest of its singular ones stands for them all. */
static status add_tangencies(const contact_case *own, const contact_record *first,
                             const contact_record *end, contact_event_list *out) {
    const patch *during = feature_in(own->given, &first->in, MOTION);
    contact_event sample = {.time = INFINITY};
    for (const contact_record *found = first; found < end; found++) {
        contact_event next = event_of(own->given, &found->in, during, &found->is);
        if (!next.is_tangential) {
            continue;
        }
        if (next.kind == SOLUTION_SIMPLE) {
            TRY(PUSH(own->ctx->mem, *out, own->ctx->err, next));
        } else if (next.kind == SOLUTION_SINGULAR) {
            own->answer->has_family |= next.is_boundless || (isfinite(sample.time) &&
                                                             !events_coincide(own, &next, &sample));
            sample = next.time < sample.time ? next : sample;
        } else {
            own->answer->has_undecided = true;
        }
    }
    if (isfinite(sample.time)) {
        TRY(PUSH(own->ctx->mem, *out, own->ctx->err, sample));
    }
    return STATUS_OK;
}

static int by_time(const void *left, const void *right) {
    const contact_event *a = left;
    const contact_event *b = right;
    int order = COMPARE(a->time, b->time);
    for (int axis = 0; axis < 3 && order == 0; axis++) {
        order = COMPARE(vec3_along(a->point, axis), vec3_along(b->point, axis));
    }
    return order;
}

/* Sorts the tangencies by time, and keeps the best kind of each that was found in several
 * patches. */
static void keep_each_once(const contact_case *own, contact_event_list *all) {
    size_t kept = 0;
    root_comparison by = {sizeof(contact_event), root_resolution(SOLUTION_SINGULAR) * own->duration,
                          events_coincide, own};
    qsort(all->at, all->count, sizeof(contact_event), by_time);
    for (const contact_event *next = all->at; next < all->at + all->count; next++) {
        contact_event *twin = find_equal_root(&by, all->at, kept, next);
        if (!twin) {
            all->at[kept++] = *next;
        } else if (next->kind < twin->kind) {
            *twin = *next;
        }
    }
    all->count = kept;
}

static status list_tangencies(const contact_case *own, contact_event_list *out) {
    for (const contact_record *first = own->records; first < own->end;) {
        const contact_record *end = end_of_triple(own, first);
        TRY(add_tangencies(own, first, end, out));
        first = end;
    }
    if (out->count > 0) {
        keep_each_once(own, out);
    }
    return STATUS_OK;
}

typedef LIST(feature_triple) feature_triple_list;

/* Among events at one time, that of the lowest rank describes the contact best. It is a tangency,
 * or else has the smallest features, since a corner's event is found for its edges and faces
 * too. */
static int rank_of(const contact_event *of) {
    enum { AT_START = 5 };
    int axes = of->on[MOTION]->signature.axes == 0
                   ? AT_START
                   : of->on[A]->signature.axes + of->on[B]->signature.axes;
    return 2 * (of->is_tangential ? 0 : axes) + (of->kind != SOLUTION_SIMPLE);
}

static void consider(const contact_case *own, const contact_event *next, contact_event *first) {
    double tie = 0.25 * TIME_ACCURACY * own->duration;
    bool is_better = next->time < first->time - tie ||
                     (next->time <= first->time + tie && rank_of(next) < rank_of(first));
    *first = is_better && next->kind != SOLUTION_UNDECIDED ? *next : *first;
}

/* Considers the solutions of one triple, and returns whether it may meet before them all. */
static bool may_slide(const contact_case *own, const contact_record *found,
                      const contact_record *end, contact_event *first) {
    const patch *during = feature_in(own->given, &found->in, MOTION);
    contact_event sample = {.time = INFINITY};
    bool slides = false;
    for (; found < end; found++) {
        contact_event next = event_of(own->given, &found->in, during, &found->is);
        consider(own, &next, first);
        slides |= next.kind == SOLUTION_UNDECIDED || next.is_boundless;
        if (next.kind == SOLUTION_SINGULAR) {
            sample = isinf(sample.time) ? next : sample;
            slides |= !events_coincide(own, &next, &sample) &&
                      fabs(next.time - sample.time) > TIME_ACCURACY * own->duration;
        }
    }
    return slides;
}

/* Solves the sliding triples on the time before the first contact so far, and keeps those that meet
 * then. */
static status retreat(const contact_case *own, feature_triple_list *sliding, contact_event *first,
                      bool *is_stuck) {
    spline_context *ctx = own->ctx;
    const nurbs *motion = &own->given->models[MOTION]->shapes.at[0];
    patch *before;
    TRY(NEW(ctx->mem, before, sliding->count, ctx->err));
    size_t posted = 0;
    for (const feature_triple *next = sliding->at; next < sliding->at + sliding->count; next++) {
        interval range[2] = {feature_in(own->given, next, MOTION)->range[0]};
        range[0].upper = fmin(range[0].upper, first->time - TIME_ACCURACY * own->duration);
        if (range[0].lower < range[0].upper) {
            TRY(patch_of(ctx->mem, motion, range, &before[posted], ctx->err));
            TRY(post_triple(ctx, own->given, next, &before[posted]));
            sliding->at[posted++] = *next;
        }
    }
    TRY(system_batch_solve(ctx->systems, ctx->err));
    double known = first->time;
    bool has_undecided = false;
    sliding->count = 0;
    for (size_t i = 0; i < posted; i++) {
        solution_list found = system_batch_solutions(ctx->systems, i);
        for (size_t k = 0; k < found.count; k++) {
            contact_event next = event_of(own->given, &sliding->at[i], &before[i], &found.at[k]);
            consider(own, &next, first);
            has_undecided |= next.kind == SOLUTION_UNDECIDED;
        }
        sliding->at[sliding->count] = sliding->at[i];
        sliding->count += found.count > 0;
    }
    system_batch_clear(ctx->systems);
    *is_stuck =
        first->time == known || (has_undecided && known - first->time < LEAST_GAIN * own->duration);
    return STATUS_OK;
}

static status find_first_contact(const contact_case *own, contact_event *out) {
    feature_triple_list sliding = {0};
    *out = (contact_event){.time = INFINITY};
    bool is_start_uncertain = false;
    for (const contact_record *found = own->records; found < own->end;) {
        const contact_record *end = end_of_triple(own, found);
        if (may_slide(own, found, end, out)) {
            is_start_uncertain |= feature_in(own->given, &found->in, MOTION)->signature.axes == 0;
            TRY(PUSH(own->ctx->mem, sliding, own->ctx->err, found->in));
        }
        found = end;
    }
    bool is_stuck = false;
    for (int k = 0; k < MOST_RETREATS && sliding.count > 0 && !is_stuck; k++) {
        TRY(retreat(own, &sliding, out, &is_stuck));
    }
    double start = own->given->models[MOTION]->features.at[0].range[0].lower;
    own->answer->may_touch_earlier =
        sliding.count > 0 ||
        (is_start_uncertain && out->time > start + TIME_ACCURACY * own->duration);
    return STATUS_OK;
}

static status place_a_at(spline_context *ctx, const spline_case *given, double time,
                         nurbs_list *out) {
    patch instant;
    interval range[2] = {{time, time}};
    TRY(patch_of(ctx->mem, given->models[MOTION]->shapes.at, range, &instant, ctx->err));
    patch_point place = patch_evaluate(&instant, NULL);
    placement moved = placement_of(matrix_identity(), place.point);
    return shapes_placed(ctx->mem, given->models[A]->shapes, place.extra, &moved, out, ctx->err);
}

status contact_read(spline_context *ctx, const spline_case *given, const void *records, size_t size,
                    contact_answer *out) {
    interval times = nurbs_domain(given->models[MOTION]->shapes.at, 0);
    const contact_record *all = records;
    contact_case own = {
        .ctx = ctx,
        .given = given,
        .records = all,
        .end = size > 0 ? all + size / sizeof *all : all,
        .duration = times.upper - times.lower,
        .size = fmin(box3_extent(given->models[A]->bounds), box3_extent(given->models[B]->bounds)),
        .answer = out};
    *out = (contact_answer){0};
    TRY(list_tangencies(&own, &out->tangencies));
    TRY(find_first_contact(&own, &out->first));
    if (!isinf(out->first.time)) {
        TRY(place_a_at(ctx, given, out->first.time, &out->a_at_first));
    }
    return STATUS_OK;
}

status find_contacts(spline_context *ctx, const spline_case *given, contact_answer *out) {
    item_chunk all;
    TRY(spline_list_items(ctx, &CONTACT_METHOD, given, &all));
    TRY(spline_solve_chunks(ctx, &CONTACT_METHOD, &all, 1));
    return contact_read(ctx, given, all.records->data, all.records->size, out);
}
