/* Names a file that is not of the kind that its reader needs, such as a workbook given as a table.
 *
 * The message says what the file is, what is needed, and how to get from one to the other. A file
 * of no known kind passes, so that its reader can say what is wrong with it. */
#pragma once

#include "core/buffer.h"

/* What a reader needs. One that takes several kinds joins them with `|`. */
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

/* The same, and also goes by weaker signs: the extension, bytes that are not text, and rows of
 * cells. A sound mesh or system can show those, so their readers call this only after a failure.
 * It leaves `err` alone if it does not refuse. */
status refuse_by_appearance(const char *path, byte_view bytes, unsigned needs, error *err);

/* The same for a file that has not been read. One that cannot be opened passes. */
status refuse_path_by_appearance(const char *path, unsigned needs, error *err);

/* Returns `outcome`, that of parsing the bytes. If it is a refusal, and the file appears to be of
 * another kind, the message says so instead. */
status explain_refusal(status outcome, const char *path, byte_view bytes, unsigned needs,
                       error *err);
