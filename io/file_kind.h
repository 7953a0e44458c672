/* Names a file that is not of the kind that its reader needs, such as a workbook given as a table.
 *
 * The message says what the file is, what is needed, and how to get from one to the other. A file
 * of no known kind passes, so that its reader can say what is wrong with it. */
#pragma once

#include "core/buffer.h"

/* The kinds of file that a reader may need. A reader of several kinds joins them with `|`. */
enum {
    NEEDS_TABLE = 1,
    NEEDS_POINTS = 2,
    NEEDS_MESH = 4,
    NEEDS_CAD = 8,
    NEEDS_SPLINES = 16,
    NEEDS_SYSTEM = 32,
    NEEDS_HDF5 = 64,
    NEEDS_MODEL = NEEDS_MESH | NEEDS_CAD | NEEDS_SPLINES,
};

/* Refuses a file whose first bytes are the signature of another format. A reader may call this
 * before it parses anything. */
status refuse_by_signature(const char *path, byte_view bytes, unsigned needs, error *err);

/* Like refuse_by_signature, but also uses weaker signs: the extension, bytes that are not text, and
 * rows of cells. A valid mesh or system can show those, so their readers call this only after a
 * failure. It leaves `err` alone if it does not refuse. */
status refuse_by_appearance(const char *path, byte_view bytes, unsigned needs, error *err);

/* refuse_by_appearance for a file that has not been read. A file that cannot be opened passes. */
status refuse_path_by_appearance(const char *path, unsigned needs, error *err);

/* Returns `outcome`, the status of parsing `bytes`. If that is a refusal, and the file appears to
 * be of another kind, it replaces the message with one that says so. */
status explain_refusal(status outcome, const char *path, byte_view bytes, unsigned needs,
                       error *err);
