/* JSON as a tree, for its readers. Private to io/. Messages name a place by its path, such as
 * shape.data[0].knotvector[3].
 *
 * Splines are mostly numbers, so a value is no allocation of its own: with that, reading took as
 * long as intersecting. A value that is missing is NULL, which every function here takes. */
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
    const char *key; /* of a member of an object */
    size_t count;    /* of a list's items, or an object's members, which are in order of key */
    union {
        double number;
        const char *text;
        const json_value *items;
        size_t first; /* while it is parsed */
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

/* The same, of a whole number in [least, most]. */
status json_count(const json_value *object, const char *key, size_t least, size_t most, size_t *out,
                  error *err);
