/* Results on standard output: a summary for people (summary.c, summary_table.c), or JSON lines
 * (json_lines.c). These sinks are apart from those of io/, since the library never prints. */
#pragma once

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
