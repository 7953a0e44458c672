#include "tests/unit/mesh_support.h"

static const vec3 ORIGIN = {0};

static mesh unit_cube(fixture *f) {
    mesh cube = room_for_cubes(f, 4);
    add_cube(&cube, ORIGIN, 1, OUTWARD);
    return cube;
}

/* Gives each corner a point of its own, up to `noise` away. */
static mesh soup_of(fixture *f, const mesh *from, double noise) {
    mesh soup = room_for_cubes(f, from->triangle_count);
    for (size_t t = 0; t < from->triangle_count; t++, soup.triangle_count++) {
        for (int k = 0; k < 3; k++) {
            vec3 shift = {random_between(f, -noise, noise), random_between(f, -noise, noise), 0};
            soup.triangles[t].corner[k] = (uint32_t)soup.point_count;
            soup.points[soup.point_count++] =
                vec3_add(from->points[from->triangles[t].corner[k]], shift);
        }
    }
    return soup;
}

static void add_triangle(mesh *to, triangle added) {
    to->triangles[to->triangle_count++] = added;
}

static status try_close(fixture *f, mesh solid) {
    return mesh_close(&f->mem, &solid, &(mesh_repairs){0}, &f->err);
}

TEST(equal_vertices_are_welded_without_a_notice) {
    mesh cube = unit_cube(f);
    mesh soup = soup_of(f, &cube, 0);
    soup.points[0].x = -0.0;
    soup.points[soup.point_count++] = (vec3){1e300, 9, 9};
    assert_string_equal(close_mesh(f, &soup), "");
    assert_int_equal(soup.point_count, 8);
    ASSERT_NEAR(mesh_volume(&soup), 1, 0);
    ASSERT_NEAR(mesh_area(&soup), 6, 0);
}

TEST(a_collapsed_triangle_goes_and_a_flat_one_stays) {
    mesh cube = unit_cube(f);
    cube.points[cube.point_count++] = (vec3){0, 0.5, 0};
    cube.triangles[0] = (triangle){{0, 8, 3}};
    add_triangle(&cube, (triangle){{8, 2, 3}});
    add_triangle(&cube, (triangle){{0, 2, 8}});
    add_triangle(&cube, (triangle){{5, 5, 6}});
    assert_string_equal(close_mesh(f, &cube), "dropped 1 collapsed triangle");
    assert_int_equal(cube.triangle_count, 14);
}

TEST(gaps_of_rounding_are_welded_and_wider_ones_are_not) {
    mesh cube = unit_cube(f);
    const double noises[] = {1e-15, 1e-7};
    for (size_t i = 0; i < COUNT_OF(noises); i++) {
        mesh soup = soup_of(f, &cube, noises[i]);
        assert_non_null(strstr(close_mesh(f, &soup), "vertices across gaps of up to"));
        assert_int_equal(soup.point_count, 8);
        ASSERT_NEAR(mesh_volume(&soup), 1, 6 * noises[i]);
    }
    REFUSED(try_close(f, soup_of(f, &cube, 1e-3)), "the mesh is open");
}

TEST(welding_spares_a_small_closed_shell) {
    mesh cube = unit_cube(f);
    mesh soup = soup_of(f, &cube, 1e-7);
    add_cube(&soup, (vec3){2, 0, 0}, 1e-8, OUTWARD);
    close_mesh(f, &soup);
    assert_int_equal(soup.triangle_count, 24);
}

TEST(a_hole_is_refused_with_its_place_also_far_from_the_origin) {
    mesh cube = unit_cube(f);
    cube.triangle_count--;
    REFUSED(try_close(f, cube),
            "the mesh is open: 3 edges have one triangle, the first from (1, 0, 0) to (1, 0, 1)");
    mesh far = room_for_cubes(f, 1);
    add_cube(&far, (vec3){1e7, 0, 0}, 1, OUTWARD);
    far.triangle_count--;
    REFUSED(try_close(f, far), "3 edges have one triangle");
}

TEST(any_choice_of_flipped_triangles_is_repaired) {
    for (unsigned choice = 0; choice < 1 << 12; choice++) {
        mesh cube = unit_cube(f);
        for (size_t t = 0; t < 12; t++) {
            flip_triangles(&cube, t, choice >> t & 1);
        }
        const char *notice = close_mesh(f, &cube);
        ASSERT_NEAR(mesh_volume(&cube), 1, 0);
        if (choice == 5) {
            assert_string_equal(notice, "flipped 2 triangles");
        }
        arena_free(&f->mem);
    }
}

