#include "geometry/pose.h"

#include <mpfr.h>

sine_and_cosine of_degrees(double degrees) {
    enum { BITS = 128 };
    if (degrees == 0) {
        return (sine_and_cosine){0, 1};
    }
    MPFR_DECL_INIT(radians, BITS);
    MPFR_DECL_INIT(sine, BITS);
    MPFR_DECL_INIT(cosine, BITS);
    mpfr_const_pi(radians, MPFR_RNDN);
    mpfr_mul_d(radians, radians, remainder(degrees, 360), MPFR_RNDN);
    mpfr_div_ui(radians, radians, 180, MPFR_RNDN);
    mpfr_sin_cos(sine, cosine, radians, MPFR_RNDN);
    return (sine_and_cosine){mpfr_get_d(sine, MPFR_RNDN), mpfr_get_d(cosine, MPFR_RNDN)};
}

/* Turns the result of the map from axis a towards axis b. */
static void turn_rows(matrix3 *map, int a, int b, sine_and_cosine by) {
    vec3 first = map->row[a];
    vec3 second = map->row[b];
    map->row[a] = vec3_sub(vec3_scale(first, by.cosine), vec3_scale(second, by.sine));
    map->row[b] = vec3_add(vec3_scale(first, by.sine), vec3_scale(second, by.cosine));
}

matrix3 pose_rotation(const pose *placed) {
    matrix3 map = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int axis = 0; axis < 3; axis++) {
        turn_rows(&map, (axis + 1) % 3, (axis + 2) % 3,
                  of_degrees(vec3_along(placed->degrees, axis)));
    }
    return map;
}
