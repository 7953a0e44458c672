/* Sharing out the tolerance, and cutting a motion into steps that keep within their share.
 *
 * A step by an angle a moves each vertex along its chord, and sweeps tetrahedra. A point of those
 * is within r a^2 / 8 + L a / 4 of where the part's surface truly is at that time. The first term
 * is the *sag*, with r the greatest distance from the axis. The second is the *twist*, with L the
 * greatest length of an edge across the axis. */
#include <assert.h>

#include "geometry/swept/sweep_steps.h"

/* The default tolerance, as a share of the part's size. Time and triangles grow at least as its
 * reciprocal. */
#define DEFAULT_SWEEP_TOLERANCE 1e-3

/* The usual resolution, as a share of the part's size. A motion that only slides is as exact as a
 * sum. Turning leaves wrinkles, among which features that fine mean nothing. */
#define SLIDING_RESOLUTION 1e-8
#define TURNING_RESOLUTION 1e-6

/* The allowed error is at least LEAST_RESOLUTIONS resolutions, so that most of it is left to the
 * steps. A resolution is at least a quarter of LEAST_NOISES times the noise or the rounding of a
 * coordinate. That keeps those within sqrt(3) / 64 of it, and sweep_steps.h leaves them 0.03. */
enum { LEAST_NOISES = 256, LEAST_RESOLUTIONS = 16 };

/* The share of a step's error that goes to sag, when the part's edges are chosen. A small share
 * gives the fewest facets, and a large one the fewest tetrahedra. The value is a heuristic. */
#define SAG_SHARE 0.3

/* The share of the stepping error that a subdivided plan keeps for simplifying and uniting its
 * subsweeps. The even split is a heuristic: more gives coarser subsweeps, but finer steps. */
#define SUBSWEEP_SHARE 0.5

/* How far writing a mesh in single precision may move it, as a share of its largest coordinate.
 * That is 8 roundings to float, since the STL writer also cleans and separates vertices. */
#define FLOAT_ERROR 0x1p-21

/* No step turns by more radians than this, however large the tolerance. */
#define MOST_STEP_ANGLE 0.5

/* The poses of this many steps take 400 MB. */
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

/* A box that holds the part's bounding sphere wherever its centre goes. The radius is half of the
 * diagonal of the part's box, with 0.2% to spare for rounding and growth. */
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

sweep_budget sweep_budget_of(const sweep_request *request) {
    const motion *path = request->path;
    double size = box3_extent(request->part->bounds);
    double tolerance = request->tolerance > 0 ? request->tolerance : DEFAULT_SWEEP_TOLERANCE * size;
    sweep_budget budget = {.bounds = bounds_of_sweep(request->part, path)};
    budget.unit = table_unit_for(budget.bounds);
    budget.farthest = box3_magnitude(budget.bounds) + box3_magnitude(request->part->bounds);

    /* A conservative result has its error, and then a margin that reaches sqrt(3) times as far. */
    double allowed = fmin(tolerance, size) / (request->is_conservative ? 1.01 + sqrt(3) : 1);
    double least =
        LEAST_NOISES * fmax(PERTURBATION_NOISE * budget.unit, UNIT_ROUNDOFF * budget.farthest);
    budget.is_feasible = !(LEAST_RESOLUTIONS * least > allowed);
    budget.enough_tolerance = 1.1 * LEAST_RESOLUTIONS * least * tolerance / allowed;

    /* The drift is spread over the whole motion, so many legs need a coarser resolution. */
    double usual = (path->largest_angle > 0 ? TURNING_RESOLUTION : SLIDING_RESOLUTION) * size;
    budget.resolution =
        fmin(fmax(usual, least * (double)path->legs.count / 4), allowed / LEAST_RESOLUTIONS);
    double float_error = FLOAT_ERROR * box3_magnitude(budget.bounds);
    budget.rounding = request->is_conservative ? fmin(float_error, allowed / 2) : 0;
    budget.survives_floats = budget.rounding >= float_error;
    budget.stepping = allowed - 2 * budget.resolution - budget.rounding;
    return budget;
}

/* The length of an edge whose twist takes the error that sag leaves, in the step that SAG_SHARE
 * allows. */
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

/* Appends the fewest equal steps whose angle a has sag a^2 + twist a within the budget. */
static status add_leg(arena *mem, const motion_leg *leg, sweep_plan *plan, error *err) {
    const mesh *part = &plan->part;
    double sag = leg->angle > 0 ? radius_about(part->points, part->point_count, leg->axis) / 8 : 0;
    double twist = leg->angle > 0 ? longest_across(part, leg->axis) / 4 : 0;
    double allowed = plan->budget.stepping;
    double most =
        fmin(2 * allowed / (twist + sqrt(twist * twist + 4 * sag * allowed)), MOST_STEP_ANGLE);
    double steps = fmax(ceil(leg->angle / most), 1);
    if (!(steps + (double)plan->angles.count <= MOST_STEPS)) {
        return FAIL(err, STATUS_LIMIT, "it takes over %d steps: give a larger tolerance",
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

/* How far each simplification may move a surface. A subsweep is simplified once at each level of
 * subdivision, so the levels share what is allowed. All levels together take at most an eighth of
 * the part's mean thickness, so a thin part survives. A motion that does not turn stays exact. */
static double simplification_for(const solid *part, const sweep_plan *plan, double allowed) {
    double levels = 2;
    for (size_t steps = MOST_SUBSWEEPS; steps < plan->angles.count; steps *= MOST_SUBSWEEPS) {
        levels++;
    }
    mesh given = mesh_of_solid(part);
    double thickness = 2 * mesh_volume(&given) / mesh_area(&given);
    double most = fmin((1 - SUBSWEEP_COPY_SHARE) * (allowed / levels - plan->budget.resolution),
                       thickness / (8 * levels));
    return plan->stepping > 0 ? fmax(most, 0) : 0;
}

status plan_sweep(arena *mem, const sweep_request *request, bool is_subdivided, sweep_plan *out,
                  error *err) {
    const motion *path = request->path;
    *out = (sweep_plan){.request = request, .budget = sweep_budget_of(request)};
    sweep_budget *budget = &out->budget;
    assert(budget->is_feasible && request->part->offset_directions);
    double for_subsweeps = is_subdivided ? SUBSWEEP_SHARE * budget->stepping : 0;
    budget->stepping -= for_subsweeps;
    TRY(refine_part(mem, request->part, SWEEP_GROWTH_SHARE * budget->resolution, path->common_axis,
                    longest_edge_for(request, budget->stepping), &out->part, err));
    TRY(PUSH(mem, out->poses, err, placement_identity()));
    for (size_t k = 0; k < path->legs.count; k++) {
        TRY(add_leg(mem, &path->legs.at[k], out, err));
    }
    out->simplification = simplification_for(request->part, out, for_subsweeps);
    return STATUS_OK;
}
