#include "core/mesh_clean.h"
#include "jobs/swept/interior.h"
#include "jobs/swept/sweep.h"

/* A stretch has about this many points, within these numbers of steps. */
enum { STRETCH_POINTS = 1 << 21, LEAST_STEPS = 2, MOST_STEPS = 32 };

/* The grid has about as many cells on the part's surface as the part has triangles. */
enum { LEAST_CELLS_ACROSS = 24, MOST_CELLS_ACROSS = 160 };

/* In a step by an angle, triangles twist by less than this many times that. */
#define TWIST_MARGIN 2.0

/* Beyond this, pieces are quicker. */
#define MOST_CROWDING 12.0

typedef struct {
    const sweep_plan *plan;
    device *dev;
    arena *mem;
    bool trusts_hollows;
    fold_args args;
    interior_grid grid;
    LIST(vec3) points;
    LIST(triangle) triangles;
    uint32_t *carried; /* by vertex: its point in the last pose so far, plus 1, or 0 */
    error *err;
} collector;

/* Some steps, with their own table of points. */
typedef struct {
    stretch steps;
    vec3 *points;
    size_t point_count;
    const fold *folds;
    size_t fold_count;
} stretch_folds;

static status find_stretch_folds(collector *c, arena *mem, stretch_folds *own) {
    fold_args args = c->args;
    args.first_step = own->steps.first > 0;
    args.step_count = (uint32_t)own->steps.count + args.first_step;
    args.is_last = own->steps.first + own->steps.count == c->plan->angles.count;
    size_t first = own->steps.first - args.first_step;
    float *limits;
    own->point_count = point_at(&args, args.step_count + (size_t)1, 0);
    TRY(NEW(mem, own->points, own->point_count, c->err));
    TRY(NEW(mem, limits, args.step_count, c->err));
    for (size_t k = 1; k < own->point_count; k++) {
        own->points[k] = swept_point(c->plan, first + (k - 1) / args.vertex_count,
                                     (uint32_t)((k - 1) % args.vertex_count));
    }
    for (size_t k = 0; k < args.step_count; k++) {
        limits[k] =
            c->trusts_hollows ? (float)(TWIST_MARGIN * c->plan->angles.at[first + k]) : INFINITY;
    }
    court *high;
    size_t prisms = (size_t)args.step_count * args.triangle_count;
    args.hollow_limits = limits;
    args.out.capacity = 2 * (size_t)args.triangle_count + prisms;
    TRY(court_open(c->dev, mem, own->points, own->point_count, &high, c->err));
    TRY(DEVICE_MIRROR(c->dev, mem, args.hollow_limits, args.step_count, c->err));
    TRY(DEVICE_NEW(c->dev, mem, args.advances, prisms, c->err));
    TRY(court_hear(high, NULL,
                   (hearing){{KERNEL_sign_moves, &args, .items = prisms}, .bench = &args.court},
                   c->err));
    launch search = {KERNEL_find_folds, &args,
                     .items = (size_t)args.triangle_count + args.edge_count};
    TRY(court_hear(high, mem, (hearing){search, .out = &args.out}, c->err));
    own->folds = (const fold *)args.out.at;
    own->fold_count = args.out.capacity;
    return DEVICE_FETCH(c->dev, mem, own->folds, own->fold_count, c->err);
}

static void corners_of(const vec3 *points, const uint32_t *indices, vec3 *out) {
    for (int k = 0; k < 3; k++) {
        out[k] = points[indices[k]];
    }
}

/* Folds come in any order, so their points are numbered in the order of the table. */
static status keep_folds(collector *c, arena *mem, const stretch_folds *own) {
    size_t vertices = c->args.vertex_count;
    size_t first = c->triangles.count;
    uint32_t *numbers;
    TRY(NEW(mem, numbers, own->point_count, c->err));
    for (const fold *next = own->folds; next < own->folds + own->fold_count; next++) {
        const uint32_t *at = next->point;
        vec3 corners[3];
        corners_of(own->points, at, corners);
        if (!next->is_hidden && !interior_holds(&c->grid, corners)) {
            numbers[at[0]] = numbers[at[1]] = numbers[at[2]] = NOWHERE;
            TRY(PUSH(c->mem, c->triangles, c->err, (triangle){{at[0], at[1], at[2]}}));
        }
    }
    size_t start = own->point_count - (own->steps.count + 1) * vertices;
    for (size_t k = start; k < own->point_count; k++) {
        if (k - start < vertices && c->carried[k - start] != 0) {
            numbers[k] = c->carried[k - start];
        } else if (numbers[k] != 0) {
            TRY(PUSH(c->mem, c->points, c->err, own->points[k]));
            numbers[k] = (uint32_t)c->points.count;
        }
    }
    memcpy(c->carried, numbers + own->point_count - vertices, vertices * sizeof *numbers);
    for (size_t k = 3 * first; k < 3 * c->triangles.count; k++) {
        uint32_t *corner = &c->triangles.at[k / 3].corner[k % 3];
        *corner = numbers[*corner] - 1;
    }
    return MAX(c->points.count, c->triangles.count) < BOUNDARY_MAX_COUNT - own->point_count
               ? STATUS_OK
               : FAIL(c->err, STATUS_MEMORY,
                      "there are over 2^30 facets: give a larger --tolerance");
}

