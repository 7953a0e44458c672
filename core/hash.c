#include "core/hash.h"

#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

uint64_t hash_bytes(span bytes) {
    return XXH3_64bits(bytes.data, bytes.size);
}

hash_text hash_digest(span bytes) {
    XXH128_hash_t hash = XXH3_128bits(bytes.data, bytes.size);
    hash_text out;
    snprintf(out.text, sizeof out.text, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    return out;
}
