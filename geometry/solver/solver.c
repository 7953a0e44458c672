#include "geometry/solver/solver.h"

#include "geometry/solver/search.h"

/* Parts that share one step of the search. The value trades memory against the number of launches,
 * and changes no result. */
enum { PARTS_IN_STEP = 1024 };

typedef struct {
    solver_instance of;
    search_history history;
    byte_view cells;
} open_subproblem;

typedef struct {
    const system_case *given;
    solver_options options;
    device *dev;
    arena *mem;
    solve_case *current;
    LIST(open_subproblem) open; /* a stack, so that the kept cells come in depth-first order */
    LIST(kept_part) kept;
    error *err;
} case_solver;

static status check_domain(const compiled_system *system, size_t s, const rational *lower,
                           const rational *upper, error *err) {
    if (!system_meets_domain(system, s, lower, upper)) {
        return FAIL(err, STATUS_INPUT, "variable %zu is outside the domain of the splines", s + 1);
    }
    return STATUS_OK;
}

static status read_given_case(void *state, solve_case *current, error *err) {
    const case_solver *s = state;
    const compiled_system *system = current->system = s->given->system;
    current->wanted_tolerance = s->options.tolerance;
    for (size_t j = 0; j < system->unknowns.count; j++) {
        const rational *ends = &s->given->box[2 * system->unknowns.at[j].symbol];
        TRY(check_domain(system, system->unknowns.at[j].symbol, &ends[0], &ends[1], err));
        solve_case_set_range(current, j, ends);
    }
    return STATUS_OK;
}

static status read_given_parameters(void *state, solve_case *current, error *err) {
    const system_case *given = ((const case_solver *)state)->given;
    for (size_t p = 0; p < given->system->parameters.count; p++) {
        size_t s = given->system->parameters.at[p].symbol;
        TRY(check_domain(given->system, s, &given->values[s], &given->values[s], err));
        mpq_set(&current->values[s], &given->values[s]);
    }
    return STATUS_OK;
}

/* Copies the kept cells and the open subproblems out of a step's memory. */
static status record_step(case_solver *s, const search_step *step) {
    cell_list cells;
    TRY(cell_list_of_bytes(s->mem, step->cells.n, buffer_view(step->cells.records), &cells,
                           s->err));
    for (size_t k = 0; k < step->kept.count; k++) {
        instance_cells kept = step->kept.at[k];
        TRY(PUSH(s->mem, s->kept, s->err,
                 (kept_part){kept.of.part, cell_bytes(&cells, kept.cells)}));
    }
    for (size_t k = step->open.count; k-- > 0;) {
        instance_cells open = step->open.at[k];
        TRY(PUSH(s->mem, s->open, s->err,
                 (open_subproblem){open.of, open.history, cell_bytes(&cells, open.cells)}));
    }
    return STATUS_OK;
}

/* Searches all the members from `start`, in as many steps as memory requires. */
static status search_members(case_solver *s, const solver_instance *members, size_t count,
                             open_subproblem start) {
    search_request request = {s->dev, s->current, s->options.batch_size, start.history,
                              start.cells};
    for (size_t done = 0; done < count;) {
        arena mem = {0};
        search_step step;
        size_t searched = count - done;
        status outcome = search_instances(&mem, &request, members + done, &searched, &step, s->err);
        if (outcome == STATUS_OK) {
            outcome = record_step(s, &step);
        }
        arena_free(&mem);
        TRY(outcome);
        done += searched;
    }
    return STATUS_OK;
}

static status search_whole_parts(case_solver *s) {
    solver_instance members[PARTS_IN_STEP];
    size_t parts = s->given->system->parts;
    for (size_t part = 0; part < parts;) {
        size_t count = 0;
        for (; part < parts && count < PARTS_IN_STEP; part++) {
            members[count] = (solver_instance){0, part};
            TRY(solve_case_select_instance(s->current, members[count], s->err));
            count += !s->current->is_empty;
        }
        TRY(search_members(s, members, count, (open_subproblem){0}));
    }
    return STATUS_OK;
}

static status search_open_subproblems(case_solver *s) {
    while (s->open.count > 0) {
        open_subproblem next = s->open.at[--s->open.count];
        TRY(search_members(s, &next.of, 1, next));
    }
    return STATUS_OK;
}

static status solve_with(case_solver *s, arena *mem, system_solution *out) {
    case_source source = {s->given->system, 1, s, read_given_case, read_given_parameters};
    solution_assembler *assembler;
    TRY(solve_case_new(s->mem, source, &s->current, s->err));
    TRY(search_whole_parts(s));
    TRY(search_open_subproblems(s));
    TRY(solution_assembler_new(mem, s->dev, s->current, &assembler, s->err));
    TRY(assemble_solution(assembler, s->kept.at, s->kept.count));
    *out = assembler->solution;
    return STATUS_OK;
}

status solve_system(device *dev, arena *mem, const system_case *given, solver_options options,
                    system_solution *out, error *err) {
    arena scratch = {0};
    case_solver s = {.given = given, .options = options, .dev = dev, .mem = &scratch, .err = err};
    status outcome = solve_with(&s, mem, out);
    arena_free(&scratch);
    return outcome;
}
