#include "jobs/assignments.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "geometry/solver/system.h"

const rational *assigned_to(const assignment_list *list, const char *name) {
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->at[i].name, name) == 0) {
            return list->at[i].values;
        }
    }
    return NULL;
}

const rational *range_for(const assignment_list *list, const char *name) {
    const rational *named = assigned_to(list, name);
    return named ? named : assigned_to(list, "");
}

status parse_range(const char *text, size_t length, rational *ends, error *err) {
    const char *colon = memchr(text, ':', length);
    int shown = (int)MIN(length, 60);
    if (!colon) {
        return FAIL(err, STATUS_INPUT, "'%.*s' is not a range FROM:TO", shown, text);
    }
    size_t before = (size_t)(colon - text);
    TRY(number_parse(text, before, &ends[0], err));
    TRY(number_parse(colon + 1, length - before - 1, &ends[1], err));
    if (mpq_cmp(&ends[0], &ends[1]) > 0) {
        return FAIL(err, STATUS_INPUT, "the range '%.*s' is empty: give its lower end first", shown,
                    text);
    }
    if (fmax(-number_round(&ends[0]), number_round(&ends[1])) > LARGEST_BOX_END) {
        return FAIL(err, STATUS_INPUT, "the range '%.*s' reaches beyond %g", shown, text,
                    LARGEST_BOX_END);
    }
    return STATUS_OK;
}

static status parse_item(arena *mem, const char *text, size_t length, assignment_kind kind,
                         assignment_list *out, error *err) {
    static const char *const SHAPES[] = {"FROM:TO", "VALUE", "COUNT"};
    const char *equals = memchr(text, '=', length);
    size_t name_length = equals ? (size_t)(equals - text) : 0;
    while (name_length > 0 && isspace((unsigned char)text[name_length - 1])) {
        name_length--;
    }
    if (name_length == 0 && (equals || kind == ASSIGNS_VALUE)) {
        return FAIL(err, STATUS_INPUT, "'%.*s' is not NAME=%s", (int)MIN(length, 60), text,
                    SHAPES[kind]);
    }
    assignment item = {.name = arena_text(mem, text, name_length)};
    TRY(HAVE(item.name, err));
    if (assigned_to(out, item.name)) {
        return equals
                   ? FAIL(err, STATUS_INPUT, "'%s' is given twice", item.name)
                   : FAIL(err, STATUS_INPUT, "two %s have no name: write x=%s,y=%s",
                          kind == ASSIGNS_RANGE ? "ranges" : "counts", SHAPES[kind], SHAPES[kind]);
    }
    const char *value = equals ? equals + 1 : text;
    length -= (size_t)(value - text);
    TRY(rational_new(mem, 2, &item.values, err));
    TRY(kind == ASSIGNS_RANGE ? parse_range(value, length, item.values, err)
                              : number_parse(value, length, item.values, err));
    if (kind == ASSIGNS_COUNT &&
        (mpz_cmp_ui(mpq_denref(item.values), 1) != 0 || mpq_cmp_ui(item.values, 2, 1) < 0 ||
         mpq_cmp_ui(item.values, MOST_SAMPLES, 1) > 0)) {
        return FAIL(err, STATUS_INPUT,
                    "'%.*s' is not a whole number from 2 to %d: a grid has both ends of its range",
                    (int)MIN(length, 60), value, MOST_SAMPLES);
    }
    return PUSH(mem, *out, err, item);
}

status parse_assignments(arena *mem, const char *text, assignment_kind kind, assignment_list *out,
                         error *err) {
    while (text) {
        text += strspn(text, " \t");
        size_t length = strcspn(text, ",");
        TRY(parse_item(mem, text, length, kind, out, err));
        text = text[length] == ',' ? text + length + 1 : NULL;
    }
    return STATUS_OK;
}

size_t count_for(const assignment_list *list, const char *name, bool or_nameless) {
    const rational *count = or_nameless ? range_for(list, name) : assigned_to(list, name);
    return count ? mpz_get_ui(mpq_numref(count)) : 0;
}
