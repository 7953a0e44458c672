/* libsunder through its public header alone. tests/python compares its bits with the program's. */
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sunder.h>

#include <cmocka.h>

static const double CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0},
                                     {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
static const int64_t FACES[12][3] = {{0, 2, 1}, {1, 2, 3}, {4, 5, 6}, {5, 7, 6},
                                     {0, 1, 4}, {1, 5, 4}, {2, 6, 3}, {3, 6, 7},
                                     {0, 4, 2}, {2, 4, 6}, {1, 3, 5}, {3, 7, 5}};

typedef struct {
    sunder_context *context;
    sunder_model *cube, *first, *second, *third;
    sunder_arguments *arguments;
    sunder_result *result;
} fixture;

#define OK(call) assert_status(call, SUNDER_OK, "")
#define REFUSED(call, words) assert_status(call, SUNDER_BAD_INPUT, words)

static void assert_status(sunder_status given, sunder_status wanted, const char *words) {
    if (given != wanted || !strstr(sunder_error_message(), words)) {
        fail_msg("status %d with '%s', and not %d with '%s'", given, sunder_error_message(), wanted,
                 words);
    }
}

static sunder_context *new_context(void) {
    sunder_context *context;
    OK(sunder_context_new(&(sunder_context_options){.device = TESTED_DEVICE, .threads = 2},
                          &context));
    return context;
}

static int set_up(void **state) {
    static fixture f;
    f = (fixture){.context = new_context()};
    OK(sunder_model_from_mesh("cube", CORNERS[0], 8, FACES[0], 12, &f.cube));
    OK(sunder_arguments_new(&f.arguments));
    *state = &f;
    return 0;
}

static int tear_down(void **state) {
    fixture *f = *state;
    sunder_context_free(f->context);
    sunder_model *models[] = {f->cube, f->first, f->second, f->third};
    for (int k = 0; k < 4; k++) {
        sunder_model_free(models[k]);
    }
    sunder_arguments_free(f->arguments);
    sunder_result_free(f->result);
    return 0;
}

#define TEST(name)                                                                                 \
    static void name##_body(fixture *f);                                                           \
    static void name(void **state) {                                                               \
        name##_body(*state);                                                                       \
    }                                                                                              \
    static void name##_body(fixture *f)

static sunder_array array_of(const sunder_result *result, const char *name) {
    sunder_array array;
    OK(sunder_result_array(result, name, &array));
    return array;
}

static void assert_near(const sunder_result *result, const char *name, size_t index, double wanted,
                        double tolerance) {
    sunder_array array = array_of(result, name);
    assert_int_equal(array.type, SUNDER_DOUBLE);
    assert_true(index < array.rows * (array.width > 0 ? array.width : 1));
    double given = ((const double *)array.data)[index];
    if (!(fabs(given - wanted) <= tolerance)) {
        fail_msg("%s[%zu] is %.17g, and not %.17g", name, index, given, wanted);
    }
}

/* The unit square, lifted to the plane z = height + slope x. */
static sunder_model *new_plane(double height, double slope) {
    static const double KNOTS[] = {0, 0, 1, 1};
    double points[] = {0, 0, height, 0, 1, height, 1, 0, height + slope, 1, 1, height + slope};
    sunder_spline plane = {2, 3, {1, 1}, {2, 2}, {KNOTS, KNOTS}, points, NULL};
    sunder_model *model;
    OK(sunder_model_from_splines(NULL, &plane, 1, &model));
    return model;
}

/* A Bezier curve of degree 1 or 2. */
static sunder_model *new_curve(const double *points, size_t count, size_t dimension) {
    static const double KNOTS[] = {0, 0, 0, 1, 1, 1};
    sunder_spline curve = {1,      dimension, {count - 1, 0}, {count, 0}, {KNOTS + 3 - count, NULL},
                           points, NULL};
    sunder_model *model;
    OK(sunder_model_from_splines(NULL, &curve, 1, &model));
    return model;
}

TEST(columns_and_ranges_make_a_batch_of_sums) {
    sunder_each_number(f->arguments, "scale-b", (double[]){1, 2}, 2, 1);
    sunder_each_label(f->arguments, "size", (const char *[]){"small", "large"}, 2);
    sunder_vary(f->arguments, "translate-b.x=0:1:3");
    OK(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result));
    assert_int_equal(sunder_result_case_count(f->result), 6);
    assert_near(f->result, "cases/volume", 2, 8, 1e-6);
    assert_near(f->result, "cases/volume", 3, 27, 1e-6);
    assert_near(f->result, "cases/translate-b.x", 4, 0.5, 0);
    assert_string_equal(((const char *const *)array_of(f->result, "cases/size").data)[3], "large");
    sunder_array offsets = array_of(f->result, "triangles/offsets");
    assert_int_equal(offsets.rows, 7);
    assert_int_equal(((const int64_t *)offsets.data)[6],
                     array_of(f->result, "triangles/vertex").rows);
}

