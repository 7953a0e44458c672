#include "io/mesh_file.h"

#include <stdio.h>

#include "core/words.h"
#include "tests/unit/mesh_support.h"

static buffer *new_buffer(fixture *f) {
    buffer *fresh;
    OK(buffer_new(&f->mem, 1, &fresh, &f->err));
    return fresh;
}

/* From a copy with nothing behind it, so that a sanitizer sees any read past the end. */
static status parse(fixture *f, const char *path, byte_view bytes, mesh *out) {
    char *copy;
    TRY(NEW(&f->mem, copy, bytes.size, &f->err));
    memcpy(copy, bytes.data, bytes.size);
    return mesh_parse(&f->mem, path, (byte_view){.data = copy, .size = bytes.size}, out, &f->err);
}

/* Both by its name and by its content. */
static void expect_solid(fixture *f, const char *path, byte_view bytes, double volume) {
    const char *paths[] = {path, "unnamed"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        mesh read;
        OK(parse(f, paths[i], bytes, &read));
        assert_string_equal(close_mesh(f, &read), "");
        ASSERT_NEAR(mesh_volume(&read), volume, 0);
    }
}

static void put_bits(buffer *out, uint64_t bits, size_t size, bool big_endian) {
    for (size_t i = 0; i < size; i++) {
        buffer_put(out, &(uint8_t){bits >> 8 * (big_endian ? size - 1 - i : i)}, 1);
    }
}

static void put_real(buffer *out, double value, size_t size, bool big_endian) {
    uint64_t wide;
    uint32_t narrow;
    memcpy(&wide, &value, sizeof wide);
    memcpy(&narrow, &(float){(float)value}, sizeof narrow);
    put_bits(out, size == sizeof wide ? wide : narrow, size, big_endian);
}

static buffer *binary_stl(fixture *f, const char *title, uint32_t announced, double side) {
    mesh cube = room_for_cubes(f, 1);
    add_cube(&cube, (vec3){0}, side, OUTWARD);
    buffer *out = new_buffer(f);
    buffer_printf(out, "%-80s", title);
    put_bits(out, announced, 4, false);
    for (size_t t = 0; t < 12; t++) {
        for (int i = -3; i < 9; i++) {
            double value =
                i < 0 ? NAN : vec3_along(cube.points[cube.triangles[t].corner[i / 3]], i % 3);
            put_real(out, value, 4, false);
        }
        put_bits(out, 0x7FFF, 2, false);
    }
    return out;
}

/* The cube from -1 to 1, with the faces first and among data of no use. */
static buffer *binary_ply(fixture *f, bool big_endian, const char *line_end) {
    const char *lines[] = {"ply",
                           big_endian ? "format binary_big_endian 1.0"
                                      : "format binary_little_endian 1.0",
                           "comment element vertex 5",
                           "element face 6",
                           "property uint8 flags",
                           "property list ushort uint vertex_index",
                           "property list uchar float texcoord",
                           "element vertex 8",
                           "property double z",
                           "property float32 x",
                           "property short y",
                           "element nothing 999999999999999999",
                           "end_header"};
    buffer *out = new_buffer(f);
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        buffer_printf(out, "%s%s", lines[i], line_end);
    }
    for (size_t face = 0; face < 6; face++) {
        put_bits(out, '\n', 1, big_endian);
        put_bits(out, 4, 2, big_endian);
        for (size_t k = 0; k < 4; k++) {
            put_bits(out, CUBE_FACES[face][k], 4, big_endian);
        }
        put_bits(out, 1, 1, big_endian);
        put_real(out, NAN, 4, big_endian);
    }
    for (uint32_t v = 0; v < 8; v++) {
        put_real(out, 2 * cube_corner(v).z - 1, 8, big_endian);
        put_real(out, 2 * cube_corner(v).x - 1, 4, big_endian);
        put_bits(out, (uint64_t)(int64_t)(2 * cube_corner(v).y - 1), 2, big_endian);
    }
    return out;
}

