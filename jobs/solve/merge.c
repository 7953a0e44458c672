/* The result of a solve: its columns, and how a pack's findings fill them. */
#include <stdio.h>

#include "jobs/solve/findings.h"
#include "jobs/solve/solve.h"

status solve_describe(arena *mem, void *problem, layout *shape, error *err) {
    solve_problem *solved = problem;
    solve_columns *at = &solved->columns;
    size_t width = solved->variables->count;
    const char **names;
    TRY(NEW(mem, names, width, err));
    for (size_t v = 0; v < width; v++) {
        names[v] = key_set_key(solved->variables, v);
    }
    const struct {
        const char *table; /* that starts here */
        column added;
        size_t *index;
    } columns[] = {
        {NULL, {"roots", .type = COLUMN_INTEGER}, &at->roots},
        {"roots", {"point", COLUMN_REAL, width, .labels = names}, &at->point},
        {NULL, {"radius", COLUMN_REAL, width, .labels = names}, &at->radius},
        {NULL, {"certified", .type = COLUMN_FLAG}, &at->certified},
        {NULL, {"on_boundary", .type = COLUMN_FLAG}, &at->on_boundary},
        {"undecided", {"lower", COLUMN_REAL, width, .labels = names}, &at->undecided_lower},
        {NULL, {"upper", COLUMN_REAL, width, .labels = names}, &at->undecided_upper},
    };
    for (size_t c = 0; c < COUNT_OF(columns); c++) {
        TRY(columns[c].table ? layout_add_table(mem, shape, columns[c].table, err) : STATUS_OK);
        TRY(layout_add_column(mem, shape, columns[c].added, columns[c].index, err));
    }
    at->root_rows = at->point - 1;
    at->undecided_rows = at->undecided_lower - 1;
    return STATUS_OK;
}

/* In a batch of several systems, the unknowns that this one lacks are NaN. */
static status put_point(const solve_case *current, buffer *into, const double *point, error *err) {
    size_t width = current->problem->variables->count;
    double *row = buffer_extend(into, width * sizeof *row);
    TRY(HAVE(row, err));
    for (size_t v = 0; v < width; v++) {
        row[v] = NAN;
    }
    for (size_t j = 0; j < current->n; j++) {
        row[current->system->unknowns.at[j].variable] = point[j];
    }
    return STATUS_OK;
}

static status put_roots(const solve_case *current, const findings *found, result *out, error *err) {
    const solve_columns *at = &current->problem->columns;
    result_put_integer(out, at->roots, (int64_t)found->roots.count);
    result_put_integer(out, at->root_rows, (int64_t)found->roots.count);
    for (size_t r = 0; r < found->roots.count; r++) {
        const root *next = &found->roots.at[r];
        TRY(put_point(current, &out->columns[at->point], next->point, err));
        TRY(put_point(current, &out->columns[at->radius], next->radius, err));
        result_put_byte(out, at->certified, next->certified);
        result_put_byte(out, at->on_boundary, next->on_boundary);
    }
    return STATUS_OK;
}

static status put_undecided(const solve_case *current, const findings *found, result *out,
                            error *err) {
    const solve_columns *at = &current->problem->columns;
    size_t count = cell_count(&found->undecided);
    result_put_integer(out, at->undecided_rows, (int64_t)count);
    for (size_t r = 0; r < count; r++) {
        double lower[SOLVE_MAX_UNKNOWNS];
        double upper[SOLVE_MAX_UNKNOWNS];
        for (size_t j = 0; j < current->n; j++) {
            lower[j] = cell_at(&found->undecided, r)->axis[j].lower;
            upper[j] = cell_at(&found->undecided, r)->axis[j].upper;
        }
        TRY(put_point(current, &out->columns[at->undecided_lower], lower, err));
        TRY(put_point(current, &out->columns[at->undecided_upper], upper, err));
    }
    return STATUS_OK;
}

static void end_case(job_merge *merge, const findings *found) {
    size_t regions = cell_count(&found->undecided);
    if (regions == 0 && found->misses_tolerance) {
        job_end_case(
            merge, CASE_INCOMPLETE,
            "every root is listed, but double precision cannot give all within the tolerance");
        return;
    }
    if (regions == 0) {
        job_end_case(merge, CASE_OK, "");
        return;
    }
    char message[256];
    snprintf(message, sizeof message, "%s; every root outside the %zu undecided region%s is listed",
             found->has_curve ? "the roots are not isolated: they form a curve or surface"
                              : "a root of high multiplicity, or many close ones, could not be "
                                "narrowed down",
             regions, PLURAL(regions));
    job_end_case(merge, CASE_INCOMPLETE, message);
}

static status merge_case(job_merge *merge, examiner *with, report_list reports, error *err) {
    cell_list cells;
    TRY(cell_list_new(with->mem, with->current->n, &cells, err));
    for (size_t r = 0; r < reports.count; r++) {
        buffer_put(cells.records, reports.at[r].data, reports.at[r].size);
    }
    TRY(buffer_check(cells.records, err));
    findings found;
    TRY(collect_findings(with, &cells, &found, err));
    TRY(put_roots(with->current, &found, merge->out, err));
    TRY(put_undecided(with->current, &found, merge->out, err));
    end_case(merge, &found);
    return STATUS_OK;
}

status solve_merge(const void *problem, job_merge *merge, error *err) {
    arena for_case = {0};
    examiner with = {.mem = &for_case, .lasting = merge->mem};
    TRY(solve_case_new(merge->mem, problem, &with.current, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(solve_case_select(with.current, &merge->cases, merge->cases.first + c, err));
        status outcome = merge_case(merge, &with, merge->reports[c], err);
        arena_free(&for_case);
        TRY(outcome);
    }
    return STATUS_OK;
}
