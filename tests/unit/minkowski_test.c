/* Sums through geometry/ alone: whole cases, and the steps that usual input does not reach, which
 * are MPFR, the restart and the final check. */
#include "geometry/minkowski/sum_steps.h"
#include "tests/unit/mesh_support.h"

static device *open_device(fixture *f) {
    device *dev;
    OK(device_open(&f->mem, &(device_request){.kind = TESTED_DEVICE, .threads = 2}, &dev, &f->err));
    return dev;
}

static const solid *solid_of(fixture *f, mesh surface) {
    solid *made;
    OK(NEW(&f->mem, made, 1, &f->err));
    close_mesh(f, &surface);
    OK(solid_of_mesh(&f->mem, &surface, made, &f->err));
    OK(solid_add_offset_directions(&f->mem, made, &f->err));
    return made;
}

/* Unit cubes, each 0.375 along x from the last, so that their faces overlap in four planes. */
static const solid *row_of_cubes(fixture *f, size_t count) {
    mesh row = room_for_cubes(f, count);
    for (size_t c = 0; c < count; c++) {
        add_cube(&row, vec3_of(0.375 * (double)c, 0, 0), 1, OUTWARD);
    }
    return solid_of(f, row);
}

/* A box of 1.75 by 1 by 1, plus one of 1.375 by 1 by 1. */
static sum_request rows_within(fixture *f, double tolerance) {
    return (sum_request){.solids = {row_of_cubes(f, 3), row_of_cubes(f, 2)},
                         .scale = 1,
                         .is_raw = true,
                         .tolerance = tolerance};
}

static void assert_is_sum_of_rows(const boundary_result *sum) {
    ASSERT_NEAR(sum->volume, 3.125 * 2 * 2, 1e-11);
    ASSERT_NEAR(sum->area, 4 * 3.125 * 2 + 2 * 2 * 2, 1e-6);
    assert_int_equal(sum->shape.shell_count, 1);
}

/* A cube that has had no preparation for a sum. */
static const solid *plain_cube(fixture *f, double side) {
    mesh cube = room_for_cubes(f, 1);
    add_cube(&cube, vec3_of(0, 0, 0), side, OUTWARD);
    solid *made;
    OK(NEW(&f->mem, made, 1, &f->err));
    OK(solid_of_soup(&f->mem, &cube, made, &(solid_changes){0}, &f->err));
    return made;
}

static boundary_result whole_sum(fixture *f, sum_request request) {
    boundary_result sum;
    OK(minkowski_sum(&request, open_device(f), &f->mem, &sum, &f->err));
    return sum;
}

TEST(the_sum_of_two_cubes_is_a_cube) {
    boundary_result sum =
        whole_sum(f, (sum_request){.solids = {plain_cube(f, 1), plain_cube(f, 2)}, .scale = 1.5});
    ASSERT_NEAR(sum.volume, 4 * 4 * 4, 1e-5);
    assert_int_equal(sum.shape.surface.triangle_count, 12);
}

TEST(an_erosion_takes_overlapping_shells_as_their_union) {
    boundary_result fits = whole_sum(
        f, (sum_request){
               .solids = {row_of_cubes(f, 3), plain_cube(f, 0.5)}, .scale = 1, .is_erosion = true});
    ASSERT_NEAR(fits.volume, 1.25 * 0.5 * 0.5, 1e-6);
}

TEST(a_ball_offsets_a_cube_as_steiners_formula_says) {
    const double r = 0.25;
    sum_request request = {
        .solids = {plain_cube(f, 1)}, .ball_radius = r, .scale = 1, .tolerance = 1e-3};
    boundary_result grown = whole_sum(f, request);
    ASSERT_NEAR(grown.volume, 1 + 6 * r + 3 * M_PI * r * r + 4 * M_PI * r * r * r / 3,
                1e-3 * grown.area);
    request.is_erosion = true;
    ASSERT_NEAR(whole_sum(f, request).volume, 0.5 * 0.5 * 0.5, 1e-6);
}

TEST(a_tolerance_that_is_too_fine_is_refused_with_one_that_would_do) {
    sum_request request = rows_within(f, 1e-14);
    sum_limits limits = sum_limits_of(&request);
    assert_int_equal(limits.fault, SUM_TOLERANCE_TOO_FINE);
    REFUSED(minkowski_sum(&request, open_device(f), &f->mem, &(boundary_result){0}, &f->err),
            "at this tolerance");
    request.tolerance = limits.enough_tolerance;
    ASSERT_NEAR(whole_sum(f, request).volume, 3.125 * 2 * 2, 1e-9);
}

/* Far below what the command allows: points move by a few steps of the grid. */
#define HARDLY_ANY (256 * GRID_STEP)

TEST(what_double_double_cannot_decide_is_evaluated_in_mpfr) {
    device *dev = open_device(f);
    sum_request request = rows_within(f, 16 * HARDLY_ANY);
    size_t answers = 0;
    for (request.seed = 0; request.seed < 8; request.seed++) {
        boundary_attempt attempt;
        boundary_problem problem = sum_problem(&request, 1);
        boundary_result sum;
        OK(attempt_open(&problem, dev, &f->mem, 0, &attempt, &f->err));
        OK(attempt_run(&attempt, &f->mem, &sum, &f->err));
        assert_int_equal(attempt.outcome, ATTEMPT_VALID);
        assert_is_sum_of_rows(&sum);
        answers += attempt.exact->answers.count;
    }
    assert_true(answers > 0);
}

