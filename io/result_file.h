/* Reads an HDF5 result file. The schema comes from the file, so it may be of any command. */
#pragma once

#include "io/sink.h"

typedef struct result_file result_file;

typedef struct {
    result_file *file;
    result_header header;
    run_record run;
} stored_result;

/* The arena closes the file. */
status result_file_open(arena *mem, const char *path, stored_result *out, error *err);

/* Gives cases [first, first + count) of the batch to each sink, a bounded number at a time. */
status result_file_read_cases(const stored_result *stored, size_t first, size_t count,
                              sink_list *sinks, error *err);

/* Gives all cases to each sink, with only the first table of the schema. */
status result_file_read_scalars(const stored_result *stored, sink_list *sinks, error *err);
