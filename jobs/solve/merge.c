/* The result of a solve: its columns, and how what the tasks kept fills them. */
#include "jobs/solve/merge.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "jobs/solve/solve.h"

status solve_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    solve_problem *solved = problem;
    solve_columns *at = &solved->columns;
    size_t width = solved->variables->count;
    const char **names;
    TRY(NEW(mem, names, width, err));
    for (size_t v = 0; v < width; v++) {
        names[v] = key_set_key(solved->variables, v);
    }
    const schema_entry roots[] = {
        {&at->roots, .added = {"roots", .type = COLUMN_INTEGER}},
        {&at->root_rows, .table = "roots"},
        {&at->point, .added = {"point", COLUMN_REAL, width, .labels = names}},
        {&at->radius, .added = {"radius", COLUMN_REAL, width, .labels = names}},
        {&at->certified, .added = {"certified", .type = COLUMN_FLAG}},
        {&at->on_boundary, .added = {"on_boundary", .type = COLUMN_FLAG}},
    };
    const schema_entry regions[] = {
        {&at->undecided_rows, .table = "undecided"},
        {&at->undecided_lower, .added = {"lower", COLUMN_REAL, width, .labels = names}},
        {&at->undecided_upper, .added = {"upper", COLUMN_REAL, width, .labels = names}},
    };
    TRY(at->has_curves ? curves_describe_scalars(mem, schema, &at->curves, err) : STATUS_OK);
    TRY(at->has_roots ? schema_add(mem, schema, roots, COUNT_OF(roots), err) : STATUS_OK);
    TRY(at->has_curves ? curves_describe_tables(
                             mem, schema, &(curve_tables){width, .labels = names}, &at->curves, err)
                       : STATUS_OK);
    return schema_add(mem, schema, regions, COUNT_OF(regions), err);
}

/* In a batch of several systems, the unknowns that this one lacks are NaN. */
void put_point(const case_merger *m, size_t column_index, const double *point) {
    const compiled_system *system = m->certifier.current->system;
    size_t places[SOLVE_MAX_UNKNOWNS];
    for (size_t j = 0; j < system->unknowns.count; j++) {
        places[j] = system->unknowns.at[j].variable;
    }
    result_put_placed(m->merge->out, column_index, point, places, system->unknowns.count);
}

void add_grid_point(const solve_case *current, double *point, double *radius) {
    const compiled_system *system = current->system;
    for (size_t j = system->n; j < system->unknowns.count; j++) {
        point[j] = number_round(&current->values[system->unknowns.at[j].symbol]);
        radius[j] = DBL_EPSILON * fabs(point[j]);
    }
}

void put_region(case_merger *m, const solver_cell *region) {
    const solve_case *current = m->certifier.current;
    double point[SOLVE_MAX_UNKNOWNS] = {0};
    double radius[SOLVE_MAX_UNKNOWNS] = {0};
    double lower[SOLVE_MAX_UNKNOWNS];
    double upper[SOLVE_MAX_UNKNOWNS];
    add_grid_point(current, point, radius);
    for (size_t j = 0; j < current->system->unknowns.count; j++) {
        interval range = j < current->n ? region->axis[j]
                                        : (interval){point[j] - radius[j], point[j] + radius[j]};
        lower[j] = range.lower;
        upper[j] = range.upper;
    }
    put_point(m, current->problem->columns.undecided_lower, lower);
    put_point(m, current->problem->columns.undecided_upper, upper);
    m->regions++;
}

status open_part(case_merger *m, arena *mem, const kept_part *kept, cell_list *out) {
    TRY(solve_case_select_part(m->certifier.current, kept->part, m->err));
    TRY(cell_list_new(mem, m->certifier.current->n, out, m->err));
    buffer_put(out->records, kept->cells.data, kept->cells.size);
    return buffer_check(out->records, m->err);
}

/* Reports are in one array, so their addresses keep those of one part in order. */
static int by_part(const void *left, const void *right) {
    const kept_part *a = left;
    const kept_part *b = right;
    if (a->part != b->part) {
        return a->part < b->part ? -1 : 1;
    }
    return (a->cells.data > b->cells.data) - (a->cells.data < b->cells.data);
}

