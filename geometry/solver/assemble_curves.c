/* The curves of a case with one surplus unknown. Its charts are the arcs that geometry/curves/
 * joins, and its undecided cells make the singular regions. A point's coordinates are the unknowns,
 * and then the value of each inequality. */
#include "geometry/solver/cell_groups.h"
#include "geometry/solver/escalate.h"
#include "geometry/solver/instance_batch.h"
#include "geometry/solver/part_map.h"
#include "geometry/solver/precise.h"
#include "geometry/solver/solution.h"
#include "node/arrays.h"

/* The most points in one launch. The value bounds memory, and changes no result. */
enum { MOST_POINTS = 1 << 16 };

typedef struct {
    solution_assembler *assembler;
    size_t n, width;
    instance_batch pieces; /* the pieces that have kept cells */
    axis_map *maps;        /* [piece][axis] */
    interval *limits;      /* [piece][axis], in the user's coordinates */
    cell_list charts;
    cell_list estimates; /* by cluster: a small cell around its singular point */
    error *err;
} tracer;

static void limit_arc(void *state, size_t source, interval *limits) {
    const tracer *t = state;
    for (size_t c = 0; c < t->width; c++) {
        size_t piece = cell_at(&t->charts, source)->owner;
        limits[c] = c < t->n ? t->limits[piece * t->n + c] : (interval){0, INFINITY};
    }
}

/* Lists the chart of each request, and its start as the kernel wants it. An arc's parameter is the
 * free coordinate of its piece. */
static status prepare_points(const tracer *t, arena *mem, const sample_requests *wanted,
                             cell_list *charts, double **starts) {
    TRY(cell_list_new(mem, t->n, charts, t->err));
    TRY(NEW(mem, *starts, t->width * wanted->count, t->err));
    for (size_t r = 0; r < wanted->count; r++) {
        const solver_cell *own = cell_at(&t->charts, wanted->sources[r]);
        const double *sample = wanted->samples + r * sample_size(t->width);
        TRY(cell_append(charts, own, t->err));
        for (size_t j = 0; j < t->n; j++) {
            axis_map map = t->maps[own->owner * t->n + j];
            double guess = (sample[1 + j] - map.centre) / map.half;
            bool is_usable =
                !isnan(sample[1]) && guess >= own->axis[j].lower && guess <= own->axis[j].upper;
            guess = is_usable ? guess : interval_middle(own->axis[j]);
            (*starts)[j * wanted->count + r] = j == own->state - CELL_CHART ? sample[0] : guess;
        }
    }
    return STATUS_OK;
}

/* Projects the points in double, and again in double-double where that is needed. Leaves the
 * results on the host. */
static status project_on_device(const tracer *t, arena *mem, const cell_list *charts,
                                project_args *args) {
    device *dev = t->pieces.dev;
    size_t count = args->count;
    TRY(cell_array_new(dev, mem, t->n, count, &args->cells, t->err));
    TRY(cells_upload(dev, charts, &args->cells, t->err));
    TRY(DEVICE_COPY_IN(dev, mem, args->point, t->width * count, t->err));
    TRY(DEVICE_NEW(dev, mem, args->slope, t->width * count, t->err));
    TRY(DEVICE_NEW(dev, mem, args->error_bound, t->width * count, t->err));
    TRY(DEVICE_NEW(dev, mem, args->retry, count, t->err));
    launch work = {.kernel = KERNEL_project_points,
                   .args = args,
                   .items = count,
                   .scratch_slots = t->pieces.scratch_slots};
    TRY(device_launch(dev, work, t->err));
    selection uncertain;
    TRY(select_flagged(dev, mem, args->retry, count, &uncertain, t->err));
    args->chosen = uncertain.at;
    args->count = (uint32_t)(work.items = uncertain.count);
    args->arithmetic = PRECISION_DOUBLE_DOUBLE;
    if (uncertain.count > 0) {
        TRY(device_launch(dev, work, t->err));
    }
    TRY(DEVICE_FETCH(dev, mem, args->point, t->width * count, t->err));
    TRY(DEVICE_FETCH(dev, mem, args->slope, t->width * count, t->err));
    TRY(DEVICE_FETCH(dev, mem, args->error_bound, t->width * count, t->err));
    return DEVICE_FETCH(dev, mem, args->retry, count, t->err);
}

/* Maps a projected point to the user's coordinates. Newton's method proves nothing, but a root in
 * the chart's box is the one wanted, and any other is marked with NaN. Four roundoffs of the
 * piece's centre cover the rounding of the map. */
static void complete_sample(const tracer *t, const solver_cell *own, const arc_coordinate *found,
                            double *sample, double *error_bounds) {
    bool is_in_chart = true;
    for (size_t c = 0; c < t->width; c++) {
        axis_map map = c < t->n ? t->maps[own->owner * t->n + c] : (axis_map){0, 1};
        sample[1 + c] = map.centre + map.half * found[c].value;
        sample[1 + t->width + c] = map.half * found[c].slope;
        error_bounds[c] = map.half * found[c].error_bound + 4 * UNIT_ROUNDOFF * fabs(map.centre);
        is_in_chart &= c >= t->n || (found[c].value >= own->axis[c].lower &&
                                     found[c].value <= own->axis[c].upper);
    }
    sample[1] = is_in_chart ? sample[1] : NAN;
}

