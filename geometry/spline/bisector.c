#include "geometry/spline/bisector.h"

#include <assert.h>

#include "geometry/spline/nearest.h"

/* The next four constants are multiples of the case's size. A ball larger than the first depends on
 * a height above the tangent plane that has under ten correct digits. */
#define LARGEST_RADIUS 1e6

/* A point of A this near B is on B. The square of that distance is lost in the equations' noise. */
#define ON_BOTH 1e-6

/* A surface cuts a ball if it reaches in by this fraction of the size plus the radius. That is well
 * above the error of the ball's centre. */
#define INTRUSION 1e-8

/* The default tolerance of the fits: about what the default grid gives a smooth bisector. */
#define FIT_TOLERANCE 1e-6

#define NO_FACE UINT64_MAX

/* The work item: the number of a grid point, with v varying fastest. */
typedef uint32_t grid_index;

typedef struct {
    const item_chunk *from;
    vec3 point, normal;
    bisector_ball sides[2];
    size_t first_system, end_system;
    bool is_on_both, has_singular_feet;
} grid_point;

static void equidistant(algebra *f, const patch_signature *signatures, size_t count) {
    (void)signatures;
    (void)count;
    rational_point point = take_operand(f, 0);
    vector normal = take_operand(f, 1).times_weight;
    rational_point other = take_operand(f, 2);
    vector chord = offset(f, point, other);
    tensor square = dot(f, chord, chord);
    tensor height = dot(f, normal, chord);
    tensor twice = sum(f, height, height);
    for (size_t a = 0; a < 2; a++) {
        vector along = tangent(f, other, a);
        tensor outward = product(f, square, dot(f, normal, along));
        require_zero(f, difference(f, outward, product(f, twice, dot(f, chord, along))));
    }
}

static double grid_parameter(const nurbs *of, size_t a, size_t k, size_t samples) {
    interval domain = nurbs_domain(of, a);
    return fmin(interval_at(domain, 2 * (double)k / (double)(samples - 1) - 1), domain.upper);
}

static grid_point grid_point_of(const item_chunk *from, grid_index number) {
    const spline_case *given = from->given;
    const spline_model *a = given->models[0];
    double uv[2] = {grid_parameter(a->shapes.at, 0, number / given->samples[1], given->samples[0]),
                    grid_parameter(a->shapes.at, 1, number % given->samples[1], given->samples[1])};
    double at[2];
    const patch *on = model_locate(a, uv, at);
    grid_point made = {
        .from = from, .point = patch_evaluate(on, at).point, .normal = patch_normal(on, at)};
    for (size_t side = 0; side < 2; side++) {
        made.sides[side] = (bisector_ball){.number = 2 * (uint64_t)number + side,
                                           .radius = LARGEST_RADIUS * given->size,
                                           .uv = {uv[0], uv[1]},
                                           .face = NO_FACE};
    }
    return made;
}

static double signed_radius(const grid_point *of, vec3 through) {
    vec3 chord = vec3_sub(through, of->point);
    return vec3_dot(chord, chord) / (2 * vec3_dot(of->normal, chord));
}

static vec3 centre_of(const grid_point *of, size_t side, double radius) {
    return vec3_add(of->point, vec3_scale(of->normal, side ? -radius : radius));
}

static void set_ball(grid_point *of, size_t side, double radius, const patch *on,
                     const double *at) {
    bisector_ball *own = &of->sides[side];
    own->radius = radius;
    own->centre = centre_of(of, side, radius);
    own->face = on->shape;
    patch_parameters(on, at, own->st);
}

