#include "geometry/spline/model.h"

/* A span is halved until its Bezier weights differ by at most this factor. Equations multiply up to
 * six weights, and so lose at most 24 bits to them. */
#define STEEPEST_WEIGHTS 16

/* The power basis of a span of degree d can cancel d / 2 bits. So a span is cut into d over this
 * many parts, on which it cancels only a few. */
enum { DEGREES_PER_PART = 12 };

static status add_span(arena *mem, const nurbs *shape, size_t a, interval range, size_t parts,
                       span_list *out, error *err) {
    double middle = interval_middle(range);
    bool can_be_cut = range.lower < middle && middle < range.upper;
    if (!can_be_cut || (parts <= 1 && weight_ratio(shape, a, range) <= STEEPEST_WEIGHTS)) {
        return PUSH(mem, *out, err, range);
    }
    TRY(add_span(mem, shape, a, (interval){range.lower, middle}, (parts + 1) / 2, out, err));
    return add_span(mem, shape, a, (interval){middle, range.upper}, (parts + 1) / 2, out, err);
}

/* Lists the spans along one axis, and between them, as ranges of one value, the knots that are
 * edges. */
static status list_strata(arena *mem, const nurbs *shape, size_t a, span_list *out, error *err) {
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
        size_t parts = (degree + DEGREES_PER_PART - 1) / DEGREES_PER_PART;
        TRY(add_span(mem, shape, a, (interval){knots[k], knots[k + 1]}, parts, out, err));
    }
    return PUSH(mem, *out, err, (interval){knots[shape->size[a]], knots[shape->size[a]]});
}

status list_spans(arena *mem, const nurbs *shape, size_t axis, span_list *out, error *err) {
    TRY(list_strata(mem, shape, axis, out, err));
    size_t kept = 0;
    for (size_t k = 0; k < out->count; k++) {
        out->at[kept] = out->at[k];
        kept += out->at[k].lower < out->at[k].upper;
    }
    out->count = kept;
    return STATUS_OK;
}

/* An edge is a pole if its box is at most this fraction of its coordinates. That is twice the
 * threshold of core/patch.c, because boxes are widened. */
#define POLE_BOUNDS 0x1p-39

/* An edge that is a pole is left out, since its corners cover it. */
static status add_feature(arena *mem, spline_model *to, size_t s, const interval *range,
                          error *err) {
    patch next;
    TRY(patch_of(mem, &to->shapes.at[s], range, &next, err));
    next.shape = s;
    to->bounds = box3_join(to->bounds, next.bounds);
    bool is_pole = next.signature.axes == 1 && to->axes == 2 &&
                   box3_extent(next.bounds) <= POLE_BOUNDS * box3_magnitude(next.bounds);
    if (!is_pole) {
        TRY(PUSH(mem, to->features, err, next));
    }
    return STATUS_OK;
}

static status add_features(arena *mem, spline_model *to, size_t s, size_t axes, error *err) {
    const nurbs *shape = &to->shapes.at[s];
    span_list strata[2] = {{0}, {0}};
    TRY(list_strata(mem, shape, 0, &strata[0], err));
    TRY(list_strata(mem, shape, 1, &strata[1], err));
    for (size_t k = 0; k < strata[0].count * strata[1].count; k++) {
        interval range[2] = {strata[0].at[k / strata[1].count], strata[1].at[k % strata[1].count]};
        size_t own = (size_t)(range[0].lower < range[0].upper) + (range[1].lower < range[1].upper);
        if (own == axes) {
            TRY(add_feature(mem, to, s, range, err));
        }
    }
    return STATUS_OK;
}

/* Adds an edge or a corner wherever a tangent vanishes. A spline can turn a corner there, however
 * smooth its knots are. */
