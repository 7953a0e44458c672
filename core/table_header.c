#include "core/table_header.h"

#include <strings.h>

#include "core/words.h"

static const char *after_comment_mark(const char *written) {
    const char *rest = written + strspn(written, TABLE_COMMENT_MARKS " ");
    return *rest ? rest : written;
}

bool heading_means(const table_column *of, const char *name, quantity_kind measures) {
    return strcmp(of->text, name) == 0 || column_name_is_spelling(word_of(of->text), name) ||
           (measures != QUANTITY_NONE &&
            column_name_is_spelling(column_name_split(of->text).name, name));
}

bool heading_is_free(const table_column *of) {
    return !of->meaning && !of->is_label;
}

/* A label names the column with exactly its heading. Only if there is none does it name those that
 * are spellings of it, so that `--label R` leaves `r` alone. */
static void mark_label(table_header *header, table_label *label) {
    bool is_found = false;
    for (int is_exact = 1; is_exact >= 0 && !is_found; is_exact--) {
        for (size_t c = 0; c < header->columns.count; c++) {
            table_column *next = &header->columns.at[c];
            if (strcmp(next->written, label->name) == 0 || strcmp(next->text, label->name) == 0 ||
                (!is_exact && heading_means(next, label->name, QUANTITY_ANY))) {
                next->is_label = is_found = true;
            }
        }
    }
    label->is_found |= is_found;
}

status header_new(arena *mem, const char *path, table_context *context, char *const *written,
                  const text_place *places, size_t count, table_header **out, error *err) {
    TRY(NEW(mem, *out, 1, err));
    **out = (table_header){.mem = mem, .path = path, .context = context};
    for (size_t c = 0; c < count; c++) {
        table_column next = {.written = arena_printf(mem, "%s", written[c]), .place = places[c]};
        TRY(HAVE(next.written, err));
        next.text = c == 0 ? after_comment_mark(next.written) : next.written;
        TRY(PUSH(mem, (*out)->columns, err, next));
    }
    for (size_t k = 0; k < context->labels.count; k++) {
        mark_label(*out, &context->labels.at[k]);
    }
    return STATUS_OK;
}

status header_blame(const table_header *header, const table_column *column, error *err) {
    error_prefix(err, "%s:%zu:%zu: the column '%.80s' ", header->path, column->place.line,
                 column->place.column, column->text);
    return STATUS_INPUT;
}

void header_assign(table_header *header, size_t column, const char *name, quantity_kind measures) {
    table_column *chosen = &header->columns.at[column];
    chosen->meaning = name;
    chosen->measures = measures;
    if (!heading_means(chosen, name, QUANTITY_NONE)) {
        chosen->stated_unit = column_name_split(chosen->text).unit;
    }
    header->context->has_respelled_column |= strcasecmp(chosen->text, name) != 0;
}

/* The only free column that means `name` as such a quantity, or NO_COLUMN. */
static status find_only(const table_header *header, const char *name, quantity_kind measures,
                        size_t *out, error *err) {
    *out = NO_COLUMN;
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        if (!heading_is_free(next) || !heading_means(next, name, measures)) {
            continue;
        }
        if (*out != NO_COLUMN) {
            return FAIL(err, STATUS_INPUT,
                        "%s:%zu:%zu: this is a second column '%s', after '%.80s': remove one, or "
                        "name it with --label",
                        header->path, next->place.line, next->place.column, name,
                        header->columns.at[*out].text);
        }
        *out = c;
    }
    return STATUS_OK;
}

/* If the table also has the name itself, a synonym is only a label, as `scale` is beside `scale-b`.
 * So is a typo of a short name, such as the `xx` of a covariance. A typo of a name with a dash,
 * such as `scale-a`, is always a near miss. */
static void note_near_misses(table_header *header, const char *name, bool is_present) {
    for (size_t c = 0; c < header->columns.count; c++) {
        table_column *next = &header->columns.at[c];
        byte_view stem = column_name_split(next->text).name;
        bool is_synonym = column_name_is_synonym(stem, name);
        size_t typos = is_synonym ? 0 : column_name_typos(stem, name);
        bool is_near = is_present ? typos > 0 && strchr(name, '-') : is_synonym || typos > 0;
        if (is_near && (!next->likely_meaning || typos < next->typos)) {
            next->likely_meaning = name;
            next->typos = typos;
        }
    }
}

