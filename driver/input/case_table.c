#include "driver/input/case_table.h"

#include <stdio.h>
#include <string.h>

#include "io/file.h"
#include "io/text.h"

#define TRY_AT_CELL(call, reader, c, err)                                                          \
    TRY_AT(call, err, "%s:%zu:%zu: ", (reader)->path, (reader)->places[c].line,                    \
           (reader)->places[c].column)

static status hash_table(case_table *table, error *err) {
    hasher *stream;
    TRY(hasher_new(table->scratch, &stream, err));
    TRY(spool_hash(table->text, 0, spool_size(table->text), stream, err));
    table->setup->table_hash = hasher_digest(stream);
    return STATUS_OK;
}

static status add_column(case_table *table, const table_column *given, size_t c, error *err) {
    batch *cases = &table->setup->request.cases;
    const char *name = given->written;
    if (name[0] == '\0') {
        TRY(HAVE(name = arena_printf(table->scratch, "column_%zu", c + 1), err));
    }
    if (given->is_label) {
        return batch_add_label(table->mem, cases, name, err);
    }
    return batch_add_column(table->mem, cases, name, err);
}

status case_table_open(case_table *table, size_t operands, error *err) {
    job_setup *setup = table->setup;
    job_request *request = &setup->request;
    const char *path = setup->table_path;
    table_reader *reader = &table->after_header;
    table_header *header;
    spooled_text text;
    TRY(file_check_size(path, err));
    TRY(spool_of_file(table->scratch, path, &table->text, err));
    TRY(hash_table(table, err));
    TRY(text_decode_file(table->scratch, path, NEEDS_TABLE, table->text, &text, err));
    TRY(table_open(table->scratch, path, text, reader, err));
    TRY(table_read_header(table->mem, reader, request->tables, request->notices, &header, err));
    for (size_t c = 0; c < reader->columns; c++) {
        TRY_AT_CELL(add_column(table, &header->columns.at[c], c, err), reader, c, err);
    }
    request->cases.header = header;
    return case_columns_find_inputs(setup, operands, err);
}

/* Converting a large model takes seconds, and one file may be both of a job's inputs. */
static status read_once(case_table *table, input_file *file, error *err) {
    job_request *request = &table->setup->request;
    if (!table->paths) {
        TRY(key_set_new(table->scratch, 1, &table->paths, err));
    }
    size_t index = key_set_find_text(table->paths, file->path);
    if (index != KEY_ABSENT) {
        file->bytes = table->bytes.at[index];
        return STATUS_OK;
    }
    TRY(job_read_file(table->mem, request->kind, file, request->notices, err));
    TRY(PUSH(table->scratch, table->bytes, err, file->bytes));
    return key_set_add_text(table->paths, file->path, &index, err);
}

status case_table_add_file(case_table *table, input_file file, error *err) {
    job_request *request = &table->setup->request;
    if (!job_streams_input(request->kind, file.input)) {
        TRY(input_defer_fault(table->mem, &file, read_once(table, &file, err), err));
    }
    return PUSH(table->mem, request->files, err, file);
}

static status read_named_file(case_table *table, size_t input, const char *name, error *err) {
    job_setup *setup = table->setup;
    key_set *seen = &table->names[input];
    if (name[0] == '\0') {
        return FAIL(err, STATUS_INPUT, "the %s is missing",
                    setup->request.kind->inputs[input].name);
    }
    size_t known = seen->count;
    size_t index;
    TRY(key_set_add_text(seen, name, &index, err));
    if (index < known) {
        return STATUS_OK;
    }
    input_file file = {.input = input,
                       .path = path_beside(table->mem, setup->table_path, name),
                       .is_in_table = true};
    TRY(HAVE(file.path, err));
    TRY(PUSH(table->scratch, table->files[input], err, setup->request.files.count));
    return case_table_add_file(table, file, err);
}

status case_table_survey(case_table *table, error *err) {
    const job *kind = table->setup->request.kind;
    batch *cases = &table->setup->request.cases;
    table_reader reader = table->after_header;
    TRY(key_set_new(table->scratch, JOB_MAX_INPUTS, &table->names, err));
    for (cases->rows = 0;; cases->rows++) {
        bool more;
        TRY(table_next(&reader, &more, err));
        if (!more) {
            break;
        }
        for (size_t i = 0; kind->inputs[i].name; i++) {
            size_t c = batch_find(cases, kind->inputs[i].name);
            if (c != NO_SETTING) {
                TRY_AT_CELL(read_named_file(table, i, reader.cells[c], err), &reader, c, err);
            }
        }
    }
    table_note_total(&reader, table->setup->request.notices);
    if (cases->rows == 0) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no rows", reader.path,
                    reader.line);
    }
    return STATUS_OK;
}