/* Where the surfaces cross or coincide, a ball of no radius serves both sides. */
static status find_points_on_both(spline_context *ctx, grid_point *points, size_t count) {
    nearest_query *queries;
    TRY(NEW(ctx->mem, queries, count, ctx->err));
    for (size_t k = 0; k < count; k++) {
        const spline_case *given = points[k].from->given;
        queries[k] = (nearest_query){.model = given->models[1],
                                     .from = points[k].point,
                                     .nearest = {.distance = ON_BOTH * given->size}};
    }
    TRY(find_nearest(ctx->systems, queries, count, ctx->err));
    for (size_t k = 0; k < count; k++) {
        const foot *near = &queries[k].nearest;
        points[k].is_on_both = near->on != NULL;
        for (size_t side = 0; side < 2 && near->on; side++) {
            set_ball(&points[k], side, 0, near->on, near->at);
        }
    }
    return STATUS_OK;
}

typedef LIST(size_t) index_list;

/* Posts a system for each patch of B that may hold the smallest ball's foot. The ball through any
 * point of B contains the smallest one, so only the patches that enter that ball count. */
static status post_grid_point(spline_context *ctx, grid_point *of, index_list *patches) {
    const spline_case *given = of->from->given;
    const spline_model *b = given->models[1];
    double most[2] = {of->sides[0].radius, of->sides[1].radius};
    for (size_t k = 0; k < b->spans; k++) {
        double radius = signed_radius(of, patch_middle(&b->features.at[k]));
        most[radius < 0] = MIN(fabs(radius), most[radius < 0]);
    }
    patch point = patch_constant(&of->point.x, 3, 4 * UNIT_ROUNDOFF * given->magnitude);
    patch normal = patch_constant(&of->normal.x, 3, 4 * UNIT_ROUNDOFF);
    of->first_system = patches->count;
    for (size_t k = 0; k < b->spans && !of->is_on_both && vec3_max_norm(of->normal) > 0; k++) {
        const patch *on = &b->features.at[k];
        bool is_reached = false;
        for (size_t side = 0; side < 2; side++) {
            double room = most[side] + INTRUSION * (given->size + most[side]);
            is_reached |= box3_distance(on->bounds, centre_of(of, side, most[side])) <= room;
        }
        if (is_reached && !patch_is_collapsed(on)) {
            const patch *operands[] = {&point, &normal, on};
            TRY(system_batch_post(ctx->systems, equidistant, operands, 3, ctx->err));
            TRY(PUSH(ctx->mem, *patches, ctx->err, k));
        }
    }
    of->end_system = patches->count;
    return STATUS_OK;
}

static void consider(grid_point *of, const patch *on, const solution *found) {
    double radius = signed_radius(of, patch_evaluate(on, found->at).point);
    size_t side = radius < 0;
    of->has_singular_feet |= found->kind != SOLUTION_SIMPLE;
    if (fabs(radius) < of->sides[side].radius) {
        set_ball(of, side, fabs(radius), on, found->at);
        of->sides[side].is_undecided = found->kind == SOLUTION_UNDECIDED;
    }
}

/* Asks whether A (0) or B (1) cuts a ball. If all feet are simple, no span of B can, so only its
 * edges are tried. */
static nearest_query intrusion_query(const grid_point *of, const bisector_ball *own,
                                     size_t surface) {
    const spline_case *given = of->from->given;
    double reach = own->radius - INTRUSION * (given->size + own->radius);
    return (nearest_query){.model = given->models[surface],
                           .from = own->centre,
                           .skips_spans = surface == 1 && !of->has_singular_feet,
                           .nearest = {.distance = reach}};
}

static status record_empty_balls(spline_context *ctx, grid_point *points, size_t count) {
    nearest_query *queries;
    TRY(NEW(ctx->mem, queries, 4 * count, ctx->err));
    nearest_query *next = queries;
    for (size_t k = 0; k < 2 * count; k++) {
        const bisector_ball *own = &points[k / 2].sides[k % 2];
        for (size_t surface = 0; surface < 2 && own->face != NO_FACE; surface++) {
            *next++ = intrusion_query(&points[k / 2], own, surface);
        }
    }
    TRY(find_nearest(ctx->systems, queries, (size_t)(next - queries), ctx->err));
    next = queries;
    for (size_t k = 0; k < 2 * count; k++) {
        bisector_ball *own = &points[k / 2].sides[k % 2];
        if (own->face == NO_FACE) {
            continue;
        }
        bool is_empty = !next[0].nearest.on && !next[1].nearest.on;
        own->is_undecided |= is_empty && (next[0].is_undecided || next[1].is_undecided);
        buffer_put(points[k / 2].from->records, own,
                   is_empty || own->is_undecided ? sizeof *own : 0);
        next += 2;
    }
    return STATUS_OK;
}

