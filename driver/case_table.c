#include "driver/case_table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "core/key_set.h"
#include "io/file.h"
#include "io/text.h"

#define TRY_AT_CELL(call, reader, c, err)                                                          \
    TRY_AT(call, err, "%s:%zu:%zu: ", (reader)->path, (reader)->places[c].line,                    \
           (reader)->places[c].column)

static status hash_table(case_table *table, error *err) {
    hasher *stream;
    TRY(hasher_new(table->scratch, &stream, err));
    for (size_t at = 0; at < table->text->bytes.size; at += SPOOL_PIECE) {
        hasher_add(stream, spool_piece(table->text, at));
    }
    table->setup->table_hash = hasher_digest(stream);
    return STATUS_OK;
}

static status next_row(case_table *table, table_reader *reader, bool *more, error *err) {
    spool_pass(table->text, reader->at);
    return table_next(reader, more, err);
}

/* Whether a name is that of an option of the job or of an input that it lacks. */
static bool is_known_name(const case_table *table, const char *name, bool lacks_inputs) {
    const job *kind = table->setup->kind;
    bool is_known = job_names_option(kind, name) || strcasecmp(name, "tolerance") == 0;
    for (size_t i = 0; lacks_inputs && kind->inputs[i]; i++) {
        is_known |= strcasecmp(name, kind->inputs[i]) == 0;
    }
    return is_known;
}

/* Such names count in any letter case. What follows "box." is the user's own name. */
static status respell_columns(case_table *table, size_t operands, error *err) {
    const job *kind = table->setup->kind;
    batch *cases = &table->setup->request.cases;
    size_t given = operands;
    size_t inputs = 0;
    for (; kind->inputs[inputs]; inputs++) {
        given += batch_find(cases, kind->inputs[inputs]) != NO_SETTING;
    }
    for (size_t c = 0; c < cases->columns; c++) {
        char *name = arena_printf(table->mem, "%s", cases->settings.at[c].name);
        TRY(HAVE(name, err));
        for (char *letter = name; *letter && (letter != name + 4 || strncmp(name, "box.", 4) != 0);
             letter++) {
            *letter = (char)tolower((unsigned char)*letter);
        }
        if (is_known_name(table, name, given < inputs) && batch_find_misspelt(cases, name) == c) {
            cases->settings.at[c].name = name;
        }
    }
    return STATUS_OK;
}

status case_table_open(case_table *table, size_t operands, error *err) {
    job_setup *setup = table->setup;
    const char *path = setup->table_path;
    table_reader *reader = &table->after_header;
    span text;
    TRY(spool_of_file(table->scratch, path, &table->text, err));
    TRY(hash_table(table, err));
    TRY_AT(text_decode_spool(table->scratch, &table->text, &text, err), err, "%s: ", path);
    TRY(table_open(table->scratch, path, text, reader, err));
    for (size_t c = 0; c < reader->columns; c++) {
        const char *name = reader->cells[c];
        if (name[0] == '\0') {
            TRY(HAVE(name = arena_printf(table->scratch, "column_%zu", c + 1), err));
        }
        TRY_AT_CELL(batch_add_column(table->mem, &setup->request.cases, name, err), reader, c, err);
    }
    if (reader->has_title) {
        buffer_printf(setup->request.notices,
                      "%s: the header is on line %zu, and what is above it is ignored\n", path,
                      reader->header_line);
    }
    return respell_columns(table, operands, err);
}

static status read_named_file(case_table *table, size_t input, const char *name, key_set *seen,
                              error *err) {
    job_setup *setup = table->setup;
    if (name[0] == '\0') {
        return FAIL(err, STATUS_INPUT, "the %s is missing", setup->kind->inputs[input]);
    }
    size_t known = seen->count;
    size_t index;
    TRY(key_set_add_text(seen, name, &index, err));
    if (index < known) {
        return STATUS_OK;
    }
    input_file file = {.input = input,
                       .name = arena_text(table->mem, name, strlen(name)),
                       .path = path_beside(table->mem, setup->table_path, name),
                       .is_in_table = true};
    TRY(HAVE(file.name, err));
    TRY(HAVE(file.path, err));
    status outcome = job_read_file(table->mem, setup->kind, &setup->request, &file, err);
    TRY(job_excuse_file(table->mem, &file, outcome, err));
    return PUSH(table->mem, setup->request.files, err, file);
}

