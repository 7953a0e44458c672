#include "driver/input/run_setup.h"

#include <stdio.h>
#include <string.h>

#include "driver/input/case_table.h"
#include "jobs/execution/stream.h"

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

static status join_words(arena *mem, const word_list *words, const char **out, error *err) {
    for (size_t k = 0; k < words->count; k++) {
        const char *before = *out ? *out : "";
        TRY(HAVE(*out = arena_printf(mem, "%s%s%s", before, *before ? "," : "", words->at[k]),
                 err));
    }
    return STATUS_OK;
}

static status start_request(arena *mem, const command_line *line, job_setup *out, error *err) {
    const job *kind = line->chosen->computes;
    TRY(setup_start(mem, kind, out, err));
    for (size_t p = 0; kind->parameters[p].name; p++) {
        const word_list *words = &line->own[p];
        const char **text = &out->request.arguments[p].text;
        if (parameter_is_list(&kind->parameters[p])) {
            TRY(join_words(mem, words, text, err));
        } else if (words->count > 0) {
            *text = words->at[words->count - 1];
        }
    }
    out->ranges = line->common[OPTION_VARY];
    out->is_summary_only = option_value(line, OPTION_SUMMARY_ONLY);
    return read_labels(mem, &line->common[OPTION_LABEL], out->request.tables, err);
}

/* Operands fill, in order, the inputs that the table has no column for. */
static status read_operands(const command_line *line, case_table *table, error *err) {
    job_setup *setup = table->setup;
    const job *kind = setup->request.kind;
    size_t used = 0;
    for (size_t i = 0; kind->inputs[i].name; i++) {
        if (batch_find(&setup->request.cases, kind->inputs[i].name) != NO_SETTING) {
            continue;
        }
        if (used == line->operands.count && !job_needs_input(kind, i)) {
            break;
        }
        if (used == line->operands.count) {
            case_columns_list(setup);
            return FAIL(err, STATUS_INPUT, "the %s is missing: sunder %s%s [OPTIONS]",
                        kind->inputs[i].name, kind->name, line->chosen->operands);
        }
        input_file file = {.input = i, .path = line->operands.at[used++]};
        TRY(case_table_add_file(table, file, err));
    }
    if (used < line->operands.count) {
        return FAIL(err, STATUS_INPUT,
                    "'%.200s' is one input too many; for several, name them in a column '%s' of "
                    "--each, and none on the command line",
                    line->operands.at[used], kind->inputs[0].name);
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
    if (part) {
        TRY_AT(parse_shard(part, &setup->part, err), err, "--shard %.60s: ", part);
    }
    const char *limit = option_value(line, OPTION_TIME_LIMIT);
    return limit ? setup_set_time_limit(setup, limit, err) : STATUS_OK;
}

/* The column of a label may be in a file that could not be read. */
static status require_labelled_columns(const job_setup *setup, error *err) {
    const table_context *tables = setup->request.tables;
    for (size_t k = 0; k < tables->labels.count && setup->faulty_files == 0; k++) {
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
    if (out->table_path) {
        TRY(case_table_open(&table, line->operands.count, err));
    }
    TRY(read_operands(line, &table, err));
    if (out->table_path) {
        TRY(case_table_survey(&table, err));
    }
    TRY(stream_read_files(mem, &out->request, err));
    status outcome = setup_load(mem, out, err);
    if (outcome != STATUS_OK) {
        case_columns_list(out);
        return outcome;
    }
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
        buffer_put_u64(out, cases->settings.at[c].use);
    }
    buffer_put_u64(out, setup->request.files.count);
    for (size_t f = 0; f < setup->request.files.count; f++) {
        const input_file *file = &setup->request.files.at[f];
        buffer_put_u64(out, file->input);
        buffer_put_text(out, file->path);
        buffer_put_view(out, file->bytes);
        buffer_put_text(out, "");
        buffer_put(out, &file->streamed, sizeof file->streamed);
        buffer_put_text(out, file->fault ? file->fault : "");
    }
}

status setup_unpack(arena *mem, const command_line *line, byte_view packed, job_setup *out,
                    error *err) {
    TRY(start_request(mem, line, out, err));
    out->request.tables->models = (model_unit)bytes_get_u64(&packed);
    batch *cases = &out->request.cases;
    cases->rows = bytes_get_u64(&packed);
    for (size_t left = bytes_get_u64(&packed); left > 0; left--) {
        const char *name = bytes_get_text(&packed);
        setting_use use = (setting_use)bytes_get_u64(&packed);
        TRY((use == SETTING_LABEL ? batch_add_label : batch_add_column)(mem, cases, name, err));
        /* The use decides the form of the column's cells, even if only a faulty file bound it. */
        cases->settings.at[cases->columns - 1].use = use;
    }
    for (size_t left = bytes_get_u64(&packed); left > 0; left--) {
        input_file file = {.input = bytes_get_u64(&packed)};
        file.path = bytes_get_text(&packed);
        file.bytes = bytes_get_view(&packed);
        bytes_get_text(&packed); /* the zero that follows a file's bytes */
        bytes_get(&packed, &file.streamed, sizeof file.streamed);
        const char *fault = bytes_get_text(&packed);
        file.fault = *fault ? fault : NULL;
        TRY(PUSH(mem, out->request.files, err, file));
    }
    TRY(bytes_check(&packed, err));
    return setup_load(mem, out, err);
}
