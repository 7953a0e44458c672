#include "geometry/minkowski/sum.h"

#include "geometry/minkowski/sum_steps.h"

/* The union of a solid's shells is its sum with a tiny cube. These are the cube's half-width and
 * the tolerance of that sum, as shares of the default tolerance. They leave most of it to the
 * erosion that follows. */
#define UNION_CUBE_SHARE 0.01
#define UNION_TOLERANCE_SHARE 0.25

/* A union that has lost less than this share of the area had no hidden faces, and the given solid
 * is kept. The share is ten times the default tolerance, by which the area may change anyway. */
#define LEAST_HIDDEN_AREA 1e-7

static const facet_source CONVOLUTION_FACETS = {
    .open = perturb_sum, .find_facets = convolve_sum, .test_probes = test_inside_sum};

boundary_problem sum_problem(const sum_request *requests, size_t count) {
    return (boundary_problem){.source = &CONVOLUTION_FACETS,
                              .request = requests,
                              .case_count = (uint32_t)count,
                              .is_raw = requests->is_raw};
}

status minkowski_sum(const sum_request *request, device *dev, arena *mem, boundary_result *out,
                     error *err) {
    if (sum_limits_of(request).fault != SUM_IS_FEASIBLE) {
        return FAIL(err, STATUS_INPUT, "solids of these sizes cannot be added at this tolerance");
    }
    sum_request sum = *request;
    if (!sum.solids[1]) {
        TRY(sum_add_ball(mem, &sum, &(unit_ball){0}, err));
    }
    solid prepared[2] = {*sum.solids[0], *sum.solids[1]};
    sum.solids[0] = &prepared[0];
    sum.solids[1] = &prepared[1];
    if (sum.is_erosion) {
        TRY(unite_shells(mem, &prepared[0], err));
    }
    TRY(solid_add_offset_directions(mem, &prepared[sum_growing_solid(&sum)], err));
    boundary_problem problem = sum_problem(&sum, 1);
    return boundary_find(&problem, dev, mem, out, err);
}

status sum_with_cube(sum_request request, device *dev, arena *mem, boundary_result *out,
                     error *err) {
    solid cube;
    TRY(solid_of_cube(mem, &cube, err));
    request.solids[1] = &cube;
    boundary_problem problem = sum_problem(&request, 1);
    return boundary_find(&problem, dev, mem, out, err);
}

static status replace_by_union(arena *mem, arena *scratch, solid *of, error *err) {
    double tolerance = SUM_DEFAULT_TOLERANCE * box3_extent(of->bounds);
    sum_request sum = {.solids = {of},
                       .scale = UNION_CUBE_SHARE * tolerance,
                       .tolerance = UNION_TOLERANCE_SHARE * tolerance};
    device *dev;
    boundary_result united;
    TRY(device_open(scratch, &(device_request){.kind = DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(sum_with_cube(sum, dev, scratch, &united, err));
    mesh given = mesh_of_solid(of);
    if (united.area < (1 - LEAST_HIDDEN_AREA) * mesh_area(&given)) {
        mesh kept;
        bool is_replaced = of->is_replaced;
        TRY(mesh_copy(mem, &united.shape.surface, &kept, err));
        TRY(solid_of_mesh(mem, &kept, of, err));
        of->is_replaced = is_replaced;
    }
    of->is_united = true;
    return STATUS_OK;
}

status unite_shells(arena *mem, solid *of, error *err) {
    if (of->is_united) {
        return STATUS_OK;
    }
    arena scratch = {0};
    status outcome = replace_by_union(mem, &scratch, of, err);
    arena_free(&scratch);
    return outcome;
}
