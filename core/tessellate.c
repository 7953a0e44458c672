/* A trapezoidal decomposition. A face is cut into bands along its second parameter, at every vertex
 * of its sampled trims. Within a band the trims are straight, so every second gap between them is a
 * trapezoid of the face. */
#include "core/tessellate.h"

#include <stdlib.h>

#include "core/interval.h"

/* The segments of a curve: a base number, more for each knot span, and a cap. These trade
 * smoothness for the size of a figure. */
enum { CURVE_STEPS = 96, STEPS_IN_SPAN = 8, MOST_CURVE_STEPS = 1 << 16 };

/* The step of the finite differences that give a normal, as a fraction of a parameter's range. */
#define NORMAL_STEP 1e-4

/* `trims` holds the parameters (u, v) as the x and y of its points. */
typedef struct {
    arena *mem;
    const nurbs *surface;
    const placement *placed;
    size_t steps;
    interval range[2];
    figure trims;
    figure *triangles;
    error *err;
} face_tessellator;

static double between(double from, double to, size_t step, size_t steps) {
    return from + (to - from) * (double)step / (double)steps;
}

static status add_samples(arena *mem, const nurbs *curve, size_t steps, figure *to, error *err) {
    interval range = nurbs_domain(curve, 0);
    for (size_t k = 0; k <= steps; k++) {
        double at = between(range.lower, range.upper, k, steps);
        TRY(PUSH(mem, to->points, err, nurbs_point(curve, at, 0)));
    }
    return STATUS_OK;
}

status tessellate_curve(arena *mem, const nurbs *curve, const placement *placed, figure *lines,
                        error *err) {
    size_t first = lines->points.count;
    size_t spans = curve->size[0] - curve->degree[0];
    for (size_t k = 0; curve->degree[0] == 1 && k <= spans; k++) {
        TRY(PUSH(mem, lines->points, err, nurbs_point(curve, curve->knots[0][k + 1], 0)));
    }
    if (curve->degree[0] != 1) {
        TRY(add_samples(mem, curve, MIN(CURVE_STEPS + STEPS_IN_SPAN * spans, MOST_CURVE_STEPS),
                        lines, err));
    }
    for (size_t k = first; k < lines->points.count; k++) {
        lines->points.at[k] = placement_apply(placed, lines->points.at[k]);
    }
    return figure_end_line(mem, lines, err);
}

static vec3 in_space(const face_tessellator *c, double u, double v) {
    return placement_apply(c->placed, nurbs_point(c->surface, u, v));
}

static status trace_domain(face_tessellator *c) {
    static const int TOUR[] = {0, 1, 3, 2, 0};
    for (size_t k = 0; k < COUNT_OF(TOUR); k++) {
        vec3 corner = {TOUR[k] & 1 ? c->range[0].upper : c->range[0].lower,
                       TOUR[k] & 2 ? c->range[1].upper : c->range[1].lower, 0};
        TRY(PUSH(c->mem, c->trims.points, c->err, corner));
    }
    return figure_end_line(c->mem, &c->trims, c->err);
}

static status trace_trims(face_tessellator *c, const brep_face *face) {
    for (size_t l = 0; l < face->loops.count; l++) {
        const trim_loop *loop = &face->loops.at[l];
        size_t first = c->trims.points.count;
        for (size_t k = 0; k < loop->count; k++) {
            bool is_straight = loop->at[k].size[0] == 2;
            TRY(add_samples(c->mem, &loop->at[k], is_straight ? 1 : c->steps, &c->trims, c->err));
        }
        if (c->trims.points.count > first) {
            vec3 start = c->trims.points.at[first];
            TRY(PUSH(c->mem, c->trims.points, c->err, start));
        }
        TRY(figure_end_line(c->mem, &c->trims, c->err));
    }
    return face->loops.count == 0 ? trace_domain(c) : STATUS_OK;
}

/* The number of steps for a length of one parameter, at the face's resolution. */
static size_t steps_along(const face_tessellator *c, size_t axis, double length) {
    double share = fmin(fabs(length) / (c->range[axis].upper - c->range[axis].lower), 1);
    return (size_t)(share * (double)c->steps) + 1;
}

static status add_edges(const face_tessellator *c, arena *mem, figure *edges) {
    const vec3 *at = c->trims.points.at;
    for (size_t l = 0, k = 0; l < c->trims.ends.count; k = c->trims.ends.at[l++]) {
        TRY(PUSH(mem, edges->points, c->err, in_space(c, at[k].x, at[k].y)));
        for (; k + 1 < c->trims.ends.at[l]; k++) {
            vec3 from = at[k];
            vec3 to = at[k + 1];
            size_t steps = MAX(steps_along(c, 0, to.x - from.x), steps_along(c, 1, to.y - from.y));
            for (size_t s = 1; s <= steps; s++) {
                vec3 next =
                    in_space(c, between(from.x, to.x, s, steps), between(from.y, to.y, s, steps));
                TRY(PUSH(mem, edges->points, c->err, next));
            }
        }
        TRY(figure_end_line(mem, edges, c->err));
    }
    return STATUS_OK;
}

