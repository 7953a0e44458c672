#include "jobs/solve/symbol_columns.h"

#include "core/words.h"

static bool is_symbol(const bound_system *system, const char *name) {
    for (size_t s = 0; s < system->symbol_count; s++) {
        if (strcmp(system->symbols[s].name, name) == 0) {
            return true;
        }
    }
    return false;
}

/* Whether another symbol is a spelling of this one, as X is of x. */
static bool has_other_spelling(const bound_system *system, const char *name) {
    size_t count = 0;
    for (size_t s = 0; s < system->symbol_count; s++) {
        count += column_name_is_spelling(word_of(system->symbols[s].name), name);
    }
    return count > 1;
}

static bool is_available(const symbol_columns *match, const table_column *given) {
    return heading_is_free(given) && !is_symbol(match->system, given->text);
}

/* Whether the heading is exactly this name and a unit, as `r [mm]` is for r and not for R. */
static bool is_name_with_unit(const table_column *given, const char *name) {
    byte_view stem = column_name_split(given->text).name;
    return stem.size == strlen(name) && memcmp(stem.data, name, stem.size) == 0;
}

/* The one column that means `name`, or NO_COLUMN. If several do, none is taken, and they are noted
 * as near misses. */
static size_t find_column(const symbol_columns *match, const char *name, bool is_exact) {
    table_header *header = match->request->cases.header;
    size_t found = NO_COLUMN;
    size_t count = 0;
    for (size_t c = 0; c < header->columns.count; c++) {
        table_column *next = &header->columns.at[c];
        if (is_available(match, next) &&
            (is_exact ? is_name_with_unit(next, name) : heading_means(next, name, QUANTITY_ANY))) {
            next->likely_meaning = count++ > 0 ? name : next->likely_meaning;
            found = c;
        }
    }
    return count == 1 ? found : NO_COLUMN;
}

static status rename_parameter_column(const symbol_columns *match, const char *name, bool is_exact,
                                      error *err) {
    batch *cases = &match->request->cases;
    size_t c =
        batch_find(cases, name) == NO_SETTING ? find_column(match, name, is_exact) : NO_COLUMN;
    if (c == NO_COLUMN) {
        return STATUS_OK;
    }
    buffer_printf(match->request->notices, "the column '%s' is taken for %s\n",
                  cases->header->columns.at[c].text, name);
    header_assign(cases->header, c, name, QUANTITY_ANY);
    return batch_rename_column(cases, c, name, err);
}

static bool has_no_value(const symbol_columns *match, const char *name) {
    return batch_find(&match->request->cases, name) == NO_SETTING &&
           !assigned_to(match->values, name);
}

static bool has_surplus(const symbol_columns *match) {
    size_t unknowns = 0;
    for (size_t s = 0; s < match->system->symbol_count; s++) {
        unknowns += has_no_value(match, match->system->symbols[s].name);
    }
    return unknowns > match->equations;
}

/* A symbol that --box names is an unknown for certain. */
static bool may_be_parameter(const symbol_columns *match, const char *name) {
    return has_no_value(match, name) && !assigned_to(match->box, name);
}

/* Notes the columns that may be typos of a symbol's name, since such a typo would turn a parameter
 * into an unknown. Refuses `r [mm]` beside `--set r` or `--vary r`, which gives r twice, as `r`
 * would. */
static status note_near_misses(const symbol_columns *match, const char *name, bool lacks_parameter,
                               error *err) {
    batch *cases = &match->request->cases;
    bool is_open = lacks_parameter && may_be_parameter(match, name);
    if (is_open) {
        TRY(PUSH(cases->header->mem, cases->header->sought, err, name));
    }
    size_t source = batch_find(cases, name);
    bool is_on_command_line =
        assigned_to(match->values, name) || (source != NO_SETTING && source >= cases->columns);
    for (size_t c = 0; c < cases->columns; c++) {
        table_column *next = &cases->header->columns.at[c];
        name_and_unit parts = column_name_split(next->text);
        if (!is_available(match, next)) {
            continue;
        }
        if (is_on_command_line && parts.has_brackets && is_name_with_unit(next, name)) {
            error_set(err, "gives %s, and so does %s: remove one, or give --label '%.80s'", name,
                      source == NO_SETTING ? "--set" : "--vary", next->text);
            return header_blame(cases->header, next, err);
        }
        if (is_open && column_name_typos(parts.name, name) > 0) {
            next->likely_meaning = name;
        }
    }
    return STATUS_OK;
}

/* Renames a column that spells box.NAME in another way. Letter case tells `Box.x` from `Box.X`
 * where the system has both symbols. */
static status rename_range_column(const symbol_columns *match, const char *name, const char *range,
                                  error *err) {
    batch *cases = &match->request->cases;
    for (size_t c = 0; c < cases->columns && batch_find(cases, range) == NO_SETTING; c++) {
        const table_column *next = &cases->header->columns.at[c];
        if (is_available(match, next) && heading_means(next, range, QUANTITY_ANY) &&
            (!has_other_spelling(match->system, name) ||
             strstr(next->text + strlen("box"), name))) {
            header_assign(cases->header, c, range, QUANTITY_ANY);
            TRY(batch_rename_column(cases, c, range, err));
        }
    }
    return STATUS_OK;
}

status match_columns_to_symbols(const symbol_columns *match, error *err) {
    const symbol *first = match->system->symbols;
    const symbol *end = first + match->system->symbol_count;
    for (int is_exact = 1; is_exact >= 0; is_exact--) {
        bool lacks_parameter = has_surplus(match);
        for (const symbol *next = first; next < end && lacks_parameter; next++) {
            if (may_be_parameter(match, next->name)) {
                TRY(rename_parameter_column(match, next->name, is_exact, err));
            }
        }
    }
    bool lacks_parameter = has_surplus(match);
    for (const symbol *next = first; next < end; next++) {
        const char *range = arena_printf(match->mem, "box.%s", next->name);
        TRY(HAVE(range, err));
        if (has_no_value(match, next->name)) {
            TRY(rename_range_column(match, next->name, range, err));
        }
        TRY(note_near_misses(match, next->name, lacks_parameter, err));
    }
    return STATUS_OK;
}
