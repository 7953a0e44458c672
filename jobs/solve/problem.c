#include "geometry/solver/system.h"

#include <math.h>
#include <string.h>

#include "geometry/solver/grid.h"
#include "geometry/solver/spline_pieces.h"
#include "io/phc.h"
#include "io/tensor_file.h"
#include "io/text.h"
#include "jobs/solve/solve.h"
#include "jobs/solve/symbol_columns.h"

typedef struct {
    arena *mem;
    job_request *request;
    solve_problem *problem;
    assignment_list values;   /* of --set */
    assignment_list samples;  /* of --sample */
    key_set *symbols;         /* of all systems */
    polynomial_system parsed; /* the system being read */
    error *err;
} loader;

const symbol *unknown_symbol(const compiled_system *system, size_t j) {
    return &system->symbols[system->unknowns.at[j].symbol];
}

static status refuse_symbol(const compiled_system *system, const symbol *name, const char *cause,
                            error *err) {
    if (system->tensors) {
        return FAIL(err, STATUS_INPUT, "%s: '%s' %s", system->path, name->name, cause);
    }
    return FAIL(err, STATUS_INPUT, "%s:%zu:%zu: '%s' %s", system->path, name->line, name->column,
                name->name, cause);
}

status refuse_unbounded(const compiled_system *system, const symbol *name, error *err) {
    return refuse_symbol(system, name,
                         "has no range: add it to --box, or give it a value with --set", err);
}

static size_t degree_in_constraint(const loader *l, const compiled_system *system, size_t i,
                                   size_t s) {
    size_t degree = 0;
    if (system->tensors) {
        const spline_tensor *tensor = &system->tensors->constraints[i];
        for (size_t a = 0; a < tensor->axis_count; a++) {
            degree = tensor->axes[a].symbol == s ? tensor->axes[a].degree : degree;
        }
        return degree;
    }
    const polynomial *p = &l->parsed.constraints[i];
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        bool present = mpq_sgn(polynomial_coefficient(p, t)) != 0;
        degree = MAX(degree, present ? polynomial_exponents(p, t)[s] : 0);
    }
    return degree;
}

static size_t degree_in(const loader *l, const compiled_system *system, size_t s) {
    size_t degree = 0;
    for (size_t i = 0; i < l->parsed.constraint_count; i++) {
        size_t own = degree_in_constraint(l, system, i, s);
        degree = MAX(degree, own);
    }
    return degree;
}

/* The highest total degree, in the unknowns, of the terms of equation i that have symbol s. */
static size_t degree_of_terms_with(const loader *l, const compiled_system *system, size_t i,
                                   size_t s) {
    if (system->tensors) {
        return degree_in_constraint(l, system, i, s);
    }
    const polynomial *p = &l->parsed.constraints[i];
    size_t highest = 0;
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        const exponent *powers = polynomial_exponents(p, t);
        bool present = powers[s] > 0 && mpq_sgn(polynomial_coefficient(p, t)) != 0;
        size_t degree = 0;
        for (size_t j = 0; present && j < system->unknowns.count; j++) {
            degree += powers[system->unknowns.at[j].symbol];
        }
        highest = MAX(highest, degree);
    }
    return highest;
}

static status add_unknown(loader *l, compiled_system *system, system_unknown added) {
    solve_problem *problem = l->problem;
    const symbol *name = &system->symbols[added.symbol];
    bool named = added.range_setting != NO_SETTING || assigned_to(&problem->box, name->name);
    bool has_default = problem->box_setting != NO_SETTING || system->tensors;
    bool imaginary = !named && !system->tensors &&
                     (strcmp(name->name, "i") == 0 || strcmp(name->name, "I") == 0);
    if (imaginary && degree_in(l, system, added.symbol) == 0) {
        return STATUS_OK; /* PHCpack writes a real coefficient as (1.5 + 0.0*i) */
    }
    if (imaginary) {
        return refuse_symbol(system, name,
                             "is PHCpack's imaginary unit, but coefficients must be real; if it is "
                             "an unknown, name it in --box",
                             l->err);
    }
    if (!named && !has_default && !range_for(&problem->box, name->name)) {
        return refuse_unbounded(system, name, l->err);
    }
    problem->box_varies |= added.range_setting != NO_SETTING;
    return PUSH(l->mem, system->unknowns, l->err, added);
}

