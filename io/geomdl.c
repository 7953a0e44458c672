#include "io/geomdl.h"

#include <math.h>
#include <string.h>

#include "core/number.h"
#include "io/json.h"
#include "io/nurbs_checks.h"
#include "io/text.h"

enum { MOST_CONTROL_POINTS = 1 << 24, MOST_DIMENSIONS = 4 };

#define REFUSE(...) FAIL(err, STATUS_INPUT, __VA_ARGS__)

static const char *const SUFFIXES[2][2] = {{""}, {"_u", "_v"}};

typedef struct {
    char text[24];
} member_name;

static member_name name_along(const char *stem, size_t axes, size_t a) {
    member_name name;
    snprintf(name.text, sizeof name.text, "%s%s", stem, SUFFIXES[axes - 1][a]);
    return name;
}

static status read_numbers(const json_value *list, double *out, error *err) {
    for (size_t k = 0; k < json_size(list); k++) {
        const json_value *next = json_item(list, k);
        if (!json_is(next, JSON_NUMBER) || fabs(out[k] = next->number) > LARGEST_COORDINATE) {
            return REFUSE("[%zu]: expected a number within %g of zero", k, LARGEST_COORDINATE);
        }
    }
    return STATUS_OK;
}

static status read_points(arena *mem, const json_value *shape, const json_value *net, nurbs *out,
                          error *err) {
    const json_value *points;
    TRY_AT(json_list(net, "points", &points, err), err, "control_points.");
    size_t count = json_size(points);
    out->size[0] = count;
    for (size_t a = 0; a < 2 && out->axes == 2; a++) {
        TRY(json_count(shape, name_along("size", 2, a).text, 2, MOST_CONTROL_POINTS, &out->size[a],
                       err));
    }
    if (count != out->size[0] * out->size[1] || count < 2) {
        return REFUSE("control_points.points: there are %zu, and %s %zu", count,
                      out->axes == 2 ? "size_u and size_v ask for" : "a curve needs at least",
                      MAX(out->size[0] * out->size[1], 2));
    }
    out->dimension = json_size(json_item(points, 0));
    if (json_member(shape, "dimension")) {
        TRY(json_count(shape, "dimension", 2, MOST_DIMENSIONS, &out->dimension, err));
    }
    if (out->dimension < 2 || out->dimension > MOST_DIMENSIONS) {
        return REFUSE("control_points.points[0]: expected 2 to %d coordinates", MOST_DIMENSIONS);
    }
    TRY(NEW(mem, out->points, count * out->dimension, err));
    for (size_t k = 0; k < count; k++) {
        const json_value *point = json_item(points, k);
        if (json_size(point) != out->dimension) {
            return REFUSE(
                "control_points.points[%zu]: it has %zu coordinates, and the dimension is "
                "%zu",
                k, json_size(point), out->dimension);
        }
        TRY_AT(read_numbers(point, out->points + k * out->dimension, err), err,
               "control_points.points[%zu]", k);
    }
    return STATUS_OK;
}

/* geomdl takes weights wherever it finds them, whatever "rational" says. Equal ones are dropped. */
static status read_weights(arena *mem, const json_value *shape, const json_value *net, nurbs *out,
                           error *err) {
    size_t count = out->size[0] * out->size[1];
    const json_value *weights = json_member(net, "weights");
    if (!weights && !json_is(json_member(shape, "rational"), JSON_TRUE)) {
        return STATUS_OK;
    }
    if (json_size(weights) != count) {
        return REFUSE(": there are %zu for %zu control points", json_size(weights), count);
    }
    TRY(NEW(mem, out->weights, count, err));
    TRY(read_numbers(weights, out->weights, err));
    return check_weights(out, err);
}

static status read_axis(arena *mem, const json_value *shape, size_t a, nurbs *out, error *err) {
    member_name degree = name_along("degree", out->axes, a);
    member_name knots = name_along("knotvector", out->axes, a);
    const json_value *list;
    TRY(json_count(shape, degree.text, 1, NURBS_MAX_DEGREE, &out->degree[a], err));
    if (out->size[a] <= out->degree[a]) {
        return REFUSE("%s: degree %zu needs over %zu control points, and there are %zu",
                      degree.text, out->degree[a], out->degree[a], out->size[a]);
    }
    TRY(json_list(shape, knots.text, &list, err));
    size_t count = out->size[a] + out->degree[a] + 1;
    if (json_size(list) != count) {
        return REFUSE("%s: there are %zu knots, and %zu control points of degree %zu need %zu",
                      knots.text, json_size(list), out->size[a], out->degree[a], count);
    }
    TRY(NEW(mem, out->knots[a], count, err));
    TRY_AT(read_numbers(list, out->knots[a], err), err, "%s", knots.text);
    TRY_AT(check_knots(out->knots[a], out->degree[a], out->size[a], err), err, "%s", knots.text);
    return STATUS_OK;
}

