/* Reading STL, binary and ASCII. Normals are passed over: the order of the corners decides. */
#include "io/mesh_reader.h"

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, TRIANGLE_BYTES = 50, VECTOR_BYTES = 12 };

/* Within this many bytes, an ASCII file has come to its first facet. */
enum { OPENING_BYTES = 1024 };

static size_t announced_triangles(byte_view bytes) {
    return bytes_to_unsigned(bytes.data + TITLE_BYTES, HEADER_BYTES - TITLE_BYTES, false);
}

bool is_exact_binary_stl(byte_view bytes) {
    return bytes.size >= HEADER_BYTES &&
           bytes.size - HEADER_BYTES == announced_triangles(bytes) * TRIANGLE_BYTES;
}

/* Four characters of text, read as a count, announce more than the largest file can hold. */
static bool holds_binary_triangles(byte_view bytes) {
    return bytes.size >= HEADER_BYTES && announced_triangles(bytes) > 0 &&
           announced_triangles(bytes) <= (bytes.size - HEADER_BYTES) / TRIANGLE_BYTES;
}

/* The title of a binary file may start with "solid" too, and the name in an ASCII one may be padded
 * with zeros. Text has either no zeros, or the word "vertex". */
static bool is_ascii(byte_view bytes) {
    byte_view opening = {.data = bytes.data, .size = MIN(bytes.size, OPENING_BYTES)};
    bool has_zero = false;
    for (byte_view rest = opening; rest.size > 0; bytes_take(&rest, 1)) {
        has_zero |= rest.data[0] == '\0';
        if (rest.data - opening.data >= HEADER_BYTES && word_starts_with(rest, "vertex")) {
            return true;
        }
    }
    return !has_zero;
}

bool looks_like_stl(byte_view bytes) {
    word_reader words = words_of(bytes);
    byte_view first = word_next(&words);
    return holds_binary_triangles(bytes) || word_starts_with(first, "solid") ||
           word_is(first, "facet");
}

static status read_binary_triangle(mesh_reader *in, const char *record) {
    for (size_t k = 1; k <= 3; k++) {
        double at[3];
        for (size_t axis = 0; axis < 3; axis++) {
            const char *number = record + k * VECTOR_BYTES + axis * sizeof(float);
            at[axis] = bytes_to_real(number, sizeof(float), false);
        }
        TRY(reader_add_point(in, (vec3){at[0], at[1], at[2]}));
        TRY(reader_add_corner(in, (uint32_t)in->points.count - 1));
    }
    return reader_end_face(in);
}

static status read_binary(mesh_reader *in) {
    in->words.line = 0;
    if (in->bytes.size < HEADER_BYTES) {
        return FAIL(in->err, STATUS_INPUT, "the file is cut short within its header");
    }
    size_t count = announced_triangles(in->bytes);
    size_t body = in->bytes.size - HEADER_BYTES;
    if (count > body / TRIANGLE_BYTES) {
        return FAIL(in->err, STATUS_INPUT,
                    "the header announces %zu triangle%s, but the file holds %zu: it is cut short, "
                    "or is not STL",
                    count, PLURAL(count), body / TRIANGLE_BYTES);
    }
    /* A program that writes to a pipe cannot go back to fill in the count. */
    if (count == 0 && body % TRIANGLE_BYTES == 0) {
        count = body / TRIANGLE_BYTES;
    }
    in->record = "triangle";
    for (size_t t = 0; t < count; t++) {
        in->record_number = t + 1;
        TRY(read_binary_triangle(in, in->bytes.data + HEADER_BYTES + t * TRIANGLE_BYTES));
    }
    return STATUS_OK;
}

/* A name may hold any words. It ends with its line, unless the whole file is on that line. */
static void skip_name(word_reader *words) {
    for (;;) {
        word_reader ahead = *words;
        if (word_is(word_on_line(&ahead), "facet") && word_is(word_on_line(&ahead), "normal")) {
            return;
        }
        if (word_on_line(words).size == 0) {
            return;
        }
    }
}

/* Reads from after the word "facet" up to the first word that starts with "end". */
static status read_facet(mesh_reader *in) {
    byte_view word = word_next(&in->words);
    while (word.size > 0 && !word_is(word, "vertex") && !word_starts_with(word, "end")) {
        word = word_next(&in->words);
    }
    for (; word_is(word, "vertex"); word = word_next(&in->words)) {
        TRY(reader_take_point(in, word_next));
        TRY(reader_add_corner(in, (uint32_t)in->points.count - 1));
    }
    if (in->corners < 3 || !word_starts_with(word, "end")) {
        return reader_unexpected(in, word, in->corners < 3 ? "'vertex'" : "'endloop'");
    }
    return reader_end_face(in);
}

static status read_ascii(mesh_reader *in) {
    if (!looks_like_stl(in->bytes)) {
        return reader_unexpected(in, word_next(&in->words), "'solid', with which STL text starts");
    }
    byte_view previous = {0};
    for (byte_view word; (word = word_next(&in->words)).size > 0; previous = word) {
        if (word_starts_with(word, "solid") || word_starts_with(word, "endsolid")) {
            skip_name(&in->words);
        } else if (word_is(word, "facet") && !word_is(previous, "end")) {
            TRY(read_facet(in));
        } else if (word_is(word, "vertex")) {
            return FAIL(in->err, STATUS_INPUT, "this vertex is in no facet");
        }
    }
    return STATUS_OK;
}

status read_stl(mesh_reader *in) {
    return !holds_binary_triangles(in->bytes) && is_ascii(in->bytes) ? read_ascii(in)
                                                                     : read_binary(in);
}
