/* A hash set of byte strings, numbered from 0 in the order in which they were first added.
 *
 * Its keys are monomials (exponent vectors), names and the like. A set starts as {0}. */
#pragma once

#include "core/buffer.h"

#define KEY_ABSENT SIZE_MAX

typedef struct {
    size_t count;
    buffer keys;       /* all keys, end to end */
    buffer ends;       /* where each key ends in `keys`, as size_t */
    uint32_t *buckets; /* open addressing: a key's number plus one, or 0 */
    size_t bucket_count;
} key_set;

/* Gives the key's number in `index`, adding the key if it is new. */
status key_set_add(key_set *set, const void *key, size_t size, size_t *index, error *err);
size_t key_set_find(const key_set *set, const void *key, size_t size);

/* The pointer is valid until the next addition. Keys that all have one size are aligned to it. */
const void *key_set_key(const key_set *set, size_t index);

/* key_set_add and key_set_find for zero-terminated text. */
status key_set_add_text(key_set *set, const char *text, size_t *index, error *err);
size_t key_set_find_text(const key_set *set, const char *text);

/* Empties the set, and keeps its memory for as many keys again. */
void key_set_clear(key_set *set);

void key_set_free(key_set *set);

/* Makes `count` empty sets that are freed with the arena. */
status key_set_new(arena *mem, size_t count, key_set **out, error *err);