static status project_some(tracer *t, arena *mem, const sample_requests *wanted) {
    cell_list charts;
    double *starts;
    TRY(prepare_points(t, mem, wanted, &charts, &starts));
    project_args args = {.plan = t->pieces.plan,
                         .data = t->pieces.data,
                         .count = (uint32_t)wanted->count,
                         .point = starts};
    TRY(project_on_device(t, mem, &charts, &args));
    for (size_t r = 0; r < wanted->count; r++) {
        const solver_cell *own = cell_at(&charts, r);
        arc_coordinate found[CURVE_MAX_WIDTH];
        double start[SOLVE_MAX_UNKNOWNS];
        for (size_t c = 0, at = r; c < t->width; c++, at += wanted->count) {
            found[c] = (arc_coordinate){args.point[at], args.slope[at], args.error_bound[at]};
        }
        if (args.retry[r]) {
            precise_model *precise;
            for (size_t j = 0; j < t->n; j++) {
                start[j] = starts[j * wanted->count + r];
            }
            TRY(instance_batch_precise(&t->pieces, own->owner, &precise, t->err));
            project_precisely(precise, own, start, found);
        }
        complete_sample(t, own, found, wanted->samples + r * sample_size(t->width),
                        wanted->error_bounds + r * t->width);
    }
    return STATUS_OK;
}

