/* Converts a knot span of a spline to a patch: first to Bezier points, then to the power basis. */
#include "core/patch.h"

#include <float.h>

enum { MOST_ORDER = NURBS_MAX_DEGREE + 1 };

/* A side is a pole if its control points agree to within this share of the patch's coordinates. The
 * value is heuristic: it allows for points that were written with 13 digits. */
#define POLE_SIZE 0x1p-40

/* Two rows of control points are one if they agree to within this share. The zero that they cause
 * is divided out of tangents, so it allows no more than 8 roundings. */
#define REPEAT_SIZE 0x1p-50

/* A step of de Boor's algorithm. It starts from the nearer of two values, which keeps a small
 * weight's digits beside a large one. */
typedef struct {
    double share;
    size_t start;
} knot_step;

/* The steps that take the coefficients of a span to its Bezier points on a range. */
typedef struct {
    size_t degree, points;                      /* only one, if the range is a single value */
    knot_step steps[2][MOST_ORDER][MOST_ORDER]; /* by the range's end, the level, and the value */
} restriction;

static void plan_restriction(const double *knots, size_t degree, interval range, restriction *out) {
    out->degree = degree;
    out->points = range.lower == range.upper ? 1 : degree + 1;
    for (size_t end = 0; end < 2; end++) {
        double x = end ? range.upper : range.lower;
        for (size_t level = 1; level <= degree; level++) {
            for (size_t i = level; i <= degree; i++) {
                double last = knots[i + degree + 1 - level];
                bool is_late = x - knots[i] > last - x;
                out->steps[end][level][i] = (knot_step){
                    (x - (is_late ? last : knots[i])) / (last - knots[i]), i - 1 + is_late};
            }
        }
    }
}

/* A bundle has one value from each of several lines of a net. They take the same steps, in SIMD. */
enum { BUNDLE = 4 };
typedef struct {
    double line[BUNDLE];
} line_bundle;

static void take_steps(const restriction *plan, size_t end, size_t level, const line_bundle *from,
                       line_bundle *to) {
    for (size_t i = plan->degree; i >= level; i--) {
        knot_step step = plan->steps[end][level][i];
        line_bundle made;
        for (size_t l = 0; l < BUNDLE; l++) {
            made.line[l] =
                from[step.start].line[l] + step.share * (from[i].line[l] - from[i - 1].line[l]);
        }
        to[i] = made;
    }
}

/* Point k is the blossom at the upper end k times, and at the lower end for the rest. */
static void restrict_lines(const restriction *plan, line_bundle *values) {
    line_bundle work[MOST_ORDER];
    for (size_t k = 0; k < plan->points; k++) {
        const line_bundle *latest = values;
        for (size_t level = k + 1; level <= plan->degree; level++, latest = work) {
            take_steps(plan, 0, level, latest, work);
        }
        line_bundle point = latest[plan->degree];
        take_steps(plan, 1, k + 1, values, values);
        values[k] = point;
    }
}

/* From Bernstein's basis to powers on [-1,1], by de Casteljau's algorithm on polynomials. */
static void lines_to_powers(size_t order, line_bundle *values) {
    line_bundle work[MOST_ORDER][MOST_ORDER];
    for (size_t i = 0; i < order; i++) {
        work[i][0] = values[i];
    }
    for (size_t level = 1; level < order; level++) {
        for (size_t i = 0; i + level < order; i++) {
            line_bundle carry = {{0}};
            for (size_t k = level; k-- > 0;) {
                for (size_t l = 0; l < BUNDLE; l++) {
                    double own = work[i][k].line[l];
                    double next = work[i + 1][k].line[l];
                    work[i][k + 1].line[l] = carry.line[l] + 0.5 * (next - own);
                    carry.line[l] = 0.5 * (next + own);
                }
            }
            work[i][0] = carry;
        }
    }
    for (size_t k = 0; k < order; k++) {
        values[k] = work[0][k];
    }
}

/* A net of homogeneous points: [channel][first axis][second axis]. */
typedef struct {
    size_t channels, order[2];
    double *values;
} net;

static double *net_at(const net *of, size_t channel, size_t i, size_t k) {
    return &of->values[(channel * of->order[0] + i) * of->order[1] + k];
}

/* The control points that reach into the ranges. Weights are scaled by a power of 2 to about 1. */
static void gather_window(const nurbs *spline, const size_t *first, net *out) {
    size_t corner = first[0] * spline->size[1] + first[1];
    double scale = spline->weights ? ldexp(1, -ilogb(spline->weights[corner])) : 1;
    for (size_t i = 0; i < out->order[0]; i++) {
        for (size_t k = 0; k < out->order[1]; k++) {
            size_t index = corner + i * spline->size[1] + k;
            double weight = spline->weights ? scale * spline->weights[index] : 1;
            for (size_t c = 0; c < out->channels; c++) {
                *net_at(out, c, i, k) = c < spline->dimension
                                            ? weight * spline->points[index * spline->dimension + c]
                                            : weight;
            }
        }
    }
}