/* Each is the tetrahedron on the origin and 1, 2 and 3 along the axes, of volume 1. */
#define POINTS "0 0 0\n1 0 0\n0 2 0\n0 0 3\n"
#define FACES "3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n"
#define OBJ_POINTS "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\n"
#define PLY_START                                                                                  \
    "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"                \
    "property float z\n"
#define PLY_FACES "element face 4\nproperty list uchar int vertex_indices\nend_header\n"

static const char *const TEXTS[][2] = {
    {"a.off", "OFF\n4 4 6\n" POINTS FACES},
    {"a.OFF", "# made by hand\n\nOFF 4 4 # counts\n" POINTS "\n# faces\n" FACES},
    {"a.off", "OFF4 4 0\n" POINTS FACES},
    {"a.off", "nOFF\n3\n4 5 0\n" POINTS FACES "2 0 1"},
    {"a.off", "CNOFF\n4 4 0\n0 0 0 1 1 1 9 9 9 9\n1 0 0 1 1 1 9 9 9 9\n0 2 0 1 1 1 9 9 9 9\n"
              "0 0 3 1 1 1 9 9 9 9\n3 0 2 1 255 0 0\n3 0 1 3 .5 .5 .5 1\n3 0 3 2 7\n3 1 2 3"},
    {"a.obj", "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n" OBJ_POINTS},
    {"a.Obj", "# \x81\x8D\nmtllib absent.mtl\no v\nv 0 0 0 1\nv\t1.0 0 0 .2 .3 .4\nv 0 \\\n 2e0 0\n"
              "vt 0 0\nvn 0 0 1\ng f\nusemtl m\ns off\nf -3/1 -1/1 -2/1\nv -0 +0 3,0# top\n"
              "f 1//1 2//1\\\n4//1\nl 1 2\nf 1/1/1 4/1/1 3/1/1 # side\nf 2 3 -1"},
    {"a.ply", PLY_START PLY_FACES POINTS FACES},
    {"a.ply", PLY_START "property float nx\nelement tristrips 1\n"
                        "property list int int vertex_indices\nend_header\n"
                        "0 0 0 nan\n1 0 0 nan\n0 2 0 nan\n0 0 3 nan\n9 0 2 1 3 -1 1 3 0 2\n"},
    {"a.STL", "solid a vertex facet\nfacet normal nan -1.#IND 0\nouter loop\nvertex 0 0 0\n"
              "vertex 0 2.0e+000 0\nvertex 1 0 0\nendloop\nendfacet\nendsolid a vertex facet\n"
              "SOLID\nFACET NORMAL 0 0 0\nOUTER LOOP\nVERTEX 0 0 0\nVERTEX 1 0 0\nVERTEX 0 0 3\n"
              "END LOOP\nEND FACET\nEND SOLID\nsolid b facet normal 0 0 0 outer loop vertex 0 0 0 "
              "vertex 0 0 3 vertex 0 2 0 endloop endfacet facet outer loop vertex 1 0 0 "
              "vertex 0 2 0 vertex 0 0 3 endloop endfacet\n"},
};

TEST(every_dialect_with_every_line_end_gives_the_same_solid) {
    const char *const styles[][2] = {{"", "\n"}, {"\xEF\xBB\xBF", " \r\n"}, {"", "\r"}};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        for (size_t s = 0; s < COUNT_OF(styles); s++) {
            buffer *text = new_buffer(f);
            buffer_printf(text, "%s", styles[s][0]);
            for (const char *c = TEXTS[i][1]; *c; c++) {
                buffer_printf(text, "%s", *c == '\n' ? styles[s][1] : (char[]){*c, '\0'});
            }
            expect_solid(f, TEXTS[i][0], buffer_view(text), 1);
        }
        buffer *wide = new_buffer(f);
        put_bits(wide, 0xFEFF, 2, false);
        for (const char *c = TEXTS[i][1]; *c; c++) {
            put_bits(wide, (unsigned char)*c, 2, false);
        }
        expect_solid(f, TEXTS[i][0], buffer_view(wide), 1);
    }
}

