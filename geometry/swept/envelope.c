/* The facets of a sweep. For each *window* of consecutive steps, the envelope is found
 * (kernels/swept/envelope.h) and culled against a voxel grid (kernels/swept/voxel_cull.h), which
 * all windows share. Only what stays exposed outlasts its window. */
#include "geometry/swept/sweep_steps.h"

/* A window has about WINDOW_POINTS points, which take 50 MB, within these numbers of steps. Shorter
 * windows take less memory, but each has two caps to rasterise. The values are heuristics. */
enum { WINDOW_POINTS = 1 << 21, LEAST_STEPS = 2, MOST_STEPS = 32 };

/* The grid has about as many cells on the part's surface as the part has triangles, within these
 * numbers of cells across the part. A finer grid culls more facets, and takes longer to fill. The
 * values are heuristics. At three bytes a cell, MOST_CELLS take 100 MB. */
enum { LEAST_CELLS_ACROSS = 24, MOST_CELLS_ACROSS = 160 };
#define MOST_CELLS 0x1p25

typedef struct {
    boundary_attempt *attempt;
    device *dev;
    arena *mem;
    envelope_args args;
    voxel_grid grid;
    LIST(append_buffer) kept; /* the exposed facets of each window */
    size_t kept_count;
    error *err;
} envelope_collector;

static status open_grid(envelope_collector *c, const sweep_plan *plan) {
    enum { MARGIN = 2 }; /* cells beyond the sweep's box, at each end */
    const sweep_budget *budget = &plan->budget;
    vec3 half =
        vec3_scale(vec3_sub(budget->bounds.upper, box3_centre(budget->bounds)), 1 / budget->unit);
    double across =
        fmin(fmax(sqrt((double)plan->part.triangle_count), LEAST_CELLS_ACROSS), MOST_CELLS_ACROSS);
    double cell = box3_extent(mesh_bounds(&plan->part)) / budget->unit / across;
    while (8 * (half.x / cell + MARGIN) * (half.y / cell + MARGIN) * (half.z / cell + MARGIN) >
           MOST_CELLS) {
        cell *= 1.125;
    }
    voxel_grid *grid = &c->grid;
    *grid = (voxel_grid){.origin = vec3_sub(vec3_of(-cell, -cell, -cell), half), .scale = 1 / cell};
    for (int axis = 0; axis < 3; axis++) {
        grid->size[axis] = (int)(2 * vec3_along(half, axis) / cell) + 2 * MARGIN;
    }
    grid->size[2] += -grid->size[2] & 3;
    size_t count = (size_t)grid->size[0] * (size_t)grid->size[1] * (size_t)grid->size[2];
    TRY(DEVICE_FILLED(c->dev, c->mem, grid->is_covered, count, 0, c->err));
    TRY(DEVICE_FILLED(c->dev, c->mem, grid->is_touched, count, 0, c->err));
    return DEVICE_FILLED(c->dev, c->mem, grid->crossings, count / 4, 0, c->err);
}

/* Sets the table of points of a window, and appends its envelope to `args->out`. */
static status find_window_envelope(envelope_collector *c, arena *mem, index_range steps,
                                   envelope_args *args) {
    args->first_step = steps.first > 0;
    args->first_pose = (uint32_t)steps.first - args->first_step;
    args->step_count = (uint32_t)steps.count + args->first_step;
    size_t points = 1 + (args->step_count + (size_t)1) * args->part.vertex_count;
    size_t triangles = args->part.triangle_count;
    size_t prisms = args->step_count * triangles;
    exact_predicates *exact;
    TRY(DEVICE_NEW(c->dev, mem, args->points, points, c->err));
    TRY(DEVICE_LAUNCH(c->dev, place_poses, args, points, c->err));
    TRY(exact_predicates_new(c->dev, mem, args->points, points, &c->attempt->outcome, &exact,
                             c->err));
    TRY(DEVICE_NEW(c->dev, mem, args->advances, prisms, c->err));
    exact_launch signs = {
        .work = {.kernel = KERNEL_classify_tetrahedra, .args = args, .items = prisms},
        .cache = &args->cache};
    TRY_STEP(c->attempt, launch_exact(exact, NULL, signs, c->err));
    launch search = {
        .kernel = KERNEL_find_envelope, .args = args, .items = triangles + args->edge_count};
    args->out.capacity = 2 * triangles + prisms;
    return launch_exact(exact, mem, (exact_launch){.work = search, .out = &args->out}, c->err);
}

