#include "jobs/pose.h"

#include <mpfr.h>
#include <stdio.h>
#include <string.h>

static const char *const ANGLE_NAMES[] = {"roll", "pitch", "yaw"};
static const char *const AXIS_NAMES[] = {"x", "y", "z"};

/* Between commas, or else between blanks. */
static status parse_triple(const char *text, double *values, error *err) {
    const char *separators = strchr(text, ',') ? "," : " \t";
    const char *rest = text;
    for (int k = 0; k < 3; k++) {
        rest += strspn(rest, " \t");
        size_t length = strcspn(rest, separators);
        char part[128];
        if (length == 0 || length >= sizeof part ||
            (k == 2) != (rest[length + strspn(rest + length, " \t")] == '\0')) {
            return FAIL(err, STATUS_INPUT, "'%.80s' is not three numbers, such as 0,0.5,90", text);
        }
        memcpy(part, rest, length);
        part[length] = '\0';
        TRY(number_parse_double(part, &values[k], err));
        rest += length + 1;
    }
    return STATUS_OK;
}

static status claim_triple(batch *cases, const char *name, const char *const *part_names,
                           const char *text, triple_setting *out, error *err) {
    *out = (triple_setting){0};
    TRY_AT(text ? parse_triple(text, out->given, err) : STATUS_OK, err, "--%s: ", name);
    for (int k = 0; k < 3; k++) {
        char part[32];
        snprintf(part, sizeof part, "%s.%s", name, part_names[k]);
        TRY(batch_claim(cases, part, SETTING_NUMBER, &out->parts[k], err));
    }
    size_t whole = batch_find(cases, name);
    if (whole != NO_SETTING && whole >= cases->columns) {
        return FAIL(err, STATUS_INPUT, "--vary %s: it has three parts; vary one, such as %s.%s",
                    name, name, part_names[2]);
    }
    return batch_claim(cases, name, SETTING_TEXT, &out->whole, err);
}

status pose_claim(batch *cases, const char *rotate, const char *translate, pose_settings *out,
                  error *err) {
    TRY(claim_triple(cases, "rotate-b", ANGLE_NAMES, rotate, &out->angles, err));
    return claim_triple(cases, "translate-b", AXIS_NAMES, translate, &out->shift, err);
}

static status triple_of_case(const triple_setting *triple, case_range *cases, size_t index,
                             vec3 *out, error *err) {
    double values[3];
    memcpy(values, triple->given, sizeof values);
    if (triple->whole != NO_SETTING && !case_is_blank(cases, index, triple->whole)) {
        TRY(parse_triple(case_text(cases, index, triple->whole), values, err));
    }
    for (int k = 0; k < 3; k++) {
        TRY(case_double(cases, index, triple->parts[k], &values[k], err));
    }
    *out = vec3_of(values[0], values[1], values[2]);
    return STATUS_OK;
}

status pose_of_case(const pose_settings *settings, case_range *cases, size_t index, pose *out,
                    error *err) {
    TRY(triple_of_case(&settings->angles, cases, index, &out->degrees, err));
    return triple_of_case(&settings->shift, cases, index, &out->shift, err);
}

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
