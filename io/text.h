/* The one way from a user's file to text. */
#pragma once

#include "io/file_kind.h"
#include "io/spool.h"

/* Gives UTF-8 with no byte-order mark, followed by a zero, as `bytes` must be. UTF-16 is known by
 * its mark, and what is not UTF-8 is read as Windows-1252. The result may share `bytes`. */
status text_decode(arena *mem, byte_view bytes, byte_view *out, error *err);

/* Decoded text that may be too long to hold: the bytes of a finished spool from an offset on. */
typedef struct {
    spool *source;
    size_t offset;
} spooled_text;

/* The first bytes of a text, which tell its kind and the layout of a table. That is enough for a
 * title, a header and a row of 4,096 columns each. */
enum { TEXT_HEAD_BYTES = 4 << 20 };

/* As text_decode, for the spool of a file, which is first refused if it is not of the kind that
 * `needs` says. */
status text_decode_file(arena *mem, const char *path, unsigned needs, spool *file,
                        spooled_text *out, error *err);

/* Whether a text is well-formed UTF-8. */
bool text_is_utf8(const char *text);
