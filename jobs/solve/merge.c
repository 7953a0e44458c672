/* The result of a solve: its columns, and how the solution of each case fills them. */
#include <stdio.h>

#include "geometry/solver/solution.h"
#include "jobs/solve/problem.h"

enum { ROOTS, ROOT_ROWS, POINT, RADIUS, CERTIFIED, ON_BOUNDARY };
enum { REGION_ROWS, LOWER, UPPER };

status solve_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    solve_problem *solved = problem;
    solve_columns *at = &solved->columns;
    size_t width = solved->variables->count;
    const char **names;
    TRY(NEW(mem, names, width, err));
    for (size_t v = 0; v < width; v++) {
        names[v] = key_set_key(solved->variables, v);
    }
    const column roots[] = {
        [ROOTS] = {.name = "roots", .type = COLUMN_INTEGER},
        [ROOT_ROWS] = {.name = "roots", .type = COLUMN_ROW_COUNT},
        [POINT] = {.name = "point", .type = COLUMN_REAL, .width = width, .labels = names},
        [RADIUS] = {.name = "radius", .type = COLUMN_REAL, .width = width, .labels = names},
        [CERTIFIED] = {.name = "certified", .type = COLUMN_FLAG},
        [ON_BOUNDARY] = {.name = "on_boundary", .type = COLUMN_FLAG},
    };
    const column regions[] = {
        [REGION_ROWS] = {.name = "undecided", .type = COLUMN_ROW_COUNT},
        [LOWER] = {.name = "lower", .type = COLUMN_REAL, .width = width, .labels = names},
        [UPPER] = {.name = "upper", .type = COLUMN_REAL, .width = width, .labels = names},
    };
    if (at->has_curves) {
        TRY(curves_describe_scalars(mem, schema, &at->curves, err));
    }
    if (at->has_roots) {
        TRY(schema_add(mem, schema, roots, COUNT_OF(roots), &at->roots, err));
    }
    if (at->has_curves) {
        TRY(curves_describe_tables(mem, schema, &(curve_tables){.width = width, .labels = names},
                                   &at->curves, err));
    }
    return schema_add(mem, schema, regions, COUNT_OF(regions), &at->regions, err);
}

/* Writes the solution of one case. In a batch of several systems, the unknowns that this system
 * lacks are NaN. */
typedef struct {
    result *out;
    const solve_columns *at;
    const system_solution *solution;
    size_t places[SOLVE_MAX_UNKNOWNS]; /* by unknown: its place in the result's points */
} solution_writer;

static void put_point(const solution_writer *w, size_t column_index, const double *point) {
    result_put_placed(w->out, column_index, point, w->places, w->solution->width);
}

static void put_roots(const solution_writer *w) {
    const system_solution *found = w->solution;
    for (size_t r = 0; r < found->roots.count; r++) {
        put_point(w, w->at->roots + POINT, &found->points.at[r * found->width]);
        put_point(w, w->at->roots + RADIUS, &found->radii.at[r * found->width]);
        result_put_byte(w->out, w->at->roots + CERTIFIED, found->roots.at[r].certified);
        result_put_byte(w->out, w->at->roots + ON_BOUNDARY, found->roots.at[r].on_boundary);
    }
    result_put_integer(w->out, w->at->roots + ROOTS, (int64_t)found->roots.count);
    result_put_integer(w->out, w->at->roots + ROOT_ROWS, (int64_t)found->roots.count);
}

static void put_undecided(const solution_writer *w) {
    const system_solution *found = w->solution;
    for (size_t r = 0; r < found->undecided_count; r++) {
        double lower[SOLVE_MAX_UNKNOWNS];
        double upper[SOLVE_MAX_UNKNOWNS];
        for (size_t j = 0; j < found->width; j++) {
            lower[j] = found->undecided.at[r * found->width + j].lower;
            upper[j] = found->undecided.at[r * found->width + j].upper;
        }
        put_point(w, w->at->regions + LOWER, lower);
        put_point(w, w->at->regions + UPPER, upper);
    }
    result_put_integer(w->out, w->at->regions + REGION_ROWS, (int64_t)found->undecided_count);
}

/* In a batch with both roots and curves, a case has none of the other kind. */
static void put_solution(const solve_problem *problem, const compiled_system *system,
                         const system_solution *solution, result *out) {
    solution_writer w = {.out = out, .at = &problem->columns, .solution = solution};
    for (size_t j = 0; j < solution->width; j++) {
        w.places[j] =
            bindings_of(problem, system)->bindings[system->unknowns.at[j].symbol].variable;
    }
    if (!system_traces_curves(system)) {
        put_roots(&w);
    } else if (w.at->has_roots) {
        result_put_blank(out, w.at->roots + ROOTS);
        result_put_blank(out, w.at->roots + ROOT_ROWS);
    }
    if (w.at->has_curves) {
        curves_put(out, &w.at->curves, &solution->curves, w.places);
    }
    put_undecided(&w);
}

static const char *cause_of_regions(const system_solution *found, bool is_traced) {
    if (is_traced) {
        return "the roots are not a simple curve everywhere: they are multiple, form a surface, or "
               "have branches too close to part";
    }
    return found->has_nonisolated_roots
               ? "the roots are not isolated: they form a curve or surface"
               : "a root of high multiplicity, or many close ones, could not be narrowed down";
}

static void end_case(job_merge *merge, const system_solution *found, bool is_traced) {
    char message[256] = "";
    if (found->undecided_count > 0) {
        snprintf(message, sizeof message,
                 "%s; every root outside the %zu undecided region%s is listed",
                 cause_of_regions(found, is_traced), found->undecided_count,
                 PLURAL(found->undecided_count));
    } else if (found->curves.loose_ends > 0) {
        snprintf(message, sizeof message, "%zu end%s of branches could not be followed further",
                 found->curves.loose_ends, PLURAL(found->curves.loose_ends));
    } else if (found->misses_tolerance) {
        snprintf(message, sizeof message, "%s",
                 is_traced ? "the curves are whole, but rounding or a singular point keeps a fit "
                             "from the tolerance"
                           : "every root is listed, but double precision cannot give all within "
                             "the tolerance");
    }
    job_end_case(merge, message[0] ? CASE_INCOMPLETE : CASE_OK, message);
}

status solve_merge(const void *problem, job_merge *merge, error *err) {
    solve_case *current;
    solution_assembler *assembler;
    LIST(kept_part) kept = {0};
    TRY(solve_cursor_new(merge->mem, problem, &merge->cases, &current, err));
    TRY(solution_assembler_new(merge->mem, merge->dev, current, &assembler, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        kept.count = 0;
        for (size_t r = 0; r < merge->reports[c].count; r++) {
            kept_part next = {.cells = merge->reports[c].at[r]};
            TAKE_HEAD(&next.cells, next.part);
            TRY(PUSH(merge->mem, kept, err, next));
        }
        TRY(solve_case_select(current, merge->cases.first + c, err));
        TRY(assemble_solution(assembler, kept.at, kept.count));
        put_solution(problem, current->system, &assembler->solution, merge->out);
        end_case(merge, &assembler->solution, system_traces_curves(current->system));
    }
    return STATUS_OK;
}
