#include "driver/input/setup.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/duration.h"
#include "driver/input/case_columns.h"
#include "driver/input/case_table.h"

static status read_labels(arena *mem, const word_list *given, table_context *tables, error *err) {
    for (size_t k = 0; k < given->count; k++) {
        for (const char *rest = given->at[k]; *rest; rest += strspn(rest, ", ")) {
            size_t length = strcspn(rest, ",");
            table_label label = {.name = arena_text(mem, rest, length)};
            TRY(HAVE(label.name, err));
            TRY(PUSH(mem, tables->labels, err, label));
            rest += length;
        }
    }
    return STATUS_OK;
}

static status start_request(arena *mem, const command_line *line, job_setup *out, error *err) {
    *out = (job_setup){.kind = line->chosen->computes};
    job_request *request = &out->request;
    request->cases = SINGLE_CASE;
    request->tolerance = option_value(line, OPTION_TOLERANCE);
    for (size_t i = 0; i < JOB_MAX_OPTIONS; i++) {
        for (size_t k = 0; k < line->own[i].count; k++) {
            const char *before = request->options[i];
            request->options[i] = arena_printf(mem, "%s%s%s", before ? before : "",
                                               before && *before ? "," : "", line->own[i].at[k]);
            TRY(HAVE(request->options[i], err));
        }
    }
    TRY(NEW(mem, request->tables, 1, err));
    TRY(read_labels(mem, &line->common[OPTION_LABEL], request->tables, err));
    TRY(spool_new(mem, true, &request->items, err));
    return buffer_new(mem, 1, &request->notices, err);
}

/* A user's name for a column must be one that HDF5 allows, and one that no other column has. */
static status name_setting_column(arena *mem, job_setup *setup, size_t s, error *err) {
    const char *given = setup->request.cases.settings.at[s].name;
    char *name = arena_printf(mem, "%s", given);
    TRY(HAVE(name, err));
    for (char *slash = strchr(name, '/'); slash; slash = strchr(slash, '/')) {
        *slash = '_';
    }
    while (schema_find(&setup->schema, 0, name) != SIZE_MAX || strcmp(name, "case") == 0 ||
           strcmp(name, ".") == 0) {
        TRY(HAVE(name = arena_printf(mem, "input_%s", name), err));
    }
    setup->schema.columns.at[s].name = name;
    if (strcmp(name, given) != 0) {
        buffer_printf(setup->request.notices, "'%s' is called '%s' in the result\n", given, name);
    }
    return STATUS_OK;
}

static status lay_out_result(arena *mem, const command_line *line, job_setup *setup, error *err) {
    const batch *cases = &setup->request.cases;
    result_schema *schema = &setup->schema;
    TRY(schema_add_table(mem, schema, "cases", err));
    for (size_t s = 0; s < cases->settings.count; s++) {
        bool is_number = cases->settings.at[s].use == SETTING_NUMBER;
        column unnamed = {"", .type = is_number ? COLUMN_REAL : COLUMN_TEXT};
        TRY(schema_add_column(mem, schema, unnamed, NULL, err));
    }
    column outcome = {"status", .type = COLUMN_STATUS};
    column message = {"message", .type = COLUMN_TEXT};
    TRY(schema_add_column(mem, schema, outcome, &setup->status_column, err));
    TRY(schema_add_column(mem, schema, message, &setup->message_column, err));
    TRY(setup->kind->describe(mem, setup->problem, schema, err));
    for (size_t s = 0; s < cases->settings.count; s++) {
        TRY(name_setting_column(mem, setup, s, err));
    }
    if (setup->kind->stream) {
        schema_mark_streamed(schema);
    }
    setup->kept = option_value(line, OPTION_SUMMARY_ONLY) ? schema_of_scalars(schema) : *schema;
    return STATUS_OK;
}

/* An option gives way to a column only in the cells that are not blank. A range would leave it
 * nothing at all. */
static status refuse_option_and_range(const job_setup *setup, const char *name, error *err) {
    const job *kind = setup->kind;
    bool is_given = strcmp(name, "tolerance") == 0 && setup->request.tolerance;
    for (size_t i = 0; kind->options[i].name; i++) {
        is_given |= strcmp(kind->options[i].name, name) == 0 && setup->request.options[i] &&
                    !(kind->list_options >> i & 1);
    }
    if (is_given) {
        return FAIL(err, STATUS_INPUT,
                    "--%s and --vary %s clash, since each gives its value: remove one", name, name);
    }
    return STATUS_OK;
}

