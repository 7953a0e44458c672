/* Where a command's results go: the files of -o, and standard output. */
#pragma once

#include "driver/cli/troubles.h"
#include "driver/input/run_setup.h"
#include "driver/store/input_guard.h"
#include "io/result_file.h"

typedef struct {
    stored_result earlier; /* its `file` is set if an output holds this result already */
    const char *earlier_path;
    sink_list sinks;
    troubles seen;
} outputs;

/* Refuses a name of no known format, one that is given twice, and one of the `inputs`. The `guard`
 * serves for further checks. */
status outputs_check(arena *mem, const command_line *line, const char *const *inputs,
                     size_t input_count, input_guard *guard, error *err);

/* Without --force, an .h5 file that is there already must hold this very result. A merge has no
 * `setup`. */
status outputs_find_earlier(arena *mem, const command_line *line, const job_setup *setup,
                            const provenance *origin, outputs *out, error *err);

/* Without a `loaded` request, the first operand is the result file. */
status outputs_prepare_pictures(arena *mem, const command_line *line, const job_request *loaded,
                                result_header *header, error *err);

/* All but the one at `earlier_path`. */
status outputs_open(arena *mem, const command_line *line, const result_header *header, outputs *out,
                    error *err);

/* The error for a result or a journal of other settings. */
status outputs_refuse_other(const char *path, const provenance *origin, const char *other,
                            error *err);
