/* Decodes a user's file to UTF-8. Every reader of text goes through here. */
#pragma once

#include "io/file_kind.h"
#include "io/spool.h"

/* Gives UTF-8 with no byte-order mark, followed by a zero. A zero must follow `bytes` too. UTF-16
 * is recognised by its mark, and invalid UTF-8 is read as Windows-1252. The result may share
 * `bytes`. */
status text_decode(arena *mem, byte_view bytes, byte_view *out, error *err);

/* Decoded text that may be too long to hold: the bytes of a finished spool from an offset on. */
typedef struct {
    spool *source;
    size_t offset;
} spooled_text;

/* The kind of a file and the layout of a table are found from this many bytes at its start. That is
 * enough for a title, a header and a row of 4,096 columns each. */
enum { TEXT_HEAD_BYTES = 4 << 20 };

/* As text_decode, for the spool of a file, which is first refused if it is not of the kind that
 * `needs` says. */
status text_decode_file(arena *mem, const char *path, unsigned needs, spool *file,
                        spooled_text *out, error *err);

/* Whether a text is well-formed UTF-8. */
bool text_is_utf8(const char *text);
