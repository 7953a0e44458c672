/* Where results go: a file in some format, or standard output.
 *
 * A sink is given every case once, in order, and is then finished. Its memory does not grow with
 * the number of cases. A file appears under its name only when its sink is finished. */
#pragma once

#include "core/result.h"

typedef enum { ATTRIBUTE_TEXT, ATTRIBUTE_TEXTS, ATTRIBUTE_INTEGER, ATTRIBUTE_REAL } attribute_type;

typedef struct {
    const char *name;
    attribute_type type;
    const char *text;
    const char *const *texts;
    size_t count;
    int64_t integer;
    double real;
} attribute;

typedef LIST(attribute) attribute_list;

/* What is known before the work. */
typedef struct {
    const layout *shape;
    size_t cases;
    attribute_list provenance;
} result_header;

/* What differs between runs of one command. */
typedef struct {
    result_view ranks; /* a row for each */
    double seconds;
    const char *started; /* as ISO 8601 has it */
} run_record;

typedef struct {
    void *state;
    status (*write)(void *state, result_view *cases, error *err);
    status (*finish)(void *state, const run_record *run, error *err); /* may be NULL */
} sink;

typedef LIST(sink) sink_list;

status sinks_write(arena *scratch, const sink_list *sinks, const result_view *cases, error *err);
status sinks_finish(const sink_list *sinks, const run_record *run, error *err);

/* Refuses a path whose extension names no format. */
status sink_check_path(const char *path, error *err);

/* `header` must last as long as the sink. */
status sink_open_file(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err);
status sink_open_hdf5(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err);
status sink_open_csv(arena *mem, const char *path, const result_header *header, sink *out,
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

/* On standard output: a JSON line of scalars for each case. */
sink sink_json(void);

/* On standard output, for people: all of a single case but the rows of its mesh, or an overview of
 * a batch. */
status sink_open_summary(arena *mem, const result_header *header, sink *out, error *err);

status flush_standard_output(error *err);
