/* A sink receives the cases of a result, and writes them in some format.
 *
 * A sink is given every case once, in order, and is then finished. Its memory does not grow with
 * the number of cases. A file appears under its name only when its sink is finished.
 *
 * If the schema is streamed, a view may lack some or all of the rows of its last case. Those rows
 * follow in order, in views of no cases. A sink without `keeps_rows` needs only the first such
 * view. */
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

    /* These two are NULL or empty if they are absent, as in a result of release 0.2.0. */
    const char *notices;        /* lines of text, each with its newline */
    const char *working_folder; /* the absolute path from which relative `inputs` start */
} provenance;

/* Shard `index` of `count` of a batch. The count is 0 for a whole batch. */
typedef struct {
    int64_t index, count, batch_cases;
} shard;

typedef struct input_overlay input_overlay; /* see core/figure.h */

typedef status overlay_finder(const void *state, arena *mem, const provenance *origin,
                              const result_view *one, input_overlay *out, error *err);

/* How pictures are drawn. Any member may be NULL. */
typedef struct {
    const char *plot, *view; /* the values of --plot and --view */
    overlay_finder *find_overlay;
    const void *inputs; /* the state of `find_overlay` */
} picture_options;

/* What is known of a result before its cases are computed. */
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
    /* Unlike `seconds`, the members below include the earlier runs that this one resumed. */
    double busy_seconds;
    double master_cpu_seconds; /* spent by rank 0 on messages, the journal and outputs */
    int64_t tasks, restarts;
} run_totals;

/* What differs between runs of one command. */
typedef struct {
    result_view ranks;   /* a row for each rank */
    const char *started; /* the time, in ISO 8601 */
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

/* The extensions other than .h5 and .csv, for messages. */
#define GEOMETRY_EXTENSIONS                                                                        \
    ".png or .vtp, for a mesh in .stl, .obj, .ply or .off, or for splines in .json"

/* A path that contains this mark stands for one file for each case. */
#define CASE_MARK "{case}"

/* Whether `name`, which has no folder, is the name that `output` gives to some case's file. */
bool case_file_name_matches(const char *output, const char *name);

/* Whether writing `output` may write this file. */
bool output_covers(const char *output, const char *path);

/* Refuses a path whose extension names no format. */
status sink_check_path(const char *path, error *err);

/* Opens a sink that writes to `path`. `header` must last as long as the sink. */
typedef status sink_opener(arena *mem, const char *path, const result_header *header, sink *out,
                           error *err);

/* Picks one of the formats below by the path's extension. */
sink_opener sink_open_file;

sink_opener sink_open_hdf5, sink_open_csv, sink_open_vtp, sink_open_case_files;

/* This writes the mesh of a single case, if that case is ok. It refuses any other result. */
sink_opener sink_open_mesh;

/* This writes the curves or surfaces of a single case. */
sink_opener sink_open_geomdl;
