/* What the readers of the mesh formats share. Private to them and to mesh_file.c.
 *
 * A reader's message gives the cause alone. mesh_parse adds the file and the place: the record, if
 * the reader has named one, or else the line that `words` is on, unless that is 0. */
#pragma once

#include "core/index_range.h"
#include "core/mesh.h"
#include "core/words.h"

typedef struct {
    arena *mem;
    error *err;
    byte_view bytes;
    word_reader words;
    const char *record; /* such as "triangle", in a binary file */
    size_t record_number;

    LIST(vec3) points;
    LIST(triangle) triangles;
    LIST(index_range) fans; /* the triangles of each face that has over three corners */
    size_t corners;         /* the corners so far of the face being read */
    uint32_t first_corner, last_corner;
} mesh_reader;

/* Refuses a point that is not finite. */
status reader_add_point(mesh_reader *in, vec3 point);

/* Adds the point of the next three words, which `next_word` takes. */
status reader_take_point(mesh_reader *in, byte_view (*next_word)(word_reader *));

/* Add each corner of a face, and then end it. A face of fewer than three corners adds nothing. */
status reader_add_corner(mesh_reader *in, uint32_t vertex);
status reader_end_face(mesh_reader *in);

/* Adds a corner, by an index from 0 that has yet to be checked. */
status reader_add_index(mesh_reader *in, int64_t index, size_t vertex_count);

/* Reads a word as a whole number that is not negative. `wanted` names it for the message. */
status reader_count(mesh_reader *in, byte_view word, const char *wanted, size_t *out);

/* The failure for a wrong or missing word. `wanted` says what should be there. */
status reader_unexpected(mesh_reader *in, byte_view word, const char *wanted);

/* Decodes an unsigned integer of `size` bytes. */
static inline uint64_t bytes_to_unsigned(const char *bytes, size_t size, bool big_endian) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value |= (uint64_t)(unsigned char)bytes[i] << 8 * (big_endian ? size - 1 - i : i);
    }
    return value;
}

/* Decodes an IEEE 754 number of 4 or 8 bytes. */
static inline double bytes_to_real(const char *bytes, size_t size, bool big_endian) {
    union {
        uint64_t bits;
        double value;
    } wide = {.bits = bytes_to_unsigned(bytes, size, big_endian)};
    union {
        uint32_t bits;
        float value;
    } narrow = {.bits = (uint32_t)wide.bits};
    return size == sizeof(double) ? wide.value : narrow.value;
}

/* For each format: whether the content looks like it, and its reader. */
bool looks_like_stl(byte_view bytes);
bool looks_like_obj(byte_view bytes);
bool looks_like_ply(byte_view bytes);
bool looks_like_off(byte_view bytes);
status read_stl(mesh_reader *in);
status read_obj(mesh_reader *in);
status read_ply(mesh_reader *in);
status read_off(mesh_reader *in);

/* Whether the header of a binary STL file accounts for exactly these bytes. */
bool is_exact_binary_stl(byte_view bytes);
