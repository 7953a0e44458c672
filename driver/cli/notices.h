/* Notices: what a run says of its inputs before it starts, such as a column that it does not use.
 * They are lines of text, each with its newline. */
#pragma once

#include <stdio.h>

#include "core/key_set.h"

void notices_print(FILE *to, const char *prefix, byte_view notices);

/* Appends to `all` the lines that are not in `seen`, and adds them to `seen`. */
status notices_add_new(byte_view notices, key_set *seen, buffer *all, error *err);

/* Views a stored result's notices, which may be NULL. */
byte_view notices_of_text(const char *text);
