#include "io/mesh_ply_header.h"

#include <string.h>

/* A value in a text file takes at least a digit, and the blank or line end beside it. */
enum { LEAST_VALUE_BYTES = 2 };

static status type_of(mesh_reader *in, byte_view word, ply_type *out) {
    static const struct {
        const char *name, *sized_name;
        ply_type type;
    } TYPES[] = {{"char", "int8", {PLY_SIGNED, 1}},   {"uchar", "uint8", {PLY_UNSIGNED, 1}},
                 {"short", "int16", {PLY_SIGNED, 2}}, {"ushort", "uint16", {PLY_UNSIGNED, 2}},
                 {"int", "int32", {PLY_SIGNED, 4}},   {"uint", "uint32", {PLY_UNSIGNED, 4}},
                 {"long", "int64", {PLY_SIGNED, 8}},  {"ulong", "uint64", {PLY_UNSIGNED, 8}},
                 {"float", "float32", {PLY_REAL, 4}}, {"double", "float64", {PLY_REAL, 8}}};
    for (size_t t = 0; t < COUNT_OF(TYPES); t++) {
        if (word_is(word, TYPES[t].name) || word_is(word, TYPES[t].sized_name)) {
            *out = TYPES[t].type;
            return STATUS_OK;
        }
    }
    return reader_unexpected(in, word, "the type of a property");
}

static bool is_called(const ply_element *element, const char *name) {
    return word_is((byte_view){.data = element->name, .size = strlen(element->name)}, name);
}

static ply_role role_of(const ply_element *element, byte_view name, bool is_list) {
    static const char *const AXES[] = {"x", "y", "z"};
    for (ply_role axis = PLY_X; element->is_vertex && !is_list && axis <= PLY_Z; axis++) {
        if (word_is(name, AXES[axis])) {
            return axis;
        }
    }
    if (!is_list || !(word_is(name, "vertex_indices") || word_is(name, "vertex_index"))) {
        return PLY_OTHER;
    }
    if (is_called(element, "face")) {
        return PLY_FACE;
    }
    return is_called(element, "tristrips") ? PLY_STRIPS : PLY_OTHER;
}

static status read_property(mesh_reader *in, ply_header *header) {
    if (header->elements.count == 0) {
        return FAIL(in->err, STATUS_INPUT, "this property belongs to no element");
    }
    ply_element *element = &header->elements.at[header->elements.count - 1];
    ply_property property = {0};
    byte_view word = word_on_line(&in->words);
    bool is_list = word_is(word, "list");
    if (is_list) {
        TRY(type_of(in, word_on_line(&in->words), &property.length_type));
        word = word_on_line(&in->words);
    }
    TRY(type_of(in, word, &property.type));
    property.role = role_of(element, word_on_line(&in->words), is_list);
    return PUSH(in->mem, element->properties, in->err, property);
}

static status read_element(mesh_reader *in, ply_header *header) {
    byte_view name = word_on_line(&in->words);
    ply_element element = {.name = arena_printf(in->mem, "%s", word_shown(name).text),
                           .is_vertex = word_is(name, "vertex")};
    TRY(HAVE(element.name, in->err));
    TRY(reader_count(in, word_on_line(&in->words), "the number of elements", &element.count));
    return PUSH(in->mem, header->elements, in->err, element);
}

static status read_encoding(mesh_reader *in, ply_header *header) {
    static const char *const NAMES[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    byte_view word = word_on_line(&in->words);
    for (ply_encoding encoding = PLY_ASCII; encoding <= PLY_BIG_ENDIAN; encoding++) {
        if (word_is(word, NAMES[encoding])) {
            header->encoding = encoding;
            return STATUS_OK;
        }
    }
    return reader_unexpected(in, word, "ascii, binary_little_endian or binary_big_endian");
}

static status check_roles(mesh_reader *in, const ply_element *element) {
    bool has[PLY_OTHER + 1] = {0};
    for (size_t p = 0; p < element->properties.count; p++) {
        has[element->properties.at[p].role] = true;
    }
    if (element->is_vertex && !(has[PLY_X] && has[PLY_Y] && has[PLY_Z])) {
        return FAIL(in->err, STATUS_INPUT, "the vertices need the properties x, y and z");
    }
    if (is_called(element, "face") && element->count > 0 && !has[PLY_FACE]) {
        return FAIL(in->err, STATUS_INPUT,
                    "the faces need the header line 'property list TYPE TYPE vertex_indices'");
    }
    return STATUS_OK;
}

static size_t least_bytes(const ply_element *element, ply_encoding encoding) {
    size_t bytes = 0;
    for (size_t p = 0; p < element->properties.count; p++) {
        const ply_property *of = &element->properties.at[p];
        size_t first = of->length_type.size > 0 ? of->length_type.size : of->type.size;
        bytes += encoding == PLY_ASCII ? LEAST_VALUE_BYTES : first;
    }
    return bytes;
}

static status check_elements(mesh_reader *in, ply_header *header) {
    /* The last line of text may lack its end. */
    size_t left = (size_t)(in->words.end - in->words.at) + (header->encoding == PLY_ASCII);
    for (size_t e = 0; e < header->elements.count; e++) {
        const ply_element *element = &header->elements.at[e];
        size_t bytes = least_bytes(element, header->encoding);
        if (bytes > 0 && element->count > left / bytes) {
            return FAIL(in->err, STATUS_INPUT,
                        "the header announces %zu of '%s', more than the file holds: it is cut "
                        "short",
                        element->count, element->name);
        }
        left -= element->count * bytes;
        TRY(check_roles(in, element));
        header->vertex_count += element->is_vertex ? element->count : 0;
    }
    return STATUS_OK;
}

status read_ply_header(mesh_reader *in, ply_header *out) {
    *out = (ply_header){0};
    byte_view word = word_next(&in->words);
    if (!word_is(word, "ply")) {
        return reader_unexpected(in, word, "'ply', with which a PLY file starts");
    }
    bool has_pairs = in->words.end - in->words.at > 1 && memcmp(in->words.at, "\r\n", 2) == 0;
    bool has_returns = in->words.at < in->words.end && *in->words.at == '\r' && !has_pairs;
    for (; !word_is(word = word_next(&in->words), "end_header"); words_skip_line(&in->words)) {
        if (word.size == 0) {
            return reader_unexpected(in, word, "'end_header'");
        }
        if (word_is(word, "format")) {
            TRY(read_encoding(in, out));
        } else if (word_is(word, "element")) {
            TRY(read_element(in, out));
        } else if (word_is(word, "property")) {
            TRY(read_property(in, out));
        }
    }
    words_skip_line(&in->words);
    /* Where lines end with CR alone, an LF after the last of them is data. */
    in->words.at -= has_returns && memcmp(in->words.at - 2, "\r\n", 2) == 0;
    size_t line = in->words.line;
    in->words.line = 0;
    TRY(check_elements(in, out));
    in->words.line = line;
    return STATUS_OK;
}