TEST(binary_stl_is_read_whatever_its_title_and_tail) {
    const char *const titles[] = {"", "solid cube\nfacet normal", "ply", "OFF", "\xFF\xFE"};
    for (size_t i = 0; i < COUNT_OF(titles); i++) {
        expect_solid(f, "a.stl", buffer_view(binary_stl(f, titles[i], 12, 2)), 8);
    }
    buffer *with_tail = binary_stl(f, "solid cube", 12, 2);
    buffer_printf(with_tail, "endsolid cube\n");
    expect_solid(f, "a.stl", buffer_view(with_tail), 8);
    expect_solid(f, "a.stl", buffer_view(binary_stl(f, "solid with no count", 0, 2)), 8);
}

TEST(binary_ply_is_read_in_both_byte_orders) {
    const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (size_t i = 0; i < COUNT_OF(line_ends); i++) {
        expect_solid(f, "a.ply", buffer_view(binary_ply(f, false, line_ends[i])), 8);
        expect_solid(f, "a.PLY", buffer_view(binary_ply(f, true, line_ends[i])), 8);
    }
}

TEST(a_fault_in_text_gets_its_line_and_cause) {
    const char *const cases[][3] = {
        {"a.stl", "", "a.stl: the file is empty"},
        {"a.txt", "hello", "a.txt: this is not a mesh"},
        {"a.stl", "<html>", "a.stl:1: '<html>' is not 'solid'"},
        {"a.stl", "solid a\nendsolid a\n", "a.stl: the file has no triangles"},
        {"a.stl", "solid\nfacet\nvertex 0 0 0\nvertex 1", "a.stl:4: the file is cut short"},
        {"a.stl", "solid\nfacet\nvertex 0 0 0\nendloop", "a.stl:4: 'endloop' is not 'vertex'"},
        {"a.stl", "solid\nfacet\nvertex 0 0 1.#INF\n", "a.stl:3: '1.#INF' is not a finite"},
        {"a.obj", OBJ_POINTS, "a.obj: the file has no triangles"},
        {"a.obj", "\r\nv 0 nan 0\n", "a.obj:2: 'nan' is not a finite coordinate"},
        {"a.obj", "v 0 1e999 0\n", "a.obj:1: a coordinate of (0, inf, 0) is not finite"},
        {"a.obj", "v 0 0\nv 1 1 1\n", "a.obj:1: the line ends where a finite coordinate"},
        {"a.obj", OBJ_POINTS "f 1 2 5\nf 1 2 3\n", "a.obj:5: index 5 is out of range"},
        {"a.obj", OBJ_POINTS "f 1 2 4294967299\n", "a.obj:5: index 4294967299 is out of range"},
        {"a.obj", OBJ_POINTS "f 0 1 2\n", "a.obj:5: index 0 is out of range"},
        {"a.obj", OBJ_POINTS "f 1 2 -5\n", "a.obj:5: index -5 is out of range"},
        {"a.obj", OBJ_POINTS "f 1 2", "a.obj:5: the file is cut short"},
        {"a.obj", OBJ_POINTS "surf 0 1 0 1 1 2 3 4\n", "a.obj:5: this is a free-form surface"},
        {"a.off", "OFF\n999999999999 4 0\n" POINTS, "a.off:2: the header announces"},
        {"a.off", "OFF\n-4 4 0\n", "a.off:2: '-4' is not the number of vertices"},
        {"a.off", "OFF\n4 5 0\n" POINTS FACES, "a.off:11: the file is cut short"},
        {"a.off", "OFF\n4 1 0\n" POINTS "3 0 1 4\n", "a.off:7: index 4 is out of range"},
        {"a.off", "OFF BINARY\n", "a.off:1: binary OFF is not read"},
        {"a.off", "4OFF\n4 4 0\n", "three coordinates"},
        {"a.ply", PLY_START, "a.ply:7: the file is cut short where 'end_header'"},
        {"a.ply", PLY_START "end_header\n" POINTS, "a.ply: the file has no triangles"},
        {"a.ply", PLY_START PLY_FACES POINTS, "a.ply: the header announces 4 of 'face'"},
        {"a.ply", PLY_START PLY_FACES POINTS "3 0 1 -1\n", "a.ply:14: index -1 is out of range"},
        {"a.ply", PLY_START PLY_FACES POINTS "3 0 1 1.5\n", "a.ply:14: 1.5 is neither"},
        {"a.ply", PLY_START "element face 4\nend_header\n" POINTS FACES, "the faces need"},
        {"a.ply", PLY_START "property half w\n", "a.ply:7: 'half' is not the type"},
        {"a.ply", "ply\nelement vertex 0\nend_header\n", "need the properties x, y and z"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        REFUSED(parse(f, cases[i][0], span_of(cases[i][1]), &(mesh){0}), cases[i][2]);
    }
}

TEST(a_fault_in_a_binary_file_gets_its_record_and_cause) {
    mesh read;
    REFUSED(parse(f, "a.stl", buffer_view(binary_stl(f, "solid", UINT32_MAX, 1)), &read),
            "a.stl: the header announces 4294967295 triangles, but the file holds 12");
    REFUSED(parse(f, "a.stl", buffer_view(binary_stl(f, "", 12, INFINITY)), &read),
            "a.stl: triangle 1: a coordinate of");
    buffer *cut = binary_ply(f, false, "\n");
    cut->size--;
    REFUSED(parse(f, "a.ply", buffer_view(cut), &read), "a.ply: vertex 8: the file is cut short");
}

static void expect_mesh_or_refusal(fixture *f, const char *path, byte_view bytes) {
    fixture own = {0};
    mesh read;
    status outcome = parse(&own, path, bytes, &read);
    for (size_t i = 0; outcome == STATUS_OK && i < 3 * read.triangle_count; i++) {
        assert_true(read.triangles[i / 3].corner[i % 3] < read.point_count);
    }
    if (outcome == STATUS_OK) {
        outcome = mesh_close(&own.mem, &read, &(mesh_repairs){0}, &f->err);
    }
    assert_true(outcome == STATUS_INPUT || (outcome == STATUS_OK && mesh_area(&read) > 0));
    arena_free(&own.mem);
}

static void damage(fixture *f, const char *path, byte_view whole) {
    char *copy = arena_text(&f->mem, whole.data, whole.size);
    for (size_t i = 0; i < whole.size; i++) {
        expect_mesh_or_refusal(f, path, (byte_view){.data = copy, .size = i});
        for (const char *c = "\xFF\n\\#-/ 09e"; *c; c++) {
            copy[i] = *c;
            expect_mesh_or_refusal(f, *c % 2 ? path : "a", (byte_view){copy, whole.size, false});
        }
        copy[i] = whole.data[i];
    }
}

TEST(a_file_cut_or_changed_at_any_byte_gives_a_mesh_or_a_refusal) {
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        damage(f, TEXTS[i][0], span_of(TEXTS[i][1]));
    }
    damage(f, "a.stl", buffer_view(binary_stl(f, "solid", 12, 1)));
    damage(f, "a.ply", buffer_view(binary_ply(f, true, "\r")));
}

