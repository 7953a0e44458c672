/* The one loader from a path to a model: a mesh, a B-rep from STEP or IGES, or geomdl's splines.
 *
 * Loading has two steps. Reading gives bytes, and has a STEP or IGES file converted by a program of
 * its own. Parsing turns those bytes into a model, on any rank. */
#pragma once

#include "core/brep.h"
#include "core/hash.h"
#include "core/mesh.h"
#include "core/stop_hook.h"
#include "io/file_kind.h"

/* As file_read, but STEP and IGES come out converted. `notices` gets lines for the user. */
status model_file_read(arena *mem, const char *path, buffer *notices, byte_view *out, error *err);

/* As model_file_read, but `stop` can end a conversion, which gives STATUS_STOPPED. */
status model_file_read_until(arena *mem, const char *path, stop_hook stop, buffer *notices,
                             byte_view *out, error *err);

/* As model_file_read, and a file of none of the kinds in `needs` is refused by the name of its own.
 */
status model_file_read_as(arena *mem, const char *path, unsigned needs, buffer *notices,
                          byte_view *out, error *err);

/* The hash by which results and journals of release 0.2.0 know a STEP or IGES file. That release
 * converted a file to other bytes, so the file is converted once more, in its way. */
status model_file_hash_of_release_0_2(const char *path, hash_text *out, error *err);

/* Whether such bytes came from STEP or IGES. */
bool model_file_is_cad(byte_view bytes);

typedef enum { MODEL_IS_MESH, MODEL_IS_BREP, MODEL_IS_SPLINES } model_kind;

/* Only the field of its kind is set. */
typedef struct {
    model_kind kind;
    mesh triangles;     /* as io/mesh_file.h gives it */
    brep faces;         /* has at least one part, and each body has a face */
    nurbs_list splines; /* at least one; all are curves, or all are surfaces */
} parsed_model;

/* Parses bytes as one of the kinds in `needs` (io/file_kind.h). Messages start with `path`. */
status model_parse(arena *mem, const char *path, byte_view bytes, unsigned needs, parsed_model *out,
                   error *err);

/* Turns a model of splines into a B-rep, in which each surface is a sheet and a part. It refuses
 * curves, and leaves any other kind of model as it is. */
status model_splines_to_brep(arena *mem, const char *path, parsed_model *loaded, error *err);