status header_find(table_header *header, const char *name, quantity_kind measures, size_t *out,
                   error *err) {
    TRY(HAVE(name = arena_printf(header->mem, "%s", name), err));
    TRY(PUSH(header->mem, header->sought, err, name));
    TRY(find_only(header, name, QUANTITY_NONE, out, err));
    if (*out == NO_COLUMN) {
        TRY(find_only(header, name, measures, out, err));
    }
    if (*out != NO_COLUMN) {
        header_assign(header, *out, name, measures);
    }
    note_near_misses(header, name, *out != NO_COLUMN);
    return STATUS_OK;
}

/* The table is refused in any case, so a slight likeness is enough for a hint. */
static const table_column *find_likeliest(const table_header *header, const char *name) {
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        byte_view stem = column_name_split(next->text).name;
        bool is_near = next->likely_meaning && strcmp(next->likely_meaning, name) == 0;
        bool has_affix = stem.size == strlen(name) + 1 &&
                         (word_starts_with(stem, name) || word_ends_with(stem, name));
        if (heading_is_free(next) && (is_near || has_affix || column_name_has_word(stem, name))) {
            return next;
        }
    }
    return NULL;
}

status header_refuse_missing(const table_header *header, const char *name, const char *rule,
                             error *err) {
    const table_column *first = header->columns.at;
    const table_column *likely = find_likeliest(header, name);
    word_reader first_words = words_of(word_of(first->text));
    error hint = {""};
    if (likely) {
        error_set(&hint, "; if '%.80s' is meant, rename it", likely->text);
    } else if (word_to_real(word_next(&first_words), &(double){0})) {
        error_set(&hint, "; this row holds numbers, so add a header above it");
    }
    return FAIL(err, STATUS_INPUT, "%s:%zu:1: there is no column '%s': %s%.200s", header->path,
                first->place.line, name, rule, hint.message);
}

/* A single letter must be the whole name. A longer one may be any word, as in `tcp_yaw`. */
static bool is_called(const table_column *of, const char *name) {
    byte_view stem = column_name_split(of->text).name;
    return heading_is_free(of) &&
           (strlen(name) == 1 ? word_is(stem, name) : column_name_has_word(stem, name));
}

void header_suspect_triple(table_header *header, const char *const others[3],
                           const char *const names[3]) {
    table_column *found[3] = {0};
    for (size_t k = 0; k < 3; k++) {
        for (size_t c = 0; c < header->columns.count && !found[k]; c++) {
            found[k] = is_called(&header->columns.at[c], others[k]) ? &header->columns.at[c] : NULL;
        }
    }
    bool are_several = !found[0] + !found[1] + !found[2] <= 1;
    for (size_t k = 0; k < 3 && are_several; k++) {
        if (found[k] && !found[k]->likely_meaning) {
            found[k]->likely_meaning = names[k];
        }
    }
}

/* Whether `part` is called like translate-b.x, and `whole` like translate-b. */
static bool is_part_of(const char *part, const char *whole) {
    return strncmp(part, whole, strlen(whole)) == 0 && part[strlen(whole)] == '.';
}

/* Beside `rotate-b`, the synonym `yaw` is a label, and so is `rotation` beside `rotate-b.yaw`. */
static bool is_given_otherwise(const table_header *header, const table_column *near_miss) {
    const char *name = near_miss->likely_meaning;
    for (size_t c = 0; c < header->columns.count; c++) {
        const char *read = header->columns.at[c].meaning;
        if (read && (is_part_of(read, name) || is_part_of(name, read))) {
            return near_miss->typos == 0;
        }
    }
    return false;
}

status header_refuse_near_misses(const table_header *header, error *err) {
    for (size_t c = 0; c < header->columns.count; c++) {
        const table_column *next = &header->columns.at[c];
        if (heading_is_free(next) && next->likely_meaning && !is_given_otherwise(header, next)) {
            error_set(err,
                      "would not be used, and is probably meant as '%s': rename it, or give "
                      "--label '%.80s' if it is only a label",
                      next->likely_meaning, next->text);
            return header_blame(header, next, err);
        }
    }
    return STATUS_OK;
}