TEST(a_warped_quad_is_cut_from_its_first_corner) {
    mesh read;
    OK(parse(f, "a.obj", span_of("v 0 0 0\nv 4 0 .2\nv 5 1 0\nv 0 1 .2\nf 1 2 3 4\nf 2 3 4 1\n"),
             &read));
    const triangle expected[] = {{{0, 1, 2}}, {{0, 2, 3}}, {{1, 2, 3}}, {{1, 3, 0}}};
    assert_int_equal(read.triangle_count, 4);
    assert_memory_equal(read.triangles, expected, sizeof expected);
}

/* Triangles that overlap or leave the face would have more area than it. */
static void expect_face_area(fixture *f, const double (*corners)[2], size_t count, size_t first,
                             double area) {
    for (int way = 1; way >= -1; way -= 2) {
        buffer *text = new_buffer(f);
        for (size_t k = 0; k < count; k++) {
            buffer_printf(text, "v %.17g 7 %.17g\n", way * corners[k][0], corners[k][1]);
        }
        buffer_printf(text, "f");
        for (size_t k = 0; k < count; k++) {
            buffer_printf(text, " %zu", (first + k) % count + 1);
        }
        mesh read;
        OK(parse(f, "a.obj", buffer_view(text), &read));
        assert_int_equal(read.triangle_count, count - 2);
        ASSERT_NEAR(mesh_area(&read), area, 1e-12 * area);
    }
}

