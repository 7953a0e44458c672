#include "core/hash.h"

#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

uint64_t hash_bytes(byte_view bytes) {
    return XXH3_64bits(bytes.data, bytes.size);
}

static hash_text as_text(XXH128_hash_t hash) {
    hash_text out;
    snprintf(out.text, sizeof out.text, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    return out;
}

hash_text hash_digest(byte_view bytes) {
    return as_text(XXH3_128bits(bytes.data, bytes.size));
}

struct hasher {
    XXH3_state_t *state;
};

static void release_hasher(void *held) {
    XXH3_freeState(((hasher *)held)->state);
}

status hasher_new(arena *mem, hasher **out, error *err) {
    TRY(NEW_OWNING(mem, *out, 1, release_hasher, err));
    TRY(HAVE((*out)->state = XXH3_createState(), err));
    XXH3_128bits_reset((*out)->state);
    return STATUS_OK;
}

void hasher_add(hasher *stream, byte_view bytes) {
    XXH3_128bits_update(stream->state, bytes.data, bytes.size);
}

hash_text hasher_digest(const hasher *stream) {
    return as_text(XXH3_128bits_digest(stream->state));
}