static size_t lines_along(const net *of, size_t axis) {
    return of->channels * of->order[1 - axis];
}

/* The first value of a line. Those of a line along axis 0 are order[1] apart. */
static double *line_start(const net *of, size_t axis, size_t line) {
    return axis == 0 ? net_at(of, line / of->order[1], 0, line % of->order[1])
                     : of->values + line * of->order[1];
}

/* Reads a bundle of lines. Lanes beyond the last line repeat that line. */
static void read_lines(const net *of, size_t axis, size_t first, line_bundle *out) {
    size_t stride = axis == 0 ? of->order[1] : 1;
    for (size_t l = 0; l < BUNDLE; l++) {
        const double *from = line_start(of, axis, MIN(first + l, lines_along(of, axis) - 1));
        for (size_t i = 0; i < of->order[axis]; i++) {
            out[i].line[l] = from[i * stride];
        }
    }
}

static void write_lines(const net *of, size_t axis, size_t first, const line_bundle *values) {
    size_t stride = axis == 0 ? of->order[1] : 1;
    for (size_t l = 0; l < BUNDLE && first + l < lines_along(of, axis); l++) {
        double *to = line_start(of, axis, first + l);
        for (size_t i = 0; i < of->order[axis]; i++) {
            to[i * stride] = values[i].line[l];
        }
    }
}

/* Replaces one axis of the net by its Bezier points on the range, or by one point if that is a
 * single value. It goes through memory in order, so that the net can shrink in place. */
static void restrict_axis(net *of, size_t axis, const double *knots, interval range) {
    size_t degree = of->order[axis] - 1;
    if (knots[1] == range.lower && knots[2 * degree] == range.upper && range.lower < range.upper) {
        return; /* the control points are the Bezier points already */
    }
    restriction plan;
    plan_restriction(knots, degree, range, &plan);
    net whole = *of;
    of->order[axis] = plan.points;
    for (size_t first = 0; first < lines_along(of, axis); first += BUNDLE) {
        line_bundle values[MOST_ORDER];
        read_lines(&whole, axis, first, values);
        restrict_lines(&plan, values);
        write_lines(of, axis, first, values);
    }
}

static double control_weight(const net *of, patch_signature signature, size_t i, size_t k) {
    return signature.is_rational ? *net_at(of, signature.dimension, i, k) : 1;
}

static vec3 control_point(const net *of, patch_signature signature, size_t i, size_t k) {
    double weight = control_weight(of, signature, i, k);
    return vec3_of(*net_at(of, 0, i, k) / weight, *net_at(of, 1, i, k) / weight,
                   signature.dimension > 2 ? *net_at(of, 2, i, k) / weight : 0);
}

static void measure_net(const net *of, patch *out) {
    box3 sides[2][2] = {{box3_empty(), box3_empty()}, {box3_empty(), box3_empty()}};
    out->bounds = box3_empty();
    for (size_t i = 0; i < of->order[0]; i++) {
        for (size_t k = 0; k < of->order[1]; k++) {
            vec3 point = control_point(of, out->signature, i, k);
            out->bounds = box3_with(out->bounds, point);
            for (size_t side = 0; side < 4; side++) {
                size_t axis = side / 2;
                box3 *own = &sides[axis][side % 2];
                bool is_on = (axis ? k : i) == side % 2 * (of->order[axis] - 1);
                *own = is_on ? box3_with(*own, point) : *own;
            }
        }
    }
    double size = box3_magnitude(out->bounds);
    for (size_t side = 0; side < 4 && out->signature.axes == 2; side++) {
        out->is_pole[side / 2][side % 2] =
            box3_extent(sides[side / 2][side % 2]) <= POLE_SIZE * size;
        out->signature.has_pole |= out->is_pole[side / 2][side % 2];
    }
    out->bounds = box3_widen(out->bounds, 16 * DBL_EPSILON * size);
}

/* Whether two rows across an axis are one curve: equal points, and weights in proportion. */
static bool rows_coincide(const net *of, const patch *made, size_t axis, const size_t *rows) {
    double first_ratio = 0;
    for (size_t k = 0; k < of->order[1 - axis]; k++) {
        vec3 points[2];
        double weights[2];
        for (size_t r = 0; r < 2; r++) {
            size_t index[2] = {k, k};
            index[axis] = rows[r];
            points[r] = control_point(of, made->signature, index[0], index[1]);
            weights[r] = control_weight(of, made->signature, index[0], index[1]);
        }
        double ratio = weights[1] / weights[0];
        first_ratio = k == 0 ? ratio : first_ratio;
        if (vec3_distance(points[0], points[1]) > REPEAT_SIZE * box3_magnitude(made->bounds) ||
            fabs(ratio - first_ratio) > REPEAT_SIZE * ratio) {
            return false;
        }
    }
    return true;
}