TEST(a_sign_that_is_exactly_zero_starts_again_with_another_perturbation) {
    device *dev = open_device(f);
    sum_request request = rows_within(f, HARDLY_ANY);
    size_t restarted = 0;
    for (request.seed = 0; request.seed < 40; request.seed++) {
        boundary_problem problem = sum_problem(&request, 1);
        boundary_result sum;
        status outcome = boundary_find(&problem, dev, &f->mem, &sum, &f->err);
        assert_true(outcome == STATUS_OK || outcome == STATUS_LIMIT);
        if (outcome == STATUS_OK) {
            assert_is_sum_of_rows(&sum);
            restarted += sum.attempts > 1;
        }
    }
    assert_true(restarted > 0);
}

TEST(with_no_room_to_perturb_there_is_no_result) {
    sum_request request = rows_within(f, GRID_STEP / 16);
    boundary_problem problem = sum_problem(&request, 1);
    boundary_result sum;
    REFUSED(boundary_find(&problem, open_device(f), &f->mem, &sum, &f->err),
            "not in general position");
    assert_int_equal(sum.attempts, BOUNDARY_MAX_ATTEMPTS);
}

/* A cube of 8 with a cavity of 6 that holds a cube of 1, plus a cube of 1. */
TEST(an_attempt_that_trusts_no_orientation_finds_the_same_shells) {
    mesh nest = room_for_cubes(f, 3);
    add_cube(&nest, vec3_of(0, 0, 0), 8, OUTWARD);
    add_cube(&nest, vec3_of(1, 1, 1), 6, INWARD);
    add_cube(&nest, vec3_of(3, 3, 3), 1, OUTWARD);
    sum_request request = {
        .solids = {solid_of(f, nest), row_of_cubes(f, 1)}, .scale = 1, .is_raw = true};
    device *dev = open_device(f);
    size_t facets[2];
    for (size_t first = 0; first < 2; first++) {
        request.is_reflected = first == 1;
        boundary_problem problem = sum_problem(&request, 1);
        problem.first_attempt = first;
        boundary_result sum;
        OK(boundary_find(&problem, dev, &f->mem, &sum, &f->err));
        assert_int_equal(sum.attempts, first + 1);
        assert_int_equal(sum.shape.shell_count, 3);
        ASSERT_NEAR(sum.volume, 9 * 9 * 9 - 5 * 5 * 5 + 2 * 2 * 2, 1e-4);
        facets[first] = sum.facets;
    }
    assert_true(facets[1] > facets[0]);
}

/* The height of (e, e, e) over the plane through 0 and these two points is -(s + 1) e^3. */
TEST(a_predicate_is_evaluated_exactly) {
    const double e = GRID_STEP;
    for (int s = -2; s <= 0; s++) {
        vec3 points[] = {{0, 0, 0}, {0.5, 0.5 + e, 0.5}, {0.5 + s * e, 0.5, 0.5 - e}, {e, e, e}};
        predicate_query asked = {.kind = ASK_SIDE};
        asked.about[0] = implicit_input_point(name_of_sum(0, 3));
        asked.about[1].base = (plane_name){{{0, 0}, {0, 1}, {0, 2}}};
        assert_true(evaluate_exactly(points, &asked) == -(s + 1 > 0) + (s + 1 < 0));
    }
}

static size_t non_manifold_vertices(fixture *f, mesh checked) {
    device *dev = open_device(f);
    OK(DEVICE_COPY_IN(dev, &f->mem, checked.triangles, checked.triangle_count, &f->err));
    OK(DEVICE_COPY_IN(dev, &f->mem, checked.points, checked.point_count, &f->err));
    size_t count;
    OK(count_non_manifold_vertices(dev, &f->mem, &(fan_args){.checked = checked}, &count, &f->err));
    return count;
}

TEST(the_final_check_refuses_a_hole_a_flip_and_a_pinch) {
    mesh cubes = room_for_cubes(f, 2);
    add_cube(&cubes, vec3_of(0, 0, 0), 1, OUTWARD);
    add_cube(&cubes, vec3_of(1, 1, 1), 1, OUTWARD);
    assert_int_equal(non_manifold_vertices(f, cubes), 0);

    mesh holed = cubes;
    holed.triangle_count--;
    assert_int_equal(non_manifold_vertices(f, holed), 3);

    flip_triangles(&cubes, 5, 1);
    assert_int_equal(non_manifold_vertices(f, cubes), 3);
    flip_triangles(&cubes, 5, 1);

    close_mesh(f, &cubes); /* which welds the corner that they share */
    assert_int_equal(non_manifold_vertices(f, cubes), 1);
}

RUN_TESTS(CASE(the_sum_of_two_cubes_is_a_cube),
          CASE(an_erosion_takes_overlapping_shells_as_their_union),
          CASE(a_ball_offsets_a_cube_as_steiners_formula_says),
          CASE(a_tolerance_that_is_too_fine_is_refused_with_one_that_would_do),
          CASE(what_double_double_cannot_decide_is_evaluated_in_mpfr),
          CASE(a_sign_that_is_exactly_zero_starts_again_with_another_perturbation),
          CASE(with_no_room_to_perturb_there_is_no_result),
          CASE(an_attempt_that_trusts_no_orientation_finds_the_same_shells),
          CASE(a_predicate_is_evaluated_exactly),
          CASE(the_final_check_refuses_a_hole_a_flip_and_a_pinch))
