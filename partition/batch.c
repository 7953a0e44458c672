#include "partition/batch.h"

#include <string.h>

size_t batch_size(const batch *cases) {
    return cases->rows * cases->grid;
}

/* A comment mark before the first heading is no part of its name. */
static bool is_called(const batch *cases, size_t s, const char *name) {
    const setting *given = &cases->settings.at[s];
    bool is_first_heading =
        s == 0 && cases->header && strcmp(cases->header->columns.at->text, name) == 0;
    return given->use != SETTING_LABEL &&
           (strcmp(given->name, name) == 0 || (is_first_heading && given->use == SETTING_CARRIED));
}

size_t batch_find(const batch *cases, const char *name) {
    for (size_t s = 0; s < cases->settings.count; s++) {
        if (is_called(cases, s, name)) {
            return s;
        }
    }
    return NO_SETTING;
}

static status refuse_column_and_range(const char *name, error *err) {
    return FAIL(err, STATUS_INPUT,
                "'%s' is given twice, by a column of the table and by --vary: remove one", name);
}

static status add_setting(arena *mem, batch *cases, setting added, error *err) {
    TRY(HAVE(added.name, err));
    size_t earlier = added.use == SETTING_LABEL ? NO_SETTING : batch_find(cases, added.name);
    if (earlier < cases->columns && added.count > 0) {
        return refuse_column_and_range(added.name, err);
    }
    if (earlier != NO_SETTING) {
        return FAIL(err, STATUS_INPUT, "'%s' is given twice: remove one", added.name);
    }
    cases->columns += added.count == 0;
    return PUSH(mem, cases->settings, err, added);
}

status batch_add_column(arena *mem, batch *cases, const char *name, error *err) {
    return add_setting(mem, cases, (setting){.name = arena_printf(mem, "%s", name)}, err);
}

status batch_add_label(arena *mem, batch *cases, const char *name, error *err) {
    setting label = {arena_printf(mem, "%s", name), .use = SETTING_LABEL};
    return add_setting(mem, cases, label, err);
}

static status parse_range(arena *mem, const char *text, setting *range, error *err) {
    const char *from = strchr(text, '=');
    const char *to = from ? strchr(from, ':') : NULL;
    const char *count = to ? strchr(to + 1, ':') : NULL;
    if (!count || from == text) {
        return FAIL(err, STATUS_INPUT, "expected NAME=FROM:TO:COUNT, such as r=0.5:2:16");
    }
    range->name = arena_text(mem, text, (size_t)(from - text));
    TRY(rational_new(mem, 3, &range->from, err));
    range->step = range->from + 1;
    TRY(number_parse(from + 1, (size_t)(to - from - 1), range->from, err));
    TRY(number_parse(to + 1, (size_t)(count - to - 1), range->step, err));
    TRY(number_parse_count(count + 1, 1, BATCH_MAX_CASES, &range->count, err));
    rational *intervals = range->from + 2;
    mpq_set_ui(intervals, MAX(range->count - 1, 1), 1);
    mpq_sub(range->step, range->step, range->from);
    mpq_div(range->step, range->step, intervals);
    return STATUS_OK;
}

status batch_add_range(arena *mem, batch *cases, const char *text, error *err) {
    setting range = {.period = 1};
    TRY(parse_range(mem, text, &range, err));
    if (batch_size(cases) > BATCH_MAX_CASES / range.count) {
        return FAIL(err, STATUS_INPUT, "that makes over %zu cases", BATCH_MAX_CASES);
    }
    for (size_t s = cases->columns; s < cases->settings.count; s++) {
        cases->settings.at[s].period *= range.count;
    }
    cases->grid *= range.count;
    return add_setting(mem, cases, range, err);
}