static void count_tangent_zeros(const net *of, patch *out) {
    for (size_t axis = 0; axis < 2; axis++) {
        size_t own = axis == 1 && of->order[0] > 1; /* the patch's own number for that axis */
        size_t degree = of->order[axis] - 1;
        for (size_t end = 0; end < 2 && degree > 0; end++) {
            uint8_t *count = &out->tangent_zeros[own][end];
            for (; *count < degree; ++*count) {
                size_t rows[2] = {end * degree, end ? degree - *count - 1 : *count + 1U};
                if (!rows_coincide(of, out, axis, rows)) {
                    break;
                }
            }
            out->signature.has_zero_tangent |= *count > 0;
        }
    }
}

/* The errors of the Bezier points are a few roundings of the largest one. The powers of a Bernstein
 * polynomial of degree d have magnitudes that sum to at most 2^(d/2). */
static double error_bound_of(const net *of, size_t first, size_t end) {
    double largest = 0;
    for (const double *next = net_at(of, first, 0, 0); next < net_at(of, end, 0, 0); next++) {
        largest = MAX(fabs(*next), largest);
    }
    return ldexp(4 * DBL_EPSILON * largest, (int)(of->order[0] + of->order[1] - 2) / 2);
}

/* `values` has room for a span's control points. */
static net bezier_net(const nurbs *spline, const interval range[2], double *values) {
    net made = {spline->dimension + (spline->weights != NULL),
                {spline->degree[0] + 1, spline->degree[1] + 1},
                values};
    size_t first[2] = {0, 0};
    size_t axes = MIN(spline->axes, COUNT_OF(first));
    for (size_t a = 0; a < axes; a++) {
        first[a] = knot_span(spline->knots[a], spline->degree[a], spline->size[a], range[a].lower) -
                   spline->degree[a];
    }
    gather_window(spline, first, &made);
    for (size_t a = 0; a < axes; a++) {
        restrict_axis(&made, a, spline->knots[a] + first[a], range[a]);
    }
    return made;
}

static void net_to_powers(const net *of) {
    for (size_t axis = 2; axis-- > 0;) {
        for (size_t first = 0; of->order[axis] > 1 && first < lines_along(of, axis);
             first += BUNDLE) {
            line_bundle values[MOST_ORDER];
            read_lines(of, axis, first, values);
            lines_to_powers(of->order[axis], values);
            write_lines(of, axis, first, values);
        }
    }
}

status patch_of(arena *mem, const nurbs *spline, const interval range[2], patch *out, error *err) {
    patch_signature signature = {.dimension = (uint8_t)spline->dimension,
                                 .is_rational = spline->weights != NULL};
    size_t points = (spline->degree[0] + 1) * (spline->degree[1] + 1);
    double *values;
    TRY(NEW(mem, values, points * (signature.dimension + signature.is_rational), err));
    net work = bezier_net(spline, range, values);
    for (size_t a = 0; a < spline->axes; a++) {
        if (work.order[a] > 1) {
            signature.degree[signature.axes++] = (uint8_t)spline->degree[a];
        }
    }
    *out = (patch){.signature = signature, .coefficients = values, .range = {range[0], range[1]}};
    measure_net(&work, out);
    count_tangent_zeros(&work, out);
    out->error_bound = error_bound_of(&work, 0, spline->dimension);
    out->weight_error = error_bound_of(&work, spline->dimension, work.channels);
    net_to_powers(&work);
    return STATUS_OK;
}

void curve_powers(const nurbs *curve, interval range, double *out) {
    net work = bezier_net(curve, (interval[]){range, {0, 0}}, out);
    net_to_powers(&work);
}

double weight_ratio(const nurbs *spline, size_t axis, interval range) {
    if (!spline->weights) {
        return 1;
    }
    size_t degree = spline->degree[axis];
    size_t first = knot_span(spline->knots[axis], degree, spline->size[axis], range.lower) - degree;
    size_t strides[2] = {spline->size[1], 1};
    restriction plan;
    plan_restriction(spline->knots[axis] + first, degree, range, &plan);
    double ratio = 1;
    size_t lines = spline->size[1 - axis];
    for (size_t k = 0; k < lines; k += BUNDLE) {
        line_bundle weights[MOST_ORDER];
        for (size_t i = 0; i < (degree + 1) * BUNDLE; i++) {
            weights[i / BUNDLE].line[i % BUNDLE] =
                spline->weights[(first + i / BUNDLE) * strides[axis] +
                                MIN(k + i % BUNDLE, lines - 1) * strides[1 - axis]];
        }
        restrict_lines(&plan, weights);
        for (size_t l = 0; l < BUNDLE; l++) {
            interval seen = {INFINITY, 0};
            for (size_t i = 0; i < plan.points; i++) {
                seen = interval_join(seen, (interval){weights[i].line[l], weights[i].line[l]});
            }
            ratio = MAX(seen.upper / seen.lower, ratio);
        }
    }
    return ratio;
}

patch patch_constant(double *values, size_t dimension, double error_bound) {
    return (patch){.signature = {.dimension = (uint8_t)dimension},
                   .coefficients = values,
                   .error_bound = error_bound};
}
