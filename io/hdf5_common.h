/* What the HDF5 writer and reader share. The layout of the file is in docs/results.md.
 *
 * Call HDF5, and the functions here that take an h5_context, only under WITH_HDF5_LOCK. */
#pragma once

#include <hdf5.h>

#include "io/sink.h"

enum { RESULT_FORMAT_VERSION = 1 };

/* The attribute that marks the group of a streamed table. */
#define STREAMED_ATTRIBUTE "streamed"

typedef struct {
    arena *mem; /* closes the handles */
    const char *path;
    const char *action; /* for messages: "read" or "write" */
    error *err;
} h5_context;

/* An attribute, and where its values are in memory. Text is a char pointer. */
typedef struct {
    const char *name;
    column_type type;
    const void *values;
    bool is_list;
    size_t count;     /* of a list */
    bool is_optional; /* text that a file may lack, and that is NULL then */
} h5_attribute;

typedef struct {
    h5_attribute at[12];
    size_t count;
} h5_attributes;

/* The attributes of the root group that say where a result comes from, those that a shard adds to
 * the root group, and those of /run. */
h5_attributes h5_origin_attributes(const provenance *origin);
h5_attributes h5_shard_attributes(const result_header *header);
h5_attributes h5_run_attributes(const run_record *run);

/* The part of the origin that is stored with /run, since it differs between runs of one command. */
h5_attributes h5_run_origin_attributes(const provenance *origin);

/* Turns a negative return value into an error with the library's reason. */
status h5_check(const h5_context *h5, int64_t returned);

/* As h5_check, for a new handle. The handle goes into `out`, and is closed with the arena, which
 * takes the lock for that. */
status h5_own(const h5_context *h5, hid_t opened, hid_t *out);

/* Closes a file that no arena owns, and reports a failure to write what was cached. It takes the
 * lock itself. */
status h5_close_file(const h5_context *h5, hid_t file);

/* The type of a column's values in memory, and in the file. Text is a char pointer. */
status h5_type(const h5_context *h5, column_type type, hid_t *out);

/* File access with no locking, which cluster file systems often lack. A result file needs none: it
 * gets its name only when it is complete. */
status h5_access(const h5_context *h5, hid_t *out);

/* Opens a file for reading. If it is of another format, the message says which. */
status h5_open_file(const h5_context *h5, const char *path, hid_t *out);

typedef struct {
    hid_t in_file, in_memory;
} h5_selection;

/* Selects rows [first, first + rows) of a dataset. */
status h5_select_rows(const h5_context *h5, hid_t dataset, const column *of, size_t first,
                      size_t rows, h5_selection *out);

/* HDF5 is not thread-safe, so every call into it is made under one lock for the whole process.
 *
 * The functions of io/ take the lock themselves. It is recursive, so a caller may also hold it
 * around several of them. While it is held, HDF5 prints no errors. Releasing it restores the
 * setting of the host program, which may share the library. */
void h5_lock(void);
void h5_unlock(void);

static inline status h5_unlock_and_return(status outcome) {
    h5_unlock();
    return outcome;
}

/* Makes a call that returns a status, under the lock. */
#define WITH_HDF5_LOCK(call) (h5_lock(), h5_unlock_and_return(call))
