/* Matches the headings of a table to the names that a reader knows, in the same way for case
 * tables, motions and point files.
 *
 * A reader calls header_find for each name that it reads, which may be in any spelling. It then
 * calls header_refuse_near_misses, so that a column meant for one of those names is not ignored,
 * and last header_settle_units, which decides whose numbers are converted.
 *
 * core/column_name.h defines spellings and near misses. */
#pragma once

#include "core/column_name.h"
#include "core/unit.h"

typedef struct {
    size_t line, column; /* from 1 */
} text_place;

/* The unit of length of a run's models. */
typedef enum {
    MODELS_WITHOUT_UNIT,   /* meshes, JSON and systems */
    MODELS_IN_MILLIMETRES, /* every case has a CAD model */
    MODELS_MIXED,          /* only some cases have one */
} model_unit;

typedef struct {
    const char *name;
    bool is_found; /* in any table so far */
} table_label;

/* What all tables of one run share. */
typedef struct {
    LIST(table_label) labels; /* the names given with --label */
    model_unit models;
    /* The first unit of length that a header stated, if the models have no unit. */
    const measuring_unit *stated_length;
    /* Set once a column is read whose heading differs from its name by more than letter case.
     * Release 0.2.0 ignored such a column, so its result for the same files is not the same
     * result. */
    bool has_respelled_column;
} table_context;

typedef struct {
    const char *written;
    const char *text; /* `written`, without a comment mark before the first heading */
    text_place place;
    bool is_label;

    const char *meaning; /* the name that the column is read as, or NULL */
    quantity_kind measures;
    byte_view stated_unit;                /* empty if there is none */
    const measuring_unit *converted_from; /* NULL if its numbers are taken as they are */
    const char *likely_meaning;           /* the name that an unread column nearly has */
    size_t typos;                         /* its edit distance from that name; 0 for a synonym */
} table_column;

typedef struct {
    arena *mem;
    const char *path;
    table_context *context;
    LIST(table_column) columns;
    LIST(const char *) sought; /* every name that a reader has looked for */
} table_header;

#define NO_COLUMN SIZE_MAX

/* NumPy starts a header with "# ", CloudCompare with "//", and MATLAB with "%". */
#define TABLE_COMMENT_MARKS "#/%"

/* Copies the `count` headings into `mem`, and marks those that --label names. */
status header_new(arena *mem, const char *path, table_context *context, char *const *written,
                  const text_place *places, size_t count, table_header **out, error *err);

/* Finds the column that means `name`, or NO_COLUMN, and notes the columns that nearly do. If two
 * mean it, the one without a unit is taken. Two that are equally good are refused. */
status header_find(table_header *header, const char *name, quantity_kind measures, size_t *out,
                   error *err);

/* The error for a name that the table must have. `rule` says what the header must hold. */
status header_refuse_missing(const table_header *header, const char *name, const char *rule,
                             error *err);

/* Records that a column is read as `name`, for a reader that has chosen it by a rule of its own. */
void header_assign(table_header *header, size_t column, const char *name, quantity_kind measures);

/* Whether a heading means `name`, with a unit or without. */
bool heading_means(const table_column *of, const char *name, quantity_kind measures);

/* Whether a column is neither read nor made a label by --label. */
bool heading_is_free(const table_column *of);

/* Headings such as `a`, `b` and `c` are ambiguous alone, but together suggest a vector. If at least
 * two of `others` are headings, each becomes a near miss of the matching one of `names`. */
void header_suspect_triple(table_header *header, const char *const others[3],
                           const char *const names[3]);

status header_refuse_near_misses(const table_header *header, error *err);

/* Sets `converted_from` of the columns that are read, and refuses units that cannot be honoured. */
status header_settle_units(table_header *header, buffer *notices, error *err);

/* Starts the message in `err` with the file, the place and the heading of a column. */
status header_blame(const table_header *header, const table_column *column, error *err);
