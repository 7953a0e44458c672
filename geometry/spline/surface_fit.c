#include "geometry/spline/surface_fit.h"

#include <string.h>

#include "core/interval.h"

enum { DEGREE = 3, ORDER = DEGREE + 1, SAMPLES_PER_SPAN = 3, MOST_SPANS = 64 };

/* The weight of the second differences of the control net, relative to that of one sample. They
 * carry the net over holes in the grid, and are too light to move it elsewhere. */
#define STIFFNESS 1e-12

/* The normal equations, with the lower band of each row: entry (i, i - k) is at [i][k]. */
typedef struct {
    size_t size, band;
    double *matrix;
    vec3 *sides;
} normal_equations;

/* A pivot that rounding has cancelled is raised to this fraction of STIFFNESS. */
#define LEAST_PIVOT 0x1p-10

/* The B-splines of one axis that are not zero at a parameter. */
typedef struct {
    double at;
    size_t first;
    double value[ORDER];
} stencil;

static stencil stencil_at(const nurbs *of, size_t a, double at) {
    size_t span_index = knot_span(of->knots[a], DEGREE, of->size[a], at);
    stencil made = {.at = at, .first = span_index - DEGREE};
    spline_basis(of->knots[a], DEGREE, span_index, at, made.value);
    return made;
}

static vec3 add_scaled(vec3 total, vec3 term, double factor) {
    return vec3_add(total, vec3_scale(term, factor));
}

static void add_stiffness(normal_equations *to, const nurbs *of) {
    static const double BEND[3] = {1, -2, 1};
    for (size_t k = 0; k < to->size; k++) {
        for (size_t a = 0; a < 2; a++) {
            size_t step = a == 0 ? of->size[1] : 1;
            for (size_t i = 0; i < 3 && k / step % of->size[a] + 2 < of->size[a]; i++) {
                for (size_t p = 0; p <= i; p++) {
                    to->matrix[(k + i * step) * to->band + (i - p) * step] +=
                        STIFFNESS * BEND[i] * BEND[p];
                }
            }
        }
    }
}