TEST(a_double_stands_for_its_shortest_decimal) {
    /* With the double nearest to 0.1 for r, x = r would lie outside the box. */
    OK(sunder_model_from_text(NULL, "x = r;", &f->first));
    sunder_set_text(f->arguments, "box", "0:0.1");
    sunder_each_number(f->arguments, "r", (double[]){0.1}, 1, 1);
    OK(sunder_solve(f->context, f->first, f->arguments, &f->result));
    assert_near(f->result, "roots/point", 0, 0.1, 1e-10);
    assert_string_equal(array_of(f->result, "roots/point").labels[0], "x");
}

TEST(a_cube_swept_along_its_edge_is_a_box) {
    OK(sunder_model_from_poses(NULL, (double[]){0, 0, 0, 2, 0, 0}, 2, 3, &f->first));
    OK(sunder_swept(f->context, f->cube, f->first, NULL, &f->result));
    assert_near(f->result, "cases/volume", 0, 3, 1e-6);
}

TEST(closest_keeps_the_order_of_points_across_tasks_and_cases) {
    enum { COUNT = 70000 };
    static double points[COUNT][3];
    for (size_t k = 0; k < COUNT; k++) {
        memcpy(points[k], (double[]){0.5, 0.5, 2.0 + (double)k}, sizeof points[k]);
    }
    OK(sunder_model_from_points(NULL, points[0], COUNT, &f->first));
    OK(sunder_model_from_points(NULL, (double[]){0.5, 0.5, 0.75}, 1, &f->second));
    sunder_each_model(f->arguments, "points", (const sunder_model *[]){f->first, f->second}, 2);
    OK(sunder_closest(f->context, f->cube, NULL, f->arguments, &f->result));
    assert_near(f->result, "points/distance", 40000, 40001, 1e-6);
    assert_near(f->result, "points/signed_distance", COUNT, -0.25, 1e-6);
}

TEST(clearance_takes_a_pose) {
    sunder_set_vector(f->arguments, "translate-b", 4, 5, 0);
    OK(sunder_clearance(f->context, f->cube, f->cube, f->arguments, &f->result));
    assert_near(f->result, "cases/distance", 0, 5, 1e-6);
}

TEST(two_planes_meet_in_a_line) {
    f->first = new_plane(0, 0);
    f->second = new_plane(-0.5, 1);
    OK(sunder_intersect(f->context, f->first, f->second, NULL, &f->result));
    assert_near(f->result, "cases/length", 0, 1, 1e-6);
}

TEST(the_bisector_of_parallel_planes_is_halfway) {
    f->first = new_plane(0, 0);
    f->second = new_plane(0.25, 0);
    sunder_set_text(f->arguments, "sample", "5");
    OK(sunder_bisector(f->context, f->first, f->second, f->arguments, &f->result));
    assert_near(f->result, "samples/radius", 0, 0.125, 1e-6);
}

TEST(a_tilted_plane_falls_onto_another) {
    f->first = new_plane(1, 1);
    f->second = new_plane(0, 0);
    f->third = new_curve((double[]){0.5, 0.25, 0, 0.5, 0.25, -4}, 2, 3);
    OK(sunder_contact(f->context, f->first, f->second, f->third, NULL, &f->result));
    assert_near(f->result, "cases/first_time", 0, 0.25, 1e-6);
}

TEST(facing_parabolas_have_a_hausdorff_distance_and_trap_a_ray) {
    /* Their ends are 4 apart, and their vertices 2. */
    f->first = new_curve((double[]){-1, 2, 0, 0, 1, 2}, 3, 2);
    f->second = new_curve((double[]){-1, -2, 0, 0, 1, -2}, 3, 2);
    OK(sunder_raytrap(f->context, (const sunder_model *[]){f->first, f->second}, 2, NULL,
                      &f->result));
    assert_near(f->result, "traps/parameter", 0, 0.5, 1e-8);
    sunder_result_free(f->result);
    f->third = new_curve((double[]){-1, 0, 1, 0}, 2, 2);
    OK(sunder_hausdorff(f->context, f->first, f->third, NULL, &f->result));
    assert_near(f->result, "cases/distance", 0, 2, 1e-6);
}