static status judge_range(const job_setup *setup, const setting *range, error *err) {
    if (range->use != SETTING_CARRIED) {
        return refuse_option_and_range(setup, range->name, err);
    }
    for (const option *known = setup->kind->options; known->name; known++) {
        if (strcmp(known->name, range->name) == 0) {
            return FAIL(err, STATUS_INPUT,
                        "--vary %s: --%s is the same for all cases, and cannot be varied",
                        range->name, range->name);
        }
    }
    return FAIL(err, STATUS_INPUT, "--vary: there is no parameter or option '%s'", range->name);
}

/* What every rank does once it has the table's header and the files. */
static status load_job(arena *mem, const command_line *line, job_setup *setup, error *err) {
    batch *cases = &setup->request.cases;
    const word_list *ranges = &line->common[OPTION_VARY];
    for (size_t r = 0; r < ranges->count; r++) {
        TRY_AT(batch_add_range(mem, cases, ranges->at[r], err), err, "--vary %s: ", ranges->at[r]);
    }
    for (size_t i = 0; setup->kind->inputs[i]; i++) {
        size_t claimed;
        TRY(batch_claim(cases, setup->kind->inputs[i], SETTING_TEXT, &claimed, err));
    }
    for (size_t f = 0; f < setup->request.files.count; f++) {
        setup->request.files.at[f].tables = setup->request.tables;
    }
    status outcome = setup->kind->load(mem, &setup->request, &setup->problem, err);
    if (outcome == STATUS_OK) {
        outcome = faulty_files_list(mem, setup->kind, &setup->request, &setup->faulty, err);
    }
    if (outcome != STATUS_OK) {
        case_columns_list(setup);
        return outcome;
    }
    for (size_t s = cases->columns; s < cases->settings.count; s++) {
        TRY(judge_range(setup, &cases->settings.at[s], err));
    }
    TRY(stream_index_files(mem, setup->kind, &setup->request, &setup->stream, err));
    return lay_out_result(mem, line, setup, err);
}

/* Operands fill, in order, the inputs that the table has no column for. */
static status read_operands(arena *mem, const command_line *line, job_setup *setup, error *err) {
    const job *kind = setup->kind;
    size_t used = 0;
    for (size_t i = 0; kind->inputs[i]; i++) {
        if (batch_find(&setup->request.cases, kind->inputs[i]) != NO_SETTING) {
            continue;
        }
        if (used == line->operands.count && !job_needs_input(kind, i)) {
            break;
        }
        if (used == line->operands.count) {
            case_columns_list(setup);
            return FAIL(err, STATUS_INPUT, "the %s is missing: sunder %s%s [OPTIONS]",
                        kind->inputs[i], kind->name, line->chosen->operands);
        }
        input_file file = {.input = i, .name = line->operands.at[used++]};
        file.path = file.name;
        TRY(job_read_file(mem, kind, &setup->request, &file, err));
        TRY(PUSH(mem, setup->request.files, err, file));
    }
    if (used < line->operands.count) {
        return FAIL(err, STATUS_INPUT,
                    "'%.200s' is one input too many; for several, name them in a column '%s' of "
                    "--each, and none on the command line",
                    line->operands.at[used], kind->inputs[0]);
    }
    return STATUS_OK;
}

static status parse_shard(const char *text, shard *out, error *err) {
    enum { MOST_SHARDS = 1 << 22 }; /* just over the largest job array that Slurm allows */
    char index_text[32];
    size_t digits = strcspn(text, "/");
    if (text[digits] != '/' || digits >= sizeof index_text) {
        return FAIL(err, STATUS_INPUT, "expected I/N, such as 0/8");
    }
    snprintf(index_text, sizeof index_text, "%.*s", (int)digits, text);
    size_t index;
    size_t count;
    TRY(number_parse_count(text + digits + 1, 1, MOST_SHARDS, &count, err));
    TRY_AT(number_parse_count(index_text, 0, count - 1, &index, err), err, "shards count from 0: ");
    *out = (shard){.index = (int64_t)index, .count = (int64_t)count};
    return STATUS_OK;
}

static status read_run_options(const command_line *line, job_setup *setup, error *err) {
    const char *part = option_value(line, OPTION_SHARD);
    TRY_AT(part ? parse_shard(part, &setup->part, err) : STATUS_OK, err, "--shard %.60s: ", part);
    const char *limit = option_value(line, OPTION_TIME_LIMIT);
    setup->time_limit = INFINITY;
    if (limit) {
        TRY_AT(duration_parse(limit, &setup->time_limit, err), err, "--time-limit: ");
    }
    return setup->time_limit > 0
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "--time-limit: it must be above 0 seconds");
}

