/* Reads the systems, and decides from the options and the batch which symbols are parameters, which
 * are unknowns, and which of those are sampled. */
#include "jobs/solve/problem.h"

#include <string.h>

#include "geometry/solver/system.h"
#include "io/phc.h"
#include "io/tensor_file.h"
#include "io/text.h"
#include "jobs/solve/symbol_columns.h"

typedef struct {
    arena *mem;
    job_request *request;
    solve_problem *problem;
    const solve_parameters *options;
    key_set *symbols; /* the names in all systems */
    /* The system that is being read. */
    system_definition defined;
    bound_system *bound;
    error *err;
} loader;

static status refuse_symbol(const bound_system *bound, size_t s, const char *cause, error *err) {
    const symbol *name = &bound->symbols[s];
    if (bound->has_tensors) {
        return FAIL(err, STATUS_INPUT, "%s: '%s' %s", bound->path, name->name, cause);
    }
    return FAIL(err, STATUS_INPUT, "%s:%zu:%zu: '%s' %s", bound->path, name->line, name->column,
                name->name, cause);
}

status refuse_unbounded(const bound_system *bound, size_t s, error *err) {
    return refuse_symbol(bound, s, "has no range: add it to --box, or give it a value with --set",
                         err);
}

static status bind_unknown(loader *l, size_t s) {
    const char *name = l->bound->symbols[s].name;
    bool has_column = l->bound->bindings[s].range_setting != NO_SETTING;
    bool is_named = has_column || assigned_to(&l->options->box, name);
    bool has_default = l->problem->box_setting != NO_SETTING || l->bound->has_tensors;
    bool is_imaginary =
        !is_named && !l->bound->has_tensors && (strcmp(name, "i") == 0 || strcmp(name, "I") == 0);
    if (is_imaginary && symbol_degree(&l->defined, s) == 0) {
        /* PHCpack writes a real coefficient as (1.5 + 0.0*i). */
        l->defined.roles[s].kind = SYMBOL_UNUSED;
        return STATUS_OK;
    }
    if (is_imaginary) {
        return refuse_symbol(l->bound, s,
                             "is PHCpack's imaginary unit, but coefficients must be real; if it is "
                             "an unknown, name it in --box",
                             l->err);
    }
    if (!is_named && !has_default && !range_for(&l->options->box, name)) {
        return refuse_unbounded(l->bound, s, l->err);
    }
    l->problem->box_varies |= has_column;
    l->defined.roles[s].samples = count_for(&l->options->sample, name, false);
    return STATUS_OK;
}

/* A symbol with a value is a parameter, and any other is an unknown. */
static status bind_symbol(loader *l, size_t s) {
    const char *name = l->bound->symbols[s].name;
    symbol_binding *binding = &l->bound->bindings[s];
    batch *cases = &l->request->cases;
    size_t known;
    TRY(key_set_add_text(l->symbols, name, &known, l->err));
    binding->value = assigned_to(&l->options->set, name);
    TRY(batch_bind(cases, name, SETTING_NUMBER, &binding->value_setting, l->err));
    const char *column_name = arena_printf(l->mem, "box.%s", name);
    TRY(HAVE(column_name, l->err));
    TRY(batch_bind(cases, column_name, SETTING_TEXT, &binding->range_setting, l->err));

    bool varies = binding->value_setting != NO_SETTING;
    if (!varies && !binding->value) {
        return bind_unknown(l, s);
    }
    if (varies && binding->value) {
        return refuse_symbol(l->bound, s, "gets values both from --set and from the batch", l->err);
    }
    if (binding->range_setting != NO_SETTING || assigned_to(&l->options->box, name)) {
        return refuse_symbol(l->bound, s, "has both a range and a value: remove one", l->err);
    }
    if (assigned_to(&l->options->sample, name)) {
        return refuse_symbol(l->bound, s, "has a value, so it cannot be sampled", l->err);
    }
    l->defined.roles[s].kind = SYMBOL_PARAMETER;
    return STATUS_OK;
}

/* Tells the user which unknowns were put on the grid without being named. */
static void announce_grid(const loader *l) {
    buffer *notices = l->request->notices;
    const char *separator = "";
    buffer_printf(notices, "%s has more unknowns than equations, and gets --sample ",
                  l->bound->path);
    for (size_t s = 0; s < l->bound->symbol_count; s++) {
        const char *name = l->bound->symbols[s].name;
        if (l->defined.roles[s].samples > 0 && !assigned_to(&l->options->sample, name)) {
            buffer_printf(notices, "%s%s=%zu", separator, name, l->defined.roles[s].samples);
            separator = ",";
        }
    }
    buffer_printf(notices, "\n");
}

static status compile(loader *l, compiled_system *out) {
    size_t unknowns = 0;
    size_t equations = l->defined.polynomials.equation_count;
    TRY(system_check_size(&l->defined, l->err));
    for (size_t s = 0; s < l->bound->symbol_count; s++) {
        if (l->defined.roles[s].kind == SYMBOL_UNKNOWN) {
            unknowns++;
            TRY(key_set_add_text(l->problem->variables, l->bound->symbols[s].name,
                                 &l->bound->bindings[s].variable, l->err));
        }
    }
    size_t side = count_for(&l->options->sample, "", false);
    grid_outcome grid = sample_surplus_unknowns(&l->defined, side);
    if (grid == GRID_TOO_LARGE) {
        return FAIL(l->err, STATUS_INPUT,
                    "there are %zu unknowns and %zu equation%s, which is too large a surplus for a "
                    "default grid: use --set or --sample",
                    unknowns, equations, PLURAL(equations));
    }
    if (grid == GRID_EXTENDED) {
        announce_grid(l);
    }
    TRY(system_compile(l->mem, &l->defined, out, l->err));
    if (grid == GRID_UNCHANGED && side > 0) {
        buffer_printf(l->request->notices, "%s has no surplus unknown for --sample %zu\n",
                      l->bound->path, side);
    }
    return STATUS_OK;
}

