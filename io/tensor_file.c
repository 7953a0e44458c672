#include "io/tensor_file.h"

#include <string.h>

#include "io/json.h"

typedef struct {
    arena *mem;
    const json_value *top;
    spline_system *out;
    key_set *names;
    bool is_used[POLYNOMIAL_MAX_SYMBOLS];
    rational *stated; /* the member "domain": two ends for each symbol; NULL if there is none */
    error *err;
} tensor_reader;

#define REFUSE(r, ...) FAIL((r)->err, STATUS_INPUT, __VA_ARGS__)

/* A misspelt "knots" or "relation" would quietly give another system. */
static status check_keys(tensor_reader *r, const json_value *object, const char *const *known) {
    for (size_t k = 0; json_is(object, JSON_OBJECT) && k < object->count; k++) {
        const char *key = object->items[k].key;
        const char *const *match = known;
        while (*match && strcmp(*match, key) != 0) {
            match++;
        }
        if (!*match && strcmp(key, "comment") != 0) {
            return REFUSE(r, "%.60s: a system of tensors has no such member", key);
        }
    }
    return STATUS_OK;
}

/* A JSON number stands for the decimal that it prints as. A string may be longer, or a quotient. */
static status read_number(tensor_reader *r, const json_value *value, rational *out) {
    if (json_is(value, JSON_TEXT)) {
        return number_parse(value->text, strlen(value->text), out, r->err);
    }
    return json_is(value, JSON_NUMBER) ? number_of_double(value->number, out, r->err)
                                       : REFUSE(r, "expected a number");
}

static status read_variables(tensor_reader *r) {
    const json_value *names;
    TRY(json_list(r->top, "variables", &names, r->err));
    size_t count = r->out->symbol_count = json_size(names);
    if (count == 0 || count > POLYNOMIAL_MAX_SYMBOLS) {
        return REFUSE(r, "variables: expected 1 to %d names", POLYNOMIAL_MAX_SYMBOLS);
    }
    TRY(NEW(r->mem, r->out->symbols, count, r->err));
    for (size_t s = 0; s < count; s++) {
        const char *name = json_text(json_item(names, s));
        size_t index = 0;
        if (!name || name[0] == '\0' || strpbrk(name, ",=")) {
            return REFUSE(r, "variables[%zu]: expected a name with no ',' or '='", s);
        }
        TRY(key_set_add_text(r->names, name, &index, r->err));
        if (index != s) {
            return REFUSE(r, "variables[%zu]: '%.60s' is given twice", s, name);
        }
        TRY(HAVE(r->out->symbols[s].name = arena_printf(r->mem, "%s", name), r->err));
    }
    return rational_new(r->mem, 2 * count, &r->out->domain, r->err);
}

static status read_domain(tensor_reader *r) {
    const json_value *list = json_member(r->top, "domain");
    if (!list) {
        return STATUS_OK;
    }
    if (json_size(list) != r->out->symbol_count) {
        return REFUSE(r, "domain: expected a list with one [from, to] for each variable");
    }
    TRY(rational_new(r->mem, 2 * r->out->symbol_count, &r->stated, r->err));
    for (size_t s = 0; s < r->out->symbol_count; s++) {
        const json_value *pair = json_item(list, s);
        rational *ends = &r->stated[2 * s];
        if (json_size(pair) != 2) {
            return REFUSE(r, "domain[%zu]: expected [from, to]", s);
        }
        for (size_t end = 0; end < 2; end++) {
            TRY_AT(read_number(r, json_item(pair, end), &ends[end]), r->err,
                   "domain[%zu][%zu]: ", s, end);
        }
        if (mpq_cmp(&ends[0], &ends[1]) >= 0) {
            return REFUSE(r, "domain[%zu]: its first end must be below its second", s);
        }
        mpq_set(&r->out->domain[2 * s], &ends[0]);
        mpq_set(&r->out->domain[2 * s + 1], &ends[1]);
    }
    return STATUS_OK;
}

static status read_axes(tensor_reader *r, const json_value *constraint, spline_tensor *out) {
    const json_value *names;
    TRY(json_list(json_member(constraint, "variables") ? constraint : r->top, "variables", &names,
                  r->err));
    out->axis_count = json_size(names);
    if (out->axis_count == 0) {
        return REFUSE(r, "variables: expected at least one name");
    }
    TRY(NEW(r->mem, out->axes, out->axis_count, r->err));
    bool is_taken[POLYNOMIAL_MAX_SYMBOLS] = {0};
    for (size_t a = 0; a < out->axis_count; a++) {
        const char *name = json_text(json_item(names, a));
        size_t s = out->axes[a].symbol = name ? key_set_find_text(r->names, name) : KEY_ABSENT;
        if (s == KEY_ABSENT || is_taken[s]) {
            return REFUSE(r, "variables[%zu]: expected one of the system's variables, once", a);
        }
        is_taken[s] = true;
    }
    return STATUS_OK;
}

