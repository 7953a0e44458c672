/* Finds the header of a table, and the separators of its cells. Only io/table.c needs this. */
#pragma once

#include "io/table.h"

/* Moves a reader from the start of the text to the header, and sets `separator` to that of the
 * header. Returns the separator of the rows. */
char table_find_layout(table_reader *table);

/* Reads the next row that is not blank. `cells` counts up to `most` of its cells, and `filled`
 * counts those up to the last that is not blank, which is 0 at the end of the text. */
status table_read_row(table_reader *table, size_t most, size_t *cells, size_t *filled, error *err);

/* Steps over line ends. */
void table_skip_empty_lines(table_reader *table);
