#include "jobs/spline/surface_fit.h"

#include "core/interval.h"

enum { DEGREE = 3, ORDER = DEGREE + 1, SAMPLES_PER_SPAN = 3, MOST_SPANS = 64 };

/* The weight of second differences of the net, against that of one sample. They carry it over
 * holes, and are too light to move it elsewhere. */
#define STIFFNESS 1e-12

/* The normal equations, with the lower band of each row: entry (i, i - k) is at [i][k]. */
typedef struct {
    size_t size, band;
    double *matrix;
    vec3 *sides;
} normal_equations;

/* A sum of control points. They are in rising order. */
typedef struct {
    size_t count;
    size_t index[ORDER * ORDER];
    double weight[ORDER * ORDER];
} stencil;

static stencil stencil_at(const nurbs *of, const double *uv) {
    double basis[2][ORDER];
    size_t first[2];
    for (size_t a = 0; a < 2; a++) {
        size_t span_index = knot_span(of->knots[a], DEGREE, of->size[a], uv[a]);
        spline_basis(of->knots[a], DEGREE, span_index, uv[a], basis[a]);
        first[a] = span_index - DEGREE;
    }
    stencil made;
    made.count = (size_t)ORDER * ORDER;
    for (size_t k = 0; k < made.count; k++) {
        made.index[k] = (first[0] + k / ORDER) * of->size[1] + first[1] + k % ORDER;
        made.weight[k] = basis[0][k / ORDER] * basis[1][k % ORDER];
    }
    return made;
}

static void add_equation(normal_equations *to, const stencil *row, vec3 value) {
    for (size_t i = 0; i < row->count; i++) {
        double *entries = to->matrix + row->index[i] * to->band;
        for (size_t k = 0; k <= i; k++) {
            entries[row->index[i] - row->index[k]] += row->weight[i] * row->weight[k];
        }
        to->sides[row->index[i]] =
            vec3_add(to->sides[row->index[i]], vec3_scale(value, row->weight[i]));
    }
}

static void add_stiffness(normal_equations *to, const nurbs *of) {
    double weight = sqrt(STIFFNESS);
    for (size_t k = 0; k < to->size; k++) {
        for (size_t a = 0; a < 2; a++) {
            size_t step = a == 0 ? of->size[1] : 1;
            stencil bend = {3, {k, k + step, k + 2 * step}, {weight, -2 * weight, weight}};
            if (k / step % of->size[a] + 2 < of->size[a]) {
                add_equation(to, &bend, vec3_of(0, 0, 0));
            }
        }
    }
}

/* Cholesky's method. The solution replaces the sides. */
static void solve_banded(normal_equations *system) {
    size_t band = system->band;
    for (size_t i = 0; i < system->size; i++) {
        double *row = system->matrix + i * band;
        size_t reach = MIN(i, band - 1);
        for (size_t k = reach + 1; k-- > 0;) {
            const double *earlier = row - k * band;
            double sum = row[k];
            for (size_t p = 1; p + k <= reach; p++) {
                sum -= row[k + p] * earlier[p];
            }
            row[k] = k > 0 ? sum / earlier[0] : sqrt(fmax(sum, 0x1p-10 * STIFFNESS));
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
    const surface_sample *samples;
    size_t count;
    interval domain[2];
    size_t lines[2]; /* of the grid that have samples, at least */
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

static status make_knots(arena *mem, const fitted_grid *grid, size_t spans, nurbs *out,
                         error *err) {
    *out = (nurbs){2, 3, .degree = {DEGREE, DEGREE}};
    for (size_t a = 0; a < 2; a++) {
        size_t own = MIN(spans, (grid->lines[a] - 1) / SAMPLES_PER_SPAN);
        out->size[a] = own + DEGREE;
        TRY(NEW(mem, out->knots[a], out->size[a] + ORDER, err));
        for (size_t k = 0; k < out->size[a] + ORDER; k++) {
            double step = (double)(MIN(MAX(k, DEGREE), out->size[a]) - DEGREE);
            out->knots[a][k] = interval_at(grid->domain[a], 2 * step / (double)own - 1);
        }
    }
    return STATUS_OK;
}

/* The net is solved for as offsets from the first sample, which keeps its digits. */
static status fit_with(arena *mem, const fitted_grid *grid, size_t spans, surface_fit *out,
                       error *err) {
    nurbs *surface = &out->surface;
    TRY(make_knots(mem, grid, spans, surface, err));
    normal_equations system = {surface->size[0] * surface->size[1],
                               .band = DEGREE * surface->size[1] + ORDER};
    TRY(NEW(mem, system.matrix, system.size * system.band, err));
    TRY(NEW(mem, system.sides, system.size, err));
    const surface_sample *end = grid->samples + grid->count;
    vec3 origin = grid->samples[0].point;
    for (const surface_sample *next = grid->samples; next < end; next++) {
        stencil row = stencil_at(surface, next->uv);
        add_equation(&system, &row, vec3_sub(next->point, origin));
    }
    add_stiffness(&system, surface);
    solve_banded(&system);
    for (size_t k = 0; k < system.size; k++) {
        system.sides[k] = vec3_add(system.sides[k], origin);
    }
    surface->points = &system.sides[0].x;
    out->error = 0;
    for (const surface_sample *next = grid->samples; next < end; next++) {
        stencil row = stencil_at(surface, next->uv);
        vec3 gap = next->point;
        for (size_t k = 0; k < row.count; k++) {
            gap = vec3_sub(gap, vec3_scale(system.sides[row.index[k]], row.weight[k]));
        }
        double distance = vec3_length(gap);
        out->error = distance <= out->error ? out->error : distance;
    }
    return STATUS_OK;
}

status fit_surface(arena *mem, const surface_sample *samples, size_t count, double tolerance,
                   surface_fit *out, error *err) {
    fitted_grid grid = {samples, .count = count};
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