TEST(an_open_mesh_fails_only_its_own_case) {
    OK(sunder_model_from_mesh("lid", CORNERS[0], 8, FACES[0], 9, &f->first));
    REFUSED(sunder_minkowski(f->context, f->cube, f->first, NULL, &f->result),
            "<lid>: the mesh is open");
    assert_null(f->result);
    sunder_each_model(f->arguments, "b", (const sunder_model *[]){f->cube, f->first, f->cube}, 3);
    assert_status(sunder_minkowski(f->context, f->cube, NULL, f->arguments, &f->result),
                  SUNDER_NOT_ALL_OK, "1 of 3 cases is not ok; case 1 is failed: <lid>");
    assert_memory_equal(array_of(f->result, "cases/status").data,
                        ((uint8_t[]){SUNDER_CASE_OK, SUNDER_CASE_FAILED, SUNDER_CASE_OK}), 3);
    assert_near(f->result, "cases/volume", 2, 8, 1e-6);
}

static void assert_sum_refused(fixture *f, const char *words) {
    REFUSED(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result), words);
    sunder_arguments_free(f->arguments);
    OK(sunder_arguments_new(&f->arguments));
}

TEST(bad_arguments_are_named) {
    sunder_set_number(f->arguments, "scale", 2);
    assert_sum_refused(f, "minkowski has no option 'scale'");
    sunder_set_number(f->arguments, "erode", 0);
    assert_sum_refused(f, "--erode is a flag");
    sunder_set_number(f->arguments, "scale-b", NAN);
    assert_sum_refused(f, "--scale-b: ");
    sunder_each_number(f->arguments, "scale-b", (double[]){1, -1}, 2, 1);
    assert_sum_refused(f, "case 1: 'scale-b': a scale must be above 0");
    sunder_each_number(f->arguments, "scale-b", (double[]){1, NAN}, 2, 1);
    assert_sum_refused(f, "case 1: 'scale-b': ");
    sunder_each_number(f->arguments, "seed", (double[]){1, 2}, 2, 1);
    assert_sum_refused(f, "'seed'");
    sunder_each_number(f->arguments, "scale-b", (double[]){1, 2}, 2, 1);
    sunder_each_number(f->arguments, "tolerance", (double[]){1}, 1, 1);
    assert_sum_refused(f, "'tolerance' has 1 value and 'scale-b' has 2");
    sunder_set_text(f->arguments, NULL, "");
    assert_sum_refused(f, "`name` is NULL");
}

TEST(bad_models_are_named) {
    REFUSED(sunder_model_from_mesh(NULL, CORNERS[0], 7, FACES[0], 12, &f->first),
            "has the vertex 7");
    REFUSED(sunder_model_from_points(NULL, (double[]){0, NAN, 0}, 1, &f->first), "point 0 has");
    REFUSED(sunder_model_from_poses(NULL, CORNERS[0], 2, 4, &f->first), "a pose has 4 numbers");
    assert_int_not_equal(sunder_model_from_file("no such file.stl", &f->first), SUNDER_OK);
    assert_null(f->first);
    REFUSED(sunder_swept(f->context, f->cube, NULL, NULL, &f->result), "needs the input 'motion'");
    REFUSED(sunder_closest(f->context, f->cube, f->cube, NULL, &f->result), "must be points");
    REFUSED(sunder_hausdorff(f->context, f->cube, f->cube, NULL, &f->result), "<cube>");
    REFUSED(sunder_run(f->context, "carve", NULL, 0, NULL, &f->result), "no command 'carve'");
    REFUSED(sunder_run(NULL, "solve", NULL, 0, NULL, &f->result), "`context` is NULL");
}

typedef struct {
    sunder_context *context;
    double last;
    size_t calls;
    int cancels;
} progress_log;

static int log_progress(void *state, double done) {
    progress_log *log = state;
    assert_true(done >= log->last && done <= 1);
    log->last = done;
    log->calls++;
    if (log->cancels == 2) {
        sunder_cancel(log->context);
    }
    return log->cancels == 1;
}

TEST(a_cancelled_call_leaves_the_context_usable) {
    sunder_vary(f->arguments, "rotate-b.yaw=0:90:100000000");
    for (int way = 1; way <= 2; way++) {
        progress_log log = {.context = f->context, .cancels = way};
        sunder_set_progress(f->context, log_progress, &log);
        assert_status(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result),
                      SUNDER_CANCELLED, "");
        assert_null(f->result);
        assert_int_equal(log.calls, 1);
    }
    progress_log log = {0};
    sunder_set_progress(f->context, log_progress, &log);
    OK(sunder_minkowski(f->context, f->cube, f->cube, NULL, &f->result));
    assert_true(log.last == 1);
}

typedef struct {
    const fixture *shared;
    sunder_result *result;
    sunder_status outcome;
} side_call;

