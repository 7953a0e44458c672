/* The samples of `sunder bisector`, and a surface through those of each side. */
#include "geometry/spline/surface_fit.h"
#include "jobs/applications/bisector.h"

/* Of the size: about what the default grid gives a smooth bisector. */
#define DEFAULT_TOLERANCE 1e-6

enum { SAMPLES, FIT_ERROR, ROWS, POINT, RADIUS, UV, ST, FACE, SIDE, SPLINE };

/* Gives the number of the side's spline, or -1 if it has too few samples for one. */
static status fit_side(workbench *bench, const spline_case *given, const ball *all, size_t count,
                       size_t side, answer *to, int64_t *spline, double *worst) {
    LIST(surface_sample) samples = {0};
    for (const ball *next = all; next < all + count; next++) {
        surface_sample own = {{next->uv[0], next->uv[1]}, next->centre};
        bool is_own = next->number % 2 == side && !next->is_undecided;
        TRY(is_own ? PUSH(bench->mem, samples, bench->err, own) : STATUS_OK);
    }
    double tolerance = given->tolerance > 0 ? given->tolerance : DEFAULT_TOLERANCE * given->size;
    surface_fit fit;
    TRY(fit_surface(bench->mem, given->models[0]->shapes.at, samples.at, samples.count, tolerance,
                    &fit, bench->err));
    *spline = fit.surface.axes > 0 ? (int64_t)to->splines.splines : -1;
    if (*spline >= 0) {
        splines_put(&to->splines, &fit.surface, fit.error);
        *worst = fmax(*worst, fit.error);
    }
    return STATUS_OK;
}

status read_bisector(workbench *bench, const spline_case *given, const void *found, size_t bytes,
                     answer *to) {
    const ball *all = found;
    size_t count = bytes / sizeof *all;
    int64_t splines[2];
    double worst = NAN;
    for (size_t side = 0; side < 2; side++) {
        TRY(fit_side(bench, given, all, count, side, to, &splines[side], &worst));
    }
    if (given->tolerance > 0 && worst > given->tolerance) {
        to->trouble = "the samples are right, but the fitted surface is not within the tolerance";
    }
    int64_t rows = 0;
    for (const ball *next = all; next < all + count; next++) {
        if (next->is_undecided) {
            to->trouble = "at some points of the grid, the nearest ball could not be decided";
            continue;
        }
        put_vec3(to, POINT, next->centre);
        result_put_real(to->out, to->at[RADIUS], next->radius);
        result_put_reals(to->out, to->at[UV], next->uv, 2);
        result_put_reals(to->out, to->at[ST], next->st, 2);
        result_put_integer(to->out, to->at[FACE], (int64_t)next->face);
        result_put_integer(to->out, to->at[SIDE], next->number % 2 ? -1 : 1);
        result_put_integer(to->out, to->at[SPLINE], splines[next->number % 2]);
        rows++;
    }
    result_put_integer(to->out, to->at[SAMPLES], rows);
    result_put_integer(to->out, to->at[ROWS], rows);
    result_put_real(to->out, to->at[FIT_ERROR], worst);
    return STATUS_OK;
}

status describe_bisector(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err) {
    (void)inputs;
    const schema_entry entries[] = {
        {&at[SAMPLES], .added = {"samples", .type = COLUMN_INTEGER}},
        {&at[FIT_ERROR], .added = {"fit_error", .type = COLUMN_REAL}},
        {&at[ROWS], .table = "samples"},
        {&at[POINT], .added = {"point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[RADIUS], .added = {"radius", .type = COLUMN_REAL}},
        {&at[UV], .added = {"uv", COLUMN_REAL, .width = 2}},
        {&at[ST], .added = {"st", COLUMN_REAL, .width = 2}},
        {&at[FACE], .added = {"face", .type = COLUMN_INTEGER}},
        {&at[SIDE], .added = {"side", .type = COLUMN_INTEGER}},
        {&at[SPLINE], .added = {"spline", .type = COLUMN_INTEGER}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}