/* A symbol with a value is a parameter, and any other is an unknown. */
static status classify_symbol(loader *l, compiled_system *system, size_t s) {
    const symbol *name = &system->symbols[s];
    batch *cases = &l->request->cases;
    size_t known;
    TRY(key_set_add_text(l->symbols, name->name, &known, l->err));
    system_parameter as_parameter = {.symbol = s, .value = assigned_to(&l->values, name->name)};
    TRY(batch_bind(cases, name->name, SETTING_NUMBER, &as_parameter.setting, l->err));
    system_unknown as_unknown = {.symbol = s};
    const char *column_name = arena_printf(l->mem, "box.%s", name->name);
    TRY(HAVE(column_name, l->err));
    TRY(batch_bind(cases, column_name, SETTING_TEXT, &as_unknown.range_setting, l->err));

    bool varies = as_parameter.setting != NO_SETTING;
    if (!varies && !as_parameter.value) {
        return add_unknown(l, system, as_unknown);
    }
    if (varies && as_parameter.value) {
        return refuse_symbol(system, name, "gets values both from --set and from the batch",
                             l->err);
    }
    if (as_unknown.range_setting != NO_SETTING || assigned_to(&l->problem->box, name->name)) {
        return refuse_symbol(system, name, "has both a range and a value: remove one", l->err);
    }
    if (assigned_to(&l->samples, name->name)) {
        return refuse_symbol(system, name, "has a value, so it cannot be sampled", l->err);
    }
    as_parameter.degree = degree_in(l, system, s);
    return PUSH(l->mem, system->parameters, l->err, as_parameter);
}

static status arrange_unknowns(loader *l, compiled_system *system) {
    size_t count = system->unknowns.count;
    if (count > SOLVE_MAX_UNKNOWNS) {
        return FAIL(l->err, STATUS_INPUT, "there are %zu unknowns; the limit is %d", count,
                    SOLVE_MAX_UNKNOWNS);
    }
    if (l->parsed.constraint_count > SOLVE_MAX_CONSTRAINTS) {
        return FAIL(l->err, STATUS_INPUT, "there are %zu constraints; the limit is %d",
                    l->parsed.constraint_count, SOLVE_MAX_CONSTRAINTS);
    }
    incidence uses = {.equations = l->parsed.equation_count};
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < uses.equations; i++) {
            size_t degree = degree_of_terms_with(l, system, i, system->unknowns.at[j].symbol);
            uses.unknowns_of[i] |= (uint64_t)(degree > 0) << j;
            uses.degree[j] = MAX(uses.degree[j], degree);
        }
    }
    for (size_t j = 0; j < count; j++) {
        TRY(key_set_add_text(l->problem->variables, unknown_symbol(system, j)->name,
                             &system->unknowns.at[j].variable, l->err));
    }
    return grid_choose(system, &uses, &l->samples, l->request->notices, l->err);
}

static status compile(loader *l, compiled_system *system) {
    size_t symbols[SOLVE_MAX_UNKNOWNS];
    for (size_t j = 0; j < system->n; j++) {
        symbols[j] = system->unknowns.at[j].symbol;
    }
    host_plan *plan = &system->plan;
    system->pieces = 1;
    TRY(system->tensors ? spline_pieces_plan(l->mem, system, l->err)
                        : plan_build(l->mem, &l->parsed, symbols, system->n, plan, l->err));
    TRY(grid_count_parts(system, l->err));
    TRY(NEW(l->mem, system->high, plan->tables.term_count, l->err));
    TRY(NEW(l->mem, system->low, plan->tables.term_count, l->err));
    for (size_t t = 0; plan->constants && t < plan->tables.term_count; t++) {
        split_number parts = number_split(&plan->constants[t]);
        system->high[t] = parts.high;
        system->low[t] = parts.low;
    }
    return STATUS_OK;
}

static status keep_symbols(loader *l, compiled_system *system) {
    system->symbol_count = l->parsed.symbol_count;
    TRY(NEW(l->mem, system->symbols, system->symbol_count, l->err));
    for (size_t s = 0; s < system->symbol_count; s++) {
        symbol *kept = &system->symbols[s];
        *kept = l->parsed.symbols[s];
        TRY(HAVE(kept->name = arena_printf(l->mem, "%s", kept->name), l->err));
    }
    return STATUS_OK;
}

