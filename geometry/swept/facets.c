#include "geometry/swept/sweep.h"

/* A stretch has about this many points, within these numbers of steps. */
enum { STRETCH_POINTS = 1 << 21, LEAST_STEPS = 2, MOST_STEPS = 32 };

/* The grid has about as many cells on the part's surface as the part has triangles. */
enum { LEAST_CELLS_ACROSS = 24, MOST_CELLS_ACROSS = 160 };
#define MOST_CELLS 0x1p25

/* Beyond this, pieces are quicker. */
#define MOST_CROWDING 12.0

typedef struct {
    device *dev;
    arena *mem;
    fold_args args;
    interior_grid grid;
    LIST(append_buffer) kept; /* by stretch */
    size_t kept_count;
    error *err;
} collector;

static status open_grid(collector *c, const sweep_plan *plan) {
    enum { MARGIN = 2 };
    const sweep_budget *budget = &plan->budget;
    vec3 half = vec3_scale(vec3_sub(budget->bounds.upper, plan->origin), 1 / budget->unit);
    double across =
        fmin(fmax(sqrt((double)plan->part.triangle_count), LEAST_CELLS_ACROSS), MOST_CELLS_ACROSS);
    double cell = box3_extent(mesh_bounds(&plan->part)) / budget->unit / across;
    while (8 * (half.x / cell + MARGIN) * (half.y / cell + MARGIN) * (half.z / cell + MARGIN) >
           MOST_CELLS) {
        cell *= 1.125;
    }
    interior_grid *grid = &c->grid;
    *grid = (interior_grid){vec3_sub(vec3_of(-cell, -cell, -cell), half), .scale = 1 / cell};
    for (int axis = 0; axis < 3; axis++) {
        grid->size[axis] = (int)(2 * vec3_along(half, axis) / cell) + 2 * MARGIN;
    }
    grid->size[2] += -grid->size[2] & 3;
    size_t count = (size_t)grid->size[0] * (size_t)grid->size[1] * (size_t)grid->size[2];
    TRY(DEVICE_FILLED(c->dev, c->mem, grid->is_covered, count, 0, c->err));
    TRY(DEVICE_FILLED(c->dev, c->mem, grid->is_touched, count, 0, c->err));
    return DEVICE_FILLED(c->dev, c->mem, grid->crossings, count / 4, 0, c->err);
}

/* Sets the table of points and the folds of `args`. */
static status find_stretch_folds(collector *c, arena *mem, index_range steps, fold_args *args) {
    args->first_step = steps.first > 0;
    args->first_pose = (uint32_t)steps.first - args->first_step;
    args->step_count = (uint32_t)steps.count + args->first_step;
    size_t points = 1 + (args->step_count + (size_t)1) * args->part.vertex_count;
    size_t triangles = args->part.triangle_count;
    size_t prisms = args->step_count * triangles;
    exact_predicates *exact;
    TRY(DEVICE_NEW(c->dev, mem, args->points, points, c->err));
    TRY(DEVICE_LAUNCH(c->dev, place_poses, args, points, c->err));
    TRY(exact_predicates_new_on_device(c->dev, mem, args->points, points, &exact, c->err));
    TRY(DEVICE_NEW(c->dev, mem, args->advances, prisms, c->err));
    TRY(launch_exact(
        exact, NULL,
        (exact_launch){{KERNEL_sign_moves, args, .items = prisms}, .cache = &args->cache}, c->err));
    launch search = {KERNEL_find_folds, args, .items = triangles + args->edge_count};
    args->out.capacity = 2 * triangles + prisms;
    return launch_exact(exact, mem, (exact_launch){search, .out = &args->out}, c->err);
}

static status cull_folds(collector *c, arena *mem, const fold_args *found) {
    size_t count = found->out.capacity;
    cull_args args = {c->grid, found->points, (const fold *)found->out.at,
                      .first_pose = found->first_pose};
    selection left;
    TRY(DEVICE_FILLED(c->dev, mem, args.grid.drawn, 6, 0, c->err));
    TRY(DEVICE_LAUNCH(c->dev, draw_folds, &args, count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, fill_columns, &args,
                      (size_t)c->grid.size[0] * (size_t)c->grid.size[1], c->err));
    TRY(DEVICE_NEW(c->dev, mem, args.flags, count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, flag_folds, &args, count, c->err));
    TRY(select_flagged(c->dev, mem, args.flags, count, &left, c->err));
    c->kept_count += left.count;
    if (c->kept_count >= BOUNDARY_MAX_COUNT / 3) {
        return FAIL(c->err, STATUS_MEMORY, "there are too many facets: give a larger --tolerance");
    }
    args.selected = left.at;
    TRY(DEVICE_NEW(c->dev, c->mem, args.kept, left.count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, keep_folds, &args, left.count, c->err));
    return PUSH(c->mem, c->kept, c->err,
                (append_buffer){(append_record *)args.kept, .capacity = left.count});
}

static status collect_folds(collector *c) {
    const moving_part *part = &c->args.part;
    size_t longest = MIN(MAX(STRETCH_POINTS / part->vertex_count, LEAST_STEPS), MOST_STEPS);
    size_t pieces = range_pieces_needed(part->step_count, longest);
    arena *for_stretch;
    TRY(arena_within(c->mem, &for_stretch, c->err));
    for (size_t s = 0; s < pieces; s++) {
        fold_args args = c->args;
        TRY(find_stretch_folds(c, for_stretch, range_piece(part->step_count, pieces, s), &args));
        TRY(cull_folds(c, for_stretch, &args));
        arena_free(for_stretch);
    }
    return STATUS_OK;
}

static status check_crowding(const exact_predicates *exact, arena *mem, const facet_group *whole,
                             error *err) {
    double crowding;
    TRY(estimate_crowding(exact, mem, whole, &crowding, err));
    return crowding <= MOST_CROWDING ? STATUS_OK
                                     : FAIL(err, STATUS_CROWDED, "too many facets cross");
}

status find_sweep_facets(attempt *tried, arena *mem, facet_group *whole, error *err) {
    const opened_sweep *own = tried->own;
    const sweep_plan *plan = own->plan;
    collector c = {tried->dev, .args = {.part = own->part, .trusts_hollows = tried->number == 0},
                   .err = err};
    part_edges listed;
    device_begin_stage(c.dev, "find folds");
    TRY(arena_within(mem, &c.mem, err));
    TRY(list_part_edges(c.mem, &own->surface, plan->budget.resolution, &listed, err));
    c.args.edges = listed.edges.at;
    c.args.edge_count = (uint32_t)listed.edges.count;
    TRY(DEVICE_MAP(c.dev, c.mem, c.args.edges, c.args.edge_count, err));
    TRY(open_grid(&c, plan));
    TRY(collect_folds(&c));
    fold_harvest harvest = {c.grid, .may_repeat = listed.may_repeat, .scratch = c.mem};
    TRY(join_outboxes(c.dev, c.mem, c.kept.at, c.kept.count, &harvest.kept, err));
    TRY(harvest_folds(tried, mem, &harvest, whole, err));
    TRY(plan->may_be_cut && plan->angles.count > 1 ? check_crowding(tried->exact, c.mem, whole, err)
                                                   : STATUS_OK);
    arena_free(c.mem);
    return STATUS_OK;
}
