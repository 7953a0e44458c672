#include "jobs/pose.h"

#include <mpfr.h>
#include <string.h>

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

typedef struct {
    const char *name;
    quantity_kind measures;
    const char *parts[3];
} triple_names;

static const triple_names ANGLES = {
    "rotate-b", QUANTITY_ANGLE, {"rotate-b.roll", "rotate-b.pitch", "rotate-b.yaw"}};
static const triple_names SHIFT = {
    "translate-b", QUANTITY_LENGTH, {"translate-b.x", "translate-b.y", "translate-b.z"}};

static status claim_triple(batch *cases, const triple_names *names, const char *text,
                           triple_setting *out, error *err) {
    const char *name = names->name;
    *out = (triple_setting){0};
    if (text) {
        TRY_AT(parse_triple(text, out->given, err), err, "--%s: ", name);
    }
    size_t whole = batch_find(cases, name);
    if (whole != NO_SETTING && whole >= cases->columns) {
        return FAIL(err, STATUS_INPUT, "--vary %s: it has three parts; vary one, such as %s", name,
                    names->parts[2]);
    }
    size_t varied = 0;
    for (int k = 0; k < 3; k++) {
        TRY(batch_claim_option(cases, names->parts[k], SETTING_NUMBER, names->measures,
                               &out->parts[k], err));
        varied += out->parts[k] != NO_SETTING && out->parts[k] >= cases->columns;
    }
    if (text && varied == 3) {
        return FAIL(err, STATUS_INPUT,
                    "--%s clashes with --vary, which gives all three of its parts: remove it",
                    name);
    }
    return batch_claim_option(cases, name, SETTING_TEXT, names->measures, &out->whole, err);
}

status pose_claim(batch *cases, const char *rotate, const char *translate, pose_settings *out,
                  error *err) {
    TRY(claim_triple(cases, &ANGLES, rotate, &out->angles, err));
    TRY(claim_triple(cases, &SHIFT, translate, &out->shift, err));
    /* A table of poses is easily written with the headings of a motion. */
    const size_t *parts = out->shift.parts;
    if (cases->header && parts[0] == NO_SETTING && parts[1] == NO_SETTING &&
        parts[2] == NO_SETTING) {
        header_suspect_triple(cases->header, XYZ, SHIFT.parts);
    }
    return STATUS_OK;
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
