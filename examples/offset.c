/* Offsets a cube by balls of three radii, and measures the distance from a point to the last.
 *
 *     cc offset.c $(pkg-config --cflags --libs sunder) -o offset && ./offset */
#include <stdio.h>
#include <stdlib.h>
#include <sunder.h>

static const double VERTICES[8][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0},
                                      {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
static const int64_t TRIANGLES[12][3] = {{0, 2, 1}, {1, 2, 3}, {4, 5, 6}, {5, 7, 6},
                                         {0, 1, 4}, {1, 5, 4}, {2, 6, 3}, {3, 6, 7},
                                         {0, 4, 2}, {2, 4, 6}, {1, 3, 5}, {3, 7, 5}};
static const double RADII[3] = {0.1, 0.2, 0.5};
static const double PROBE[3] = {0.5, 0.5, 3};

static void check(sunder_status status) {
    if (status != SUNDER_OK) {
        (void)fprintf(stderr, "offset: %s\n", sunder_error_message());
        exit(EXIT_FAILURE);
    }
}

static sunder_array array_of(const sunder_result *result, const char *name) {
    sunder_array array;
    check(sunder_result_array(result, name, &array));
    return array;
}

static sunder_result *offset_cube(sunder_context *context) {
    sunder_model *cube;
    sunder_arguments *arguments;
    sunder_result *sums;
    check(sunder_model_from_mesh("cube", VERTICES[0], 8, TRIANGLES[0], 12, &cube));
    check(sunder_arguments_new(&arguments));
    sunder_each_number(arguments, "ball", RADII, 3, 1);
    check(sunder_minkowski(context, cube, NULL, arguments, &sums));
    sunder_arguments_free(arguments);
    sunder_model_free(cube);
    return sums;
}

static double distance_to_mesh(sunder_context *context, const sunder_result *one_case) {
    sunder_array vertices = array_of(one_case, "vertices/point");
    sunder_array triangles = array_of(one_case, "triangles/vertex");
    sunder_model *model;
    sunder_model *points;
    sunder_result *nearest;
    check(sunder_model_from_mesh("offset", vertices.data, vertices.rows, triangles.data,
                                 triangles.rows, &model));
    check(sunder_model_from_points("probe", PROBE, 1, &points));
    check(sunder_closest(context, model, points, NULL, &nearest));
    double distance = *(const double *)array_of(nearest, "points/distance").data;
    sunder_result_free(nearest);
    sunder_model_free(points);
    sunder_model_free(model);
    return distance;
}

int main(void) {
    sunder_context *context;
    check(sunder_context_new(NULL, &context));
    sunder_result *sums = offset_cube(context);
    const double *volumes = array_of(sums, "cases/volume").data;
    for (size_t k = 0; k < 3; k++) {
        printf("radius %.1f: volume %.1f\n", RADII[k], volumes[k]);
    }
    sunder_result *last;
    check(sunder_result_slice(sums, 2, 1, &last));
    printf("distance %.3f\n", distance_to_mesh(context, last));
    sunder_result_free(last);
    sunder_result_free(sums);
    sunder_context_free(context);
    return 0;
}
