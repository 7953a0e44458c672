#include "geometry/boundary/positive_part.h"

#include "geometry/boundary/attempts.h"
#include "geometry/mesh/mesh_manifold.h"
#include "geometry/mesh/mesh_offset.h"
#include "kernels/boundary/faces_data.h"
#include "kernels/boundary/order.h"
#include "kernels/boundary/perturbation.h"

/* Shares of the tolerance. Faces move outward by more than the noise, so that shells that touch
 * overlap. A vertex moves up to LONGEST_OFFSET_DIRECTION times as far. */
#define GROWTH_SHARE 0.1
#define CLEANING_SHARE 0.5

typedef struct {
    mesh surface;            /* a manifold */
    vec3 *offset_directions; /* by vertex, or NULL for no growth */
    double tolerance;
    bool is_full;
} level_request;

typedef struct {
    const level_request *request;
    exact_predicates *exact;
    facet_group whole;
    int32_t lowest, highest; /* of the winding numbers in front of the shells to keep */
} opened_level;

/* The attempt is set to keep the shells around negative regions. Its table of points has the
 * vertices, and then zero. */
static status open_level(const void *request, arena *mem, boundary_attempt *out, error *err) {
    const level_request *wanted = request;
    const mesh *surface = &wanted->surface;
    box3 bounds = mesh_bounds(surface);
    fused_case *only = out->fused_cases.at;
    *only = (fused_case){.reach = INFINITY, /* No shell is kept without a test. */
                         .origin = box3_centre(bounds),
                         .unit = ldexp(2, ilogb(0.51 * box3_extent(bounds))),
                         .bound = wanted->tolerance,
                         .slack = CLEANING_SHARE * wanted->tolerance};
    opened_level *own;
    vec3 *points;
    out->point_count = surface->point_count + 1;
    TRY(NEW(mem, own, 1, err));
    TRY(NEW(mem, points, out->point_count, err));
    uint64_t state = random_state(0, out->number);
    for (size_t v = 0; v < surface->point_count; v++) {
        vec3 point = vec3_sub(surface->points[v], only->origin);
        if (wanted->offset_directions) {
            point = vec3_add(point,
                             vec3_scale(wanted->offset_directions[v], GROWTH_SHARE * only->bound));
        }
        vec3 noise = random_vector(&state, PERTURBATION_NOISE);
        points[v] = on_grid(vec3_add(vec3_scale(point, 1 / only->unit), noise));
    }
    TRY(exact_predicates_new(out->dev, mem, points, out->point_count, &out->exact, err));
    out->exact->fused_cases = out->fused_cases;
    out->exact->is_full = out->is_full = wanted->is_full;
    out->is_complement = true;
    *own = (opened_level){wanted, out->exact, .lowest = wanted->is_full ? -1 : INT32_MIN,
                          .highest = -1};
    out->own = own;
    return STATUS_OK;
}

static status list_facets(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err) {
    opened_level *own = attempt->own;
    const mesh *surface = &own->request->surface;
    arena *scratch;
    facet *facets;
    TRY(arena_within(mem, &scratch, err));
    TRY(NEW(scratch, facets, surface->triangle_count, err));
    for (size_t t = 0; t < surface->triangle_count; t++) {
        const uint32_t *corner = surface->triangles[t].corner;
        facets[t] = triangle_facet(corner[0], corner[1], corner[2], (uint32_t)surface->point_count);
    }
    TRY(DEVICE_MAP(attempt->dev, scratch, facets, surface->triangle_count, err));
    TRY(boundary_order(attempt->exact, mem, facets, surface->triangle_count, whole, err));
    own->whole = *whole;
    arena_free(scratch);
    return STATUS_OK;
}

/* The probes of `args` are on the host, and so are the windings that it gets. */
static status find_windings(const opened_level *own, arena *mem, winding_args *args, size_t count,
                            error *err) {
    device *dev = own->exact->dev;
    bound_args bounds = {own->exact->cache.points, (const void *)own->whole.facets.data,
                         (uint32_t)group_facet_count(&own->whole), .facets_per_box = 1};
    TRY(DEVICE_MAP(dev, mem, bounds.facets, bounds.count, err));
    TRY(DEVICE_NEW(dev, mem, bounds.boxes, bounds.count, err));
    TRY(DEVICE_LAUNCH(dev, bound_facets, &bounds, bounds.count, err));
    TRY(bvh8_build_in_order(dev, mem, bounds.boxes, bounds.count, &args->tree, err));
    args->facets = bounds.facets;
    TRY(DEVICE_MAP(dev, mem, args->probes, count, err));
    TRY(DEVICE_NEW(dev, mem, args->windings, count, err));
    TRY(launch_exact(
        own->exact, NULL,
        (exact_launch){HEAVY_LAUNCH(find_winding_numbers, args, count), .cache = &args->cache},
        err));
    return DEVICE_FETCH(dev, mem, args->windings, count, err);
}

static status is_other_level(void *opened, const facet_probe *probes, size_t count,
                             uint32_t *covered, error *err) {
    const opened_level *own = opened;
    arena mem = {0};
    winding_args args = {.probes = probes};
    status outcome = find_windings(own, &mem, &args, count, err);
    for (size_t p = 0; p < count && outcome == STATUS_OK; p++) {
        covered[p] |= args.windings[p] < own->lowest || args.windings[p] > own->highest;
    }
    arena_free(&mem);
    return outcome;
}