static status solve(spline_context *ctx, const item_chunk *chunks, size_t count) {
    LIST(grid_point) points = {0};
    index_list patches = {0};
    for (size_t s = 0; s < count; s++) {
        points.capacity += chunks[s].count;
    }
    TRY(NEW(ctx->mem, points.at, points.capacity, ctx->err));
    for (const item_chunk *from = chunks; from < chunks + count; from++) {
        for (size_t k = 0; k < from->count; k++) {
            points.at[points.count++] = grid_point_of(from, ((const grid_index *)from->items)[k]);
        }
    }
    TRY(find_points_on_both(ctx, points.at, points.count));
    for (size_t k = 0; k < points.count; k++) {
        TRY(post_grid_point(ctx, &points.at[k], &patches));
    }
    TRY(system_batch_solve(ctx->systems, ctx->err));
    for (grid_point *next = points.at; next < points.at + points.count; next++) {
        for (size_t i = next->first_system; i < next->end_system; i++) {
            solution_list found = system_batch_solutions(ctx->systems, i);
            for (size_t k = 0; k < found.count; k++) {
                consider(next, &next->from->given->models[1]->features.at[patches.at[i]],
                         &found.at[k]);
            }
        }
    }
    system_batch_clear(ctx->systems);
    return record_empty_balls(ctx, points.at, points.count);
}

static status list(spline_context *ctx, const spline_case *given, buffer *items) {
    (void)ctx;
    assert(given->models[0]->shapes.count == 1 && MIN(given->samples[0], given->samples[1]) >= 2);
    for (grid_index number = 0; number < given->samples[0] * given->samples[1]; number++) {
        buffer_put(items, &number, sizeof number);
    }
    return STATUS_OK;
}

const spline_method BISECTOR_METHOD = {
    .item_size = sizeof(grid_index), .list = list, .solve = solve};

static status fit_side(spline_context *ctx, const spline_case *given, size_t side,
                       bisector_answer *out) {
    LIST(surface_sample) samples = {0};
    for (size_t k = 0; k < out->count; k++) {
        const bisector_ball *own = &out->balls[k];
        if (own->number % 2 == side) {
            TRY(PUSH(ctx->mem, samples, ctx->err,
                     (surface_sample){{own->uv[0], own->uv[1]}, own->centre}));
        }
    }
    double tolerance = given->tolerance > 0 ? given->tolerance : FIT_TOLERANCE * given->size;
    surface_fit *fit = &out->fits[side];
    TRY(fit_surface(ctx->mem, given->models[0]->shapes.at, samples.at, samples.count, tolerance,
                    fit, ctx->err));
    if (fit->surface.axes > 0) {
        out->fit_error = fmax(out->fit_error, fit->error);
    }
    return STATUS_OK;
}

status bisector_read(spline_context *ctx, const spline_case *given, void *records, size_t size,
                     bisector_answer *out) {
    bisector_ball *all = records;
    *out = (bisector_answer){.balls = all, .fit_error = NAN};
    for (size_t k = 0; k < size / sizeof *all; k++) {
        if (all[k].is_undecided) {
            out->has_undecided = true;
        } else {
            all[out->count++] = all[k];
        }
    }
    TRY(fit_side(ctx, given, 0, out));
    return fit_side(ctx, given, 1, out);
}

status find_bisector(spline_context *ctx, const spline_case *given, bisector_answer *out) {
    item_chunk all;
    TRY(spline_list_items(ctx, &BISECTOR_METHOD, given, &all));
    TRY(spline_solve_chunks(ctx, &BISECTOR_METHOD, &all, 1));
    return bisector_read(ctx, given, all.records->data, all.records->size, out);
}
