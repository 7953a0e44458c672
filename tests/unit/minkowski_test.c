/* The steps of a sum that usual input does not reach: MPFR, the restart, and the final check. */
#include "geometry/minkowski/sum.h"
#include "tests/unit/mesh_support.h"

#define RAW(request) ((boundary_problem){&SUM_FACETS, &(request), 1, .is_raw = true})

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
    return (sum_request){
        {row_of_cubes(f, 3), row_of_cubes(f, 2)}, .scale = 1, .tolerance = tolerance};
}

static void assert_is_sum_of_rows(const boundary_result *sum) {
    ASSERT_NEAR(sum->volume, 3.125 * 2 * 2, 1e-11);
    ASSERT_NEAR(sum->area, 4 * 3.125 * 2 + 2 * 2 * 2, 1e-6);
    assert_int_equal(sum->shape.shell_count, 1);
}

/* Far below what the command allows: points move by a few steps of the grid. */
#define HARDLY_ANY (256 * GRID_STEP)

TEST(what_double_double_cannot_decide_is_ruled_on_in_mpfr) {
    device *dev = open_device(f);
    sum_request request = rows_within(f, 16 * HARDLY_ANY);
    size_t answers = 0;
    for (request.seed = 0; request.seed < 8; request.seed++) {
        boundary_attempt attempt;
        facet_group whole;
        buffer *fragments;
        boundary_result sum;
        OK(buffer_new(&f->mem, 1, &fragments, &f->err));
        OK(attempt_open(&RAW(request), dev, &f->mem, 0, &attempt, &f->err));
        OK(convolve_sum(&attempt, &f->mem, &whole, &f->err));
        OK(boundary_fragments(attempt.exact, &whole, fragments, &f->err));
        byte_view all = buffer_view(fragments);
        OK(attempt_finish(&RAW(request), &attempt, &f->mem, &all, 1, &sum, &f->err));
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
        boundary_result sum = {0};
        status outcome = boundary_until_done(&RAW(request), dev, &f->mem, &sum, &f->err);
        assert_true(outcome == STATUS_OK || outcome == STATUS_DEGENERATE);
        if (outcome == STATUS_OK) {
            assert_is_sum_of_rows(&sum);
            restarted += sum.attempts > 1;
        }
    }
    assert_true(restarted > 0);
}

TEST(with_no_room_to_perturb_there_is_no_result) {
    sum_request request = rows_within(f, GRID_STEP / 16);
    boundary_result sum = {0};
    REFUSED(boundary_until_done(&RAW(request), open_device(f), &f->mem, &sum, &f->err),
            "not in general position");
    assert_int_equal(sum.attempts, BOUNDARY_MAX_ATTEMPTS);
}

/* A cube of 8 with a cavity of 6 that holds a cube of 1, plus a cube of 1. */
TEST(an_attempt_that_trusts_no_orientation_finds_the_same_shells) {
    mesh nest = room_for_cubes(f, 3);
    add_cube(&nest, vec3_of(0, 0, 0), 8, OUTWARD);
    add_cube(&nest, vec3_of(1, 1, 1), 6, INWARD);
    add_cube(&nest, vec3_of(3, 3, 3), 1, OUTWARD);
    sum_request request = {{solid_of(f, nest), row_of_cubes(f, 1)}, .scale = 1};
    device *dev = open_device(f);
    size_t facets[2];
    for (size_t first = 0; first < 2; first++) {
        request.is_reflected = first == 1;
        boundary_result sum = {.attempts = first};
        OK(boundary_until_done(&RAW(request), dev, &f->mem, &sum, &f->err));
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

static status check_on_device(fixture *f, mesh checked) {
    device *dev = open_device(f);
    OK(DEVICE_COPY_IN(dev, &f->mem, checked.triangles, checked.triangle_count, &f->err));
    OK(DEVICE_COPY_IN(dev, &f->mem, checked.points, checked.point_count, &f->err));
    return check_manifold(dev, &f->mem, &(fan_args){.checked = checked}, &f->err);
}

TEST(the_final_check_refuses_a_hole_a_flip_and_a_pinch) {
    mesh cubes = room_for_cubes(f, 2);
    add_cube(&cubes, vec3_of(0, 0, 0), 1, OUTWARD);
    add_cube(&cubes, vec3_of(1, 1, 1), 1, OUTWARD);
    OK(check_on_device(f, cubes));

    mesh holed = cubes;
    holed.triangle_count--;
    REFUSED(check_on_device(f, holed), "at 3 vertices");

    flip_triangles(&cubes, 5, 1);
    REFUSED(check_on_device(f, cubes), "at 3 vertices");
    flip_triangles(&cubes, 5, 1);

    close_mesh(f, &cubes); /* which welds the corner that they share */
    REFUSED(check_on_device(f, cubes), "at 1 vertex");
}

RUN_TESTS(CASE(what_double_double_cannot_decide_is_ruled_on_in_mpfr),
          CASE(a_sign_that_is_exactly_zero_starts_again_with_another_perturbation),
          CASE(with_no_room_to_perturb_there_is_no_result),
          CASE(an_attempt_that_trusts_no_orientation_finds_the_same_shells),
          CASE(a_predicate_is_evaluated_exactly),
          CASE(the_final_check_refuses_a_hole_a_flip_and_a_pinch))
