/* What the program prints: results as a summary for people (summary.c, summary_table.c) or as JSON
 * lines (json_lines.c), failures, and notices. This is apart from io/: the library never prints. */
#pragma once

#include <stdio.h>

#include "core/key_set.h"
#include "io/sink.h"

/* A sink that prints one JSON line of scalars for each case. */
sink sink_json(void);

/* A sink that prints a single case in full, but for the rows of its geometry. For a batch it prints
 * an overview, which lists up to `most_listed` of the cases that are not ok. */
status sink_open_summary(arena *mem, const result_header *header, size_t most_listed, sink *out,
                         error *err);

/* Prints `rows` rows of one of the view's tables in aligned columns, and consumes them. */
status summary_print_table(result_view *view, size_t table, size_t rows, error *err);

/* One value as the summary shows it, or NULL if memory ran out. */
const char *summary_text(arena *mem, datum shown);

status flush_standard_output(error *err);

/* A count of the cases that are not ok, which decides a command's last message and its exit status.
 * It starts as {0}. */
typedef struct {
    size_t cases, not_ok;
    error first;
} failure_summary;

/* A sink that counts into `seen`. */
sink failure_summary_sink(failure_summary *seen);

/* Reports any such cases on standard error, and returns the exit status. */
int failure_summary_report(const failure_summary *seen);

/* Notices: what a run says of its inputs before it starts, such as a column that it does not use.
 * They are lines of text, each with its newline. */
void notices_print(FILE *to, const char *prefix, byte_view notices);

/* Appends to `all` the lines that are not in `seen`, and adds them to `seen`. */
status notices_add_new(byte_view notices, key_set *seen, buffer *all, error *err);

/* Views a stored result's notices, which may be NULL. */
byte_view notices_of_text(const char *text);
