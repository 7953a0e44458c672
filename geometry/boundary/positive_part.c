#include "geometry/boundary/positive_part.h"

#include "geometry/boundary/attempt.h"
#include "geometry/mesh/mesh_manifold.h"
#include "geometry/mesh/mesh_offset.h"
#include "kernels/boundary/faces_data.h"
#include "kernels/boundary/perturbation.h"

/* Shares of the tolerance. Faces move outward by more than the noise, so that shells that touch
 * overlap. A vertex moves up to LONGEST_OFFSET_DIRECTION = 4 times as far, which with the cleaning
 * makes 0.9, and leaves 0.1 for the noise. */
#define GROWTH_SHARE 0.1
#define CLEANING_SHARE 0.5

/* The request of LEVEL_SET_FACETS, whose facets are the triangles of a mesh. */
typedef struct {
    mesh surface;            /* a manifold */
    vec3 *offset_directions; /* by vertex, or NULL for no growth */
    double tolerance;
    bool is_full;
} level_set_request;

typedef struct {
    facet_group whole;
    int32_t lowest, highest; /* the range of winding numbers in front of the shells to keep */
} level_set_state;

/* Sets the attempt to keep the shells around negative regions. Its table of points has the
 * vertices, and then the origin. */
static status open_level_set(boundary_attempt *attempt, arena *mem, error *err) {
    const level_set_request *request = attempt->problem->request;
    const mesh *surface = &request->surface;
    box3 bounds = mesh_bounds(surface);
    fused_case *only = attempt->fused_cases.at;
    *only = (fused_case){.reach = INFINITY, /* No shell is kept without a test. */
                         .origin = box3_centre(bounds),
                         .unit = table_unit_for(bounds),
                         .bound = request->tolerance,
                         .slack = CLEANING_SHARE * request->tolerance};
    level_set_state *state;
    vec3 *points;
    TRY(NEW(mem, state, 1, err));
    TRY(NEW(mem, points, surface->point_count + 1, err));
    uint64_t random = random_state(0, attempt->number);
    for (size_t v = 0; v < surface->point_count; v++) {
        vec3 point = vec3_sub(surface->points[v], only->origin);
        if (request->offset_directions) {
            point = vec3_add(point,
                             vec3_scale(request->offset_directions[v], GROWTH_SHARE * only->bound));
        }
        vec3 noise = random_vector(&random, PERTURBATION_NOISE);
        points[v] = on_grid(vec3_add(vec3_scale(point, 1 / only->unit), noise));
    }
    *state = (level_set_state){.lowest = request->is_full ? -1 : INT32_MIN, .highest = -1};
    attempt->source_state = state;
    attempt->is_full = request->is_full;
    attempt->is_complement = true;
    return attempt_set_points(attempt, mem, points, surface->point_count + 1, err);
}

static status list_triangles(boundary_attempt *attempt, arena *mem, facet_group *whole,
                             error *err) {
    const mesh *surface = &((const level_set_request *)attempt->problem->request)->surface;
    level_set_state *state = attempt->source_state;
    arena *scratch;
    facet *facets;
    TRY(arena_within(mem, &scratch, err));
    TRY(NEW(scratch, facets, surface->triangle_count, err));
    for (size_t t = 0; t < surface->triangle_count; t++) {
        const uint32_t *corner = surface->triangles[t].corner;
        facets[t] = triangle_facet(corner[0], corner[1], corner[2], (uint32_t)surface->point_count);
    }
    TRY(DEVICE_MAP(attempt->dev, scratch, facets, surface->triangle_count, err));
    TRY(sort_facets(attempt, mem, facets, surface->triangle_count, whole, err));
    state->whole = *whole;
    arena_free(scratch);
    return STATUS_OK;
}

