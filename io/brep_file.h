/* Models of faces: STEP, IGES, and the surfaces of geomdl's JSON.
 *
 * Rank 0 has a STEP or IGES file converted, by a program of its own, into bytes that every rank
 * can parse. */
#pragma once

#include "core/brep.h"
#include "core/hash.h"
#include "io/file_kind.h"

/* As file_read, but STEP and IGES come out converted. `notices` gets lines for the user. */
status model_file_read(arena *mem, const char *path, buffer *notices, byte_view *out, error *err);

/* The same, and a file of none of the kinds in `needs` is refused by the name of its own. */
status model_file_read_as(arena *mem, const char *path, unsigned needs, buffer *notices,
                          byte_view *out, error *err);

/* The hash by which results and journals of release 0.2.0 know a STEP or IGES file. That release
 * converted a file to other bytes, so the file is converted once more, in its way. */
status model_file_hash_of_release_0_2(const char *path, hash_text *out, error *err);

/* Whether such bytes came from STEP or IGES. */
bool model_file_is_cad(byte_view bytes);

/* Whether such bytes are for brep_parse, and not a mesh. */
bool model_file_has_faces(const char *path, byte_view bytes);

/* There is at least one part, and each body has a face. Each surface of a geomdl file is a sheet
 * and a part. Messages start with `path`. */
status brep_parse(arena *mem, const char *path, byte_view bytes, brep *out, error *err);