static status gather_parts(case_merger *m, report_list reports) {
    kept_part *all;
    bool is_sorted = true;
    TRY(NEW(m->mem, all, reports.count, m->err));
    for (size_t r = 0; r < reports.count; r++) {
        all[r].cells = reports.at[r];
        all[r].part = bytes_get_u64(&all[r].cells);
        is_sorted &= r == 0 || all[r - 1].part <= all[r].part;
    }
    if (!is_sorted) {
        qsort(all, reports.count, sizeof *all, by_part);
    }
    m->parts.at = all;
    for (size_t r = 0, end = 0; r < reports.count; r = end) {
        buffer *joined = NULL;
        while (++end < reports.count && all[end].part == all[r].part) {
            if (!joined) {
                TRY(buffer_new(m->mem, 1, &joined, m->err));
                buffer_put(joined, all[r].cells.data, all[r].cells.size);
            }
            buffer_put(joined, all[end].cells.data, all[end].cells.size);
            TRY(buffer_check(joined, m->err));
        }
        all[m->parts.count++] = joined ? (kept_part){all[r].part, buffer_view(joined)} : all[r];
    }
    return STATUS_OK;
}

static bool is_traced(const case_merger *m) {
    return m->certifier.current->n > m->certifier.current->system->plan.tables.equations;
}

static const char *cause_of_regions(const case_merger *m) {
    if (is_traced(m)) {
        return "the roots are not a simple curve everywhere: they are multiple, form a surface, or "
               "have branches too close to part";
    }
    return m->has_curve ? "the roots are not isolated: they form a curve or surface"
                        : "a root of high multiplicity, or many close ones, could not be narrowed "
                          "down";
}

static void end_case(const case_merger *m) {
    char message[256] = "";
    if (m->regions > 0) {
        snprintf(message, sizeof message,
                 "%s; every root outside the %zu undecided region%s is listed", cause_of_regions(m),
                 m->regions, PLURAL(m->regions));
    } else if (m->loose_ends > 0) {
        snprintf(message, sizeof message, "%zu end%s of branches could not be followed further",
                 m->loose_ends, PLURAL(m->loose_ends));
    } else if (m->misses_tolerance) {
        snprintf(message, sizeof message, "%s",
                 is_traced(m) ? "the curves are whole, but rounding or a singular point keeps a "
                                "fit from the tolerance"
                              : "every root is listed, but double precision cannot give all within "
                                "the tolerance");
    }
    job_end_case(m->merge, message[0] ? CASE_INCOMPLETE : CASE_OK, message);
}

/* In a batch with both kinds of answer, a case has none of the other kind. */
static status merge_case(case_merger *m, report_list reports) {
    const solve_case *current = m->certifier.current;
    const solve_columns *at = &current->problem->columns;
    result *out = m->merge->out;
    bool traces = is_traced(m);
    TRY(gather_parts(m, reports));
    TRY(traces ? merge_curves(m) : merge_roots(m));
    if (traces && at->has_roots) {
        result_put_blank(out, at->roots);
        result_put_blank(out, at->root_rows);
    } else if (!traces && at->has_curves) {
        curves_put(out, &at->curves, &(curve_set){0}, NULL);
    }
    result_put_integer(out, at->undecided_rows, (int64_t)m->regions);
    end_case(m);
    return STATUS_OK;
}

status solve_merge(const void *problem, job_merge *merge, error *err) {
    arena *for_case;
    root_certifier certifier = {.lasting = merge->mem};
    TRY(arena_within(merge->mem, &for_case, err));
    TRY(arena_within(merge->mem, &certifier.mem, err));
    TRY(solve_case_new(merge->mem, problem, &certifier.current, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(solve_case_select(certifier.current, &merge->cases, merge->cases.first + c, err));
        case_merger m = {merge, certifier, for_case, .err = err};
        TRY(merge_case(&m, merge->reports[c]));
        certifier = m.certifier;
        arena_free(for_case);
    }
    return STATUS_OK;
}
