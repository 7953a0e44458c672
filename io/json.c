#include "io/json.h"

#include <math.h>
#include <string.h>

const json_value *json_member(const json_value *object, const char *key) {
    for (size_t k = 0; json_is(object, JSON_OBJECT) && k < object->count; k++) {
        if (strcmp(object->items[k].key, key) == 0) {
            return &object->items[k];
        }
    }
    return NULL;
}

status json_list(const json_value *object, const char *key, const json_value **out, error *err) {
    *out = json_member(object, key);
    if (!json_is(*out, JSON_LIST)) {
        return FAIL(err, STATUS_INPUT, "%s: %s", key, *out ? "expected a list" : "it is missing");
    }
    return STATUS_OK;
}

status json_count(const json_value *object, const char *key, size_t least, size_t most, size_t *out,
                  error *err) {
    const json_value *member = json_member(object, key);
    if (!member) {
        return FAIL(err, STATUS_INPUT, "%s: it is missing", key);
    }
    double value = json_is(member, JSON_NUMBER) ? member->number : NAN;
    if (!(value >= (double)least && value <= (double)most && value == floor(value))) {
        return FAIL(err, STATUS_INPUT, "%s: expected a whole number from %zu to %zu", key, least,
                    most);
    }
    *out = (size_t)value;
    return STATUS_OK;
}
