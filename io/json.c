#include "io/json.h"

#include <math.h>

static void release_tree(void *held) {
    json_decref(*(json_t **)held);
}

status json_parse(arena *mem, const char *name, const char *text, json_t **out, error *err) {
    json_t **held = arena_alloc_owning(mem, 1, sizeof(json_t *), release_tree);
    TRY(HAVE(held, err));
    json_error_t fault;
    *out = *held = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &fault);
    if (!*out) {
        return FAIL(err, STATUS_INPUT, "%s:%d:%d: this is not JSON: %s", name, fault.line,
                    fault.column, fault.text);
    }
    return STATUS_OK;
}

status json_list(json_t *object, const char *key, json_t **out, error *err) {
    *out = json_object_get(object, key);
    if (!json_is_array(*out)) {
        return FAIL(err, STATUS_INPUT, "%s: %s", key, *out ? "expected a list" : "it is missing");
    }
    return STATUS_OK;
}

status json_count(json_t *object, const char *key, size_t least, size_t most, size_t *out,
                  error *err) {
    json_t *member = json_object_get(object, key);
    if (!member) {
        return FAIL(err, STATUS_INPUT, "%s: it is missing", key);
    }
    double value = json_is_number(member) ? json_number_value(member) : NAN;
    if (!(value >= (double)least && value <= (double)most && value == floor(value))) {
        return FAIL(err, STATUS_INPUT, "%s: expected a whole number from %zu to %zu", key, least,
                    most);
    }
    *out = (size_t)value;
    return STATUS_OK;
}