/* Appends a number, or the numbers of a cell such as 1,2,3, in base units. */
static status put_converted(buffer *to, const char *cell, const measuring_unit *from, error *err) {
    const char *separators = strchr(cell, ',') ? "," : " \t";
    for (const char *rest = cell + strspn(cell, " \t"); *rest; rest += strspn(rest, " \t")) {
        char part[NUMBER_MAX_DIGITS];
        size_t length = strcspn(rest, separators);
        double value;
        (void)snprintf(part, sizeof part, "%.*s", (int)MIN(length, sizeof part), rest);
        TRY(number_parse_double(part, &value, err));
        rest += length;
        buffer_printf(to, "%s%s", number_format(unit_to_base(from, value)).text, *rest ? "," : "");
        rest += *rest != '\0';
    }
    return STATUS_OK;
}

static size_t file_in_cell(const case_table *table, size_t c, const char *name) {
    size_t input = 0;
    while (table->setup->request.inputs[input].setting != c) {
        input++;
    }
    return table->files[input].at[key_set_find_text(&table->names[input], name)];
}

/* Appends a cell as tasks carry it: decoded, with a decimal point, and in base units. A blank cell
 * is left for the job to judge. */
static status put_cell(case_table *table, table_reader *reader, size_t c, error *err) {
    const batch *cases = &table->setup->request.cases;
    const setting *source = &cases->settings.at[c];
    const measuring_unit *stated = cases->header->columns.at[c].converted_from;
    const char *text = reader->cells[c];
    double value = 0;
    if (source->use == SETTING_FILE) {
        batch_put_cell((double)file_in_cell(table, c, text), text, table->row);
        return STATUS_OK;
    }
    if (source->use == SETTING_NUMBER && text[0] != '\0') {
        TRY(table_number(reader, c, &value, err));
    }
    if (stated) {
        table->converted->size = 0;
        TRY(put_converted(table->converted, text, stated, err));
        buffer_put_text(table->converted, "");
        TRY(buffer_check(table->converted, err));
        text = table->converted->data;
    } else if (source->use == SETTING_NUMBER) {
        batch_put_cell(value, text, table->row);
        return STATUS_OK;
    }
    return batch_decode_cell(source, text, table->row, err);
}

/* Leaves the cells in `table->row`. If one is refused, `last_read` says which. */
static status decode_and_check(case_table *table, table_reader *reader, job_check *check,
                               error *err) {
    case_range *row = check->cases;
    table->row->size = 0;
    for (row->last_read = 0; row->last_read < row->all->columns; row->last_read++) {
        TRY(put_cell(table, reader, row->last_read, err));
    }
    TRY(buffer_check(table->row, err));
    TRY(case_range_open(table->scratch, row, buffer_view(table->row), err));
    return setup_check_row(table->setup, check, err);
}

static status check_row(case_table *table, table_reader *reader, job_check *check, error *err) {
    const batch *cases = check->cases->all;
    status outcome = decode_and_check(table, reader, check, err);
    size_t c = check->cases->last_read;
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
    if (reader->has_title && !is_used && reader->separator != ' ' && cases->columns > 1) {
        return FAIL(
            err, STATUS_INPUT,
            "%s:%zu:1: this row has more cells than those above it, and names nothing that %s "
            "reads: quote a cell that holds the separator",
            reader->path, reader->header_line, table->setup->request.kind->name);
    }
    return STATUS_OK;
}

status case_table_check(case_table *table, error *err) {
    job_setup *setup = table->setup;
    if (setup->table_path) {
        TRY(confirm_title(table, err));
        TRY(case_columns_judge(setup, err));
    }
    TRY(buffer_new(table->scratch, 1, &table->row, err));
    TRY(buffer_new(table->scratch, 1, &table->converted, err));
    case_range row = {.all = &setup->request.cases, .count = 1};
    job_check check = {.cases = &row, .mem = table->scratch};
    table_reader reader = table->after_header;
    size_t grid = setup->request.cases.grid;
    index_range own = setup->cases;
    TRY(spool_new(table->mem, true, &setup->rows, err));
    for (size_t index = 0; index < setup->request.cases.rows; index++) {
        if (setup->table_path) {
            TRY(table_next(&reader, &(bool){0}, err));
        }
        row.first = index * grid;
        TRY(check_row(table, &reader, &check, err));
        if (setup->table_path && index >= own.first / grid &&
            index * grid < own.first + own.count) {
            TRY(spool_put(setup->rows, buffer_view(table->row), err));
        }
    }
    if (setup->table_path) {
        /* The reader judges the decimal mark when it finds the end. */
        TRY(table_next(&reader, &(bool){0}, err));
    }
    return spool_seal(setup->rows, err);
}
