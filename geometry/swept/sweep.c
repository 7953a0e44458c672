#include "geometry/swept/sweep.h"

#include "geometry/minkowski/sum.h"
#include "geometry/swept/sweep_steps.h"

/* Chooses the perturbation, and puts the part and its poses on the device. Few parts need
 * repair_part, so the first attempt goes without it. */
static status open_sweep(boundary_attempt *attempt, arena *mem, error *err) {
    const sweep_plan *plan = attempt->problem->request;
    const sweep_budget *budget = &plan->budget;
    mesh surface = plan->part;
    if (attempt->number > 0) {
        TRY(repair_part(mem, &plan->part, SWEEP_REPAIR_SHARE * budget->resolution, &surface, err));
    }
    moving_part part = {.points = surface.points,
                        .triangles = surface.triangles,
                        .poses = plan->poses.at,
                        .angles = plan->angles.at,
                        .vertex_count = (uint32_t)surface.point_count,
                        .triangle_count = (uint32_t)surface.triangle_count,
                        .step_count = (uint32_t)plan->angles.count,
                        .origin = box3_centre(budget->bounds),
                        .unit = budget->unit,
                        .random = random_state(plan->request->seed, attempt->number)};
    vec3 direction = random_vector(&part.random, 1);
    double drift = SWEEP_DRIFT_SHARE * budget->resolution / budget->unit;
    part.drift = vec3_scale(direction, drift / vec3_length(direction) / (double)plan->angles.count);
    TRY(DEVICE_MAP(attempt->dev, mem, part.points, part.vertex_count, err));
    TRY(DEVICE_MAP(attempt->dev, mem, part.triangles, part.triangle_count, err));
    TRY(DEVICE_MAP(attempt->dev, mem, part.poses, plan->poses.count, err));
    TRY(DEVICE_MAP(attempt->dev, mem, part.angles, plan->angles.count, err));

    sweep_state *state;
    TRY(NEW(mem, state, 1, err));
    *state = (sweep_state){.plan = plan, .surface = surface, .part = part};
    *attempt->fused_cases.at = (fused_case){.origin = part.origin,
                                            .unit = budget->unit,
                                            .bound = plan->stepping + budget->resolution,
                                            .slack = SWEEP_CLEANING_SHARE * budget->resolution};
    attempt->has_replaced_solid = plan->request->part->is_replaced;
    attempt->source_state = state;
    return STATUS_OK;
}

static const facet_source ENVELOPE_FACETS = {.open = open_sweep,
                                             .find_facets = find_envelope_facets,
                                             .test_probes = test_inside_sweep,
                                             .finds_points_with_facets = true};

boundary_problem sweep_problem(const sweep_plan *plan) {
    return (boundary_problem){
        .source = &ENVELOPE_FACETS, .request = plan, .case_count = 1, .is_raw = plan_is_raw(plan)};
}

/* Every point of the true volume is within `bound` of the result, and so inside the result's sum
 * with a cube of that half-width. The cube's corners add sqrt(3) times as much to the bound. */
static status add_conservative_margin(const sweep_plan *plan, device *dev, arena *mem,
                                      boundary_result *result, error *err) {
    const sweep_budget *budget = &plan->budget;
    double margin = result->bound + budget->resolution + budget->rounding;
    solid swept;
    sum_request sum = {.solids = {&swept},
                       .scale = margin,
                       .is_raw = plan->request->is_raw,
                       .tolerance = budget->resolution,
                       .seed = plan->request->seed};
    boundary_result grown;
    TRY(solid_of_mesh(mem, &result->shape.surface, &swept, err));
    TRY(sum_with_cube(sum, dev, mem, &grown, err));
    grown.bound += result->bound + sqrt(3) * margin;
    grown.facets += result->facets;
    grown.attempts = MAX(grown.attempts, result->attempts);
    *result = grown;
    if (!sum.is_raw) {
        TRY(fill_thin_cavities(mem, result, margin, err));
    }
    return STATUS_OK;
}

status sweep_finish(const sweep_plan *plan, device *dev, arena *mem, boundary_result *result,
                    error *err) {
    /* Only steps that turn leave wrinkles, which may shut in cavities. */
    if (!plan_is_raw(plan) && plan->stepping > 0) {
        TRY(fill_thin_cavities(mem, result, result->bound, err));
    }
    if (plan->request->is_conservative) {
        TRY(add_conservative_margin(plan, dev, mem, result, err));
    }
    return STATUS_OK;
}

status swept_volume(const sweep_request *request, device *dev, arena *mem, boundary_result *out,
                    error *err) {
    if (!sweep_budget_of(request).is_feasible) {
        return FAIL(err, STATUS_INPUT, "double precision cannot meet the tolerance of this sweep");
    }
    solid part = *request->part;
    sweep_request sweep = *request;
    sweep.part = &part;
    TRY(solid_add_offset_directions(mem, &part, err));
    sweep_plan plan;
    TRY(plan_sweep(mem, &sweep, false, &plan, err));
    boundary_problem problem = sweep_problem(&plan);
    TRY(boundary_find(&problem, dev, mem, out, err));
    if (out->is_declined) {
        TRY(plan_sweep(mem, &sweep, true, &plan, err));
        TRY(sweep_by_subsweeps(&plan, dev, mem, out, err));
    }
    return sweep_finish(&plan, dev, mem, out, err);
}
