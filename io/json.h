/* What the readers of JSON share. Private to io/. Messages name a place by its path, such as
 * shape.data[0].knotvector[3]. */
#pragma once

#include <jansson.h>

#include "core/arena.h"

/* The tree goes with the arena. A syntax error is reported with `name`, its line and its column. */
status json_parse(arena *mem, const char *name, const char *text, json_t **out, error *err);

/* The member `key` of an object, which must be there and be a list. */
status json_list(json_t *object, const char *key, json_t **out, error *err);

/* The same, of a whole number in [least, most]. */
status json_count(json_t *object, const char *key, size_t least, size_t most, size_t *out,
                  error *err);