/* The column of a label may be in a file that could not be read. */
static status require_labelled_columns(const job_setup *setup, error *err) {
    const table_context *tables = setup->request.tables;
    for (size_t k = 0; k < tables->labels.count && setup->faulty.count == 0; k++) {
        if (!tables->labels.at[k].is_found) {
            case_columns_list(setup);
            return FAIL(err, STATUS_INPUT, "--label: no table of this run has a column '%.80s'",
                        tables->labels.at[k].name);
        }
    }
    return STATUS_OK;
}

static status read_and_check(arena *mem, arena *scratch, const command_line *line, job_setup *out,
                             error *err) {
    case_table table = {.mem = mem, .scratch = scratch, .setup = out};
    if (line->common[OPTION_EACH].count > 1) {
        return FAIL(err, STATUS_INPUT, "--each is given twice: join the tables into one");
    }
    out->table_path = option_value(line, OPTION_EACH);
    TRY(out->table_path ? case_table_open(&table, line->operands.count, err) : STATUS_OK);
    TRY(read_operands(mem, line, out, err));
    TRY(out->table_path ? case_table_survey(&table, err) : STATUS_OK);
    TRY(job_read_streams(mem, out->kind, &out->request, err));
    TRY(load_job(mem, line, out, err));
    TRY(require_labelled_columns(out, err));
    size_t all = batch_size(&out->request.cases);
    out->part.batch_cases = (int64_t)all;
    out->cases = range_piece(all, (size_t)MAX(out->part.count, 1), (size_t)out->part.index);
    return case_table_check(&table, err);
}

status setup_from_files(arena *mem, const command_line *line, job_setup *out, error *err) {
    TRY(start_request(mem, line, out, err));
    TRY(read_run_options(line, out, err));
    arena scratch = {0};
    status outcome = read_and_check(mem, &scratch, line, out, err);
    arena_free(&scratch);
    return outcome;
}

void setup_pack(const job_setup *setup, buffer *out) {
    const batch *cases = &setup->request.cases;
    buffer_put_u64(out, setup->request.tables->models);
    buffer_put_u64(out, cases->rows);
    buffer_put_u64(out, cases->columns);
    for (size_t c = 0; c < cases->columns; c++) {
        buffer_put_text(out, cases->settings.at[c].name);
        buffer_put_u64(out, cases->settings.at[c].use == SETTING_LABEL);
    }
    buffer_put_u64(out, setup->request.files.count);
    for (size_t f = 0; f < setup->request.files.count; f++) {
        const input_file *file = &setup->request.files.at[f];
        buffer_put_u64(out, file->input);
        buffer_put_text(out, file->name);
        buffer_put_text(out, file->path);
        buffer_put_view(out, file->bytes);
        buffer_put_text(out, "");
        buffer_put(out, &file->streamed, sizeof file->streamed);
        buffer_put_text(out, file->fault ? file->fault : "");
    }
}

status setup_from_pack(arena *mem, const command_line *line, byte_view packed, job_setup *out,
                       error *err) {
    TRY(start_request(mem, line, out, err));
    out->request.tables->models = (model_unit)bytes_get_u64(&packed);
    out->request.cases.rows = bytes_get_u64(&packed);
    for (size_t left = bytes_get_u64(&packed); left > 0; left--) {
        const char *name = bytes_get_text(&packed);
        bool is_label = bytes_get_u64(&packed);
        TRY((is_label ? batch_add_label : batch_add_column)(mem, &out->request.cases, name, err));
    }
    for (size_t left = bytes_get_u64(&packed); left > 0; left--) {
        input_file file = {.input = bytes_get_u64(&packed)};
        file.name = bytes_get_text(&packed);
        file.path = bytes_get_text(&packed);
        file.bytes = bytes_get_view(&packed);
        bytes_get_text(&packed); /* the zero that follows a file's bytes */
        bytes_get(&packed, &file.streamed, sizeof file.streamed);
        const char *fault = bytes_get_text(&packed);
        file.fault = *fault ? fault : NULL;
        TRY(PUSH(mem, out->request.files, err, file));
    }
    TRY(bytes_check(&packed, err));
    return load_job(mem, line, out, err);
}

static status put_setting(case_range *cases, size_t s, result *out, error *err) {
    const setting *given = &cases->all->settings.at[s];
    for (size_t i = cases->first; i < cases->first + cases->count; i++) {
        if (given->use == SETTING_NUMBER) {
            double number = NAN;
            TRY(case_double(cases, i, s, &number, err));
            result_put_real(out, s, number);
        } else {
            result_put_text(out, s, case_text(cases, i, s));
        }
    }
    return STATUS_OK;
}

status setup_put_settings(case_range *cases, result *out, error *err) {
    for (size_t s = 0; s < cases->all->settings.count; s++) {
        TRY(put_setting(cases, s, out, err));
    }
    return STATUS_OK;
}
