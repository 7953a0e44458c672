/* An input of a run, and the forms that jobs prepare from it.
 *
 * An input is the bytes of a file. A *form* is what an algorithm needs of those bytes, such as a
 * closed solid or a BVH. Each form is built once and kept in the input's cache, which the library
 * keeps from call to call. A form never changes once it is built, so threads may share it. */
#pragma once

#include "core/index_range.h"
#include "core/stop_hook.h"
#include "core/table_header.h"

typedef struct input_cache input_cache;

/* The forms are freed with `mem`. */
status input_cache_new(arena *mem, input_cache **out, error *err);

typedef struct {
    size_t input;     /* the index of the job's input that this file is for */
    size_t number;    /* among the files of that input */
    const char *path; /* as messages show it */
    byte_view bytes;
    const char *hash;      /* the digest of the bytes, or NULL if it is not yet known */
    index_range streamed;  /* for a streamed input: its bytes within the request's `items` */
    table_context *tables; /* for a file that is itself a table */
    bool is_in_table;      /* the case table names it, so a fault in it fails only its own cases */
    const char *fault;     /* why its cases fail, or NULL */
    input_cache *cache;
    stop_hook stop;       /* the request's, for forms that take long to build */
    const void *prepared; /* the form that the job has chosen; NULL for a file with a fault */
} input_file;

typedef struct {
    size_t size; /* of the struct that `build` fills in, which starts as zeros */
    /* May call input_prepare for another form of the same file, and point into that. */
    status (*build)(arena *mem, const input_file *file, buffer *notices, void *out, error *err);
    bool depends_on_run; /* it reads `tables`, and so is built again for each run */
} input_form;

/* Gives a form of the file, from its cache if it can. The form's notices are appended to `notices`
 * in both cases, but never twice. `mem` holds a form that depends on the run. */
status input_prepare(arena *mem, const input_file *file, const input_form *form, buffer *notices,
                     const void **out, error *err);

/* Appends lines to the notices, unless they are there already. */
void notices_add_once(buffer *notices, const buffer *added);

/* Passes `outcome` on, unless it is a fault of a file that the case table names. That becomes the
 * file's `fault`, and the run goes on without the file's cases. */
status input_defer_fault(arena *mem, input_file *file, status outcome, error *err);
