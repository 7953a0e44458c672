/* Where results go: a file in some format, or standard output.
 *
 * A sink is given every case once, in order, and is then finished. Its memory does not grow with
 * the number of cases. A file appears under its name only when its sink is finished.
 *
 * If the layout is streamed, a view may lack some or all of the rows of its last case. They follow
 * in order, in views of no cases. Unless a sink `keeps_rows`, only the first of those need come. */
#pragma once

#include "core/result.h"

/* Where a result comes from. */
typedef struct {
    const char *command, *version, *command_line;
    const char *settings; /* all that decides the result, as lines of "NAME: VALUE" */
    const char **inputs, **input_hashes;
    size_t input_count;
    double tolerance;
    int64_t seed;

    /* These are NULL or empty if there are none, as in a result of release 0.2.0. */
    const char *notices;        /* as driver/cli/notices.h has them */
    const char *working_folder; /* the absolute path from which relative `inputs` start */
} provenance;

/* Part `index` of `count` of a batch. The count is 0 for a whole batch. */
typedef struct {
    int64_t index, count, batch_cases;
} shard;

typedef struct backdrop backdrop; /* of core/figure.h */

typedef status backdrop_finder(const void *state, arena *mem, const provenance *origin,
                               const result_view *one, backdrop *out, error *err);

/* Any of these may be NULL. */
typedef struct {
    const char *plot, *view; /* the options */
    backdrop_finder *find_backdrop;
    const void *inputs; /* its state */
} picture_options;

/* What is known before the work. */
typedef struct {
    const result_schema *schema;
    size_t cases;
    size_t first_case; /* cases keep their numbers in the batch */
    shard part;
    provenance origin;
    picture_options pictures;
} result_header;

typedef struct {
    double seconds;
    /* The others include the runs that this one went on from. */
    double busy_seconds;
    double master_cpu_seconds; /* that rank 0 spent on messages, the journal and the outputs */
    int64_t tasks, restarts;
} run_totals;

/* What differs between runs of one command. */
typedef struct {
    result_view ranks;   /* a row for each */
    const char *started; /* as ISO 8601 has it */
    run_totals totals;
} run_record;

typedef struct {
    void *state;
    status (*write)(void *state, result_view *cases, error *err);
    status (*finish)(void *state, const run_record *run, error *err); /* may be NULL */
    bool keeps_rows;
} sink;

typedef LIST(sink) sink_list;

status sinks_write(arena *scratch, const sink_list *sinks, const result_view *cases, error *err);
bool sinks_keep_rows(const sink_list *sinks);
status sinks_finish(const sink_list *sinks, const run_record *run, error *err);

/* For messages. */
#define GEOMETRY_EXTENSIONS                                                                        \
    ".png or .vtp, for a mesh in .stl, .obj, .ply or .off, or for splines in .json"

/* A path with this in it stands for a file for each case. */
#define CASE_MARK "{case}"

/* Whether a file's own name, without its folder, is one that `output` has for some case. */
bool case_file_name_matches(const char *output, const char *name);

/* Whether writing `output` may write this file. */
bool output_covers(const char *output, const char *path);

/* Refuses a path whose extension names no format. */
status sink_check_path(const char *path, error *err);

/* `header` must last as long as the sink. */
status sink_open_file(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err);
status sink_open_hdf5(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err);
status sink_open_csv(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);

status sink_open_vtp(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);
status sink_open_case_files(arena *mem, const char *path, const result_header *header, sink *out,
                            error *err);

/* For the mesh of a single case. They refuse any other result, and write no file unless the case is
 * ok. */
status sink_open_stl(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);
status sink_open_obj(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);
status sink_open_ply(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);
status sink_open_off(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err);

/* For the curves or surfaces of a single case. */
status sink_open_geomdl(arena *mem, const char *path, const result_header *header, sink *out,
                        error *err);