status case_table_survey(case_table *table, error *err) {
    const job *kind = table->setup->kind;
    batch *cases = &table->setup->request.cases;
    table_reader reader = table->after_header;
    key_set *seen;
    TRY(key_set_new(table->scratch, JOB_MAX_INPUTS, &seen, err));
    for (cases->rows = 0;; cases->rows++) {
        bool more;
        TRY(next_row(table, &reader, &more, err));
        if (!more) {
            break;
        }
        for (size_t i = 0; kind->inputs[i]; i++) {
            size_t c = batch_find(cases, kind->inputs[i]);
            if (c != NO_SETTING) {
                TRY_AT_CELL(read_named_file(table, i, reader.cells[c], &seen[i], err), &reader, c,
                            err);
            }
        }
    }
    if (cases->rows == 0) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no rows", reader.path,
                    reader.line);
    }
    return STATUS_OK;
}

/* Ranges are checked at their ends: the first case of the row's grid, and the last. */
static status check_grid(case_table *table, case_range *row, error *err) {
    const job_setup *setup = table->setup;
    if (faulty_files_of_case(&setup->faulty, row, row->first)) {
        return STATUS_OK;
    }
    TRY(setup->kind->check(setup->problem, table->scratch, &table->job_scratch, row, err));
    if (row->all->grid == 1) {
        return STATUS_OK;
    }
    row->first += row->all->grid - 1;
    return setup->kind->check(setup->problem, table->scratch, &table->job_scratch, row, err);
}

/* A blank is for the job to judge. */
static status check_number(table_reader *reader, size_t c, error *err) {
    double number;
    return reader->cells[c][0] != '\0' ? table_number(reader, c, &number, err) : STATUS_OK;
}

static status check_row(case_table *table, table_reader *reader, size_t index, error *err) {
    const batch *cases = &table->setup->request.cases;
    case_range row = {cases, index * cases->grid, 1, (const char *const *)reader->cells,
                      NO_SETTING};
    status outcome = STATUS_OK;
    for (size_t c = 0; c < cases->columns && outcome == STATUS_OK; c++) {
        if (cases->settings.at[c].use == SETTING_NUMBER) {
            outcome = check_number(reader, c, err);
            row.last_read = outcome == STATUS_OK ? NO_SETTING : c;
        }
    }
    if (outcome == STATUS_OK) {
        outcome = check_grid(table, &row, err);
    }
    size_t c = row.last_read;
    if (outcome != STATUS_OK && c < cases->columns) {
        error_prefix(err, "%s:%zu:%zu: column '%s': ", reader->path, reader->places[c].line,
                     reader->places[c].column, cases->settings.at[c].name);
    } else if (outcome != STATUS_OK && c != NO_SETTING) {
        error_prefix(err, "--vary %s: ", cases->settings.at[c].name);
    }
    return outcome;
}

/* Rows of text with an unquoted separator also look like a header under a title. */
static status confirm_title(const case_table *table, error *err) {
    const table_reader *reader = &table->after_header;
    const batch *cases = &table->setup->request.cases;
    bool is_used = false;
    for (size_t c = 0; c < cases->columns; c++) {
        is_used |= cases->settings.at[c].use != SETTING_CARRIED;
    }
    if (reader->has_title && !is_used) {
        return FAIL(
            err, STATUS_INPUT,
            "%s:%zu:1: this row has more cells than those above it, and names nothing that %s "
            "reads: quote a cell that holds the separator",
            reader->path, reader->header_line, table->setup->kind->name);
    }
    return STATUS_OK;
}

status case_table_check(case_table *table, error *err) {
    TRY(confirm_title(table, err));
    job_setup *setup = table->setup;
    table_reader reader = table->after_header;
    size_t grid = setup->request.cases.grid;
    stretch own = setup->cases;
    TRY(spool_new(table->mem, true, &setup->rows, err));
    for (size_t index = 0; index < setup->request.cases.rows; index++) {
        bool more;
        TRY(setup->table_path ? next_row(table, &reader, &more, err) : STATUS_OK);
        TRY(check_row(table, &reader, index, err));
        if (setup->table_path && index >= own.first / grid &&
            index * grid < own.first + own.count) {
            TRY(spool_put(setup->rows, buffer_span(reader.row), err));
        }
    }
    return spool_seal(setup->rows, err);
}