/* Checks how the lists below `list` nest, and reads their numbers unless `next` is NULL. A message
 * starts with the indices. */
static status read_entries(tensor_reader *r, const json_value *list, const spline_tensor *tensor,
                           size_t depth, rational **next) {
    if (depth == tensor->axis_count) {
        if (next) {
            TRY_AT(read_number(r, list, (*next)++), r->err, ": ");
        }
        return STATUS_OK;
    }
    const tensor_axis *axis = &tensor->axes[depth];
    const char *name = r->out->symbols[axis->symbol].name;
    if (axis->size == 0) {
        return REFUSE(r, ": expected a list along '%s', and not an empty one", name);
    }
    if (json_size(list) != axis->size) {
        return REFUSE(r, ": expected a list of %zu along '%s'", axis->size, name);
    }
    for (size_t k = 0; k < axis->size; k++) {
        TRY_AT(read_entries(r, json_item(list, k), tensor, depth + 1, next), r->err, "[%zu]", k);
    }
    return STATUS_OK;
}

static status read_coefficients(tensor_reader *r, const json_value *constraint,
                                spline_tensor *out) {
    const json_value *list;
    TRY(json_list(constraint, "coefficients", &list, r->err));
    size_t count = 1;
    const json_value *inner = list;
    for (size_t a = 0; a < out->axis_count; a++, inner = json_item(inner, 0)) {
        count *= out->axes[a].size = json_size(inner);
    }
    TRY_AT(read_entries(r, list, out, 0, NULL), r->err, "coefficients");
    TRY(rational_new(r->mem, count, &out->coefficients, r->err));
    TRY_AT(read_entries(r, list, out, 0, &(rational *){out->coefficients}), r->err, "coefficients");
    return STATUS_OK;
}

/* The Bernstein basis is the B-spline basis whose only knots are the two ends of the domain. */
static status make_bernstein_knots(tensor_reader *r, tensor_axis *axis) {
    axis->degree = axis->size - 1;
    TRY(rational_new(r->mem, 2 * axis->size, &axis->knots, r->err));
    for (size_t k = 0; k < 2 * axis->size; k++) {
        bool is_upper = k >= axis->size;
        if (r->stated) {
            mpq_set(&axis->knots[k], &r->stated[2 * axis->symbol + is_upper]);
        } else {
            mpq_set_ui(&axis->knots[k], is_upper, 1);
        }
    }
    return STATUS_OK;
}

static status read_knots(tensor_reader *r, const json_value *list, tensor_axis *axis) {
    size_t count = json_size(list);
    if (count <= axis->size || count > 2 * axis->size) {
        return REFUSE(r, ": %zu coefficients need a list of %zu to %zu knots", axis->size,
                      axis->size + 1, 2 * axis->size);
    }
    axis->degree = count - axis->size - 1;
    TRY(rational_new(r->mem, count, &axis->knots, r->err));
    for (size_t k = 0; k < count; k++) {
        TRY_AT(read_number(r, json_item(list, k), &axis->knots[k]), r->err, "[%zu]: ", k);
    }
    return STATUS_OK;
}

static status check_axis(tensor_reader *r, const tensor_axis *axis) {
    const rational *knots = axis->knots;
    const rational *ends[2] = {&knots[axis->degree], &knots[axis->size]};
    if (axis->degree > TENSOR_MAX_DEGREE) {
        return REFUSE(r, ": the degree is %zu; the limit is %d", axis->degree, TENSOR_MAX_DEGREE);
    }
    for (size_t k = 1; k <= axis->size + axis->degree; k++) {
        if (mpq_cmp(&knots[k - 1], &knots[k]) > 0) {
            return REFUSE(r, "[%zu]: it is less than the one before", k);
        }
    }
    for (size_t k = axis->degree; k <= axis->size; k++) {
        if (mpq_cmp(&knots[k], ends[0]) > 0 && mpq_cmp(&knots[k], ends[1]) < 0 &&
            mpq_equal(&knots[k], &knots[k + axis->degree])) {
            return REFUSE(r,
                          "[%zu]: this knot comes more often than the degree, %zu, so the spline "
                          "is not continuous",
                          k, axis->degree);
        }
    }
    if (mpq_equal(ends[0], ends[1])) {
        return REFUSE(r, ": knots %zu and %zu are equal, so the spline has no span", axis->degree,
                      axis->size);
    }
    return STATUS_OK;
}

/* A variable ranges over what the stated domain and all its axes have in common. */
static status narrow_domain(tensor_reader *r, const tensor_axis *axis) {
    const char *name = r->out->symbols[axis->symbol].name;
    rational *domain = &r->out->domain[2 * axis->symbol];
    bool is_first = !r->is_used[axis->symbol] && !r->stated;
    r->is_used[axis->symbol] = true;
    if (is_first || mpq_cmp(&axis->knots[axis->degree], &domain[0]) > 0) {
        mpq_set(&domain[0], &axis->knots[axis->degree]);
    }
    if (is_first || mpq_cmp(&axis->knots[axis->size], &domain[1]) < 0) {
        mpq_set(&domain[1], &axis->knots[axis->size]);
    }
    if (mpq_cmp(&domain[0], &domain[1]) >= 0) {
        return REFUSE(
            r, "this range of '%s' does not overlap that of the domain and the other constraints",
            name);
    }
    if (number_round(&domain[0]) < -TENSOR_LARGEST_END ||
        number_round(&domain[1]) > TENSOR_LARGEST_END) {
        return REFUSE(r, "the range of '%s' reaches beyond %g", name, TENSOR_LARGEST_END);
    }
    return STATUS_OK;
}

