/* Closest points and clearance through the headers of geometry/ alone, against closed forms. */
#include "geometry/distance/clearance.h"
#include "geometry/distance/closest.h"
#include "tests/unit/mesh_support.h"

static device *open_device(fixture *f) {
    device *dev;
    OK(device_open(&f->mem, &(device_request){.kind = TESTED_DEVICE, .threads = 2}, &dev, &f->err));
    return dev;
}

/* A cube with its lower corner at the origin. */
static distance_model cube_model(fixture *f, double side) {
    distance_model made;
    mesh cube = room_for_cubes(f, 1);
    add_cube(&cube, vec3_of(0, 0, 0), side, OUTWARD);
    close_mesh(f, &cube);
    OK(distance_model_of_mesh(&f->mem, &cube, true, NEVER_STOP, &made, &f->err));
    return made;
}

/* One part for each shift along x: a quarter of the unit cylinder around z, from z = 0 to 1. */
static distance_model quarter_cylinders(fixture *f, const double *shifts, size_t count) {
    double around[] = {0, 0, 0, 1, 1, 1};
    double along[] = {0, 0, 1, 1};
    double points[] = {1, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1, 0, 1, 0, 0, 1, 1};
    double weights[] = {1, 1, sqrt(0.5), sqrt(0.5), 1, 1};
    brep_face face = {.surface = {2, 3, {2, 1}, {3, 2}, {around, along}, points, weights}};
    brep_body body = {.faces = {.at = &face, .count = 1}};
    brep given = {.bodies = {.at = &body, .count = 1}};
    for (size_t k = 0; k < count; k++) {
        placement moved = placement_of(matrix_identity(), vec3_of(shifts[k], 0, 0));
        OK(PUSH(&f->mem, given.parts, &f->err, (brep_part){"quarter", 0, moved}));
    }
    distance_model made;
    OK(distance_model_of_brep(&f->mem, &given, MODEL_FOR_POINTS, NEVER_STOP, &made, &f->err));
    return made;
}

/* The open side of a regular prism around z, from z = 0 to 1. */
static distance_model prism_side(fixture *f, uint32_t sides, double radius) {
    mesh side = {.point_count = 2 * (size_t)sides, .triangle_count = 2 * (size_t)sides};
    OK(NEW(&f->mem, side.points, side.point_count, &f->err));
    OK(NEW(&f->mem, side.triangles, side.triangle_count, &f->err));
    for (uint32_t k = 0; k < 2 * sides; k++) {
        double angle = (k - k % 2) * M_PI / sides;
        side.points[k] = vec3_of(radius * cos(angle), radius * sin(angle), k % 2);
        side.triangles[k] = (triangle){{k, (k + 1) % (2 * sides), (k + 2) % (2 * sides)}};
    }
    distance_model made;
    OK(distance_model_of_mesh(&f->mem, &side, false, NEVER_STOP, &made, &f->err));
    return made;
}

static clearance_pair clearance_at(fixture *f, const distance_model *a, const distance_model *b,
                                   vec3 shift) {
    clearance_request request = {.a = a, .b = b, .pose = placement_of(matrix_identity(), shift)};
    clearance_result found;
    OK(find_clearance(open_device(f), &f->mem, &request, &found, &f->err));
    assert_int_equal(found.pairs.count, 1);
    assert_int_equal(found.shortfall, CLEARANCE_COMPLETE);
    return found.pairs.at[0];
}

TEST(points_get_their_signed_distances_from_a_cube) {
    distance_model cube = cube_model(f, 1);
    vec3 points[] = {{0.5, 0.5, 0.75}, {4, 5, 0.5}};
    closest_request request = {.model = &cube, .points = points, .count = 2};
    closest_columns found = {0};
    OK(find_closest(open_device(f), &f->mem, &request, &found, &f->err));
    ASSERT_NEAR(found.signed_distance[0], -0.25, 1e-14);
    ASSERT_NEAR(found.signed_distance[1], 5, 1e-14);
    ASSERT_NEAR(vec3_distance(found.point[1], vec3_of(1, 1, 0.5)), 0, 1e-14);
    assert_int_equal(found.marks[0], POINT_INSIDE);
    assert_int_equal(found.marks[1], 0);
}

TEST(a_point_is_projected_onto_a_rational_face_within_the_tolerance) {
    distance_model quarter = quarter_cylinders(f, (double[]){0}, 1);
    closest_request request = {&quarter, &(vec3){3, 4, 0.25}, 1, 1e-9};
    closest_columns found = {0};
    OK(find_closest(open_device(f), &f->mem, &request, &found, &f->err));
    ASSERT_NEAR(found.distance[0], 4, 1e-12);
    ASSERT_NEAR(found.lower_bound[0], 4 - 0.5e-9, 0.5e-9);
    assert_true(isnan(found.signed_distance[0]));
}

TEST(two_cubes_are_apart_touching_overlapping_or_nested) {
    distance_model large = cube_model(f, 4);
    distance_model small = cube_model(f, 1);
    clearance_pair apart = clearance_at(f, &large, &small, vec3_of(7, 8, 1));
    assert_int_equal(apart.contact, CLEARANCE_APART);
    ASSERT_NEAR(apart.distance, 5, 1e-14);
    ASSERT_NEAR(apart.points[1].point.y, 8, 1e-14);
    assert_int_equal(clearance_at(f, &large, &small, vec3_of(4, 1, 1)).contact, CLEARANCE_TOUCHING);
    assert_int_equal(clearance_at(f, &large, &small, vec3_of(3.5, 1, 1)).contact,
                     CLEARANCE_OVERLAPPING);
    assert_int_equal(clearance_at(f, &large, &small, vec3_of(1, 1, 1)).contact,
                     CLEARANCE_B_INSIDE_A);
}

/* Two quarters that are 4 apart along x are nearest between the centre of one and the end of the
 * other at (4, 1), less the radius. */
TEST(only_the_near_parts_of_an_assembly_are_listed) {
    distance_model row = quarter_cylinders(f, (double[]){0, 20, 4}, 3);
    clearance_request request = {.a = &row, .pose = placement_identity(), .within = 5};
    clearance_result found;
    OK(find_clearance(open_device(f), &f->mem, &request, &found, &f->err));
    assert_int_equal(found.pairs.count, 1);
    assert_int_equal(found.pairs.at[0].points[1].part, 2);
    ASSERT_NEAR(found.pairs.at[0].distance, sqrt(17) - 1, 1e-9);
}

/* Every side is equally near, so the query has enough open pairs to be split. */
TEST(a_query_that_is_split_finds_the_distance_of_nested_prisms) {
    enum { SIDES = 20000 };
    distance_model outer = prism_side(f, SIDES, 2);
    distance_model inner = prism_side(f, SIDES, 1);
    clearance_pair found = clearance_at(f, &outer, &inner, vec3_of(0, 0, 0));
    ASSERT_NEAR(found.distance, cos(M_PI / SIDES), 1e-8);
}

RUN_TESTS(CASE(points_get_their_signed_distances_from_a_cube),
          CASE(a_point_is_projected_onto_a_rational_face_within_the_tolerance),
          CASE(two_cubes_are_apart_touching_overlapping_or_nested),
          CASE(only_the_near_parts_of_an_assembly_are_listed),
          CASE(a_query_that_is_split_finds_the_distance_of_nested_prisms))