/* Copies the symbols out of the parser's memory. */
static status keep_symbols(loader *l) {
    bound_system *bound = l->bound;
    bound->has_tensors = l->defined.tensors != NULL;
    bound->symbol_count = l->defined.polynomials.symbol_count;
    TRY(NEW(l->mem, bound->symbols, bound->symbol_count, l->err));
    for (size_t s = 0; s < bound->symbol_count; s++) {
        symbol *kept = &bound->symbols[s];
        *kept = l->defined.polynomials.symbols[s];
        TRY(HAVE(kept->name = arena_text(l->mem, kept->name, strlen(kept->name)), l->err));
    }
    return NEW(l->mem, bound->bindings, bound->symbol_count, l->err);
}

static status parse_system(loader *l, arena *scratch, const input_file *file) {
    byte_view decoded;
    TRY_AT(text_decode(scratch, file->bytes, &decoded, l->err), l->err, "%s: ", file->path);
    const char *text = decoded.data;
    if (text[strspn(text, " \t\r\n")] == '{') {
        spline_system *tensors;
        TRY(NEW(l->mem, tensors, 1, l->err));
        TRY(tensor_file_parse(l->mem, file->path, text, tensors, l->err));
        return system_of_tensors(scratch, tensors, &l->defined, l->err);
    }
    polynomial_system parsed;
    size_t ignored_line;
    TRY(phc_parse(scratch, file->path, text, &parsed, &ignored_line, l->err));
    if (ignored_line > 0) {
        buffer_printf(
            l->request->notices,
            "%s:%zu: this is past the %zu equations that the first line announces, and is "
            "taken as commentary\n",
            file->path, ignored_line, parsed.equation_count);
    }
    return system_of_polynomials(scratch, &parsed, &l->defined, l->err);
}

static status read_system(loader *l, arena *scratch, const input_file *file) {
    compiled_system *system = &l->problem->systems[file->number];
    l->bound = &l->problem->bound[file->number];
    l->bound->path = file->path;
    status outcome = parse_system(l, scratch, file);
    TRY(explain_refusal(outcome, file->path, file->bytes, NEEDS_SYSTEM, l->err));
    TRY(keep_symbols(l));
    if (l->request->cases.header) {
        symbol_columns match = {l->mem,           l->request,
                                l->bound,         &l->options->set,
                                &l->options->box, l->defined.polynomials.equation_count};
        TRY(match_columns_to_symbols(&match, l->err));
    }
    for (size_t s = 0; s < l->bound->symbol_count; s++) {
        TRY(bind_symbol(l, s));
    }
    TRY_AT(compile(l, system), l->err, "%s: ", file->path);
    l->problem->columns.has_curves |= system_traces_curves(system);
    l->problem->columns.has_roots |= !system_traces_curves(system);
    return STATUS_OK;
}

static status load_file(loader *l, input_file *file) {
    arena scratch = {0};
    status outcome = file->fault ? STATUS_OK : read_system(l, &scratch, file);
    arena_free(&scratch);
    return input_defer_fault(l->mem, file, outcome, l->err);
}

/* Refuses a name that no system has. It is a typo, and may mean that a symbol got the default. */
static status require_known(const loader *l, const assignment_list *list, const char *flag) {
    for (size_t i = 0; i < list->count; i++) {
        const char *name = list->at[i].name;
        if (name[0] != '\0' && key_set_find_text(l->symbols, name) == KEY_ABSENT) {
            return FAIL(l->err, STATUS_INPUT, "%s: %s has no '%s'", flag,
                        l->problem->system_count == 1 ? l->problem->bound[0].path : "the batch",
                        name);
        }
    }
    return STATUS_OK;
}

status solve_load(arena *mem, job_request *request, void **problem, error *err) {
    loader l = {.mem = mem, .request = request, .options = request->values, .err = err};
    TRY(NEW(mem, l.problem, 1, err));
    solve_problem *loaded = *problem = l.problem;
    loaded->request = request;
    loaded->options = l.options;
    loaded->case_count = batch_size(&request->cases);
    loaded->system_count = request->files.count;
    loaded->box_setting = request_argument(request, "box")->setting;
    loaded->box_varies = loaded->box_setting != NO_SETTING;
    TRY(NEW(mem, loaded->systems, loaded->system_count, err));
    TRY(NEW(mem, loaded->bound, loaded->system_count, err));
    TRY(key_set_new(mem, 1, &loaded->variables, err));
    TRY(key_set_new(mem, 1, &l.symbols, err));
    bool knows_all_names = true;
    for (size_t i = 0; i < loaded->system_count; i++) {
        TRY(load_file(&l, &request->files.at[i]));
        knows_all_names &= !request->files.at[i].fault;
    }
    if (!knows_all_names) {
        return STATUS_OK;
    }
    TRY(require_known(&l, &l.options->box, "--box"));
    TRY(require_known(&l, &l.options->sample, "--sample"));
    return require_known(&l, &l.options->set, "--set");
}
