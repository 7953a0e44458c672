/* Reading Geomview's OFF, as text.
 *
 * Each vertex and face starts a line. What follows it there, such as a normal or a colour, is
 * passed over. */
#include "io/mesh_reader.h"

/* A vertex takes at least three digits and a face one, each after a blank or a line end. */
enum { LEAST_VERTEX_BYTES = 6, LEAST_FACE_BYTES = 2 };

/* The length of the keyword [ST][C][N][4][n]OFF at the start of a word, or 0. Some files have the
 * first count right behind it. */
static size_t keyword_length(byte_view word) {
    byte_view rest = word;
    for (size_t prefix = 0; prefix <= sizeof "STCN4n" - 1 && rest.size > 0; prefix++) {
        if (word_starts_with(rest, "off")) {
            return prefix + 3;
        }
        bytes_take(&rest, 1);
    }
    return 0;
}

bool looks_like_off(byte_view bytes) {
    word_reader words = words_of(bytes);
    byte_view first = word_next(&words);
    return keyword_length(first) > 0 && !is_exact_binary_stl(bytes);
}

/* The keyword may be absent. */
static status read_keyword(mesh_reader *in) {
    byte_view word = word_next(&in->words);
    size_t length = keyword_length(word);
    in->words.at = word.data + length;
    word_reader ahead = in->words;
    bool has_dimension = length > 3 && word.data[length - 4] == 'n' && word.data[length - 3] == 'O';
    bool is_homogeneous = length > 3 && word.data[length - 4] == '4';
    if (word_is(word_on_line(&ahead), "binary")) {
        return FAIL(in->err, STATUS_INPUT, "binary OFF is not read: save the mesh as text");
    }
    if (is_homogeneous || (has_dimension && !word_is(word_next(&in->words), "3"))) {
        return FAIL(in->err, STATUS_INPUT, "the vertices must have three coordinates");
    }
    return STATUS_OK;
}

static status read_counts(mesh_reader *in, size_t *vertices, size_t *faces) {
    TRY(reader_count(in, word_next(&in->words), "the number of vertices", vertices));
    TRY(reader_count(in, word_next(&in->words), "the number of faces", faces));
    size_t left = (size_t)(in->words.end - in->words.at);
    if (*vertices * LEAST_VERTEX_BYTES + *faces * LEAST_FACE_BYTES > left) {
        return FAIL(in->err, STATUS_INPUT,
                    "the header announces %zu vertices and %zu faces, more than the file holds: it "
                    "is cut short",
                    *vertices, *faces);
    }
    words_skip_line(&in->words);
    return STATUS_OK;
}

static status read_face(mesh_reader *in) {
    size_t corners;
    TRY(reader_count(in, word_next(&in->words), "the number of a face's corners", &corners));
    for (size_t k = 0; k < corners; k++) {
        byte_view word = word_next(&in->words);
        int64_t index;
        if (!word_to_integer(word, &index)) {
            return reader_unexpected(in, word, "the index of a vertex");
        }
        TRY(reader_add_index(in, index, in->points.count));
    }
    return reader_end_face(in);
}

status read_off(mesh_reader *in) {
    size_t vertices;
    size_t faces;
    TRY(read_keyword(in));
    TRY(read_counts(in, &vertices, &faces));
    for (size_t v = 0; v < vertices; v++) {
        TRY(reader_take_point(in, word_next));
        words_skip_line(&in->words);
    }
    for (size_t f = 0; f < faces; f++) {
        TRY(read_face(in));
        words_skip_line(&in->words);
    }
    return STATUS_OK;
}
