/* Results as text for people. */
#pragma once

#include "core/result.h"

/* Prints `rows` rows of one of the view's tables in aligned columns, and consumes them. */
status summary_print_table(result_view *view, size_t table, size_t rows, error *err);

/* One value. NULL if out of memory. */
const char *summary_text(arena *mem, datum shown);
