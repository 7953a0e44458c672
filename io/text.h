/* The one way from a user's file to text. */
#pragma once

#include "io/file_kind.h"
#include "io/spool.h"

/* Gives UTF-8 with no byte-order mark, followed by a zero, as `bytes` must be. UTF-16 is known by
 * its mark, and what is not UTF-8 is read as Windows-1252. The result may share `bytes`. */
status text_decode(arena *mem, span bytes, span *out, error *err);

/* The same for the spool of a file, which is first refused if it is not of the kind that `needs`
 * says. `*text` is replaced by the spool that holds `out`, which may be itself. */
status text_decode_file(arena *mem, const char *path, unsigned needs, spool **text, span *out,
                        error *err);