static status project_all(void *state, sample_requests *wanted, error *err) {
    (void)err;
    tracer *t = state;
    for (size_t first = 0; first < wanted->count; first += MOST_POINTS) {
        sample_requests some = {MIN(wanted->count - first, MOST_POINTS), wanted->sources + first,
                                wanted->samples + first * sample_size(t->width),
                                wanted->error_bounds + first * t->width};
        arena mem = {0};
        status outcome = project_some(t, &mem, &some);
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

/* Two heuristic sizes, as shares of the scale. In a cluster wider than FINE_CLUSTER the singular
 * point is searched for. If one is found, a cluster up to WIDEST_SINGULARITY counts as that point.
 * The point's radius covers the cluster either way. */
#define FINE_CLUSTER 0x1p-36
#define WIDEST_SINGULARITY 0x1p-6

/* Two shares of a cluster's width: how far outside the cluster a singular point on its face may be
 * found, and how far the point may then be moved to give it a simple value, such as 0. */
#define SINGULAR_POINT_ROOM 0x1p-20
#define SINGULAR_POINT_ROUNDING 0x1p-40

/* Sets the cluster's state to CELL_UNDECIDED if it counts as a point, else to CELL_ON_CURVE.
 * Appends a cell around the best place for that point to `estimates`. */
static status locate_singular_point(tracer *t, solver_cell *cluster, cell_list *estimates) {
    root_certifier *certifier = &t->assembler->certifier;
    double size = relative_size(certifier->current, cluster);
    bool is_point = is_narrow_cluster(certifier->current, cluster);
    TRY(cell_append(estimates, cluster, t->err));
    solver_cell *estimate = cell_at(estimates, cell_count(estimates) - 1);
    if (size > FINE_CLUSTER && size <= WIDEST_SINGULARITY) {
        double point[SOLVE_MAX_UNKNOWNS];
        TRY(precise_prepare(certifier->lasting, certifier->current, &certifier->precise, t->err));
        bool is_found = find_singular_point(certifier->precise, cluster->axis, point);
        for (size_t j = 0; j < t->n && is_found; j++) {
            interval range = cluster->axis[j];
            double room = SINGULAR_POINT_ROOM * (range.upper - range.lower);
            is_found = point[j] >= range.lower - room && point[j] <= range.upper + room;
        }
        for (size_t j = 0; j < t->n && is_found; j++) {
            double margin =
                SINGULAR_POINT_ROUNDING * (cluster->axis[j].upper - cluster->axis[j].lower) +
                2 * UNIT_ROUNDOFF * fabs(point[j]);
            estimate->axis[j] = (interval){point[j] - margin, point[j] + margin};
        }
        is_point |= is_found;
    }
    cluster->state = is_point ? CELL_UNDECIDED : CELL_ON_CURVE;
    part_map_cell(certifier->current, estimate);
    part_map_cell(certifier->current, cluster);
    return STATUS_OK;
}

/* Near the middle of a piece its coordinates are finer than the user's. A chart that would span
 * under 2^10 of the user's doubles is left to the singular point beside it. */
#define SMALLEST_MAPPED_CHART 0x1p-42

static bool is_lost_in_rounding(const tracer *t, const solver_cell *own) {
    double width = 0;
    double distance = 0;
    for (size_t j = 0; j < t->n; j++) {
        axis_map map = t->maps[own->owner * t->n + j];
        width = fmax(width, own->axis[j].upper - own->axis[j].lower);
        distance = fmax(distance, fabs(map.centre / map.half + interval_middle(own->axis[j])));
    }
    return width < SMALLEST_MAPPED_CHART * distance;
}

/* Takes the charts of one piece, and adds its other cells to `undecided` as clusters. */
static status take_piece(tracer *t, size_t piece, curve_cover *cover, cell_list *undecided) {
    solution_assembler *m = t->assembler;
    const solve_case *current = m->certifier.current;
    cell_list cells;
    cell_list others;
    TRY(open_kept_part(m, &m->parts[piece], &cells));
    TRY(cell_list_new(m->certifier.mem, t->n, &others, t->err));
    for (size_t j = 0; j < t->n; j++) {
        t->maps[piece * t->n + j] = part_axis_map(current, j);
        t->limits[piece * t->n + j] = part_range(current, j);
    }
    for (size_t i = 0; i < cell_count(&cells); i++) {
        solver_cell *next = cell_at(&cells, i);
        next->owner = (uint32_t)piece;
        if (current->system->tensors && is_lost_in_rounding(t, next)) {
            next->state = CELL_UNDECIDED;
        }
        if (next->state >= CELL_CHART) {
            arc_seed seed = {cell_count(&t->charts), next->axis[next->state - CELL_CHART]};
            TRY(PUSH(m->mem, cover->seeds, t->err, seed));
        }
        TRY(cell_append(next->state >= CELL_CHART ? &t->charts : &others, next, t->err));
    }
    cell_grouping clusters;
    TRY(group_clusters(m->certifier.mem, current, &others, &clusters, t->err));
    for (size_t g = 0; g < cell_count(&clusters.hulls); g++) {
        solver_cell *next = cell_at(&clusters.hulls, g);
        TRY(locate_singular_point(t, next, &t->estimates));
        TRY(cell_append(undecided, next, t->err));
    }
    arena_free(m->certifier.mem);
    return STATUS_OK;
}

/* Makes a singular region of each group of clusters. A singular point on a knot has a cluster in
 * each piece around it. */
static status add_singular_regions(tracer *t, const cell_list *undecided, curve_cover *cover) {
    solution_assembler *m = t->assembler;
    cell_grouping groups;
    bool *is_wide;
    system_root *points;
    TRY(group_cells(m->mem, NULL, undecided, 0, &groups, t->err));
    TRY(NEW(m->mem, is_wide, cell_count(&groups.hulls), t->err));
    TRY(NEW(m->mem, points, cell_count(&groups.hulls), t->err));
    for (size_t i = 0; i < cell_count(undecided); i++) {
        is_wide[groups.group_of[i]] |= cell_at(undecided, i)->state == CELL_ON_CURVE;
        root_in(cell_at(&t->estimates, i)->axis, t->n, &points[groups.group_of[i]]);
    }
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const solver_cell *hull = cell_at(&groups.hulls, g);
        if (is_wide[g]) {
            TRY(append_undecided_region(m, hull));
        }
        TRY(PUSH(
            m->mem, cover->singular_regions, t->err,
            (singular_region){.box = hull->axis, .point = is_wide[g] ? NULL : points[g].point}));
    }
    return STATUS_OK;
}

static status load_cover(tracer *t, curve_cover *cover) {
    solution_assembler *m = t->assembler;
    size_t count = m->part_count;
    solver_instance *members;
    cell_list undecided;
    TRY(NEW(m->mem, members, count, t->err));
    TRY(NEW(m->mem, t->maps, count * t->n, t->err));
    TRY(NEW(m->mem, t->limits, count * t->n, t->err));
    TRY(cell_list_new(m->mem, t->n, &t->charts, t->err));
    TRY(cell_list_new(m->mem, t->n, &t->estimates, t->err));
    TRY(cell_list_new(m->mem, t->n, &undecided, t->err));
    for (size_t piece = 0; piece < count; piece++) {
        members[piece] = (solver_instance){m->certifier.current->index, m->parts[piece].part};
        TRY(take_piece(t, piece, cover, &undecided));
    }
    TRY(add_singular_regions(t, &undecided, cover));
    t->pieces = (instance_batch){.dev = m->dev,
                                 .mem = m->certifier.mem,
                                 .count = count,
                                 .members = members,
                                 .current = m->certifier.current};
    return count > 0 ? instance_batch_load(&t->pieces, t->err) : STATUS_OK;
}

status assemble_curves(solution_assembler *m) {
    const solve_case *current = m->certifier.current;
    const system_plan *plan = &current->system->plan.tables;
    tracer t = {.assembler = m,
                .n = current->n,
                .width = current->n + plan->constraints - plan->equations,
                .err = m->err};
    curve_cover cover = {.width = t.width,
                         .space = t.n,
                         .tolerance = current->wanted_tolerance,
                         .state = &t,
                         .project = project_all,
                         .limit = limit_arc};
    status outcome = load_cover(&t, &cover);
    if (outcome == STATUS_OK) {
        outcome = trace_curves(m->mem, &cover, &m->solution.curves, m->err);
    }
    arena_free(m->certifier.mem); /* the solution keeps no device memory */
    m->solution.misses_tolerance = m->solution.curves.misses_tolerance;
    return outcome;
}