static status add_stretch(collector *c, arena *mem, stretch steps) {
    stretch_folds own = {.steps = steps};
    TRY(find_stretch_folds(c, mem, &own));
    for (size_t f = 0; f < own.fold_count; f++) {
        vec3 corners[3];
        corners_of(own.points, own.folds[f].point, corners);
        interior_draw(&c->grid, corners);
    }
    interior_fill(&c->grid);
    return keep_folds(c, mem, &own);
}

static status start_collecting(collector *c, const part_edges *listed) {
    const mesh *part = &c->plan->part;
    const sweep_budget *budget = &c->plan->budget;
    c->args = (fold_args){.triangles = part->triangles,
                          .edges = listed->edges.at,
                          .vertex_count = (uint32_t)part->point_count,
                          .triangle_count = (uint32_t)part->triangle_count,
                          .edge_count = (uint32_t)listed->edges.count};
    TRY(DEVICE_LEND(c->dev, c->mem, c->args.triangles, part->triangle_count, c->err));
    TRY(DEVICE_LEND(c->dev, c->mem, c->args.edges, listed->edges.count, c->err));
    TRY(NEW(c->mem, c->carried, part->point_count, c->err));
    vec3 half = vec3_scale(vec3_sub(budget->bounds.upper, c->plan->origin), 1 / budget->unit);
    double across =
        fmin(fmax(sqrt((double)part->triangle_count), LEAST_CELLS_ACROSS), MOST_CELLS_ACROSS);
    return interior_open(c->mem, box3_of(vec3_scale(half, -1), half),
                         box3_extent(mesh_bounds(part)) / budget->unit / across, &c->grid, c->err);
}

/* Later stretches cover much of what earlier ones kept. */
static status finish_collecting(collector *c, bool may_repeat, mesh *out) {
    *out = (mesh){c->points.at, c->triangles.at, c->points.count, 0};
    for (size_t t = 0; t < c->triangles.count; t++) {
        vec3 corners[3];
        corners_of(out->points, out->triangles[t].corner, corners);
        out->triangles[out->triangle_count] = out->triangles[t];
        out->triangle_count += !interior_holds(&c->grid, corners);
    }
    TRY(may_repeat ? cancel_repeats(c->mem, out, &(size_t){0}, c->err) : STATUS_OK);
    return mesh_drop_unused(out, c->err);
}

/* A facet is a triangle plus a point, and that is zero. */
static status hand_to_court(attempt *tried, arena *mem, arena *scratch, const mesh *folds,
                            facet_group *whole, error *err) {
    vec3 *points;
    facet *facets;
    tried->point_count = folds->point_count + 1;
    TRY(NEW(mem, points, tried->point_count, err));
    TRY(NEW(scratch, facets, folds->triangle_count, err));
    memcpy(points, folds->points, folds->point_count * sizeof *points);
    for (size_t t = 0; t < folds->triangle_count; t++) {
        triangle own = least_corner_first(folds->triangles[t]);
        facets[t] = triangle_facet(own.corner[0], own.corner[1], own.corner[2],
                                   (uint32_t)folds->point_count);
    }
    TRY(court_open(tried->dev, mem, points, tried->point_count, &tried->high, err));
    tried->high->scenes = tried->scenes;
    tried->scenes.at->reach = mesh_bounds(folds).upper.x;
    TRY(DEVICE_LEND(tried->dev, scratch, facets, folds->triangle_count, err));
    return boundary_order(tried->high, mem, facets, folds->triangle_count, whole, err);
}

static status check_crowding(arena *mem, const mesh *folds, error *err) {
    double crowding;
    TRY(estimate_crowding(mem, folds, &crowding, err));
    return crowding <= MOST_CROWDING ? STATUS_OK
                                     : FAIL(err, STATUS_CROWDED, "too many facets cross");
}

status find_sweep_facets(attempt *tried, arena *mem, facet_group *whole, error *err) {
    const sweep_plan *plan = tried->own;
    collector c = {plan, tried->dev, .trusts_hollows = tried->number == 0, .err = err};
    arena *for_stretch;
    part_edges listed;
    TRY(arena_within(mem, &c.mem, err));
    TRY(arena_within(c.mem, &for_stretch, err));
    TRY(list_part_edges(c.mem, &plan->part, plan->budget.resolution, &listed, err));
    TRY(start_collecting(&c, &listed));
    size_t longest = MIN(MAX(STRETCH_POINTS / plan->part.point_count, LEAST_STEPS), MOST_STEPS);
    size_t stretches = stretch_count(plan->angles.count, longest);
    for (size_t s = 0; s < stretches; s++) {
        TRY(add_stretch(&c, for_stretch, stretch_of(plan->angles.count, stretches, s)));
        arena_free(for_stretch);
    }
    mesh folds;
    TRY(finish_collecting(&c, listed.may_repeat, &folds));
    TRY(plan->may_be_cut && plan->angles.count > 1 ? check_crowding(c.mem, &folds, err)
                                                   : STATUS_OK);
    TRY(hand_to_court(tried, mem, c.mem, &folds, whole, err));
    arena_free(c.mem);
    return STATUS_OK;
}
