/* What the HDF5 writer and reader share. The layout of the file is in docs/results.md. */
#pragma once

#include <hdf5.h>

#include "io/sink.h"

enum { RESULT_FORMAT_VERSION = 1 };

/* The group of a streamed table has it. */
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

/* Those of the root that say where a result comes from, those of a shard, and those of /run. */
h5_attributes h5_origin_attributes(const provenance *origin);
h5_attributes h5_shard_attributes(const result_header *header);
h5_attributes h5_run_attributes(const run_record *run);

/* The part of the origin that is stored with /run, since it differs between runs of one command. */
h5_attributes h5_run_origin_attributes(const provenance *origin);

/* Silences the library's own printing. Call it before any other HDF5 function. */
void h5_start(void);

/* Turns a negative return value into an error with the library's reason. */
status h5_check(const h5_context *h5, int64_t returned);

/* The same for a new handle, which goes into `out` and is closed with the arena. */
status h5_own(const h5_context *h5, hid_t opened, hid_t *out);

/* The type of a column's values in memory, and in the file. Text is a char pointer. */
status h5_type(const h5_context *h5, column_type type, hid_t *out);

/* File access with no locking, which cluster file systems often lack. A result file needs none: it
 * gets its name only when it is complete. */
status h5_access(const h5_context *h5, hid_t *out);

typedef struct {
    hid_t in_file, in_memory;
} h5_selection;

/* Selects rows [first, first + rows) of a dataset. */
status h5_select_rows(const h5_context *h5, hid_t dataset, const column *of, size_t first,
                      size_t rows, h5_selection *out);
