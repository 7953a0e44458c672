/* Where a command's results go: the files of -o, and standard output. */
#pragma once

#include "driver/cli/printing.h"
#include "driver/input/run_setup.h"
#include "driver/store/input_guard.h"
#include "io/result_file.h"

typedef struct {
    stored_result earlier; /* its `file` is set if an output holds this result already */
    const char *earlier_path;
    sink_list sinks;
    failure_summary seen;
} outputs;

/* Refuses a name of no known format, one that is given twice, and one of the `inputs`. The `guard`
 * serves for further checks. */
status outputs_check(arena *mem, const command_line *line, const char *const *inputs,
                     size_t input_count, input_guard *guard, error *err);

/* Looks for an .h5 output that exists already. Without --force, it must hold this very result.
 * `setup` is NULL for a merge. */
status outputs_find_earlier(arena *mem, const command_line *line, const job_setup *setup,
                            const provenance *origin, outputs *out, error *err);

/* Tells pictures where to find the inputs: in the `loaded` request, or if that is NULL, through the
 * result file that is the first operand. */
status outputs_prepare_pictures(arena *mem, const command_line *line, const job_request *loaded,
                                result_header *header, error *err);

/* Opens every output but the one at `earlier_path`. */
status outputs_open(arena *mem, const command_line *line, const result_header *header, outputs *out,
                    error *err);

/* Fails with the message for a result or a journal that has other settings. */
status outputs_refuse_other(const char *path, const provenance *origin, const char *other,
                            error *err);
