/* The top function of each algorithm on spline models, against closed forms, with no job. */
#include "geometry/intersect/intersect.h"
#include "geometry/spline/bisector.h"
#include "geometry/spline/contact.h"
#include "geometry/spline/hausdorff.h"
#include "geometry/spline/raytrap.h"
#include "tests/unit/support.h"

#define ASSERT_CLOSE(found, wanted, tolerance) assert_true(fabs((found) - (wanted)) <= (tolerance))

static spline_context context_of(fixture *f) {
    device *dev;
    spline_context ctx;
    OK(device_open(&f->mem, &(device_request){.kind = DEVICE_CPU, .threads = 1}, &dev, &f->err));
    OK(spline_context_open(dev, &f->mem, &ctx, &f->err));
    return ctx;
}

/* Adds a Bezier surface on [0,1]^2, or a curve if `v` is 0, of degree 1 or 2. It borrows `xyz`. */
static void add_bezier(fixture *f, spline_case *to, size_t u, size_t v, double *xyz) {
    static double knots[] = {0, 0, 0, 1, 1, 1};
    nurbs shape = {.axes = v > 0 ? 2 : 1,
                   .dimension = 3,
                   .degree = {u, v},
                   .size = {u + 1, v + 1},
                   .knots = {knots + 2 - u, v > 0 ? knots + 2 - v : NULL}};
    shape.points = xyz;
    nurbs_list shapes = {0};
    spline_model *model;
    OK(PUSH(&f->mem, shapes, &f->err, shape));
    OK(NEW(&f->mem, model, 1, &f->err));
    OK(model_of_shapes(&f->mem, shapes, model, &f->err));
    spline_case_add(to, model);
}

/* z = x^2 + y^2 + lift over [-1,1]^2. */
static void add_paraboloid(fixture *f, spline_case *to, double lift) {
    static const double PLACES[] = {-1, 0, 1};
    static const double SQUARES[] = {1, -1, 1};
    double *xyz;
    OK(NEW(&f->mem, xyz, 27, &f->err));
    for (size_t k = 0; k < 9; k++) {
        xyz[3 * k] = PLACES[k / 3];
        xyz[3 * k + 1] = PLACES[k % 3];
        xyz[3 * k + 2] = SQUARES[k / 3] + SQUARES[k % 3] + lift;
    }
    add_bezier(f, to, 2, 2, xyz);
}

static double floor_points[] = {-2, -2, 0, -2, 2, 0, 2, -2, 0, 2, 2, 0};

TEST(a_parabola_is_farthest_from_its_chord_at_its_apex) {
    spline_context ctx = context_of(f);
    spline_case given = {0};
    hausdorff_answer found;
    add_bezier(f, &given, 2, 0, (double[]){-1, 0, 0, 0, 1, 0, 1, 0, 0});
    add_bezier(f, &given, 1, 0, (double[]){-1, 0, 0, 1, 0, 0});
    OK(hausdorff_distance(&ctx, &given, &found));
    assert_true(found.is_proved);
    ASSERT_CLOSE(found.distance, 0.5, 1e-9);
    ASSERT_CLOSE(found.from[0].parameters[0], 0.5, 1e-9);
}

TEST(a_falling_paraboloid_touches_the_floor_with_its_apex) {
    spline_context ctx = context_of(f);
    spline_case given = {0};
    contact_answer found;
    add_paraboloid(f, &given, 1);
    add_bezier(f, &given, 1, 1, floor_points);
    add_bezier(f, &given, 1, 0, (double[]){0, 0, 0, 0.5, 0, -1.25});
    OK(find_contacts(&ctx, &given, &found));
    assert_int_equal(found.tangencies.count, 1);
    ASSERT_CLOSE(found.first.time, 0.8, 1e-12);
    ASSERT_CLOSE(vec3_distance(found.first.point, vec3_of(0.4, 0, 0)), 0, 1e-12);
}

/* Fagnano's orbit joins the feet of the altitudes. Its length is twice the area over the
 * circumradius, which are 6 and sqrt(5) here. */
TEST(an_acute_triangle_traps_its_orthic_triangle) {
    spline_context ctx = context_of(f);
    spline_case given = {0};
    raytrap_answer found;
    double corners[] = {0, 0, 0, 4, 0, 0, 1, 3, 0, 0, 0, 0};
    for (size_t side = 0; side < 3; side++) {
        add_bezier(f, &given, 1, 0, corners + 3 * side);
    }
    OK(find_ray_traps(&ctx, &given, &found));
    assert_int_equal(found.traps.count, 1);
    ASSERT_CLOSE(found.traps.at[0].length, 12 / sqrt(5), 1e-12);
}

TEST(the_bisector_of_parallel_planes_is_halfway) {
    spline_context ctx = context_of(f);
    spline_case given = {.samples = {5, 4}};
    bisector_answer found;
    add_bezier(f, &given, 1, 1, floor_points);
    add_bezier(f, &given, 1, 1, (double[]){-3, -3, 1, -3, 3, 1, 3, -3, 1, 3, 3, 1});
    OK(find_bisector(&ctx, &given, &found));
    assert_int_equal(found.count, 20);
    for (size_t k = 0; k < found.count; k++) {
        ASSERT_CLOSE(found.balls[k].centre.z, 0.5, 1e-12);
    }
    ASSERT_CLOSE(found.fit_error, 0, 1e-9);
}

TEST(a_paraboloid_meets_the_floor_in_a_circle) {
    spline_context ctx = context_of(f);
    spline_case given = {0};
    intersection_answer found;
    add_paraboloid(f, &given, -0.25);
    add_bezier(f, &given, 1, 1, floor_points);
    OK(intersect_surfaces(&ctx, &given, &found));
    assert_int_equal(found.curves.branches.count, 1);
    assert_int_equal(found.undecided.count, 0);
    assert_false(found.branch_origins[0].is_tangential);
    ASSERT_CLOSE(found.curves.length, M_PI, 1e-6);
}

RUN_TESTS(CASE(a_parabola_is_farthest_from_its_chord_at_its_apex),
          CASE(a_falling_paraboloid_touches_the_floor_with_its_apex),
          CASE(an_acute_triangle_traps_its_orthic_triangle),
          CASE(the_bisector_of_parallel_planes_is_halfway),
          CASE(a_paraboloid_meets_the_floor_in_a_circle))