/* A dot product in four partial sums, which a processor can overlap. */
static double dot_of(const double *a, const double *b, size_t count) {
    double sums[4] = {0};
    size_t k = 0;
    for (; k + 4 <= count; k += 4) {
        for (size_t i = 0; i < 4; i++) {
            sums[i] += a[k + i] * b[k + i];
        }
    }
    for (; k < count; k++) {
        sums[0] += a[k] * b[k];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Solves by Cholesky's method. The solution replaces the right-hand sides. */
static void solve_banded(normal_equations *system) {
    size_t band = system->band;
    for (size_t i = 0; i < system->size; i++) {
        double *row = system->matrix + i * band;
        size_t reach = MIN(i, band - 1);
        for (size_t k = reach + 1; k-- > 0;) {
            const double *earlier = row - k * band;
            double sum = row[k] - dot_of(row + k + 1, earlier + 1, reach - k);
            row[k] = k > 0 ? sum / earlier[0] : sqrt(fmax(sum, LEAST_PIVOT * STIFFNESS));
            system->sides[i] =
                k > 0 ? vec3_sub(system->sides[i], vec3_scale(system->sides[i - k], row[k]))
                      : vec3_scale(system->sides[i], 1 / row[0]);
        }
    }
    for (size_t i = system->size; i-- > 0;) {
        const double *row = system->matrix + i * band;
        system->sides[i] = vec3_scale(system->sides[i], 1 / row[0]);
        for (size_t k = MIN(i, band - 1); k > 0; k--) {
            system->sides[i - k] =
                vec3_sub(system->sides[i - k], vec3_scale(system->sides[i], row[k]));
        }
    }
}

typedef struct {
    const nurbs *base;
    const surface_sample *samples;
    size_t count;
    interval domain[2];
    size_t lines[2]; /* a lower bound on the lines of the grid that have samples, each way */
} fitted_grid;

static void survey(fitted_grid *grid) {
    grid->domain[0] = grid->domain[1] = (interval){INFINITY, -INFINITY};
    for (size_t k = 0, in_row = 0; k < grid->count; k++) {
        const double *uv = grid->samples[k].uv;
        in_row = k > 0 && uv[0] == grid->samples[k - 1].uv[0] ? in_row + 1 : 1;
        grid->lines[0] += in_row == 1;
        grid->lines[1] = MAX(grid->lines[1], in_row);
        for (size_t a = 0; a < 2; a++) {
            grid->domain[a] =
                (interval){fmin(grid->domain[a].lower, uv[a]), fmax(grid->domain[a].upper, uv[a])};
        }
    }
}

typedef LIST(double) knot_list;

/* Cuts the range from the last knot to `end` evenly, and puts `end` there `repeats` times. */
static status add_piece(arena *mem, knot_list *to, double end, double span_length, size_t repeats,
                        error *err) {
    interval piece = {to->at[to->count - 1], end};
    size_t spans = (size_t)fmax(round((end - piece.lower) / span_length), 1);
    for (size_t k = 1; k < spans + repeats; k++) {
        TRY(PUSH(mem, *to, err, interval_at(piece, 2 * (double)MIN(k, spans) / (double)spans - 1)));
    }
    return STATUS_OK;
}

/* At a knot that comes m times in degree p, a normal has p - m - 1 continuous derivatives. The fit
 * gets no more there, if there are samples enough on both sides. */
static status make_knots(arena *mem, const fitted_grid *grid, size_t a, size_t spans, nurbs *out,
                         error *err) {
    interval domain = grid->domain[a];
    double length = domain.upper - domain.lower;
    size_t most = (grid->lines[a] - 1) / SAMPLES_PER_SPAN;
    double span_length = length / (double)MIN(spans, most);
    double room = 2 * length / (double)MIN(most, MOST_SPANS);
    knot_list knots = {0};
    for (size_t k = 0; k < ORDER; k++) {
        TRY(PUSH(mem, knots, err, domain.lower));
    }
    const double *given = grid->base->knots[a];
    size_t degree = grid->base->degree[a];
    for (size_t k = degree + 1, m = 1; k < grid->base->size[a]; k++) {
        if (given[k] == given[k + 1]) {
            m++;
            continue;
        }
        if (m + ORDER > degree && given[k] - knots.at[knots.count - 1] >= room &&
            domain.upper - given[k] >= room) {
            TRY(add_piece(mem, &knots, given[k], span_length, MIN(m + ORDER - degree, DEGREE),
                          err));
        }
        m = 1;
    }
    TRY(add_piece(mem, &knots, domain.upper, span_length, ORDER, err));
    out->knots[a] = knots.at;
    out->size[a] = knots.count - ORDER;
    return STATUS_OK;
}

/* The samples that have one u. Sums over them are taken along v alone, and then spread along u. */
typedef struct {
    const surface_sample *samples;
    size_t count;
    stencil across;
    stencil *along;        /* by sample; most are kept from the row before */
    double (*gram)[ORDER]; /* by control point along v: a lower band */
    vec3 *points;          /* by control point along v */
} sample_row;

/* Returns false after the last row, and the next call starts again. */
static bool next_row(const fitted_grid *grid, const nurbs *of, sample_row *row) {
    const surface_sample *end = grid->samples + grid->count;
    const surface_sample *first = row->count > 0 ? row->samples + row->count : grid->samples;
    row->samples = first;
    row->count = 0;
    for (const surface_sample *next = first; next < end && next->uv[0] == first->uv[0]; next++) {
        stencil *own = &row->along[row->count++];
        if (own->at != next->uv[1]) {
            *own = stencil_at(of, 1, next->uv[1]);
        }
    }
    if (first < end) {
        row->across = stencil_at(of, 0, first->uv[0]);
    }
    memset(row->gram, 0, of->size[1] * sizeof *row->gram);
    memset(row->points, 0, of->size[1] * sizeof *row->points);
    return first < end;
}

static void sum_along_row(sample_row *row, vec3 origin) {
    for (size_t s = 0; s < row->count; s++) {
        const stencil *own = &row->along[s];
        vec3 point = vec3_sub(row->samples[s].point, origin);
        for (size_t i = 0; i < ORDER; i++) {
            row->points[own->first + i] =
                add_scaled(row->points[own->first + i], point, own->value[i]);
            for (size_t k = 0; k <= i; k++) {
                row->gram[own->first + i][i - k] += own->value[i] * own->value[k];
            }
        }
    }
}

static void spread_row(normal_equations *to, const sample_row *row, size_t width) {
    for (size_t i = 0; i < ORDER; i++) {
        size_t line = (row->across.first + i) * width;
        for (size_t v = 0; v < width; v++) {
            to->sides[line + v] =
                add_scaled(to->sides[line + v], row->points[v], row->across.value[i]);
            for (size_t back = 0; back <= i; back++) {
                double weight = row->across.value[i] * row->across.value[i - back];
                for (size_t k = 0; k <= MIN(v, DEGREE); k++) {
                    double entry = weight * row->gram[v][k];
                    to->matrix[(line + v) * to->band + back * width + k] += entry;
                    if (back > 0 && k > 0) {
                        to->matrix[(line + v - k) * to->band + back * width - k] += entry;
                    }
                }
            }
        }
    }
}

/* The greater of `worst` and the errors of a row's samples, or NaN if any is. */
static double worst_in_row(sample_row *row, const vec3 *net, size_t width, double worst) {
    for (size_t k = 0; k < ORDER * width; k++) {
        row->points[k % width] =
            add_scaled(row->points[k % width], net[row->across.first * width + k],
                       row->across.value[k / width]);
    }
    for (size_t s = 0; s < row->count; s++) {
        vec3 gap = row->samples[s].point;
        for (size_t k = 0; k < ORDER; k++) {
            gap = add_scaled(gap, row->points[row->along[s].first + k], -row->along[s].value[k]);
        }
        double distance = vec3_length(gap);
        worst = distance > worst || isnan(distance) ? distance : worst;
    }
    return worst;
}

/* The net is solved for as offsets from the first sample, which keeps its digits. */
static status fit_with(arena *mem, const fitted_grid *grid, size_t spans, surface_fit *out,
                       error *err) {
    *out = (surface_fit){.surface = {.axes = 2, .dimension = 3, .degree = {DEGREE, DEGREE}}};
    nurbs *surface = &out->surface;
    TRY(make_knots(mem, grid, 0, spans, surface, err));
    TRY(make_knots(mem, grid, 1, spans, surface, err));
    size_t width = surface->size[1];
    normal_equations system = {.size = surface->size[0] * width, .band = DEGREE * width + ORDER};
    sample_row row = {0};
    TRY(NEW(mem, system.matrix, system.size * system.band, err));
    TRY(NEW(mem, system.sides, system.size, err));
    TRY(NEW(mem, row.along, grid->lines[1], err));
    TRY(NEW(mem, row.gram, width, err));
    TRY(NEW(mem, row.points, width, err));
    for (size_t k = 0; k < grid->lines[1]; k++) {
        row.along[k].at = NAN;
    }
    vec3 origin = grid->samples[0].point;
    while (next_row(grid, surface, &row)) {
        sum_along_row(&row, origin);
        spread_row(&system, &row, width);
    }
    add_stiffness(&system, surface);
    solve_banded(&system);
    for (size_t k = 0; k < system.size; k++) {
        system.sides[k] = vec3_add(system.sides[k], origin);
    }
    surface->points = &system.sides[0].x;
    while (next_row(grid, surface, &row)) {
        out->error = worst_in_row(&row, system.sides, width, out->error);
    }
    return STATUS_OK;
}

status fit_surface(arena *mem, const nurbs *base, const surface_sample *samples, size_t count,
                   double tolerance, surface_fit *out, error *err) {
    fitted_grid grid = {.base = base, .samples = samples, .count = count};
    survey(&grid);
    *out = (surface_fit){.error = INFINITY};
    if (MIN(grid.lines[0], grid.lines[1]) <= SAMPLES_PER_SPAN) {
        return STATUS_OK;
    }
    size_t most = MIN((MAX(grid.lines[0], grid.lines[1]) - 1) / SAMPLES_PER_SPAN, MOST_SPANS);
    for (size_t spans = 1;;) {
        surface_fit tried;
        TRY(fit_with(mem, &grid, spans, &tried, err));
        *out = tried.error < out->error ? tried : *out;
        if (out->error <= tolerance || spans == most) {
            return STATUS_OK;
        }
        /* The error falls with the fourth power of the spans. */
        double wanted = 1.5 * (double)spans * sqrt(sqrt(out->error / tolerance)) + 1;
        spans = (size_t)fmin(wanted, (double)most);
    }
}
