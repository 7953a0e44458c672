/* Whole sweeps through geometry/ alone, against closed forms. */
#include "geometry/swept/sweep.h"
#include "tests/unit/mesh_support.h"

/* The cube [-0.5, 0.5]^3 along these keys. */
static sweep_request cube_along(fixture *f, const key_pose *keys, size_t count) {
    mesh cube = room_for_cubes(f, 1);
    add_cube(&cube, vec3_of(-0.5, -0.5, -0.5), 1, OUTWARD);
    solid *part;
    motion *path;
    OK(NEW(&f->mem, part, 1, &f->err));
    OK(NEW(&f->mem, path, 1, &f->err));
    OK(solid_of_soup(&f->mem, &cube, part, &(solid_changes){0}, &f->err));
    OK(motion_of_keys(&f->mem, keys, count, path, &f->err));
    return (sweep_request){.part = part, .path = path};
}

static status sweep(fixture *f, const sweep_request *request, boundary_result *out) {
    device *dev;
    OK(device_open(&f->mem, &(device_request){.kind = DEVICE_CPU, .threads = 1}, &dev, &f->err));
    return swept_volume(request, dev, &f->mem, out, &f->err);
}

static const key_pose SLIDE[] = {{.quaternion = {1}}, {.shift = {1, 2, 3}, .quaternion = {1}}};

/* The volume is the cube's, plus each face's area times the shift along its normal. */
TEST(a_sliding_cube_sweeps_a_zonotope) {
    sweep_request request = cube_along(f, SLIDE, 2);
    boundary_result swept;
    OK(sweep(f, &request, &swept));
    ASSERT_NEAR(swept.volume, 1 + 1 + 2 + 3, 1e-6);
    assert_int_equal(swept.shape.shell_count, 1);
}

/* Two turns about z sweep a cylinder of radius sqrt(1 / 2). The cube passes each place eight times,
 * so the envelope has enough crossings to be declined in favour of subsweeps. */
TEST(a_spinning_cube_sweeps_a_cylinder_which_a_conservative_sweep_holds) {
    key_pose spin[7];
    for (size_t k = 0; k < COUNT_OF(spin); k++) {
        spin[k] = (key_pose){.quaternion = {1}, .degrees = {0, 0, 120 * (double)k}};
    }
    sweep_request request = cube_along(f, spin, COUNT_OF(spin));
    request.tolerance = 0.03;
    boundary_result swept;
    OK(sweep(f, &request, &swept));
    assert_true(swept.bound <= request.tolerance);
    ASSERT_NEAR(swept.volume, M_PI / 2, swept.bound * swept.area);

    request.is_conservative = true;
    OK(sweep(f, &request, &swept));
    assert_true(swept.bound <= request.tolerance && swept.volume > M_PI / 2);
    ASSERT_NEAR(swept.volume, M_PI / 2, swept.bound * swept.area);
}

TEST(a_tolerance_that_is_too_fine_is_refused_with_one_that_would_do) {
    sweep_request request = cube_along(f, SLIDE, 2);
    request.tolerance = 1e-13;
    boundary_result swept;
    REFUSED(sweep(f, &request, &swept), "double precision");
    request.tolerance = sweep_budget_of(&request).enough_tolerance;
    OK(sweep(f, &request, &swept));
}

RUN_TESTS(CASE(a_sliding_cube_sweeps_a_zonotope),
          CASE(a_spinning_cube_sweeps_a_cylinder_which_a_conservative_sweep_holds),
          CASE(a_tolerance_that_is_too_fine_is_refused_with_one_that_would_do))
