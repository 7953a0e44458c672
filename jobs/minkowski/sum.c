#include "jobs/minkowski/sum.h"

#include "jobs/minkowski/shapes.h"

const facet_source SUM_FACETS = {perturb_sum, convolve_sum, sum_covers, .sends_points = false};

/* Shares of the default tolerance, which leave most of it to whatever is done with the union. */
#define GRAIN_SHARE 0.01
#define UNION_SHARE 0.25

/* Of the area. A union that has lost less had nothing hidden. */
#define LEAST_HIDDEN 1e-7

/* The union is the sum with a grain. */
static status unite_with(arena *mem, arena *scratch, solid *of, error *err) {
    double tolerance = DEFAULT_TOLERANCE * box3_extent(of->bounds);
    device *dev;
    solid grain;
    boundary_result united = {0};
    sum_request sum = {
        {of, &grain}, .scale = GRAIN_SHARE * tolerance, .tolerance = UNION_SHARE * tolerance};
    TRY(device_open(scratch, &(device_request){DEVICE_CPU, .threads = 1}, &dev, err));
    TRY(solid_of_cube(scratch, &grain, err));
    TRY(boundary_until_done(&(boundary_recipe){&SUM_FACETS, &sum, .is_raw = false}, dev, scratch,
                            &united, err));
    mesh given = mesh_of_solid(of);
    if (united.area >= (1 - LEAST_HIDDEN) * mesh_area(&given)) {
        return STATUS_OK;
    }
    mesh kept;
    TRY(mesh_copy(mem, &united.shape.surface, &kept, err));
    return solid_of_mesh(mem, &kept, of, err);
}

status unite_shells(arena *mem, solid *of, error *err) {
    arena scratch = {0};
    status outcome = unite_with(mem, &scratch, of, err);
    arena_free(&scratch);
    return outcome;
}
