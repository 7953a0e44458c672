/* A step by an angle a moves each vertex along its chord, and sweeps tetrahedra. A point of those
 * is within r a^2 / 8 + L a / 4 of where the part's surface truly is at that time, where r is the
 * greatest distance from the axis, and L that of an edge's ends across it. */
#include "geometry/swept/sweep.h"

/* Of the part's size. Turning leaves wrinkles, among which features that fine mean nothing. */
#define USUAL_TOLERANCE 1e-3
#define SLIDING_RESOLUTION 1e-8
#define TURNING_RESOLUTION 1e-6

/* Shares of the resolution. The part drifts a little as it goes, so that a face that slides in its
 * own plane either advances or does not. It grows by more, so that an exact fit closes. */
#define DRIFT_SHARE 0.05
#define GROWTH_SHARE 0.08
#define CLEANING_SHARE 0.55

/* Of the resolution: how far repair_part may move the surface. Few parts need that, so the first
 * attempt goes without it. */
#define REPAIR_SHARE 0.05

/* Of the error of a step. The number of facets is least with a small share, but that of tetrahedra
 * with a large one. */
#define SAG_SHARE 0.3

/* Of the error of a sweep in pieces: what simplifying and uniting them may add. */
#define SUBSWEEP_SHARE 0.5

/* Of the largest coordinate: what writing a mesh in single precision may move it by. */
#define FLOAT_ERROR 0x1p-21

#define MOST_STEP_ANGLE 0.5

enum { MOST_STEPS = 1 << 22 };

static double radius_about(const vec3 *points, size_t count, vec3 axis) {
    double most = 0;
    for (size_t v = 0; v < count; v++) {
        vec3 across = vec3_cross(points[v], axis);
        most = MAX(most, vec3_dot(across, across));
    }
    return sqrt(most);
}

static double farthest_from_origin(box3 bounds) {
    return vec3_length(vec3_max(vec3_abs(bounds.lower), vec3_abs(bounds.upper)));
}

/* Around the part's ball, wherever its centre may be. */
static box3 bounds_of_sweep(const solid *part, const motion *path) {
    box3 bounds = box3_empty();
    vec3 centre = box3_centre(part->bounds);
    for (const motion_leg *leg = path->legs.at; leg < path->legs.at + path->legs.count; leg++) {
        placement ends[2];
        poses_along(leg, 1, ends);
        box3 chord = box3_with(box3_with(box3_empty(), placement_apply(&ends[0], centre)),
                               placement_apply(&ends[1], centre));
        bounds = box3_join(bounds, box3_widen(chord, radius_about(&centre, 1, leg->axis) *
                                                         leg->angle * leg->angle / 8));
    }
    return box3_widen(bounds, 0.501 * vec3_distance(part->bounds.lower, part->bounds.upper));
}

static double angle_for_sag(double sag, double radius) {
    return fmin(sqrt(8 * sag / radius), MOST_STEP_ANGLE);
}

status budget_sweep(const sweep_request *sweep, sweep_budget *out, error *err) {
    const motion *path = sweep->path;
    double size = box3_extent(sweep->part->bounds);
    double tolerance = sweep->tolerance > 0 ? sweep->tolerance : USUAL_TOLERANCE * size;
    out->bounds = bounds_of_sweep(sweep->part, path);
    out->unit = ldexp(2, ilogb(0.51 * box3_extent(out->bounds)));
    /* A conservative result is a sum with a cube that holds a ball of the error. */
    double allowed = fmin(tolerance, size) / (sweep->is_conservative ? 1.01 + sqrt(3) : 1);
    double farthest = box3_magnitude(out->bounds) + box3_magnitude(sweep->part->bounds);
    double least = fmax(256 * PERTURBATION_NOISE * out->unit, 256 * UNIT_ROUNDOFF * farthest);
    if (16 * least > allowed) {
        return FAIL(err, STATUS_INPUT,
                    "for a sweep %g across and up to %g from the origin, double precision needs a "
                    "--tolerance of at least %.1e",
                    box3_extent(out->bounds), farthest, 1.1 * 16 * least * tolerance / allowed);
    }
    double usual = (path->largest_angle > 0 ? TURNING_RESOLUTION : SLIDING_RESOLUTION) * size;
    out->resolution = fmin(fmax(usual, least * (double)path->legs.count / 4), allowed / 16);
    out->rounding =
        sweep->is_conservative ? fmin(FLOAT_ERROR * box3_magnitude(out->bounds), allowed / 2) : 0;
    out->stepping = allowed - 2 * out->resolution - out->rounding;
    return STATUS_OK;
}

bool survives_floats(const sweep_request *sweep) {
    sweep_budget budget;
    return budget_sweep(sweep, &budget, &(error){0}) == STATUS_OK &&
           budget.rounding >= FLOAT_ERROR * box3_magnitude(budget.bounds);
}

/* The length of an edge at which twist has the rest of the error, in a step that sag allows. */
static double longest_edge_for(const sweep_request *sweep, double stepping) {
    const solid *part = sweep->part;
    vec3 axis = sweep->path->common_axis;
    double radius = vec3_dot(axis, axis) > 0
                        ? radius_about(part->points, part->tables.vertex_count, axis)
                        : farthest_from_origin(part->bounds);
    double angle = fmin(angle_for_sag(SAG_SHARE * stepping, radius), sweep->path->largest_angle);
    return 4 * (stepping - radius * angle * angle / 8) / angle;
}

