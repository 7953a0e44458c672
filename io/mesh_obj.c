/* Reading Wavefront OBJ. Only vertices and faces count; every other statement is passed over. */
#include <string.h>

#include "io/mesh_reader.h"

/* A face may name a vertex that comes later, so the highest index is checked at the end. */
typedef struct {
    int64_t index;
    size_t line;
} highest_index;

bool looks_like_obj(byte_view bytes) {
    for (word_reader words = words_of(bytes); words.at < words.end; words_skip_line(&words)) {
        double coordinate;
        if (word_is(word_next(&words), "v") && word_to_real(word_on_line(&words), &coordinate)) {
            return true;
        }
    }
    return false;
}

static status out_of_range(mesh_reader *in, int64_t index) {
    return FAIL(in->err, STATUS_INPUT,
                "index %lld is out of range: there are %zu vertices, counted from 1",
                (long long)index, in->points.count);
}

/* A corner is v, v/vt, v//vn or v/vt/vn. A negative v counts back from the latest vertex. */
static status read_corner(mesh_reader *in, byte_view word, highest_index *highest) {
    const char *slash = memchr(word.data, '/', word.size);
    byte_view digits = {.data = word.data, .size = slash ? (size_t)(slash - word.data) : word.size};
    int64_t written;
    if (!word_to_integer(digits, &written)) {
        return reader_unexpected(in, word, "the index of a vertex");
    }
    int64_t index = written < 0 ? (int64_t)in->points.count + written + 1 : written;
    if (index < 1) {
        return out_of_range(in, written);
    }
    if (index > highest->index) {
        *highest = (highest_index){index, in->words.line};
    }
    return reader_add_corner(in, (uint32_t)(index - 1));
}

static status read_face(mesh_reader *in, highest_index *highest) {
    byte_view word;
    while ((word = word_on_line(&in->words)).size > 0) {
        TRY(read_corner(in, word, highest));
    }
    if (in->corners < 3 && in->words.at == in->words.end) {
        return reader_unexpected(in, word, "the index of a vertex");
    }
    return reader_end_face(in);
}

status read_obj(mesh_reader *in) {
    highest_index highest = {0};
    for (byte_view word; (word = word_next(&in->words)).size > 0; words_skip_line(&in->words)) {
        if (word_is(word, "v")) {
            TRY(reader_take_point(in, word_on_line));
        } else if (word_is(word, "f") || word_is(word, "fo")) {
            TRY(read_face(in, &highest));
        } else if (word_is(word, "surf")) {
            return FAIL(in->err, STATUS_INPUT,
                        "this is a free-form surface: export the model as polygons");
        }
    }
    if ((size_t)highest.index > in->points.count) {
        in->words.line = highest.line;
        return out_of_range(in, highest.index);
    }
    return STATUS_OK;
}