TEST(copies_of_a_triangle_a_face_or_a_shell_are_dropped) {
    const size_t sizes[] = {1, 2, 12};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (size_t copies = 1; copies <= 2; copies++) {
            mesh cube = unit_cube(f);
            for (size_t t = 0; t < copies * sizes[i]; t++) {
                add_triangle(&cube, cube.triangles[t % sizes[i]]);
            }
            assert_non_null(strstr(close_mesh(f, &cube), "duplicate triangle"));
            assert_int_equal(cube.triangle_count, 12);
        }
    }
    mesh cube = unit_cube(f);
    add_triangle(&cube, cube.triangles[0]);
    flip_triangles(&cube, 0, 1);
    assert_string_equal(close_mesh(f, &cube), "dropped 1 duplicate triangle, flipped 1 triangle");
    ASSERT_NEAR(mesh_volume(&cube), 1, 0);
}

TEST(shells_that_touch_or_overlap_stay) {
    const vec3 places[] = {{1, 1, 1}, {1, 1, 0}, {1, 0, 0}, {0.5, 0.5, 0.5}, {0.5, 0, 0}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        mesh pair = unit_cube(f);
        add_cube(&pair, places[i], 1, OUTWARD);
        assert_string_equal(close_mesh(f, &pair), "");
        assert_int_equal(pair.triangle_count, 24);
    }
}

TEST(three_boxes_with_one_face_in_common_stay) {
    mesh boxes = room_for_cubes(f, 3);
    for (int depth = 0; depth < 3; depth++) {
        add_cube(&boxes, ORIGIN, 1, OUTWARD);
        for (size_t v = boxes.point_count - 8; v < boxes.point_count - 4; v++) {
            boxes.points[v].z = -depth;
        }
    }
    assert_string_equal(close_mesh(f, &boxes), "");
    ASSERT_NEAR(mesh_volume(&boxes), 1 + 2 + 3, 1e-15);
}

TEST(a_body_that_fills_a_cavity_stays) {
    mesh filled = room_for_cubes(f, 3);
    add_cube(&filled, ORIGIN, 3, OUTWARD);
    add_cube(&filled, (vec3){1, 1, 1}, 1, INWARD);
    add_cube(&filled, (vec3){1, 1, 1}, 1, OUTWARD);
    assert_string_equal(close_mesh(f, &filled), "");
    ASSERT_NEAR(mesh_volume(&filled), 27, 0);
}

TEST(an_inner_wall_and_a_one_sided_surface_are_refused) {
    mesh walled = unit_cube(f);
    add_triangle(&walled, (triangle){{0, 3, 7}});
    add_triangle(&walled, (triangle){{0, 7, 4}});
    REFUSED(try_close(f, walled), "4 edges have an odd number of triangles");
    /* The projective plane on six vertices. */
    triangle plane[] = {{{0, 1, 2}}, {{0, 2, 3}}, {{0, 3, 4}}, {{0, 4, 5}}, {{0, 5, 1}},
                        {{1, 2, 4}}, {{2, 3, 5}}, {{3, 4, 1}}, {{4, 5, 2}}, {{5, 1, 3}}};
    REFUSED(try_close(f, (mesh){unit_cube(f).points, plane, 6, COUNT_OF(plane)}),
            "cannot be oriented");
}

/* Cubes of side 7, 5 and 3 in one another, and one of side 1 beside them. */
static double volume_of_nest(fixture *f, facing outer, facing middle, facing inner, facing beside) {
    mesh nest = room_for_cubes(f, 4);
    add_cube(&nest, (vec3){2, 2, 2}, 3, inner);
    add_cube(&nest, (vec3){9, 0, 0}, 1, beside);
    add_cube(&nest, ORIGIN, 7, outer);
    add_cube(&nest, (vec3){1, 1, 1}, 5, middle);
    close_mesh(f, &nest);
    return mesh_volume(&nest);
}

TEST(an_inside_out_shell_is_turned_with_what_it_holds) {
    const double hollow = 343 - 125 + 27 + 1;
    ASSERT_NEAR(volume_of_nest(f, OUTWARD, INWARD, OUTWARD, OUTWARD), hollow, 0);
    ASSERT_NEAR(volume_of_nest(f, INWARD, OUTWARD, INWARD, INWARD), hollow, 0);
    ASSERT_NEAR(volume_of_nest(f, INWARD, OUTWARD, INWARD, OUTWARD), hollow, 0);
    ASSERT_NEAR(volume_of_nest(f, OUTWARD, INWARD, OUTWARD, INWARD), hollow, 0);
    ASSERT_NEAR(volume_of_nest(f, OUTWARD, INWARD, INWARD, OUTWARD), hollow, 0);
    ASSERT_NEAR(volume_of_nest(f, OUTWARD, OUTWARD, OUTWARD, OUTWARD), 343 + 125 + 27 + 1, 0);
}

