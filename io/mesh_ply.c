/* Reading PLY: ASCII, and binary in either byte order. Faces may be polygons or triangle strips. */
#include "io/mesh_ply_header.h"

/* A double holds every whole number up to this one. */
static const double LARGEST_WHOLE = 0x1p53;

bool looks_like_ply(byte_view bytes) {
    word_reader words = words_of(bytes);
    return word_is(word_next(&words), "ply") && !is_exact_binary_stl(bytes);
}

static double binary_value(const char *bytes, ply_type type, bool big_endian) {
    if (type.kind == PLY_REAL) {
        return bytes_to_real(bytes, type.size, big_endian);
    }
    uint64_t bits = bytes_to_unsigned(bytes, type.size, big_endian);
    uint64_t ones = bytes_to_unsigned("\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", type.size, big_endian);
    if (type.kind == PLY_SIGNED && bits > ones / 2) {
        return -(double)(ones - bits + 1);
    }
    return (double)bits;
}

/* If `out` is NULL, the value is skipped, and in a text file may be any word. */
static status take_value(mesh_reader *in, const ply_header *header, ply_type type, double *out) {
    if (header->encoding == PLY_ASCII) {
        byte_view word = word_next(&in->words);
        bool is_read = out ? word_to_real(word, out) : word.size > 0;
        return is_read ? STATUS_OK : reader_unexpected(in, word, "a finite number");
    }
    if ((size_t)(in->words.end - in->words.at) < type.size) {
        return FAIL(in->err, STATUS_INPUT, "the file is cut short");
    }
    if (out) {
        *out = binary_value(in->words.at, type, header->encoding == PLY_BIG_ENDIAN);
    }
    in->words.at += type.size;
    return STATUS_OK;
}

static status take_whole(mesh_reader *in, const ply_header *header, ply_type type, int64_t *out) {
    double value = 0;
    TRY(take_value(in, header, type, &value));
    if (!(fabs(value) <= LARGEST_WHOLE) || value != (double)(int64_t)value) {
        return FAIL(in->err, STATUS_INPUT, "%g is neither a count nor an index", value);
    }
    *out = (int64_t)value;
    return STATUS_OK;
}

/* Each index makes a triangle with the two before it, every other one reversed. -1 ends a strip. */
static status read_strips(mesh_reader *in, const ply_header *header, ply_type type,
                          int64_t length) {
    int64_t last[3] = {0};
    size_t run = 0;
    for (int64_t i = 0; i < length; i++) {
        last[0] = last[1];
        last[1] = last[2];
        TRY(take_whole(in, header, type, &last[2]));
        run = last[2] == -1 ? 0 : run + 1;
        for (size_t k = 0; run >= 3 && k < 3; k++) {
            TRY(reader_add_index(in, last[run % 2 ? k : 2 - k], header->vertex_count));
        }
        TRY(reader_end_face(in));
    }
    return STATUS_OK;
}

static status read_list(mesh_reader *in, const ply_header *header, const ply_property *list) {
    int64_t length;
    TRY(take_whole(in, header, list->length_type, &length));
    if (length < 0) {
        return FAIL(in->err, STATUS_INPUT, "a list cannot have %lld items", (long long)length);
    }
    if (list->role == PLY_STRIPS) {
        return read_strips(in, header, list->type, length);
    }
    for (int64_t i = 0; i < length; i++) {
        int64_t index;
        if (list->role == PLY_FACE) {
            TRY(take_whole(in, header, list->type, &index));
            TRY(reader_add_index(in, index, header->vertex_count));
        } else {
            TRY(take_value(in, header, list->type, NULL));
        }
    }
    return reader_end_face(in);
}

static status read_record(mesh_reader *in, const ply_header *header, const ply_element *element) {
    double at[3] = {0};
    for (size_t p = 0; p < element->properties.count; p++) {
        const ply_property *of = &element->properties.at[p];
        if (of->length_type.size > 0) {
            TRY(read_list(in, header, of));
        } else {
            TRY(take_value(in, header, of->type, of->role <= PLY_Z ? &at[of->role] : NULL));
        }
    }
    return element->is_vertex ? reader_add_point(in, (vec3){at[0], at[1], at[2]}) : STATUS_OK;
}

status read_ply(mesh_reader *in) {
    ply_header header;
    TRY(read_ply_header(in, &header));
    for (size_t e = 0; e < header.elements.count; e++) {
        const ply_element *element = &header.elements.at[e];
        in->record = header.encoding == PLY_ASCII ? NULL : element->name;
        for (size_t i = 0; element->properties.count > 0 && i < element->count; i++) {
            in->record_number = i + 1;
            TRY(read_record(in, &header, element));
        }
    }
    return STATUS_OK;
}
