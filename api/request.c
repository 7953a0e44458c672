#include "api/request.h"

#include <math.h>

#include "api/model.h"
#include "core/key_set.h"
#include "jobs/execution/stream.h"

static status set_option(const given_option *option, job_setup *setup, error *err) {
    const job *kind = setup->request.kind;
    const char *name = option->name;
    if (strcmp(name, "time-limit") == 0) {
        return setup_set_time_limit(setup, option->is_flag ? "" : option->text, err);
    }
    size_t p = parameter_find(kind->parameters, name);
    bool is_summary_only = strcmp(name, "summary-only") == 0;
    if (p == SIZE_MAX && !is_summary_only) {
        return FAIL(err, STATUS_INPUT, "%s has no option '%.60s'", kind->name, name);
    }
    bool is_flag = is_summary_only || kind->parameters[p].type == PARAMETER_FLAG;
    if (option->is_flag != is_flag) {
        return FAIL(err, STATUS_INPUT, "--%s %s", name,
                    is_flag ? "is a flag, and takes no value" : "is no flag, and needs a value");
    }
    if (is_summary_only) {
        setup->is_summary_only = option->text != NULL;
    } else {
        setup->request.arguments[p].text = option->text;
    }
    return STATUS_OK;
}

static status add_columns(arena *mem, const sunder_arguments *arguments, batch *cases, error *err) {
    for (size_t c = 0; c < arguments->columns.count; c++) {
        const given_column *given = &arguments->columns.at[c];
        if (given->name[0] == '\0' || given->count > BATCH_MAX_CASES) {
            return FAIL(err, STATUS_INPUT, "a column needs a name, and at most %zu values",
                        BATCH_MAX_CASES);
        }
        TRY((given->is_label ? batch_add_label : batch_add_column)(mem, cases, given->name, err));
        cases->rows = given->count;
    }
    return STATUS_OK;
}

/* Adds each distinct model of a column as a file. `files` gets each case's file, by its index. */
static status add_model_column(arena *mem, const given_column *given, size_t input,
                               job_request *request, size_t **files, error *err) {
    key_set *seen;
    size_t first = request->files.count;
    TRY(key_set_new(mem, 1, &seen, err));
    TRY(NEW(mem, *files, given->count, err));
    for (size_t k = 0; k < given->count; k++) {
        uintptr_t address = (uintptr_t)given->models[k];
        size_t number;
        TRY(key_set_add(seen, &address, sizeof address, &number, err));
        (*files)[k] = first + number;
        if ((*files)[k] == request->files.count) {
            TRY(model_add_to_request(mem, given->models[k], input, true, request, err));
        }
    }
    return STATUS_OK;
}

/* `files` has an element for each column, which add_model_column sets for those of inputs. */
static status add_inputs(arena *mem, const command_call *call, job_request *request, size_t **files,
                         error *err) {
    const job *kind = call->kind;
    size_t i = 0;
    for (; kind->inputs[i].name; i++) {
        const char *name = kind->inputs[i].name;
        const sunder_model *model = i < call->model_count ? call->models[i] : NULL;
        size_t c = batch_find(&request->cases, name);
        if (c != NO_SETTING && (model || !call->arguments->columns.at[c].models)) {
            return FAIL(err, STATUS_INPUT,
                        "the input '%s' is one model, or else a column of models", name);
        }
        if (c != NO_SETTING) {
            TRY(add_model_column(mem, &call->arguments->columns.at[c], i, request, &files[c], err));
        } else if (model) {
            TRY(model_add_to_request(mem, model, i, false, request, err));
        } else if (job_needs_input(kind, i)) {
            return FAIL(err, STATUS_INPUT, "%s needs the input '%s'", kind->name, name);
        }
    }
    if (call->model_count > i) {
        return FAIL(err, STATUS_INPUT, "%s takes at most %zu input%s", kind->name, i, PLURAL(i));
    }
    return STATUS_OK;
}

/* Unlike a table, a call has no column by accident, so one that nothing reads is a mistake. The
 * exception is a column that may be for a system that could not be loaded. */
static status check_columns(const sunder_arguments *arguments, const job_setup *setup, error *err) {
    const job *kind = setup->request.kind;
    for (size_t c = 0; c < arguments->columns.count; c++) {
        const given_column *given = &arguments->columns.at[c];
        setting_use use = setup->request.cases.settings.at[c].use;
        if (given->models && use != SETTING_FILE) {
            return FAIL(err, STATUS_INPUT, "%s has no input '%.80s'", kind->name, given->name);
        }
        bool is_option = parameter_find(kind->parameters, given->name) != SIZE_MAX;
        bool may_be_symbol = setup->faulty_files > 0 && (kind->inputs->needs & NEEDS_SYSTEM);
        if (use == SETTING_CARRIED && (is_option || !may_be_symbol)) {
            return FAIL(err, STATUS_INPUT, "%s %s '%.80s'", kind->name,
                        is_option ? "cannot take a value for each case here for"
                                  : "has no parameter or option",
                        given->name);
        }
    }
    return STATUS_OK;
}

