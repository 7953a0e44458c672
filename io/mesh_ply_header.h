/* The header of a PLY file. Private to the reader in mesh_ply.c. */
#pragma once

#include "io/mesh_reader.h"

typedef enum { PLY_ASCII, PLY_LITTLE_ENDIAN, PLY_BIG_ENDIAN } ply_encoding;

typedef struct {
    enum { PLY_SIGNED, PLY_UNSIGNED, PLY_REAL } kind;
    size_t size;
} ply_type;

/* What a property means for the mesh. The first three are the axes. */
typedef enum { PLY_X, PLY_Y, PLY_Z, PLY_FACE, PLY_STRIPS, PLY_OTHER } ply_role;

typedef struct {
    ply_role role;
    ply_type type;
    ply_type length_type; /* has size 0 unless the property is a list */
} ply_property;

typedef struct {
    const char *name;
    size_t count;
    bool is_vertex;
    LIST(ply_property) properties;
} ply_element;

typedef struct {
    ply_encoding encoding;
    LIST(ply_element) elements;
    size_t vertex_count;
} ply_header;

/* Leaves `in->words` at the first byte of the data, and checks that the counts fit in the file. */
status read_ply_header(mesh_reader *in, ply_header *out);