static status read_constraint(tensor_reader *r, const json_value *constraint, spline_tensor *out) {
    TRY(read_axes(r, constraint, out));
    TRY(read_coefficients(r, constraint, out));
    const json_value *knots = json_member(constraint, "knots");
    if (knots && json_size(knots) != out->axis_count) {
        return REFUSE(r, "knots: expected a list, or null, for each of %zu variables",
                      out->axis_count);
    }
    for (size_t a = 0; a < out->axis_count; a++) {
        const json_value *own = json_item(knots, a);
        tensor_axis *axis = &out->axes[a];
        bool is_spline = own && !json_is(own, JSON_NULL);
        const char *member = is_spline ? "knots" : "variables";
        TRY_AT(is_spline ? read_knots(r, own, axis) : make_bernstein_knots(r, axis), r->err,
               "%s[%zu]", member, a);
        TRY_AT(check_axis(r, axis), r->err, "%s[%zu]", member, a);
        TRY_AT(narrow_domain(r, axis), r->err, "%s[%zu]: ", member, a);
    }
    return STATUS_OK;
}

/* Gives '=', '<' or '>'. */
static status read_relation(tensor_reader *r, const json_value *constraint, char *out) {
    static const char *const KEYS[] = {"relation", "variables", "knots", "coefficients", NULL};
    TRY(check_keys(r, constraint, KEYS));
    const json_value *member = json_member(constraint, "relation");
    const char *text = member ? json_text(member) : "=";
    if (!text || (strcmp(text, "=") != 0 && strcmp(text, "<=") != 0 && strcmp(text, ">=") != 0)) {
        return REFUSE(r, "relation: expected \"=\", \"<=\" or \">=\"");
    }
    *out = text[0];
    return STATUS_OK;
}

static void negate(spline_tensor *tensor) {
    size_t count = 1;
    for (size_t a = 0; a < tensor->axis_count; a++) {
        count *= tensor->axes[a].size;
    }
    for (size_t k = 0; k < count; k++) {
        mpq_neg(&tensor->coefficients[k], &tensor->coefficients[k]);
    }
}

/* Appends the equations, or else the inequalities. */
static status read_constraints(tensor_reader *r, const json_value *list, bool takes_equations) {
    for (size_t i = 0; i < json_size(list); i++) {
        char relation;
        if (!json_is(json_item(list, i), JSON_OBJECT)) {
            return REFUSE(r, "constraints[%zu]: expected an object", i);
        }
        TRY_AT(read_relation(r, json_item(list, i), &relation), r->err, "constraints[%zu].", i);
        if ((relation == '=') != takes_equations) {
            continue;
        }
        spline_tensor *next = &r->out->constraints[r->out->constraint_count++];
        TRY_AT(read_constraint(r, json_item(list, i), next), r->err, "constraints[%zu].", i);
        if (relation == '<') {
            negate(next);
        }
    }
    return STATUS_OK;
}

static status read_system(tensor_reader *r) {
    static const char *const KEYS[] = {"variables", "domain", "constraints", NULL};
    const json_value *list;
    TRY(check_keys(r, r->top, KEYS));
    TRY(read_variables(r));
    TRY(read_domain(r));
    TRY(json_list(r->top, "constraints", &list, r->err));
    TRY(NEW(r->mem, r->out->constraints, json_size(list), r->err));
    TRY(read_constraints(r, list, true));
    r->out->equation_count = r->out->constraint_count;
    TRY(read_constraints(r, list, false));
    if (r->out->equation_count == 0) {
        return REFUSE(r, "constraints: there are no equations");
    }
    for (size_t s = 0; s < r->out->symbol_count; s++) {
        if (!r->is_used[s]) {
            return REFUSE(r, "variables[%zu]: no constraint has '%s'", s, r->out->symbols[s].name);
        }
    }
    return STATUS_OK;
}

status tensor_file_parse(arena *mem, const char *name, const char *text, spline_system *out,
                         error *err) {
    arena *scratch;
    tensor_reader r = {.mem = mem, .out = out, .err = err};
    *out = (spline_system){0};
    TRY(arena_within(mem, &scratch, err));
    TRY(key_set_new(scratch, 1, &r.names, err));
    TRY(json_parse(scratch, name, text, &r.top, err));
    TRY_AT(read_system(&r), err, "%s: ", name);
    arena_free(scratch);
    return STATUS_OK;
}
