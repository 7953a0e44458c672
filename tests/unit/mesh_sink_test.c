#include "io/sink.h"

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "driver/cli/printing.h"
#include "io/file.h"
#include "io/mesh_file.h"
#include "tests/unit/mesh_support.h"

static const char *const MESH_NAMES[] = {"a.obj", "a.PLY", "a.off", "a.stl"};

enum { STATUS, MESSAGE, VOLUME, VERTICES, POINT, TRIANGLES, VERTEX, SHELL };

typedef struct {
    char path[32];
} folder;

static size_t files_in(const char *path, bool remove_them) {
    char pattern[64];
    glob_t found = {0};
    (void)snprintf(pattern, sizeof pattern, "%s/*", path);
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    for (size_t i = 0; remove_them && i < count; i++) {
        unlink(found.gl_pathv[i]);
    }
    globfree(&found);
    return count;
}

static void remove_folder(void *made) {
    files_in(((folder *)made)->path, true);
    rmdir(((folder *)made)->path);
}

/* Goes with the fixture. */
static const char *new_folder(fixture *f) {
    folder *made;
    OK(NEW_OWNING(&f->mem, made, 1, remove_folder, &f->err));
    *made = (folder){"/tmp/sunder-mesh-XXXXXX"};
    assert_non_null(mkdtemp(made->path));
    return made->path;
}

static result_schema *new_schema(fixture *f, bool with_mesh) {
    const struct {
        const char *table;
        column added;
    } parts[] = {{"cases", {.name = "status", .type = COLUMN_STATUS}},
                 {NULL, {.name = "message", .type = COLUMN_TEXT}},
                 {NULL, {.name = "volume", .type = COLUMN_REAL}},
                 {"vertices", {.name = "point", .type = COLUMN_REAL, .width = 3}},
                 {"triangles", {.name = "vertex", .type = COLUMN_INTEGER, .width = 3}},
                 {NULL, {.name = "shell", .type = COLUMN_INTEGER}}};
    result_schema *shape;
    OK(NEW(&f->mem, shape, 1, &f->err));
    for (size_t i = 0; i < (with_mesh ? COUNT_OF(parts) : VERTICES); i++) {
        OK(parts[i].table ? schema_add_table(&f->mem, shape, parts[i].table, &f->err) : STATUS_OK);
        OK(schema_add_column(&f->mem, shape, parts[i].added, NULL, &f->err));
    }
    return shape;
}

static result_view result_of(fixture *f, const mesh *solid, size_t cases, case_status outcome) {
    result built;
    OK(result_new(&f->mem, new_schema(f, true), &built, &f->err));
    for (; built.cases < cases; built.cases++) {
        result_put_byte(&built, STATUS, outcome);
        result_put_text(&built, MESSAGE, "");
        result_put_real(&built, VOLUME, 1.5);
        result_put_integer(&built, VERTICES, (int64_t)solid->point_count);
        buffer_put(&built.columns[POINT], solid->points, solid->point_count * sizeof(vec3));
        result_put_integer(&built, TRIANGLES, (int64_t)solid->triangle_count);
        for (size_t t = 0; t < solid->triangle_count; t++) {
            for (int k = 0; k < 3; k++) {
                result_put_integer(&built, VERTEX, solid->triangles[t].corner[k]);
            }
            result_put_integer(&built, SHELL, 0);
        }
    }
    result_view view;
    OK(result_as_view(&f->mem, &built, &view, &f->err));
    return view;
}

static mesh cube_of(fixture *f, double side) {
    mesh cube = room_for_cubes(f, 1);
    add_cube(&cube, (vec3){0.1, -1.0 / 3, 1e-9}, side, OUTWARD);
    return cube;
}

static status write_view(arena *mem, const char *path, result_view view, error *err) {
    result_header header = {.schema = view.schema, .cases = view.cases};
    sink opened;
    sink_list sinks = {.at = &opened, .count = 1};
    TRY(path ? sink_open_file(mem, path, &header, &opened, err)
             : sink_open_summary(mem, &header, 1, &opened, err));
    TRY(sinks_write(mem, &sinks, &view, err));
    assert_false(path && file_exists(path));
    return sinks_finish(&sinks, NULL, err);
}

static status save(fixture *f, const char *in, const char *name, result_view view) {
    arena mem = {0};
    status outcome = write_view(&mem, arena_printf(&mem, "%s/%s", in, name), view, &f->err);
    arena_free(&mem);
    return outcome;
}

static byte_view load(fixture *f, const char *in, const char *name) {
    byte_view bytes;
    OK(file_read(&f->mem, arena_printf(&f->mem, "%s/%s", in, name), &bytes, &f->err));
    return bytes;
}

