#include "jobs/spline/model.h"

/* Spans, and the knots between them that are edges. */
typedef LIST(interval) stratum_list;

static status list_strata(arena *mem, const nurbs *shape, size_t a, stratum_list *out, error *err) {
    if (a >= shape->axes) {
        return PUSH(mem, *out, err, (interval){0, 0});
    }
    const double *knots = shape->knots[a];
    size_t degree = shape->degree[a];
    for (size_t k = degree; k < shape->size[a]; k++) {
        if (knots[k] == knots[k + 1]) {
            continue;
        }
        if (out->count == 0 || knots[k + 1 - degree] == knots[k]) {
            TRY(PUSH(mem, *out, err, (interval){knots[k], knots[k]}));
        }
        TRY(PUSH(mem, *out, err, (interval){knots[k], knots[k + 1]}));
    }
    return PUSH(mem, *out, err, (interval){knots[shape->size[a]], knots[shape->size[a]]});
}

/* An edge that is a pole is covered by its corners. */
static bool is_collapsed(const patch *edge) {
    return box3_extent(edge->bounds) <= 0x1p-39 * box3_magnitude(edge->bounds);
}

static status add_features(arena *mem, spline_model *to, size_t s, size_t axes, error *err) {
    const nurbs *shape = &to->shapes.at[s];
    stratum_list strata[2] = {{0}, {0}};
    TRY(list_strata(mem, shape, 0, &strata[0], err));
    TRY(list_strata(mem, shape, 1, &strata[1], err));
    for (size_t k = 0; k < strata[0].count * strata[1].count; k++) {
        interval range[2] = {strata[0].at[k / strata[1].count], strata[1].at[k % strata[1].count]};
        if ((size_t)(range[0].lower < range[0].upper) + (range[1].lower < range[1].upper) != axes) {
            continue;
        }
        patch next;
        TRY(patch_of(mem, shape, range, &next, err));
        next.shape = s;
        to->bounds = box3_join(to->bounds, next.bounds);
        bool is_pole = axes == 1 && shape->axes == 2 && is_collapsed(&next);
        TRY(is_pole ? STATUS_OK : PUSH(mem, to->features, err, next));
    }
    return STATUS_OK;
}

static status flatten_if_planar(arena *mem, nurbs *curve, error *err) {
    bool is_planar = curve->axes == 1 && curve->dimension == 3;
    for (size_t k = 0; k < curve->size[0] && is_planar; k++) {
        is_planar = curve->points[3 * k + 2] == 0;
    }
    if (!is_planar) {
        return STATUS_OK;
    }
    const double *points = curve->points;
    TRY(NEW(mem, curve->points, 2 * curve->size[0], err));
    for (size_t k = 0; k < 2 * curve->size[0]; k++) {
        curve->points[k] = points[k / 2 * 3 + k % 2];
    }
    curve->dimension = 2;
    return STATUS_OK;
}

status model_of_shapes(arena *mem, nurbs_list shapes, spline_model *out, error *err) {
    *out = (spline_model){shapes.at[0].axes, shapes, .bounds = box3_empty()};
    for (size_t s = 0; s < shapes.count; s++) {
        TRY(flatten_if_planar(mem, &shapes.at[s], err));
    }
    for (size_t axes = out->axes + 1; axes-- > 0;) {
        for (size_t s = 0; s < shapes.count; s++) {
            TRY(add_features(mem, out, s, axes, err));
        }
        out->spans = axes == out->axes ? out->features.count : out->spans;
    }
    box3 *boxes;
    TRY(NEW(mem, boxes, out->features.count, err));
    for (size_t f = 0; f < out->features.count; f++) {
        boxes[f] = out->features.at[f].bounds;
    }
    return box_tree_build(mem, boxes, out->features.count, &out->tree, err);
}

status shapes_placed(arena *mem, nurbs_list shapes, double scale, const pose *placed,
                     nurbs_list *out, error *err) {
    matrix3 turn = pose_rotation(placed);
    *out = (nurbs_list){0};
    for (const nurbs *given = shapes.at; given < shapes.at + shapes.count; given++) {
        nurbs moved = *given;
        size_t count = given->size[0] * given->size[1];
        moved.dimension = 3;
        TRY(NEW(mem, moved.points, 3 * count, err));
        for (size_t k = 0; k < count; k++) {
            const double *from = given->points + k * given->dimension;
            vec3 point = vec3_of(from[0], from[1], given->dimension > 2 ? from[2] : 0);
            point = vec3_add(matrix_apply(&turn, vec3_scale(point, scale)), placed->shift);
            for (int axis = 0; axis < 3; axis++) {
                moved.points[3 * k + (size_t)axis] = vec3_along(point, axis);
            }
        }
        TRY(PUSH(mem, *out, err, moved));
    }
    return STATUS_OK;
}

/* Spans are in order of their ranges, the first axis first. */
const patch *model_locate(const spline_model *of, const double *parameters, double *at) {
    const nurbs *shape = &of->shapes.at[0];
    double starts[2] = {0, 0};
    for (size_t a = 0; a < of->axes; a++) {
        const double *knots = shape->knots[a];
        size_t k = knot_span(knots, shape->degree[a], shape->size[a], parameters[a]);
        starts[a] = knots[k];
        at[a] = 2 * (parameters[a] - knots[k]) / (knots[k + 1] - knots[k]) - 1;
    }
    size_t low = 0;
    for (size_t high = of->spans - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        const interval *range = of->features.at[middle].range;
        if (range[0].lower < starts[0] ||
            (range[0].lower == starts[0] && range[1].lower <= starts[1])) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return &of->features.at[low];
}

status model_subpatch(arena *mem, const spline_model *of, const patch *whole, interval part,
                      patch *out, error *err) {
    double ends[2][2];
    patch_parameters(whole, (double[]){part.lower, -1}, ends[0]);
    patch_parameters(whole, (double[]){part.upper, 1}, ends[1]);
    interval range[2] = {{ends[0][0], ends[1][0]}, {ends[0][1], ends[1][1]}};
    TRY(patch_of(mem, &of->shapes.at[whole->shape], range, out, err));
    out->shape = whole->shape;
    return STATUS_OK;
}