/* Of tensors, `parsed` gets the counts and the symbols. */
static status parse_system(loader *l, arena *scratch, byte_view bytes, compiled_system *system) {
    byte_view decoded;
    TRY_AT(text_decode(scratch, bytes, &decoded, l->err), l->err, "%s: ", system->path);
    const char *text = decoded.data;
    if (text[strspn(text, " \t\r\n")] == '{') {
        spline_system *tensors;
        TRY(NEW(l->mem, tensors, 1, l->err));
        TRY(tensor_file_parse(l->mem, system->path, text, tensors, l->err));
        system->tensors = tensors;
        l->parsed = (polynomial_system){tensors->equation_count, tensors->constraint_count,
                                        tensors->symbol_count, NULL, tensors->symbols};
        return STATUS_OK;
    }
    size_t ignored_line;
    TRY(phc_parse(scratch, system->path, text, &l->parsed, &ignored_line, l->err));
    if (ignored_line > 0) {
        buffer_printf(
            l->request->notices,
            "%s:%zu: this is past the %zu equations that the first line announces, and is "
            "taken as commentary\n",
            system->path, ignored_line, l->parsed.equation_count);
    }
    return STATUS_OK;
}

static status read_system(loader *l, arena *scratch, const input_file *file,
                          compiled_system *system) {
    system->path = file->path;
    status outcome = parse_system(l, scratch, file->bytes, system);
    TRY(explain_refusal(outcome, file->path, file->bytes, NEEDS_SYSTEM, l->err));
    TRY(keep_symbols(l, system));
    if (l->request->cases.header) {
        symbol_columns match = {l->mem,     l->request,       system,
                                &l->values, &l->problem->box, l->parsed.equation_count};
        TRY(match_columns_to_symbols(&match, l->err));
    }
    for (size_t s = 0; s < system->symbol_count; s++) {
        TRY(classify_symbol(l, system, s));
    }
    TRY_AT(arrange_unknowns(l, system), l->err, "%s: ", file->path);
    TRY_AT(compile(l, system), l->err, "%s: ", file->path);
    bool traces = system->n > l->parsed.equation_count;
    l->problem->columns.has_curves |= traces;
    l->problem->columns.has_roots |= !traces;
    return STATUS_OK;
}

static status load_file(loader *l, input_file *file) {
    arena scratch = {0};
    status outcome = file->fault
                         ? STATUS_OK
                         : read_system(l, &scratch, file, &l->problem->systems[file->number]);
    arena_free(&scratch);
    return input_defer_fault(l->mem, file, outcome, l->err);
}

/* A name that no system has is a slip of the keyboard, and may mean that another
 * got the default. */
static status require_known(const loader *l, const assignment_list *list, const char *flag) {
    for (size_t i = 0; i < list->count; i++) {
        const char *name = list->at[i].name;
        if (name[0] != '\0' && key_set_find_text(l->symbols, name) == KEY_ABSENT) {
            return FAIL(l->err, STATUS_INPUT, "%s: %s has no '%s'", flag,
                        l->problem->system_count == 1 ? l->problem->systems[0].path : "the batch",
                        name);
        }
    }
    return STATUS_OK;
}

static void take_options(loader *l) {
    const solve_parameters *given = l->request->values;
    solve_problem *problem = l->problem;
    problem->request = l->request;
    problem->box = given->box;
    l->values = given->set;
    l->samples = given->sample;
    problem->box_setting = request_argument(l->request, "box")->setting;
    problem->box_varies = problem->box_setting != NO_SETTING;
}

status solve_load(arena *mem, job_request *request, void **problem, error *err) {
    loader l = {.mem = mem, .request = request, .err = err};
    TRY(NEW(mem, l.problem, 1, err));
    solve_problem *loaded = *problem = l.problem;
    loaded->case_count = batch_size(&request->cases);
    loaded->system_count = request->files.count;
    TRY(NEW(mem, loaded->systems, loaded->system_count, err));
    TRY(key_set_new(mem, 1, &loaded->variables, err));
    TRY(key_set_new(mem, 1, &l.symbols, err));
    take_options(&l);
    bool knows_all_names = true;
    for (size_t i = 0; i < loaded->system_count; i++) {
        TRY(load_file(&l, &request->files.at[i]));
        knows_all_names &= !request->files.at[i].fault;
    }
    if (!knows_all_names) {
        return STATUS_OK;
    }
    TRY(require_known(&l, &loaded->box, "--box"));
    TRY(require_known(&l, &l.samples, "--sample"));
    return require_known(&l, &l.values, "--set");
}