static status put_cell(const given_column *given, const setting *source, const size_t *files,
                       size_t index, buffer *rows, error *err) {
    if (given->models) {
        batch_put_cell((double)files[index], given->models[index]->path, rows);
        return STATUS_OK;
    }
    if (given->texts) {
        return batch_decode_cell(source, given->texts[index], rows, err);
    }
    const double *values = given->numbers + index * given->width;
    numbers_text formatted = format_numbers(values, given->width);
    if (source->use == SETTING_NUMBER && given->width == 1 && isfinite(*values)) {
        batch_put_cell(*values, formatted.text, rows);
        return STATUS_OK;
    }
    return batch_decode_cell(source, formatted.text, rows, err);
}

typedef struct {
    arena *mem;
    const sunder_arguments *arguments;
    const job_setup *setup;
    size_t **files;
    buffer *rows;
    case_range row;
    job_check check;
} row_builder;

static status add_row(row_builder *b, size_t index, error *err) {
    const batch *cases = &b->setup->request.cases;
    size_t start = b->rows->size;
    for (size_t c = 0; c < cases->columns; c++) {
        b->row.last_read = c;
        TRY(put_cell(&b->arguments->columns.at[c], &cases->settings.at[c], b->files[c], index,
                     b->rows, err));
    }
    TRY(buffer_check(b->rows, err));
    byte_view cells = buffer_view(b->rows);
    bytes_take(&cells, start);
    TRY(case_range_open(b->mem, &b->row, cells, err));
    return setup_check_row(b->setup, &b->check, err);
}

static status add_rows(row_builder *b, error *err) {
    const batch *cases = &b->setup->request.cases;
    b->row = (case_range){.all = cases, .count = 1, .last_read = NO_SETTING};
    b->check = (job_check){.cases = &b->row, .mem = b->mem};
    for (size_t index = 0; index < cases->rows; index++) {
        if (index % ITEMS_BETWEEN_POLLS == 0) {
            TRY(stop_hook_poll(b->setup->request.stop, err));
        }
        b->row.first = index * cases->grid;
        status outcome = add_row(b, index, err);
        if (outcome != STATUS_OK && b->row.last_read != NO_SETTING) {
            error_prefix(err, "case %zu: '%s': ", b->row.first,
                         cases->settings.at[b->row.last_read].name);
        }
        TRY(outcome);
    }
    return STATUS_OK;
}

/* The columns take the place of a table's file in the settings that identify a result. */
static status hash_columns(arena *mem, job_setup *setup, error *err) {
    const batch *cases = &setup->request.cases;
    hasher *stream;
    TRY(hasher_new(mem, &stream, err));
    for (size_t c = 0; c < cases->columns; c++) {
        const char *name = cases->settings.at[c].name;
        hasher_add(stream, BYTES_OF_ARRAY(name, strlen(name) + 1));
    }
    hasher_add(stream, setup->rows->bytes);
    setup->table_hash = hasher_digest(stream);
    return STATUS_OK;
}

status setup_from_call(arena *mem, const command_call *call, job_setup *out, error *err) {
    const sunder_arguments *arguments = call->arguments;
    row_builder b = {.mem = mem, .arguments = arguments, .setup = out};
    if (arguments->outcome != STATUS_OK) {
        *err = arguments->err;
        return arguments->outcome;
    }
    TRY(setup_start(mem, call->kind, out, err));
    out->request.stop = call->stop;
    out->ranges = arguments->ranges;
    for (size_t k = 0; k < arguments->options.count; k++) {
        TRY(set_option(&arguments->options.at[k], out, err));
    }
    TRY(add_columns(mem, arguments, &out->request.cases, err));
    TRY(NEW(mem, b.files, arguments->columns.count, err));
    TRY(add_inputs(mem, call, &out->request, b.files, err));
    TRY(stream_read_files(mem, &out->request, err));
    TRY(setup_load(mem, out, err));
    TRY(check_columns(arguments, out, err));

    TRY(buffer_new(mem, 1, &b.rows, err));
    TRY(add_rows(&b, err));
    TRY(NEW(mem, out->rows, 1, err));
    out->rows->bytes = buffer_view(b.rows);
    out->cases = (index_range){0, batch_size(&out->request.cases)};
    out->part.batch_cases = (int64_t)out->cases.count;
    return arguments->columns.count > 0 ? hash_columns(mem, out, err) : STATUS_OK;
}