TEST(an_inward_shell_is_a_cavity_only_if_it_lies_inside) {
    const struct {
        vec3 lower;
        double volume;
    } cases[] = {{{1, 1, 1}, 63}, {{0, 0, 0}, 63},  {{3, 1, 1}, 63},  {{4, 1, 1}, 65},
                 {{4, 4, 4}, 65}, {{1, 1, -1}, 65}, {{3.5, 1, 1}, 65}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        mesh pair = room_for_cubes(f, 2);
        add_cube(&pair, ORIGIN, 4, OUTWARD);
        add_cube(&pair, cases[i].lower, 1, INWARD);
        close_mesh(f, &pair);
        ASSERT_NEAR(mesh_volume(&pair), cases[i].volume, 0);
    }
    mesh on_one_edge = unit_cube(f);
    add_cube(&on_one_edge, (vec3){1, 1, 0}, 1, INWARD);
    assert_string_equal(close_mesh(f, &on_one_edge), "turned 1 inside-out shell");
    ASSERT_NEAR(mesh_volume(&on_one_edge), 2, 0);
}

TEST(thousands_of_cavities_in_a_row_are_turned_with_their_shell) {
    enum { CAVITIES = 20000, SIDE = 2 * CAVITIES + 1 };
    mesh sponge = room_for_cubes(f, CAVITIES + 1);
    add_cube(&sponge, ORIGIN, SIDE, INWARD);
    for (int i = 0; i < CAVITIES; i++) {
        add_cube(&sponge, (vec3){1, 1, 2 * i + 1}, 1, OUTWARD);
    }
    assert_string_equal(close_mesh(f, &sponge), "turned 20001 inside-out shells");
    ASSERT_NEAR(mesh_volume(&sponge), (double)SIDE * SIDE * SIDE - CAVITIES, 0.5);
}

TEST(a_mesh_without_volume_or_beyond_the_limits_is_refused) {
    triangle sheet[] = {{{0, 1, 3}}, {{0, 3, 2}}, {{1, 0, 2}}, {{1, 2, 3}}};
    REFUSED(try_close(f, (mesh){unit_cube(f).points, sheet, 8, 4}), "encloses no volume");
    mesh two_sided = unit_cube(f);
    add_cube(&two_sided, ORIGIN, 1, INWARD);
    REFUSED(try_close(f, two_sided), "encloses no volume");
    const struct {
        double side;
        const char *words;
    } cases[] = {{0, "encloses no volume"}, {1e200, "over the limit"}, {1e-200, "under the limit"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        mesh cube = room_for_cubes(f, 1);
        add_cube(&cube, ORIGIN, cases[i].side, OUTWARD);
        REFUSED(try_close(f, cube), cases[i].words);
    }
}

TEST(measures_are_exact_far_from_the_origin) {
    mesh far = room_for_cubes(f, 1);
    add_cube(&far, (vec3){1e12, -3e11, 7e11}, 0.25, OUTWARD);
    assert_string_equal(close_mesh(f, &far), "");
    ASSERT_NEAR(mesh_volume(&far), 1.0 / 64, 0);
    ASSERT_NEAR(mesh_area(&far), 6.0 / 16, 0);
}

TEST(small_triangles_are_not_lost_beside_large_ones) {
    mesh many = room_for_cubes(f, 1025);
    add_cube(&many, ORIGIN, 0x1p27, OUTWARD);
    for (int i = 0; i < 1024; i++) {
        add_cube(&many, (vec3){-2, 0, 2 * i}, 1, OUTWARD);
    }
    ASSERT_NEAR(mesh_area(&many), 6 * 0x1p54 + 6 * 1024, 0);
}

RUN_TESTS(CASE(equal_vertices_are_welded_without_a_notice),
          CASE(a_collapsed_triangle_goes_and_a_flat_one_stays),
          CASE(gaps_of_rounding_are_welded_and_wider_ones_are_not),
          CASE(welding_spares_a_small_closed_shell),
          CASE(a_hole_is_refused_with_its_place_also_far_from_the_origin),
          CASE(any_choice_of_flipped_triangles_is_repaired),
          CASE(copies_of_a_triangle_a_face_or_a_shell_are_dropped),
          CASE(shells_that_touch_or_overlap_stay), CASE(three_boxes_with_one_face_in_common_stay),
          CASE(a_body_that_fills_a_cavity_stays),
          CASE(an_inner_wall_and_a_one_sided_surface_are_refused),
          CASE(an_inside_out_shell_is_turned_with_what_it_holds),
          CASE(an_inward_shell_is_a_cavity_only_if_it_lies_inside),
          CASE(thousands_of_cavities_in_a_row_are_turned_with_their_shell),
          CASE(a_mesh_without_volume_or_beyond_the_limits_is_refused),
          CASE(measures_are_exact_far_from_the_origin),
          CASE(small_triangles_are_not_lost_beside_large_ones))
