#include "api/arguments.h"

#include <stdlib.h>

numbers_text format_numbers(const double *values, size_t width) {
    numbers_text out;
    char *end = out.text;
    for (size_t k = 0; k < width; k++) {
        end = number_write_real(end, values[k]);
        *end++ = k + 1 < width ? ',' : '\0';
    }
    return out;
}

static status new_arguments(sunder_arguments **out, error *err) {
    REQUIRE_POINTER(out, err);
    return HAVE(*out = calloc(1, sizeof **out), err);
}

sunder_status sunder_arguments_new(sunder_arguments **out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, new_arguments(out, &call.err));
}

void sunder_arguments_free(sunder_arguments *arguments) {
    if (arguments) {
        arena_free(&arguments->mem);
        free(arguments);
    }
}

/* Makes `addition`, a call that returns a status, unless an earlier addition has failed. */
#define ADD(arguments, addition)                                                                   \
    do {                                                                                           \
        if ((arguments) && (arguments)->outcome == STATUS_OK) {                                    \
            (arguments)->outcome = (addition);                                                     \
        }                                                                                          \
    } while (0)

static status copy_text(sunder_arguments *to, const char *text, const char **out) {
    REQUIRE_POINTER(text, &to->err);
    return HAVE(*out = arena_text(&to->mem, text, strlen(text)), &to->err);
}

static status add_option(sunder_arguments *to, const char *name, const char *text, bool is_flag) {
    REQUIRE_POINTER(name, &to->err);
    size_t k = 0;
    while (k < to->options.count && strcmp(to->options.at[k].name, name) != 0) {
        k++;
    }
    if (k == to->options.count) {
        TRY(copy_text(to, name, &name));
        TRY(PUSH(&to->mem, to->options, &to->err, (given_option){.name = name}));
    }
    given_option *option = &to->options.at[k];
    *option = (given_option){.name = option->name, .is_flag = is_flag};
    return is_flag && !text ? STATUS_OK : copy_text(to, text, &option->text);
}

void sunder_set_text(sunder_arguments *arguments, const char *name, const char *text) {
    ADD(arguments, add_option(arguments, name, text, false));
}

static void set_numbers(sunder_arguments *to, const char *name, const double *values,
                        size_t width) {
    api_call call;
    call_begin(&call);
    numbers_text formatted = format_numbers(values, width);
    call_end(&call, STATUS_OK);
    sunder_set_text(to, name, formatted.text);
}

void sunder_set_number(sunder_arguments *arguments, const char *name, double value) {
    set_numbers(arguments, name, &value, 1);
}

void sunder_set_vector(sunder_arguments *arguments, const char *name, double x, double y,
                       double z) {
    set_numbers(arguments, name, (double[]){x, y, z}, 3);
}

void sunder_set_flag(sunder_arguments *arguments, const char *name, int is_set) {
    ADD(arguments, add_option(arguments, name, is_set ? "" : NULL, true));
}

/* Adds a column without values, and copies `values`, which has `size` bytes for each case. */
static status add_column(sunder_arguments *to, const char *name, const void *values, size_t count,
                         size_t size, void **copy) {
    error *err = &to->err;
    REQUIRE_POINTER(name, err);
    if (count == 0 || !values) {
        return FAIL(err, STATUS_INPUT, "'%.80s' has no values, and a batch needs a case", name);
    }
    if (to->columns.count > 0 && count != to->columns.at->count) {
        return FAIL(err, STATUS_INPUT,
                    "'%.80s' has %zu value%s and '%.80s' has %zu: give each one for every case",
                    name, count, PLURAL(count), to->columns.at->name, to->columns.at->count);
    }
    TRY(copy_text(to, name, &name));
    TRY(HAVE(*copy = arena_alloc(&to->mem, count, size), err));
    memcpy(*copy, values, count * size);
    return PUSH(&to->mem, to->columns, err, (given_column){.name = name, .count = count});
}

static given_column *last_column(sunder_arguments *of) {
    return &of->columns.at[of->columns.count - 1];
}

static status add_numbers(sunder_arguments *to, const char *name, const double *values,
                          size_t count, size_t width) {
    void *copy;
    if (width != 1 && width != 3) {
        return FAIL(&to->err, STATUS_INPUT, "a column has 1 or 3 numbers for each case, not %zu",
                    width);
    }
    TRY(add_column(to, name, values, count, width * sizeof *values, &copy));
    last_column(to)->numbers = copy;
    last_column(to)->width = width;
    return STATUS_OK;
}

static status add_texts(sunder_arguments *to, const char *name, const char *const *texts,
                        size_t count, bool is_label) {
    void *copy;
    TRY(add_column(to, name, (const void *)texts, count, sizeof *texts, &copy));
    given_column *added = last_column(to);
    added->texts = (const char **)copy;
    added->is_label = is_label;
    for (size_t k = 0; k < count; k++) {
        TRY(copy_text(to, texts[k], &added->texts[k]));
    }
    return STATUS_OK;
}

static status add_models(sunder_arguments *to, const char *name, const sunder_model *const *models,
                         size_t count) {
    void *copy;
    TRY(add_column(to, name, (const void *)models, count, sizeof(const sunder_model *), &copy));
    last_column(to)->models = (const sunder_model **)copy;
    for (size_t k = 0; k < count; k++) {
        REQUIRE_POINTER(models[k], &to->err);
    }
    return STATUS_OK;
}

void sunder_each_number(sunder_arguments *arguments, const char *name, const double *values,
                        size_t count, size_t width) {
    ADD(arguments, add_numbers(arguments, name, values, count, width));
}

void sunder_each_text(sunder_arguments *arguments, const char *name, const char *const *texts,
                      size_t count) {
    ADD(arguments, add_texts(arguments, name, texts, count, false));
}

void sunder_each_label(sunder_arguments *arguments, const char *name, const char *const *texts,
                       size_t count) {
    ADD(arguments, add_texts(arguments, name, texts, count, true));
}

void sunder_each_model(sunder_arguments *arguments, const char *name,
                       const sunder_model *const *models, size_t count) {
    ADD(arguments, add_models(arguments, name, models, count));
}

static status add_range(sunder_arguments *to, const char *range) {
    TRY(copy_text(to, range, &range));
    return PUSH(&to->mem, to->ranges, &to->err, range);
}

void sunder_vary(sunder_arguments *arguments, const char *range) {
    ADD(arguments, add_range(arguments, range));
}