static const facet_source LEVEL_FACETS = {open_level, list_facets, is_other_level,
                                          .sends_points = false};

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

/* It stops at the first group of facets that has any. */
static status find_some_crossings(const boundary_problem *recipe, device *dev, arena *mem,
                                  size_t *count, error *err) {
    boundary_attempt attempt;
    facet_group whole;
    facet_cut cut;
    TRY(attempt_open(recipe, dev, mem, 0, &attempt, err));
    TRY(list_facets(&attempt, mem, &whole, err));
    TRY(attempt_cut(recipe, &attempt, mem, &whole, &cut, err));
    if (cut.parts == 1) {
        return boundary_count_crossings(attempt.exact, mem, &whole, count, err);
    }
    arena *for_group;
    buffer *packed;
    TRY(arena_within(mem, &for_group, err));
    TRY(buffer_new(mem, 1, &packed, err));
    for (*count = 0; *count == 0 && facet_cut_take(&cut, packed); arena_free(for_group)) {
        TRY(buffer_check(packed, err));
        facet_group group = facet_group_unpack(buffer_view(packed));
        TRY(boundary_count_crossings(attempt.exact, for_group, &group, count, err));
    }
    return STATUS_OK;
}

/* The least winding number is that of a cell which all facets around it face. Such cells are the
 * closed components of the usual arrangement, which has far fewer faces than the full one. */
static status find_negative_cells(const boundary_problem *recipe, device *dev, arena *mem,
                                  size_t *count, error *err) {
    boundary_result cells = {0};
    TRY(attempt_once(recipe, dev, mem, &cells, err));
    *count = cells.shape.shell_count;
    return STATUS_OK;
}

typedef status counting_test(const boundary_problem *recipe, device *dev, arena *mem, size_t *count,
                             error *err);

/* It runs a test that counts nothing only if there is no negative region. A degenerate one leaves
 * the query open. */
static status rule_out(counting_test *test, const level_request *request, device *dev,
                       bool *is_ruled_out, error *err) {
    arena mem = {0};
    size_t count = 0;
    status outcome = test(&(boundary_problem){&LEVEL_FACETS, request, 1, .is_raw = true}, dev, &mem,
                          &count, err);
    arena_free(&mem);
    *is_ruled_out = outcome == STATUS_OK && count == 0;
    return outcome == STATUS_DEGENERATE ? STATUS_OK : outcome;
}

/* Both sets of shells come from one full arrangement. It leaves `out` as it is if no negative
 * region counts. */
static status find_shells_of_solid(const boundary_problem *recipe, device *dev, arena *mem,
                                   size_t number, positive_part *out, error *err) {
    boundary_attempt attempt;
    byte_view fragments;
    boundary_result negative = {0};
    boundary_result positive = {0};
    TRY(attempt_open(recipe, dev, mem, number, &attempt, err));
    TRY(attempt_arrange(recipe, &attempt, mem, &fragments, &negative.facets, err));
    TRY(attempt_finish(recipe, &attempt, mem, &fragments, 1, &negative, err));
    if (negative.shape.shell_count > 0) {
        opened_level *own = attempt.own;
        own->lowest = own->highest = 0;
        attempt.is_complement = false;
        TRY(attempt_finish(recipe, &attempt, mem, &fragments, 1, &positive, err));
        *out = (positive_part){positive.shape.surface, true, negative.volume};
    }
    return STATUS_OK;
}

static status find_by_levels(arena *mem, arena *scratch, positive_part_request wanted,
                             positive_part *out, error *err) {
    level_request request = {.tolerance = wanted.tolerance};
    device *dev;
    bool is_ruled_out = false;
    TRY(device_open(scratch, &(device_request){DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(mesh_make_manifold(scratch, wanted.closed, &request.surface, err));
    /* Sheets that were glued may have been oriented as one shell, though one is inside out. */
    if (request.surface.point_count == wanted.closed->point_count) {
        TRY(rule_out(find_some_crossings, &request, dev, &is_ruled_out, err));
    }
    if (!is_ruled_out) {
        TRY(mesh_offset_directions(scratch, &request.surface, &request.offset_directions, err));
        TRY(rule_out(find_negative_cells, &request, dev, &is_ruled_out, err));
    }
    if (is_ruled_out) {
        return STATUS_OK;
    }

    boundary_problem recipe = {&LEVEL_FACETS, &request, 1, wanted.is_raw};
    arena *for_attempt;
    TRY(arena_within(scratch, &for_attempt, err));
    request.is_full = true;
    status outcome = STATUS_DEGENERATE;
    for (size_t number = 0; number < BOUNDARY_MAX_ATTEMPTS && outcome == STATUS_DEGENERATE;
         number++) {
        arena_free(for_attempt);
        outcome = find_shells_of_solid(&recipe, dev, for_attempt, number, out, err);
    }
    TRY(outcome);
    mesh found = out->surface;
    return out->is_new ? mesh_copy(mem, &found, &out->surface, err) : STATUS_OK;
}

status find_positive_part(arena *mem, positive_part_request wanted, positive_part *out,
                          error *err) {
    *out = (positive_part){.surface = *wanted.closed};
    if (is_star_shaped(wanted.closed)) {
        return STATUS_OK;
    }
    arena scratch = {0};
    status outcome = find_by_levels(mem, &scratch, wanted, out, err);
    arena_free(&scratch);
    return outcome;
}
