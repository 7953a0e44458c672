#include "partition/batch.h"

#include <string.h>
#include <strings.h>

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

status batch_bind(batch *cases, const char *name, setting_use use, size_t *index, error *err) {
    *index = batch_find(cases, name);
    if (*index == NO_SETTING) {
        return STATUS_OK;
    }
    setting *bound = &cases->settings.at[*index];
    if (use != SETTING_NUMBER && bound->count > 0) {
        return FAIL(err, STATUS_INPUT, "--vary %s: it is not a number; list its values with --each",
                    name);
    }
    if (bound->use != SETTING_CARRIED && bound->use != use) {
        return FAIL(err, STATUS_INPUT, "'%s' names both an option and a parameter: rename one",
                    name);
    }
    bound->use = use;
    if (cases->header && *index < cases->columns && !cases->header->columns.at[*index].meaning) {
        const char *text = cases->header->columns.at[*index].text;
        bound->name = strcmp(text, name) == 0 ? text : bound->name;
        header_assign(cases->header, *index, bound->name, QUANTITY_ANY);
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

status batch_bind_option(batch *cases, const char *name, setting_use use, quantity_kind measures,
                         size_t *index, error *err) {
    size_t column = NO_COLUMN;
    if (cases->header) {
        TRY(header_find(cases->header, name, measures, &column, err));
    }
    if (column != NO_COLUMN) {
        TRY(batch_rename_column(cases, column, cases->header->columns.at[column].meaning, err));
    }
    return batch_bind(cases, name, use, index, err);
}

static size_t rows_spanned(const batch *cases, size_t first, size_t count) {
    return (first + count - 1) / cases->grid - first / cases->grid + 1;
}

static size_t decoded_bytes(const setting *source) {
    if (source->use == SETTING_VECTOR) {
        return 3 * sizeof(double);
    }
    return source->use > SETTING_TEXT ? sizeof(double) : 0;
}

status parse_vector(const char *text, double *values, error *err) {
    const char *separators = strchr(text, ',') ? "," : " \t";
    const char *rest = text;
    for (int k = 0; k < 3; k++) {
        rest += strspn(rest, " \t");
        size_t length = strcspn(rest, separators);
        char part[128];
        if (length == 0 || length >= sizeof part ||
            (k == 2) != (rest[length + strspn(rest + length, " \t")] == '\0')) {
            return FAIL(err, STATUS_INPUT, "'%.80s' is not three numbers, such as 0,0.5,90", text);
        }
        memcpy(part, rest, length);
        part[length] = '\0';
        TRY(number_parse_double(part, &values[k], err));
        rest += length + 1;
    }
    return STATUS_OK;
}

static status parse_flag(const char *text, double *out, error *err) {
    static const char *const WORDS[] = {"0", "1", "no", "yes", "false", "true"};
    for (size_t w = 0; w < COUNT_OF(WORDS); w++) {
        if (strcasecmp(text, WORDS[w]) == 0) {
            *out = (double)(w % 2);
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_INPUT, "'%.80s' is not 1 or 0, yes or no, true or false", text);
}

status batch_decode_cell(const setting *source, const char *text, buffer *row, error *err) {
    double values[3] = {0};
    setting_use use = text[0] != '\0' ? source->use : SETTING_TEXT;
    if (use == SETTING_NUMBER) {
        TRY(number_parse_double(text, values, err));
    } else if (use == SETTING_FLAG) {
        TRY(parse_flag(text, values, err));
    } else if (use == SETTING_VECTOR) {
        TRY(parse_vector(text, values, err));
    }
    buffer_put(row, values, decoded_bytes(source));
    buffer_put_text(row, text);
    return STATUS_OK;
}

void batch_put_cell(double value, const char *text, buffer *row) {
    buffer_put_double(row, value + 0.0); /* turns -0 into 0, the exact value of the text */
    buffer_put_text(row, text);
}

/* Takes a row off the front of `rows`. `cells`, unless it is NULL, gets the text of each cell. */
static void take_row(const batch *cases, byte_view *rows, const char **cells) {
    for (size_t c = 0; c < cases->columns; c++) {
        bytes_take(rows, decoded_bytes(&cases->settings.at[c]));
        const char *text = bytes_get_text(rows);
        if (cells) {
            cells[c] = text;
        }
    }
}

static void skip_rows(const batch *cases, byte_view *rows, size_t count) {
    for (size_t r = 0; r < count && cases->columns > 0; r++) {
        take_row(cases, rows, NULL);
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
    const batch *cases = range->all;
    size_t count = rows_spanned(cases, range->first, range->count);
    if (!range->cells) {
        TRY(NEW(mem, range->cells, count * cases->columns, err));
    }
    for (size_t r = 0; r < count; r++) {
        take_row(cases, &rows, range->cells + r * cases->columns);
    }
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

static void value_in_range(const setting *source, size_t index, rational *out) {
    mpq_set_ui(out, index / source->period % source->count, 1);
    mpq_mul(out, out, source->step);
    mpq_add(out, out, source->from);
}

status case_number(case_range *range, size_t index, size_t which, rational *out, error *err) {
    if (!batch_is_range(range->all, which)) {
        const char *text = case_text(range, index, which);
        return number_parse(text, strlen(text), out, err);
    }
    range->last_read = which;
    value_in_range(&range->all->settings.at[which], index, out);
    return STATUS_OK;
}

bool case_doubles(case_range *range, size_t index, size_t which, double *out) {
    if (which == NO_SETTING || case_is_blank(range, index, which)) {
        return false;
    }
    const setting *source = &range->all->settings.at[which];
    if (!batch_is_range(range->all, which)) {
        size_t bytes = decoded_bytes(source);
        memcpy(out, case_text(range, index, which) - bytes, bytes);
        return true;
    }
    mpq_t exact;
    mpq_init(exact);
    value_in_range(source, index, exact);
    *out = number_round(exact);
    mpq_clear(exact);
    range->last_read = which;
    return true;
}