static void *sum_in_thread(void *given) {
    side_call *call = given;
    const fixture *f = call->shared;
    sunder_context *context;
    call->outcome = sunder_context_new(
        &(sunder_context_options){.device = TESTED_DEVICE, .threads = 2}, &context);
    if (call->outcome == SUNDER_OK) {
        call->outcome = sunder_minkowski(context, f->cube, f->cube, f->arguments, &call->result);
    }
    sunder_context_free(context);
    return NULL;
}

static void assert_same_vertices(const sunder_result *a, const sunder_result *b) {
    sunder_array first = array_of(a, "vertices/point");
    sunder_array second = array_of(b, "vertices/point");
    assert_int_equal(first.rows, second.rows);
    assert_memory_equal(first.data, second.data, first.rows * 3 * sizeof(double));
}

TEST(contexts_share_a_model_side_by_side) {
    enum { THREADS = 4 };
    side_call calls[THREADS];
    pthread_t threads[THREADS];
    sunder_vary(f->arguments, "rotate-b.yaw=0:90:40");
    for (int t = 0; t < THREADS; t++) {
        calls[t] = (side_call){.shared = f};
        assert_int_equal(pthread_create(&threads[t], NULL, sum_in_thread, &calls[t]), 0);
    }
    OK(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result));
    for (int t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
        assert_int_equal(calls[t].outcome, SUNDER_OK);
        assert_same_vertices(calls[t].result, f->result);
        sunder_result_free(calls[t].result);
    }
}

TEST(the_host_rounding_mode_changes_no_bit_and_is_restored) {
    sunder_result *upward;
    sunder_set_vector(f->arguments, "rotate-b", 10, 20, 30);
    fesetround(FE_UPWARD);
    sunder_status outcome = sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &upward);
    int after = fegetround();
    fesetround(FE_TONEAREST);
    OK(outcome);
    assert_int_equal(after, FE_UPWARD);
    OK(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result));
    assert_same_vertices(upward, f->result);
    sunder_result_free(upward);
}

TEST(a_saved_result_opens_and_slices) {
    char folder[] = "/tmp/sunder-api-XXXXXX";
    char path[64];
    assert_non_null(mkdtemp(folder));
    (void)snprintf(path, sizeof path, "%s/sums.h5", folder);
    sunder_vary(f->arguments, "scale-b=1:3:3");
    OK(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result));
    OK(sunder_result_save(f->result, path));
    sunder_result *opened;
    sunder_result *last;
    OK(sunder_result_open(path, &opened));
    OK(sunder_result_slice(opened, 2, 1, &last));
    assert_string_equal(sunder_result_command(opened), "minkowski");
    assert_same_vertices(opened, f->result);
    REFUSED(sunder_result_save(last, path), "this is an input");
    sunder_result_free(opened);
    assert_int_equal(sunder_result_first_case(last), 2);
    assert_near(last, "cases/volume", 0, 64, 1e-5);
    sunder_result_free(last);
    REFUSED(sunder_result_slice(f->result, 2, 2, &last), "has no slice");
    assert_int_equal(unlink(path) | rmdir(folder), 0);
}

static void a_case_over_its_time_limit_is_recorded(void **state) {
    fixture *f = *state;
    sunder_array statuses;
    sunder_set_number(f->arguments, "time-limit", 1e-9);
    assert_status(sunder_minkowski(f->context, f->cube, f->cube, f->arguments, &f->result),
                  SUNDER_NOT_ALL_OK, "--time-limit");
    OK(sunder_result_array(f->result, "cases/status", &statuses));
    assert_int_equal(*(const uint8_t *)statuses.data, SUNDER_CASE_TIMED_OUT);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(columns_and_ranges_make_a_batch_of_sums),
        CASE(a_double_stands_for_its_shortest_decimal),
        CASE(a_cube_swept_along_its_edge_is_a_box),
        CASE(closest_keeps_the_order_of_points_across_tasks_and_cases),
        CASE(clearance_takes_a_pose),
        CASE(two_planes_meet_in_a_line),
        CASE(the_bisector_of_parallel_planes_is_halfway),
        CASE(a_tilted_plane_falls_onto_another),
        CASE(facing_parabolas_have_a_hausdorff_distance_and_trap_a_ray),
        CASE(an_open_mesh_fails_only_its_own_case),
        CASE(bad_arguments_are_named),
        CASE(bad_models_are_named),
        CASE(a_cancelled_call_leaves_the_context_usable),
        CASE(a_case_over_its_time_limit_is_recorded),
        CASE(contexts_share_a_model_side_by_side),
        CASE(the_host_rounding_mode_changes_no_bit_and_is_restored),
        CASE(a_saved_result_opens_and_slices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
