/* What the columns of the table of --each mean to the command, on rank 0.
 *
 * A job claims its columns as it loads. The columns that name files are needed before that, and
 * those that are left over are judged after it. */
#include "driver/input/case_table.h"

#include <strings.h>

/* `Model` or `A` may well be a label. It is an input only if the command line lacks one. */
status case_columns_find_inputs(job_setup *setup, size_t operands, error *err) {
    const job_input *inputs = setup->request.kind->inputs;
    batch *cases = &setup->request.cases;
    size_t given = operands;
    size_t count = 0;
    size_t found;
    for (; inputs[count].name; count++) {
        TRY(batch_bind(cases, inputs[count].name, SETTING_FILE, &found, err));
        given += found != NO_SETTING;
    }
    for (size_t i = 0; i < count && given < count; i++) {
        if (batch_find(cases, inputs[i].name) == NO_SETTING) {
            TRY(batch_bind_option(cases, inputs[i].name, SETTING_FILE, QUANTITY_NONE, &found, err));
        }
    }
    return STATUS_OK;
}

/* Whether a heading is a spelling of one of the job's options, or a part of one such as box.z. */
static bool names_option(const job *kind, const table_column *given) {
    for (const job_parameter *known = kind->parameters; known->name; known++) {
        size_t length = strlen(known->name);
        if (heading_means(given, known->name, QUANTITY_ANY) ||
            (strncasecmp(given->text, known->name, length) == 0 && given->text[length] == '.')) {
            return true;
        }
    }
    return false;
}

/* `x [in]` beside `x` is a second record of what is read. */
static bool repeats_read_column(const table_header *header, const table_column *given) {
    for (size_t c = 0; c < header->columns.count; c++) {
        const char *read = header->columns.at[c].meaning;
        if (read && heading_means(given, read, QUANTITY_ANY)) {
            return true;
        }
    }
    return false;
}

static status refuse_unread_options(const job *kind, const table_header *header, error *err) {
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        if (heading_is_free(next) && names_option(kind, next) &&
            !repeats_read_column(header, next)) {
            error_set(err,
                      "is not one that %s reads: see 'sunder %s --help', or give --label '%.80s' "
                      "if it is only a label",
                      kind->name, kind->name, next->text);
            return header_blame(header, next, err);
        }
    }
    return STATUS_OK;
}

/* The cases of such a table would all be the same. That is meant if --label names every column, or
 * if the job has no column to offer. */
static status refuse_unused_table(const job_setup *setup, const table_header *header, error *err) {
    size_t unread = 0;
    for (size_t c = 0; c < header->columns.count; c++) {
        if (header->columns.at[c].meaning) {
            return STATUS_OK;
        }
        unread += heading_is_free(&header->columns.at[c]);
    }
    size_t rows = setup->request.cases.rows;
    if (unread == 0 || rows == 1 || header->sought.count == 0) {
        return STATUS_OK;
    }
    error_set(err, "; or name each column with --label");
    const char *after = "";
    for (size_t k = MIN(header->sought.count, 24); k-- > 0; after = ", ") {
        error_prefix(err, "%.24s%s", header->sought.at[k], after);
    }
    error_prefix(err,
                 "%s:%zu:1: %s uses no column of this table, so its %zu rows would all be the same "
                 "case: name a column for an input, a parameter or an option, such as ",
                 header->path, header->columns.at->place.line, setup->request.kind->name, rows);
    case_columns_list(setup);
    return STATUS_INPUT;
}

status case_columns_judge(job_setup *setup, error *err) {
    table_header *header = setup->request.cases.header;
    buffer *notices = setup->request.notices;
    /* A column such as box.z may be for a system that could not be loaded. */
    if (setup->faulty_files == 0) {
        TRY(refuse_unread_options(setup->request.kind, header, err));
    }
    TRY(header_refuse_near_misses(header, err));
    TRY(refuse_unused_table(setup, header, err));
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        if (heading_is_free(next)) {
            buffer_printf(notices, "the column '%s' is not used, and is carried into the result\n",
                          setup->request.cases.settings.at[c].name);
        }
        /* Release 0.2.0 passed over a comment mark in other tables, but not in this one. */
        header->context->has_respelled_column |= next->meaning && next->text != next->written;
    }
    return header_settle_units(header, notices, err);
}

void case_columns_list(const job_setup *setup) {
    const table_header *header = setup->request.cases.header;
    size_t count = header ? header->columns.count : 0;
    buffer *notices = setup->request.notices;
    for (size_t c = 0; c < count; c++) {
        const table_column *next = &header->columns.at[c];
        buffer_printf(notices, "%s'%.40s'", c == 0 ? "the table's columns are " : ", ", next->text);
        if (heading_is_free(next) && next->likely_meaning) {
            buffer_printf(notices, " (meant as '%s'?)", next->likely_meaning);
        }
        buffer_printf(notices, "%s", c + 1 == count ? "\n" : "");
    }
}