static double longest_across(const mesh *part, vec3 axis) {
    double most = 0;
    for (size_t k = 0; k < 3 * part->triangle_count; k++) {
        const uint32_t *corner = part->triangles[k / 3].corner;
        vec3 side = vec3_sub(part->points[corner[k % 3]], part->points[corner[(k + 1) % 3]]);
        vec3 across = vec3_cross(side, axis);
        most = MAX(most, vec3_dot(across, across));
    }
    return sqrt(most);
}

static status add_leg(arena *mem, const motion_leg *leg, sweep_plan *plan, error *err) {
    const mesh *part = &plan->part;
    double sag = leg->angle > 0 ? radius_about(part->points, part->point_count, leg->axis) / 8 : 0;
    double twist = leg->angle > 0 ? longest_across(part, leg->axis) / 4 : 0;
    double allowed = plan->budget.stepping;
    double most =
        fmin(2 * allowed / (twist + sqrt(twist * twist + 4 * sag * allowed)), MOST_STEP_ANGLE);
    double steps = fmax(ceil(leg->angle / most), 1);
    if (!(steps + (double)plan->angles.count <= MOST_STEPS)) {
        return FAIL(err, STATUS_MEMORY, "it takes over %d steps: give a larger --tolerance",
                    MOST_STEPS);
    }
    double angle = leg->angle / steps;
    plan->stepping = fmax(plan->stepping, angle * (sag * angle + twist));
    size_t first = plan->angles.count;
    for (size_t k = 0; k < (size_t)steps; k++) {
        TRY(PUSH(mem, plan->angles, err, angle));
        TRY(PUSH(mem, plan->poses, err, placement_identity()));
    }
    poses_along(leg, (size_t)steps, plan->poses.at + first);
    return STATUS_OK;
}

/* A piece is simplified once at each level of cutting. A motion that does not turn stays exact, and
 * a thin part keeps its thickness. */
static double simplification_for(const solid *part, const sweep_plan *plan, double allowed) {
    double levels = 2;
    for (size_t steps = MOST_SUBSWEEPS; steps < plan->angles.count; steps *= MOST_SUBSWEEPS) {
        levels++;
    }
    mesh given = mesh_of_solid(part);
    double thickness = 2 * mesh_volume(&given) / mesh_area(&given);
    double most = fmin((1 - COPY_SHARE) * (allowed / levels - plan->budget.resolution),
                       thickness / (8 * levels));
    return plan->stepping > 0 ? fmax(most, 0) : 0;
}

status plan_sweep(arena *mem, const sweep_request *sweep, bool is_subdivided, sweep_plan *out,
                  error *err) {
    const motion *path = sweep->path;
    *out = (sweep_plan){
        .may_be_cut = true, .is_part_replaced = sweep->part->is_replaced, .seed = sweep->seed};
    TRY(budget_sweep(sweep, &out->budget, err));
    sweep_budget *budget = &out->budget;
    double for_subsweeps = is_subdivided ? SUBSWEEP_SHARE * budget->stepping : 0;
    budget->stepping -= for_subsweeps;
    TRY(refine_part(mem, sweep->part, GROWTH_SHARE * budget->resolution, path->common_axis,
                    longest_edge_for(sweep, budget->stepping), &out->part, err));
    TRY(PUSH(mem, out->poses, err, placement_identity()));
    for (size_t k = 0; k < path->legs.count; k++) {
        TRY(add_leg(mem, &path->legs.at[k], out, err));
    }
    out->origin = box3_centre(budget->bounds);
    out->simplification = simplification_for(sweep->part, out, for_subsweeps);
    return STATUS_OK;
}

static status open_sweep(const void *request, arena *mem, boundary_attempt *out, error *err) {
    const sweep_plan *plan = request;
    opened_sweep *own;
    TRY(NEW(mem, own, 1, err));
    mesh surface = plan->part;
    if (out->number > 0) {
        TRY(repair_part(mem, &plan->part, REPAIR_SHARE * plan->budget.resolution, &surface, err));
    }
    moving_part part = {surface.points,
                        surface.triangles,
                        plan->poses.at,
                        plan->angles.at,
                        (uint32_t)surface.point_count,
                        (uint32_t)surface.triangle_count,
                        (uint32_t)plan->angles.count,
                        plan->origin,
                        plan->budget.unit,
                        .random = random_state(plan->seed, out->number)};
    vec3 way = random_vector(&part.random, 1);
    double drift = DRIFT_SHARE * plan->budget.resolution / plan->budget.unit;
    part.drift = vec3_scale(way, drift / vec3_length(way) / (double)plan->angles.count);
    TRY(DEVICE_MAP(out->dev, mem, part.points, part.vertex_count, err));
    TRY(DEVICE_MAP(out->dev, mem, part.triangles, part.triangle_count, err));
    TRY(DEVICE_MAP(out->dev, mem, part.poses, plan->poses.count, err));
    TRY(DEVICE_MAP(out->dev, mem, part.angles, plan->angles.count, err));
    *own = (opened_sweep){plan, out->dev, surface, part};
    *out->fused_cases.at = (fused_case){.origin = plan->origin,
                                        .unit = plan->budget.unit,
                                        .bound = plan->stepping + plan->budget.resolution,
                                        .slack = CLEANING_SHARE * plan->budget.resolution};
    out->has_replaced_solid = plan->is_part_replaced;
    out->own = own;
    return STATUS_OK;
}

const facet_source SWEEP_FACETS = {open_sweep, find_sweep_facets, sweep_covers,
                                   .sends_points = true};
