#include "io/brep_bytes.h"

#include <math.h>
#include <string.h>

#include "io/nurbs_checks.h"
#include "io/occt/protocol.h"

/* How far a matrix may be from a rotation. A product of many rotations has as many roundings. */
#define ROTATION_ROUNDING 1e-11

#define REFUSE(...) FAIL(err, STATUS_INPUT, __VA_ARGS__)

enum { MARK_SIZE = sizeof CONVERTED_MARK - 1 };

/* Reads a count of items, each of which must take at least 8 of the remaining bytes. */
static status get_count(byte_view *in, size_t least, size_t *out, error *err) {
    *out = bytes_get_u64(in);
    return !in->overrun && *out >= least && *out <= in->size / sizeof(double)
               ? STATUS_OK
               : REFUSE("a count is wrong, or the data is cut short");
}

static status get_numbers(arena *mem, byte_view *in, size_t count, double **out, error *err) {
    if (count > in->size / sizeof(double)) {
        return REFUSE("the data is cut short");
    }
    TRY(NEW(mem, *out, count, err));
    bytes_get(in, *out, count * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        if (!(fabs((*out)[k]) <= LARGEST_COORDINATE)) {
            return REFUSE("a number is not within %g of zero", LARGEST_COORDINATE);
        }
    }
    return STATUS_OK;
}

static status get_axis(arena *mem, byte_view *in, size_t a, nurbs *out, error *err) {
    size_t degree = out->degree[a] = bytes_get_u64(in);
    if (degree < 1 || degree > NURBS_MAX_DEGREE) {
        return REFUSE("the degree is %zu, and not from 1 to %d", degree, NURBS_MAX_DEGREE);
    }
    TRY(get_count(in, degree + 1, &out->size[a], err));
    TRY(get_numbers(mem, in, out->size[a] + degree + 1, &out->knots[a], err));
    TRY_AT(check_knots(out->knots[a], degree, out->size[a], err), err, "knots");
    return STATUS_OK;
}

/* Reads a surface in space, or a trim curve in a surface's parameters. */
static status get_nurbs(arena *mem, byte_view *in, size_t axes, nurbs *out, error *err) {
    *out = (nurbs){.axes = axes, .dimension = axes + 1, .size = {1, 1}};
    for (size_t a = 0; a < axes; a++) {
        TRY(get_axis(mem, in, a, out, err));
    }
    size_t count = out->size[0] * out->size[1];
    TRY(get_numbers(mem, in, count * out->dimension, &out->points, err));
    if (bytes_get_u64(in) != 0) {
        TRY(get_numbers(mem, in, count, &out->weights, err));
        TRY_AT(check_weights(out, err), err, "weights");
    }
    return STATUS_OK;
}

/* Reads a count, and makes a list of that many zeroed items. */
#define GET_LIST(list, least)                                                                      \
    do {                                                                                           \
        TRY(get_count(in, least, &(list).count, err));                                             \
        TRY(NEW(mem, (list).at, (list).capacity = (list).count, err));                             \
    } while (0)

static status get_gaps(arena *mem, byte_view *in, brep_face *out, error *err) {
    size_t trims = 0;
    for (size_t l = 0; l < out->loops.count; l++) {
        trims += out->loops.at[l].count;
    }
    double *gaps;
    TRY(get_numbers(mem, in, 1 + trims, &gaps, err));
    out->gap = gaps[0];
    out->trim_gaps = gaps + 1;
    for (size_t k = 0; k <= trims; k++) {
        if (gaps[k] < 0 || gaps[k] > out->gap) {
            return REFUSE("a gap is negative, or wider than that of its face");
        }
    }
    return STATUS_OK;
}

static status get_face(arena *mem, byte_view *in, brep_face *out, error *err) {
    out->is_reversed = bytes_get_u64(in) != 0;
    TRY(get_nurbs(mem, in, 2, &out->surface, err));
    GET_LIST(out->loops, 0);
    for (size_t l = 0; l < out->loops.count; l++) {
        trim_loop *loop = &out->loops.at[l];
        GET_LIST(*loop, 1);
        for (size_t t = 0; t < loop->count; t++) {
            TRY_AT(get_nurbs(mem, in, 1, &loop->at[t], err), err, "loop %zu, trim %zu: ", l, t);
        }
    }
    return get_gaps(mem, in, out, err);
}

static status get_body(arena *mem, byte_view *in, brep_body *out, error *err) {
    out->is_solid = bytes_get_u64(in) != 0;
    GET_LIST(out->faces, 1);
    for (size_t f = 0; f < out->faces.count; f++) {
        TRY_AT(get_face(mem, in, &out->faces.at[f], err), err, "face %zu: ", f);
    }
    return STATUS_OK;
}

static bool is_rotation(const matrix3 *turn) {
    const vec3 *row = turn->row;
    vec3 miss = vec3_sub(vec3_cross(row[0], row[1]), row[2]);
    return fabs(vec3_dot(row[0], row[0]) - 1) <= ROTATION_ROUNDING &&
           fabs(vec3_dot(row[1], row[1]) - 1) <= ROTATION_ROUNDING &&
           fabs(vec3_dot(row[0], row[1])) <= ROTATION_ROUNDING &&
           sqrt(vec3_dot(miss, miss)) <= ROTATION_ROUNDING;
}

static status get_part(arena *mem, byte_view *in, size_t bodies, brep_part *out, error *err) {
    TRY(HAVE(out->name = arena_printf(mem, "%s", bytes_get_text(in)), err));
    out->body = bytes_get_u64(in);
    double *numbers;
    vec3 rows[4];
    TRY(get_numbers(mem, in, 3 * COUNT_OF(rows), &numbers, err));
    for (size_t r = 0; r < COUNT_OF(rows); r++) {
        rows[r] = vec3_of(numbers[3 * r], numbers[3 * r + 1], numbers[3 * r + 2]);
    }
    out->placed = placement_of(matrix_of(rows[0], rows[1], rows[2]), rows[3]);
    if (out->body >= bodies) {
        return REFUSE("there is no body %zu", out->body);
    }
    return is_rotation(&out->placed.turn) ? STATUS_OK : REFUSE("its placement is not rigid");
}

bool is_converted_model(byte_view bytes) {
    return bytes.size >= MARK_SIZE && memcmp(bytes.data, CONVERTED_MARK, MARK_SIZE) == 0;
}

status converted_model_parse(arena *mem, byte_view bytes, brep *out, error *err) {
    byte_view *in = &bytes;
    bytes_take(in, MARK_SIZE);
    GET_LIST(out->bodies, 1);
    for (size_t b = 0; b < out->bodies.count; b++) {
        TRY_AT(get_body(mem, in, &out->bodies.at[b], err), err, "body %zu: ", b);
    }
    GET_LIST(out->parts, 1);
    for (size_t p = 0; p < out->parts.count; p++) {
        TRY_AT(get_part(mem, in, out->bodies.count, &out->parts.at[p], err), err, "part %zu: ", p);
    }
    return in->size == 0 ? STATUS_OK : REFUSE("there are bytes after the last part");
}