/* The probes of `args` are on the host, and so are the winding numbers that it gets. */
static status find_windings(boundary_attempt *attempt, arena *mem, winding_args *args, size_t count,
                            error *err) {
    const facet_group *whole = &((const level_set_state *)attempt->source_state)->whole;
    device *dev = attempt->dev;
    args->facets = (const void *)whole->facets.data;
    TRY(DEVICE_MAP(dev, mem, args->facets, group_facet_count(whole), err));
    TRY(bvh_of_facets(attempt, mem, args->facets, group_facet_count(whole), 1, &args->tree, err));
    TRY(DEVICE_MAP(dev, mem, args->probes, count, err));
    TRY(DEVICE_NEW(dev, mem, args->windings, count, err));
    exact_launch rays = {.work = HEAVY_LAUNCH(find_winding_numbers, args, count),
                         .cache = &args->cache};
    TRY(launch_exact(attempt->exact, NULL, rays, err));
    return DEVICE_FETCH(dev, mem, args->windings, count, err);
}

/* A probe counts as covered if the winding number in front of it is not one of those to keep. */
static status test_winding_numbers(boundary_attempt *attempt, const facet_probe *probes,
                                   size_t count, uint32_t *covered, error *err) {
    const level_set_state *state = attempt->source_state;
    arena mem = {0};
    winding_args args = {.probes = probes};
    status outcome = find_windings(attempt, &mem, &args, count, err);
    for (size_t p = 0; p < count && outcome == STATUS_OK; p++) {
        covered[p] = args.windings[p] < state->lowest || args.windings[p] > state->highest;
    }
    arena_free(&mem);
    return outcome;
}

static const facet_source LEVEL_SET_FACETS = {
    .open = open_level_set, .find_facets = list_triangles, .test_probes = test_winding_numbers};

/* If every triangle faces away from one point, the winding number falls along each ray from there,
 * and ends at 0. A triangle that rounding misjudges is edge-on to that point. */
static bool is_star_shaped(const mesh *closed) {
    vec3 centre = box3_centre(mesh_bounds(closed));
    for (size_t t = 0; t < closed->triangle_count; t++) {
        vec3 corner = closed->points[closed->triangles[t].corner[0]];
        if (vec3_dot(mesh_normal(closed, t), vec3_sub(corner, centre)) < 0) {
            return false;
        }
    }
    return true;
}

/* Counts something of which a mesh with a negative region has at least one. */
typedef status evidence_count(boundary_attempt *attempt, arena *mem, size_t *count, error *err);

/* Counts the crossings in the first group of facets that has any. */
static status count_some_crossings(boundary_attempt *attempt, arena *mem, size_t *count,
                                   error *err) {
    facet_cut cut;
    TRY(attempt_find_groups(attempt, mem, &cut, err));
    if (cut.parts == 1) {
        return count_crossing_pairs(attempt, mem, &cut.parent, count, err);
    }
    arena *for_group;
    buffer *packed;
    TRY(arena_within(mem, &for_group, err));
    TRY(buffer_new(mem, 1, &packed, err));
    for (*count = 0; *count == 0 && facet_cut_take(&cut, packed); arena_free(for_group)) {
        TRY(buffer_check(packed, err));
        facet_group group = facet_group_unpack(buffer_view(packed));
        TRY_STEP(attempt, count_crossing_pairs(attempt, for_group, &group, count, err));
    }
    return STATUS_OK;
}

/* The least winding number is that of a cell which all facets around it face. Such cells are the
 * closed components of the usual arrangement, which has far fewer faces than the full one. */
static status count_negative_cells(boundary_attempt *attempt, arena *mem, size_t *count,
                                   error *err) {
    boundary_result cells = {0};
    TRY(attempt_run(attempt, mem, &cells, err));
    *count = cells.shape.shell_count;
    return STATUS_OK;
}