static status add_zero_tangent_ends(arena *mem, spline_model *to, error *err) {
    for (size_t f = 0; f < to->features.count; f++) {
        patch whole = to->features.at[f];
        for (size_t side = 0; side < 2 * (size_t)whole.signature.axes; side++) {
            interval range[2] = {whole.range[0], whole.range[1]};
            interval *fixed = &range[range[0].lower < range[0].upper ? side / 2 : 1];
            fixed->lower = fixed->upper = side % 2 ? fixed->upper : fixed->lower;
            bool has_zero =
                whole.tangent_zeros[side / 2][side % 2] > 0 && !patch_is_collapsed(&whole);
            if (has_zero) {
                TRY(add_feature(mem, to, whole.shape, range, err));
            }
        }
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
    *out = (spline_model){.axes = shapes.at[0].axes, .shapes = shapes, .bounds = box3_empty()};
    for (size_t s = 0; s < shapes.count; s++) {
        TRY(flatten_if_planar(mem, &shapes.at[s], err));
    }
    for (size_t axes = out->axes + 1; axes-- > 0;) {
        for (size_t s = 0; s < shapes.count; s++) {
            TRY(add_features(mem, out, s, axes, err));
        }
        out->spans = axes == out->axes ? out->features.count : out->spans;
    }
    TRY(add_zero_tangent_ends(mem, out, err));
    box3 *boxes;
    TRY(NEW(mem, boxes, out->features.count, err));
    for (size_t f = 0; f < out->features.count; f++) {
        boxes[f] = out->features.at[f].bounds;
    }
    return box_tree_build(mem, boxes, out->features.count, &out->tree, err);
}

status shape_placed(arena *mem, const nurbs *given, double scale, const placement *placed,
                    nurbs *out, error *err) {
    size_t count = given->size[0] * given->size[1];
    *out = *given;
    out->dimension = 3;
    TRY(NEW(mem, out->points, 3 * count, err));
    for (size_t k = 0; k < count; k++) {
        const double *from = given->points + k * given->dimension;
        vec3 point = vec3_of(from[0], from[1], given->dimension > 2 ? from[2] : 0);
        point = placement_apply(placed, vec3_scale(point, scale));
        for (int axis = 0; axis < 3; axis++) {
            out->points[3 * k + (size_t)axis] = vec3_along(point, axis);
        }
    }
    return STATUS_OK;
}

status shapes_placed(arena *mem, nurbs_list shapes, double scale, const placement *placed,
                     nurbs_list *out, error *err) {
    *out = (nurbs_list){.count = shapes.count, .capacity = shapes.count};
    TRY(NEW(mem, out->at, shapes.count, err));
    for (size_t s = 0; s < shapes.count; s++) {
        TRY(shape_placed(mem, &shapes.at[s], scale, placed, &out->at[s], err));
    }
    return STATUS_OK;
}

status model_placed(arena *mem, const spline_model *given, const placement *placed,
                    spline_model *out, error *err) {
    nurbs_list shapes;
    TRY(shapes_placed(mem, given->shapes, 1, placed, &shapes, err));
    TRY(model_of_shapes(mem, shapes, out, err));
    out->faces = given->faces;
    return STATUS_OK;
}

/* The last span that starts at or before (u, v). Spans are in order of u, and then of v. */
static const patch *last_span_from(const spline_model *of, double u, double v) {
    size_t low = 0;
    for (size_t high = of->spans - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        const interval *range = of->features.at[middle].range;
        if (range[0].lower < u || (range[0].lower == u && range[1].lower <= v)) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return &of->features.at[low];
}

const patch *model_locate(const spline_model *of, const double *parameters, double *at) {
    const patch *found = last_span_from(of, parameters[0], INFINITY);
    if (of->axes == 2) {
        found = last_span_from(of, found->range[0].lower, parameters[1]);
    }
    for (size_t a = 0; a < of->axes; a++) {
        interval range = found->range[a];
        at[a] = 2 * (parameters[a] - range.lower) / (range.upper - range.lower) - 1;
    }
    return found;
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