TEST(a_face_that_is_not_convex_is_covered_once_from_any_first_corner) {
    static const double DART[][2] = {{0, 0}, {2, 1}, {4, 0}, {2, 3}};
    static const double ELL[][2] = {{0, 0}, {1, 0}, {2, 0}, {2, 1}, {1, 1},
                                    {1, 1}, {1, 2}, {0, 2}, {0, 1}};
    static const double FRAME[][2] = {{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0},
                                      {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}};
    for (size_t first = 0; first < COUNT_OF(FRAME); first++) {
        expect_face_area(f, DART, COUNT_OF(DART), first, 4);
        expect_face_area(f, ELL, COUNT_OF(ELL), first, 3);
        expect_face_area(f, FRAME, COUNT_OF(FRAME), first, 8);
    }
}

TEST(a_random_star_is_covered_once) {
    for (size_t count = 5; count < 20000; count += 1 + count / 4) {
        double(*corners)[2];
        OK(NEW(&f->mem, corners, count, &f->err));
        for (size_t k = 0; k < count; k++) {
            double radius = random_between(f, 0.1, 1);
            corners[k][0] = radius * cos(2 * M_PI * (double)k / (double)count);
            corners[k][1] = radius * sin(2 * M_PI * (double)k / (double)count);
        }
        double area = 0;
        for (size_t k = 0; k < count; k++) {
            const double *next = corners[(k + 1) % count];
            area += (corners[k][0] * next[1] - corners[k][1] * next[0]) / 2;
        }
        expect_face_area(f, (const double(*)[2])corners, count, 0, area);
    }
}

static void expect_as_strtod(const char *text) {
    double read;
    double expected = strtod(text, NULL);
    assert_true(word_to_real(span_of(text), &read));
    if (read != expected || !signbit(read) != !signbit(expected)) {
        fail_msg("%s is read as %a, not %a", text, read, expected);
    }
}

TEST(decimals_are_rounded_as_the_c_library_rounds_them) {
    const char *const hard[] = {"9007199254740993",
                                "9007199254740993.001",
                                "-0.0",
                                "4503599627370497.5",
                                "18446744073709551616",
                                "1e23",
                                "2.4703282292062328e-324",
                                "0e-25",
                                "1e-99999999999",
                                ".5",
                                "5."};
    for (size_t i = 0; i < COUNT_OF(hard); i++) {
        expect_as_strtod(hard[i]);
    }
    expect_as_strtod(arena_printf(&f->mem, "9007199254740993.%02000d", 1));
    expect_as_strtod(arena_printf(&f->mem, "0.%02000de2000", 7));
    for (int i = 0; i < 200000; i++) {
        char text[80];
        double value = ldexp(random_between(f, -1, 1), (int)(random_bits(f) % 160) - 80);
        (void)snprintf(text, sizeof text, i % 2 ? "%.*e" : "%.*f", i % 23, value);
        expect_as_strtod(text);
    }
    const char *const wrong[] = {"", "-", ".", "e5", "1e", "1e+", "1.2.3", "0x10", "1,2,3", "--1"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_false(word_to_real(span_of(wrong[i]), &(double){0}));
    }
}

RUN_TESTS(CASE(every_dialect_with_every_line_end_gives_the_same_solid),
          CASE(binary_stl_is_read_whatever_its_title_and_tail),
          CASE(binary_ply_is_read_in_both_byte_orders),
          CASE(a_fault_in_text_gets_its_line_and_cause),
          CASE(a_fault_in_a_binary_file_gets_its_record_and_cause),
          CASE(a_file_cut_or_changed_at_any_byte_gives_a_mesh_or_a_refusal),
          CASE(a_warped_quad_is_cut_from_its_first_corner),
          CASE(a_face_that_is_not_convex_is_covered_once_from_any_first_corner),
          CASE(a_random_star_is_covered_once),
          CASE(decimals_are_rounded_as_the_c_library_rounds_them))