/* A count of 0 rules out negative regions. An attempt that fails rules out nothing. */
static status rule_out(evidence_count *count_evidence, const level_set_request *request,
                       device *dev, arena *mem, bool *is_ruled_out, error *err) {
    boundary_problem problem = {
        .source = &LEVEL_SET_FACETS, .request = request, .case_count = 1, .is_raw = true};
    boundary_attempt attempt;
    arena *for_attempt;
    size_t count = 0;
    TRY(arena_within(mem, &for_attempt, err));
    TRY(attempt_open(&problem, dev, for_attempt, 0, &attempt, err));
    TRY(count_evidence(&attempt, for_attempt, &count, err));
    *is_ruled_out = attempt.outcome == ATTEMPT_VALID && count == 0;
    arena_free(for_attempt);
    return STATUS_OK;
}

/* Stitches one full arrangement twice: for the shells of the negative regions, and for those of the
 * solid. It leaves `out` as it is if no negative region is thick enough to count. */
static status find_shells_of_solid(boundary_attempt *attempt, arena *mem, positive_part *out,
                                   error *err) {
    byte_view fragments;
    fragment_lists lists = {&fragments, 1};
    boundary_result negative = {0};
    boundary_result positive = {0};
    TRY_STEP(attempt, attempt_arrange(attempt, mem, &fragments, &negative.facets, err));
    TRY_STEP(attempt, attempt_finish(attempt, mem, lists, &negative, err));
    if (negative.shape.shell_count > 0) {
        level_set_state *state = attempt->source_state;
        state->lowest = state->highest = 0;
        attempt->is_complement = false;
        TRY_STEP(attempt, attempt_finish(attempt, mem, lists, &positive, err));
        *out = (positive_part){
            .surface = positive.shape.surface, .is_new = true, .negative_volume = negative.volume};
    }
    return STATUS_OK;
}

static status find_by_arrangement(arena *mem, arena *scratch, positive_part_request wanted,
                                  positive_part *out, error *err) {
    level_set_request request = {.tolerance = wanted.tolerance};
    device *dev;
    bool is_ruled_out = false;
    TRY(device_open(scratch, &(device_request){.kind = DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(mesh_make_manifold(scratch, wanted.closed, &request.surface, err));
    /* Sheets that shared vertices may have been oriented as one shell, though one is inside out. */
    if (request.surface.point_count == wanted.closed->point_count) {
        TRY(rule_out(count_some_crossings, &request, dev, scratch, &is_ruled_out, err));
    }
    if (!is_ruled_out) {
        TRY(mesh_offset_directions(scratch, &request.surface, &request.offset_directions, err));
        TRY(rule_out(count_negative_cells, &request, dev, scratch, &is_ruled_out, err));
    }
    if (is_ruled_out) {
        return STATUS_OK;
    }

    boundary_problem problem = {
        .source = &LEVEL_SET_FACETS, .request = &request, .case_count = 1, .is_raw = wanted.is_raw};
    boundary_attempt attempt;
    arena *for_attempt;
    TRY(arena_within(scratch, &for_attempt, err));
    request.is_full = true;
    for (size_t number = 0; number < BOUNDARY_MAX_ATTEMPTS; number++) {
        arena_free(for_attempt);
        TRY(attempt_open(&problem, dev, for_attempt, number, &attempt, err));
        TRY(find_shells_of_solid(&attempt, for_attempt, out, err));
        if (attempt.outcome == ATTEMPT_VALID) {
            mesh found = out->surface;
            return out->is_new ? mesh_copy(mem, &found, &out->surface, err) : STATUS_OK;
        }
    }
    return attempts_exhausted(&attempt, err);
}

status find_positive_part(arena *mem, positive_part_request wanted, positive_part *out,
                          error *err) {
    *out = (positive_part){.surface = *wanted.closed};
    if (is_star_shaped(wanted.closed)) {
        return STATUS_OK;
    }
    arena scratch = {0};
    status outcome = find_by_arrangement(mem, &scratch, wanted, out, err);
    arena_free(&scratch);
    return outcome;
}
