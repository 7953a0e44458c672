/* A model is the bytes of a file, and the cache of what jobs have prepared from them.
 *
 * One that is made from arrays holds the bytes of an equivalent file, in a format that keeps every
 * double. So it is checked, repaired and hashed by the code that the program uses for files, and
 * gives the same bits. */
#pragma once

#include "api/call.h"
#include "core/hash.h"
#include "jobs/job.h"

typedef enum {
    SOURCE_FILE,       /* the bytes are those that model_file_read gave */
    SOURCE_MEMORY,     /* the bytes are those of an equivalent file */
    SOURCE_POINTS,     /* the bytes are an array of vec3 */
    SOURCE_POINT_FILE, /* there are no bytes */
} model_source;

struct sunder_model {
    arena mem;
    model_source source;
    const char *path; /* the file's, or else the model's name in angle brackets */
    byte_view bytes;
    hash_text hash;
    buffer *notices; /* from converting a CAD file */
    input_cache *cache;
};

/* Adds the model to a request, as a file of one of the job's inputs. */
status model_add_to_request(arena *mem, const sunder_model *model, size_t input, bool is_in_column,
                            job_request *request, error *err);
