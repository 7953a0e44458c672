#include "core/key_set.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "core/hash.h"

static byte_view key_at(const key_set *set, size_t index) {
    assert(index < set->count);
    const size_t *ends = (const size_t *)set->ends.data;
    size_t start = index > 0 ? ends[index - 1] : 0;
    return (byte_view){.data = set->keys.data ? set->keys.data + start : "",
                       .size = ends[index] - start};
}

/* The bucket that holds `key`, or the empty one where it belongs. */
static uint32_t *bucket_of(const key_set *set, byte_view key) {
    assert(set->count < set->bucket_count); /* so the probing ends */
    for (size_t probe = hash_bytes(key);; probe++) {
        uint32_t *bucket = &set->buckets[probe & (set->bucket_count - 1)];
        if (*bucket == 0) {
            return bucket;
        }
        byte_view held = key_at(set, *bucket - 1);
        if (held.size == key.size && memcmp(held.data, key.data, key.size) == 0) {
            return bucket;
        }
    }
}

static status grow(key_set *set, error *err) {
    size_t bucket_count = set->bucket_count > 0 ? 2 * set->bucket_count : 8;
    uint32_t *buckets = bucket_count <= UINT32_MAX ? calloc(bucket_count, sizeof *buckets) : NULL;
    TRY(HAVE(buckets, err));
    free(set->buckets);
    set->buckets = buckets;
    set->bucket_count = bucket_count;
    for (size_t i = 0; i < set->count; i++) {
        *bucket_of(set, key_at(set, i)) = (uint32_t)i + 1;
    }
    return STATUS_OK;
}

status key_set_add(key_set *set, const void *key, size_t size, size_t *index, error *err) {
    if (2 * set->count >= set->bucket_count) {
        TRY(grow(set, err));
    }
    uint32_t *bucket = bucket_of(set, (byte_view){.data = key, .size = size});
    if (*bucket == 0) {
        buffer_put(&set->keys, key, size);
        buffer_put(&set->ends, &set->keys.size, sizeof(size_t));
        TRY(buffer_check(&set->keys, err));
        TRY(buffer_check(&set->ends, err));
        *bucket = (uint32_t)++set->count;
    }
    *index = *bucket - 1;
    return STATUS_OK;
}

size_t key_set_find(const key_set *set, const void *key, size_t size) {
    uint32_t held = set->count > 0 ? *bucket_of(set, (byte_view){.data = key, .size = size}) : 0;
    return held > 0 ? held - 1 : KEY_ABSENT;
}

const void *key_set_key(const key_set *set, size_t index) {
    return key_at(set, index).data;
}

status key_set_add_text(key_set *set, const char *text, size_t *index, error *err) {
    return key_set_add(set, text, strlen(text) + 1, index, err);
}

size_t key_set_find_text(const key_set *set, const char *text) {
    return key_set_find(set, text, strlen(text) + 1);
}

void key_set_clear(key_set *set) {
    if (set->count > 0) {
        memset(set->buckets, 0, set->bucket_count * sizeof *set->buckets);
    }
    set->count = set->keys.size = set->ends.size = 0;
}

void key_set_free(key_set *set) {
    buffer_free(&set->keys);
    buffer_free(&set->ends);
    free(set->buckets);
    *set = (key_set){0};
}

static void release_set(void *set) {
    key_set_free(set);
}

status key_set_new(arena *mem, size_t count, key_set **out, error *err) {
    return NEW_OWNING(mem, *out, count, release_set, err);
}