static status read_shape(arena *mem, const json_value *shape, nurbs *out, error *err) {
    const json_value *trims = json_member(shape, "trims");
    if (json_size(json_member(trims, "data")) > 0 || json_size(trims) > 0) {
        return REFUSE("trims: a trimmed surface cannot be read from JSON");
    }
    const json_value *net = json_member(shape, "control_points");
    TRY(read_points(mem, shape, net, out, err));
    TRY_AT(read_weights(mem, shape, net, out, err), err, "control_points.weights");
    for (size_t a = 0; a < out->axes; a++) {
        TRY(read_axis(mem, shape, a, out, err));
    }
    return STATUS_OK;
}

static status read_shapes(arena *mem, const json_value *top, nurbs_list *out, error *err) {
    const json_value *container = json_member(top, "shape");
    const char *type = json_text(json_member(container, "type"));
    if (!type || (strcmp(type, "curve") != 0 && strcmp(type, "surface") != 0)) {
        return REFUSE(
            "shape.type: expected \"curve\" or \"surface\", as geomdl's export_json writes");
    }
    const json_value *shapes;
    TRY_AT(json_list(container, "data", &shapes, err), err, "shape.");
    if (json_size(shapes) == 0) {
        return REFUSE("shape.data: there is no %s", type);
    }
    for (size_t s = 0; s < json_size(shapes); s++) {
        nurbs next = {.axes = type[0] == 'c' ? 1 : 2, .size = {1, 1}};
        TRY_AT(read_shape(mem, json_item(shapes, s), &next, err), err, "shape.data[%zu].", s);
        TRY(PUSH(mem, *out, err, next));
    }
    return STATUS_OK;
}

static status parse_json_file(arena *mem, const char *name, byte_view bytes, const json_value **out,
                              error *err) {
    byte_view text;
    TRY_AT(text_decode(mem, bytes, &text, err), err, "%s: ", name);
    return json_parse(mem, name, text.data, out, err);
}

status geomdl_parse(arena *mem, const char *name, byte_view bytes, nurbs_list *out, error *err) {
    arena *scratch;
    const json_value *top;
    TRY(arena_within(mem, &scratch, err));
    status outcome = parse_json_file(scratch, name, bytes, &top, err);
    if (outcome != STATUS_OK) {
        return explain_refusal(outcome, name, bytes, NEEDS_SPLINES, err);
    }
    TRY_AT(read_shapes(mem, top, out, err), err, "%s: ", name);
    arena_free(scratch);
    return STATUS_OK;
}

static void write_numbers(FILE *file, const double *values, size_t count) {
    for (size_t k = 0; k < count; k++) {
        (void)fprintf(file, "%s%s", k > 0 ? ", " : "[", number_format(values[k]).text);
    }
    (void)fputs("]", file);
}

static void write_shape(FILE *file, const nurbs *shape) {
    size_t count = shape->size[0] * shape->size[1];
    (void)fprintf(file, "{\"type\": \"spline\", \"rational\": %s, \"dimension\": %zu",
                  shape->weights ? "true" : "false", shape->dimension);
    for (size_t a = 0; a < shape->axes; a++) {
        const char *suffix = SUFFIXES[shape->axes - 1][a];
        if (shape->axes == 2) {
            (void)fprintf(file, ", \"size%s\": %zu", suffix, shape->size[a]);
        }
        (void)fprintf(file, ", \"degree%s\": %zu,\n \"knotvector%s\": ", suffix, shape->degree[a],
                      suffix);
        write_numbers(file, shape->knots[a], shape->size[a] + shape->degree[a] + 1);
    }
    (void)fputs(",\n \"control_points\": {\"points\": [", file);
    for (size_t k = 0; k < count; k++) {
        (void)fputs(k > 0 ? ",\n  " : "\n  ", file);
        write_numbers(file, shape->points + k * shape->dimension, shape->dimension);
    }
    (void)fputs("]", file);
    if (shape->weights) {
        (void)fputs(",\n \"weights\": ", file);
        write_numbers(file, shape->weights, count);
    }
    (void)fputs("}}", file);
}

void geomdl_write(FILE *file, size_t axes, const nurbs_list *shapes) {
    (void)fprintf(file, "{\"shape\": {\"type\": \"%s\", \"count\": %zu, \"data\": [",
                  axes == 1 ? "curve" : "surface", shapes->count);
    for (size_t s = 0; s < shapes->count; s++) {
        (void)fputs(s > 0 ? ",\n" : "\n", file);
        write_shape(file, &shapes->at[s]);
    }
    (void)fputs("]}}\n", file);
}