TEST(obj_ply_and_off_read_back_as_the_same_bits) {
    const char *in = new_folder(f);
    mesh cube = cube_of(f, M_PI);
    for (size_t i = 0; i < 3; i++) {
        mesh read;
        OK(save(f, in, MESH_NAMES[i], result_of(f, &cube, 1, CASE_OK)));
        OK(mesh_parse(&f->mem, MESH_NAMES[i], load(f, in, MESH_NAMES[i]), &read, &f->err));
        assert_int_equal(read.point_count, 8);
        assert_int_equal(read.triangle_count, 12);
        assert_memory_equal(read.points, cube.points, 8 * sizeof(vec3));
        assert_memory_equal(read.triangles, cube.triangles, 12 * sizeof(triangle));
    }
    assert_int_equal(files_in(in, false), 3);
}

TEST(stl_is_binary_with_unit_normals) {
    const char *in = new_folder(f);
    mesh cube = cube_of(f, 2);
    OK(save(f, in, "a.stl", result_of(f, &cube, 1, CASE_OK)));
    byte_view bytes = load(f, in, "a.stl");
    assert_int_equal(bytes.size, 84 + 12 * 50);
    assert_memory_not_equal(bytes.data, "solid", 5);
    assert_memory_equal(bytes.data + 80, "\x0C\0\0\0", 4);
    assert_memory_equal(bytes.data + 92, "\0\0\x80\xBF", 4); /* the bottom's normal has z = -1 */
    mesh read;
    OK(mesh_parse(&f->mem, "a.stl", bytes, &read, &f->err));
    assert_string_equal(close_mesh(f, &read), "");
    ASSERT_NEAR(mesh_volume(&read), 8, 1e-5);
}

TEST(an_empty_mesh_gives_a_file_with_no_triangles) {
    const char *in = new_folder(f);
    OK(save(f, in, "a.off", result_of(f, &(mesh){0}, 1, CASE_OK)));
    assert_string_equal(load(f, in, "a.off").data, "OFF\n0 0 0\n");
}

TEST(no_file_is_left_for_a_batch_a_failed_case_or_a_result_with_no_mesh) {
    const char *in = new_folder(f);
    mesh cube = cube_of(f, 1);
    for (size_t i = 0; i < COUNT_OF(MESH_NAMES); i++) {
        result_view bare = {.schema = new_schema(f, false), .cases = 1};
        REFUSED(save(f, in, MESH_NAMES[i], bare), "this result has no mesh");
        REFUSED(save(f, in, MESH_NAMES[i], result_of(f, &cube, 2, CASE_OK)), "this batch has 2");
        OK(save(f, in, MESH_NAMES[i], result_of(f, &cube, 1, CASE_INCOMPLETE)));
    }
    mesh huge = cube_of(f, 1e39);
    REFUSED(save(f, in, "a.stl", result_of(f, &huge, 1, CASE_OK)), "cannot hold the coordinate");
    cube.triangles[3].corner[1] = 8;
    REFUSED(save(f, in, "a.obj", result_of(f, &cube, 1, CASE_OK)), "triangle 3");
    assert_int_equal(files_in(in, false), 0);
}

TEST(csv_has_a_row_of_scalars_for_each_case) {
    const char *in = new_folder(f);
    mesh cube = cube_of(f, 1);
    OK(save(f, in, "a.csv", result_of(f, &cube, 2, CASE_OK)));
    assert_string_equal(load(f, in, "a.csv").data,
                        "case,status,message,volume\n0,ok,,1.5\n1,ok,,1.5\n");
}

TEST(the_summary_counts_the_rows_of_a_mesh) {
    const char *in = new_folder(f);
    mesh cube = cube_of(f, 1);
    result_view view = result_of(f, &cube, 1, CASE_OK);
    OK(flush_standard_output(&f->err));
    int usual = dup(STDOUT_FILENO);
    int caught = creat(arena_printf(&f->mem, "%s/out", in), 0600);
    dup2(caught, STDOUT_FILENO);
    status outcome = write_view(&f->mem, NULL, view, &f->err);
    dup2(usual, STDOUT_FILENO);
    close(usual);
    close(caught);
    OK(outcome);
    assert_string_equal(load(f, in, "out").data,
                        "status     ok\nvolume     1.5\nvertices   8\ntriangles  12\n");
}

RUN_TESTS(CASE(obj_ply_and_off_read_back_as_the_same_bits), CASE(stl_is_binary_with_unit_normals),
          CASE(an_empty_mesh_gives_a_file_with_no_triangles),
          CASE(no_file_is_left_for_a_batch_a_failed_case_or_a_result_with_no_mesh),
          CASE(csv_has_a_row_of_scalars_for_each_case), CASE(the_summary_counts_the_rows_of_a_mesh))
