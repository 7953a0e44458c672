/* A JSON document as a tree. Private to io/. Messages name a place by its path, such as
 * shape.data[0].knotvector[3].
 *
 * Splines are mostly numbers, so the values share one array. With an allocation for each, reading
 * two surfaces took as long as intersecting them. A missing value is NULL, which every function
 * here accepts. */
#pragma once

#include "core/arena.h"

typedef enum {
    JSON_NULL,
    JSON_FALSE,
    JSON_TRUE,
    JSON_NUMBER,
    JSON_TEXT,
    JSON_LIST,
    JSON_OBJECT,
} json_kind;

typedef struct json_value json_value;

struct json_value {
    json_kind kind;
    const char *key; /* set if the value is a member of an object */
    size_t count;    /* the number of items, or of members, which are sorted by key */
    union {
        double number;
        const char *text;
        const json_value *items;
        size_t first; /* during parsing, the index of the first item */
    };
};

/* The tree goes with the arena. A syntax error is reported with `name`, its line and its column. */
status json_parse(arena *mem, const char *name, const char *text, const json_value **out,
                  error *err);

static inline bool json_is(const json_value *value, json_kind kind) {
    return value && value->kind == kind;
}

/* These give 0 or NULL for a value of another kind. */
static inline size_t json_size(const json_value *list) {
    return list && list->kind == JSON_LIST ? list->count : 0;
}

static inline const json_value *json_item(const json_value *list, size_t k) {
    return k < json_size(list) ? &list->items[k] : NULL;
}

static inline const char *json_text(const json_value *value) {
    return json_is(value, JSON_TEXT) ? value->text : NULL;
}

const json_value *json_member(const json_value *object, const char *key);

/* The member `key` of an object, which must be there and be a list. */
status json_list(const json_value *object, const char *key, const json_value **out, error *err);

/* The member `key` of an object, which must be a whole number in [least, most]. */
status json_count(const json_value *object, const char *key, size_t least, size_t most, size_t *out,
                  error *err);
