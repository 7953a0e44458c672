/* Hashes, by Yann Collet's XXH3. They notice accidents; they do not resist forgery. */
#pragma once

#include "core/buffer.h"

uint64_t hash_bytes(byte_view bytes);

/* The 128-bit hash in hexadecimal, as `xxhsum -H2` prints it. */
typedef struct {
    char text[33];
} hash_text;
hash_text hash_digest(byte_view bytes);

/* Computes hash_digest of bytes that arrive in pieces. */
typedef struct hasher hasher;
status hasher_new(arena *mem, hasher **out, error *err);
void hasher_add(hasher *stream, byte_view bytes);
hash_text hasher_digest(const hasher *stream);