/* The normal is taken a little towards the middle, which also gives one at a pole. */
static status add_vertex(const face_tessellator *c, arena *mem, double u, double v) {
    double at[2] = {u, v};
    double step[2];
    for (size_t a = 0; a < 2; a++) {
        step[a] = NORMAL_STEP * (c->range[a].upper - c->range[a].lower);
        at[a] = fmax(fmin(at[a], c->range[a].upper - 2 * step[a]), c->range[a].lower + step[a]);
    }
    vec3 near = in_space(c, at[0], at[1]);
    vec3 normal = vec3_cross(vec3_sub(in_space(c, at[0] + step[0], at[1]), near),
                             vec3_sub(in_space(c, at[0], at[1] + step[1]), near));
    TRY(PUSH(mem, c->triangles->points, c->err, in_space(c, u, v)));
    return PUSH(mem, c->triangles->normals, c->err, vec3_scale(normal, 1 / vec3_length(normal)));
}

/* A trim's crossing of a band: its first parameter at the band's lower and upper sides. */
typedef struct {
    double below, above;
} crossing;

static status add_trapezoid(const face_tessellator *c, arena *mem, interval band, crossing left,
                            crossing right) {
    static const uint32_t QUAD[] = {0, 2, 3, 0, 3, 1};
    size_t steps = steps_along(c, 0, fmax(right.below - left.below, right.above - left.above));
    for (size_t s = 0; s <= steps; s++) {
        uint32_t first = (uint32_t)c->triangles->points.count;
        TRY(add_vertex(c, mem, between(left.below, right.below, s, steps), band.lower));
        TRY(add_vertex(c, mem, between(left.above, right.above, s, steps), band.upper));
        for (size_t k = 0; s < steps && k < COUNT_OF(QUAD); k++) {
            TRY(PUSH(mem, c->triangles->corners, c->err, first + QUAD[k]));
        }
    }
    return STATUS_OK;
}

static int by_value(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return COMPARE(a, b);
}

static int by_middle(const void *left, const void *right) {
    const crossing *a = left;
    const crossing *b = right;
    return COMPARE(a->below + a->above, b->below + b->above);
}

static status fill_band(const face_tessellator *c, arena *mem, interval band, crossing *crossings) {
    const vec3 *at = c->trims.points.at;
    size_t count = 0;
    for (size_t l = 0, k = 0; l < c->trims.ends.count; k = c->trims.ends.at[l++]) {
        for (; k + 1 < c->trims.ends.at[l]; k++) {
            if ((at[k].y <= band.lower) != (at[k + 1].y <= band.lower)) {
                double slope = (at[k + 1].x - at[k].x) / (at[k + 1].y - at[k].y);
                crossings[count++] = (crossing){at[k].x + slope * (band.lower - at[k].y),
                                                at[k].x + slope * (band.upper - at[k].y)};
            }
        }
    }
    qsort(crossings, count, sizeof *crossings, by_middle);
    for (size_t k = 0; k + 1 < count; k += 2) {
        TRY(add_trapezoid(c, mem, band, crossings[k], crossings[k + 1]));
    }
    return STATUS_OK;
}

static status fill_face(const face_tessellator *c, arena *mem) {
    size_t vertices = c->trims.points.count;
    size_t count = vertices + c->steps;
    double *cuts;
    crossing *crossings;
    TRY(NEW(c->mem, cuts, count, c->err));
    TRY(NEW(c->mem, crossings, vertices, c->err));
    for (size_t k = 0; k < count; k++) {
        cuts[k] = k < vertices
                      ? c->trims.points.at[k].y
                      : between(c->range[1].lower, c->range[1].upper, k - vertices, c->steps);
    }
    qsort(cuts, count, sizeof *cuts, by_value);
    for (size_t k = 0; k + 1 < count; k++) {
        if (cuts[k] < cuts[k + 1]) {
            TRY(fill_band(c, mem, interval_of(cuts[k], cuts[k + 1]), crossings));
        }
    }
    return STATUS_OK;
}

/* A face may be a small part of its surface, so the resolution refers to the box of its trims. */
static void narrow_to_trims(face_tessellator *c) {
    box3 around = box3_empty();
    for (size_t k = 0; k < c->trims.points.count; k++) {
        around = box3_with(around, c->trims.points.at[k]);
    }
    c->range[0] = interval_of(around.lower.x, around.upper.x);
    c->range[1] = interval_of(around.lower.y, around.upper.y);
}

static status cut_face(face_tessellator *c, arena *mem, const brep_face *face, figure *edges) {
    TRY(trace_trims(c, face));
    narrow_to_trims(c);
    if (!(c->range[0].lower < c->range[0].upper && c->range[1].lower < c->range[1].upper)) {
        return STATUS_OK;
    }
    if (edges) {
        TRY(add_edges(c, mem, edges));
    }
    return fill_face(c, mem);
}

status tessellate_face(arena *mem, const brep_face *face, const placement *placed, size_t steps,
                       figure *triangles, figure *edges, error *err) {
    arena scratch = {0};
    face_tessellator c = {
        .mem = &scratch,
        .surface = &face->surface,
        .placed = placed,
        .steps = steps,
        .range = {nurbs_domain(&face->surface, 0), nurbs_domain(&face->surface, 1)},
        .trims.kind = FIGURE_LINES,
        .triangles = triangles,
        .err = err};
    status outcome = cut_face(&c, mem, face, edges);
    arena_free(&scratch);
    return outcome;
}