/* Adds the voxels that a window covers to the grid, and keeps the facets that are still exposed. */
static status cull_window(envelope_collector *c, arena *mem, const envelope_args *found) {
    size_t count = found->out.capacity;
    cull_args args = {.grid = c->grid,
                      .points = found->points,
                      .envelope = (const envelope_facet *)found->out.at,
                      .first_pose = found->first_pose};
    selection left;
    TRY(DEVICE_FILLED(c->dev, mem, args.grid.touched_range, 6, 0, c->err));
    TRY(DEVICE_LAUNCH(c->dev, rasterize_envelope, &args, count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, fill_voxel_columns, &args,
                      (size_t)c->grid.size[0] * (size_t)c->grid.size[1], c->err));
    TRY(DEVICE_NEW(c->dev, mem, args.flags, count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, flag_exposed_facets, &args, count, c->err));
    TRY(select_flagged(c->dev, mem, args.flags, count, &left, c->err));
    c->kept_count += left.count;
    if (c->kept_count >= BOUNDARY_MAX_COUNT / 3) {
        return FAIL(c->err, STATUS_LIMIT, "there are too many facets: give a larger tolerance");
    }
    args.selected = left.at;
    TRY(DEVICE_NEW(c->dev, c->mem, args.kept, left.count, c->err));
    TRY(DEVICE_LAUNCH(c->dev, keep_exposed_facets, &args, left.count, c->err));
    return PUSH(c->mem, c->kept, c->err,
                (append_buffer){.at = (append_record *)args.kept, .capacity = left.count});
}

static status collect_envelope(envelope_collector *c) {
    const moving_part *part = &c->args.part;
    size_t longest = MIN(MAX(WINDOW_POINTS / part->vertex_count, LEAST_STEPS), MOST_STEPS);
    size_t windows = range_pieces_needed(part->step_count, longest);
    arena *for_window;
    TRY(arena_within(c->mem, &for_window, c->err));
    for (size_t s = 0; s < windows; s++) {
        envelope_args args = c->args;
        TRY_STEP(c->attempt, find_window_envelope(
                                 c, for_window, range_piece(part->step_count, windows, s), &args));
        TRY(cull_window(c, for_window, &args));
        arena_free(for_window);
    }
    return STATUS_OK;
}

status find_envelope_facets(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err) {
    const sweep_state *state = attempt->source_state;
    const sweep_plan *plan = state->plan;
    envelope_collector c = {
        .attempt = attempt,
        .dev = attempt->dev,
        .args = {.part = state->part, .hides_concave_edges = attempt->number == 0},
        .err = err};
    part_edges listed;
    device_begin_stage(c.dev, "find envelope");
    TRY(arena_within(mem, &c.mem, err));
    TRY(list_part_edges(c.mem, &state->surface, plan->budget.resolution, &listed, err));
    c.args.edges = listed.edges.at;
    c.args.edge_count = (uint32_t)listed.edges.count;
    TRY(DEVICE_MAP(c.dev, c.mem, c.args.edges, c.args.edge_count, err));
    TRY(open_grid(&c, plan));
    TRY_STEP(attempt, collect_envelope(&c));
    exposed_envelope exposed = {.grid = c.grid, .may_repeat = listed.may_repeat, .scratch = c.mem};
    TRY(join_append_buffers(c.dev, c.mem, c.kept.at, c.kept.count, &exposed.kept, err));
    TRY(compact_envelope(attempt, mem, &exposed, whole, err));
    if (plan->angles.count > 1 && (attempt->number == 0 || plan->is_subsweep)) {
        TRY(decline_if_costly(attempt, c.mem, whole, err));
    }
    arena_free(c.mem);
    return STATUS_OK;
}
