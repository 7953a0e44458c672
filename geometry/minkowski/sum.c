#include "geometry/minkowski/sum.h"

#include "geometry/minkowski/shapes.h"

const facet_source SUM_FACETS = {perturb_sum, convolve_sum, sum_covers, .sends_points = false};

/* Shares of the default tolerance, which leave most of it to whatever is done with the union. */
#define CUBE_SHARE 0.01
#define UNION_SHARE 0.25

/* Of the area. A union that has lost less had nothing hidden. */
#define LEAST_HIDDEN 1e-7

status sum_with_cube(sum_request sum, bool is_raw, device *dev, arena *mem, boundary_result *out,
                     error *err) {
    solid cube;
    TRY(solid_of_cube(mem, &cube, err));
    sum.solids[1] = &cube;
    *out = (boundary_result){0};
    return boundary_until_done(&(boundary_problem){&SUM_FACETS, &sum, 1, is_raw}, dev, mem, out,
                               err);
}

/* The union is the sum with a grain. */
static status unite_with(arena *mem, arena *scratch, solid *of, error *err) {
    double tolerance = SUM_DEFAULT_TOLERANCE * box3_extent(of->bounds);
    device *dev;
    boundary_result united;
    sum_request sum = {{of}, .scale = CUBE_SHARE * tolerance, .tolerance = UNION_SHARE * tolerance};
    TRY(device_open(scratch, &(device_request){DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(sum_with_cube(sum, false, dev, scratch, &united, err));
    mesh given = mesh_of_solid(of);
    if (united.area >= (1 - LEAST_HIDDEN) * mesh_area(&given)) {
        return STATUS_OK;
    }
    mesh kept;
    TRY(mesh_copy(mem, &united.shape.surface, &kept, err));
    bool is_replaced = of->is_replaced;
    TRY(solid_of_mesh(mem, &kept, of, err));
    of->is_replaced = is_replaced;
    return STATUS_OK;
}

status unite_shells(arena *mem, solid *of, error *err) {
    arena scratch = {0};
    status outcome = unite_with(mem, &scratch, of, err);
    arena_free(&scratch);
    return outcome;
}