status batch_claim(batch *cases, const char *name, setting_use use, size_t *index, error *err) {
    *index = batch_find(cases, name);
    if (*index == NO_SETTING) {
        return STATUS_OK;
    }
    setting *claimed = &cases->settings.at[*index];
    if (use == SETTING_TEXT && claimed->count > 0) {
        return FAIL(err, STATUS_INPUT, "--vary %s: it is not a number; list its values with --each",
                    name);
    }
    if (claimed->use != SETTING_CARRIED && claimed->use != use) {
        return FAIL(err, STATUS_INPUT, "'%s' names both an option and a parameter: rename one",
                    name);
    }
    claimed->use = use;
    if (cases->header && *index < cases->columns && !cases->header->columns.at[*index].meaning) {
        const char *text = cases->header->columns.at[*index].text;
        claimed->name = strcmp(text, name) == 0 ? text : claimed->name;
        header_assign(cases->header, *index, claimed->name, QUANTITY_ANY);
    }
    return STATUS_OK;
}

status batch_rename_column(batch *cases, size_t column, const char *name, error *err) {
    for (size_t s = cases->columns; s < cases->settings.count; s++) {
        if (is_called(cases, s, name)) {
            return refuse_column_and_range(name, err);
        }
    }
    cases->settings.at[column].name = name;
    return STATUS_OK;
}

status batch_claim_option(batch *cases, const char *name, setting_use use, quantity_kind measures,
                          size_t *index, error *err) {
    size_t column = NO_COLUMN;
    if (cases->header) {
        TRY(header_find(cases->header, name, measures, &column, err));
    }
    if (column != NO_COLUMN) {
        TRY(batch_rename_column(cases, column, cases->header->columns.at[column].meaning, err));
    }
    return batch_claim(cases, name, use, index, err);
}

static size_t rows_spanned(const batch *cases, size_t first, size_t count) {
    return (first + count - 1) / cases->grid - first / cases->grid + 1;
}

static void skip_rows(const batch *cases, byte_view *rows, size_t count) {
    for (size_t cell = 0; cell < count * cases->columns; cell++) {
        bytes_get_text(rows);
    }
}

byte_view batch_rows_of(const batch *cases, byte_view *rows, size_t *row, size_t first,
                        size_t count) {
    skip_rows(cases, rows, first / cases->grid - *row);
    *row = first / cases->grid;
    byte_view rest = *rows;
    skip_rows(cases, &rest, rows_spanned(cases, first, count));
    return (byte_view){.data = rows->data, .size = rows->size - rest.size};
}

status case_range_open(arena *mem, case_range *range, byte_view rows, error *err) {
    size_t count = rows_spanned(range->all, range->first, range->count) * range->all->columns;
    const char **cells;
    TRY(NEW(mem, cells, count, err));
    for (size_t c = 0; c < count; c++) {
        cells[c] = bytes_get_text(&rows);
    }
    range->cells = cells;
    range->last_read = NO_SETTING;
    return bytes_check(&rows, err);
}

const char *case_text(case_range *range, size_t index, size_t which) {
    const batch *cases = range->all;
    range->last_read = which;
    size_t row = index / cases->grid - range->first / cases->grid;
    return range->cells[row * cases->columns + which];
}

bool case_is_blank(case_range *range, size_t index, size_t which) {
    return which < range->all->columns && case_text(range, index, which)[0] == '\0';
}

status case_number(case_range *range, size_t index, size_t which, rational *out, error *err) {
    const setting *source = &range->all->settings.at[which];
    if (source->count == 0) {
        const char *text = case_text(range, index, which);
        return number_parse(text, strlen(text), out, err);
    }
    range->last_read = which;
    mpq_set_ui(out, index / source->period % source->count, 1);
    mpq_mul(out, out, source->step);
    mpq_add(out, out, source->from);
    return STATUS_OK;
}

status case_double(case_range *range, size_t index, size_t which, double *out, error *err) {
    if (which == NO_SETTING || case_is_blank(range, index, which)) {
        return STATUS_OK;
    }
    if (which < range->all->columns) {
        return number_parse_double(case_text(range, index, which), out, err);
    }
    mpq_t exact;
    mpq_init(exact);
    status outcome = case_number(range, index, which, exact, err);
    *out = number_round(exact);
    mpq_clear(exact);
    return outcome;
}
