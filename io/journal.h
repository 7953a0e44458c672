/* The journal: an append-only file of checksummed records, which a kill at any moment leaves whole
 * up to its last complete record.
 *
 *     file   = "sunder journal 1" {record}
 *     record = size (8 bytes), XXH3 of the payload (8 bytes), payload
 *
 * An open journal is locked against other runs. The lock dies with the process. */
#pragma once

#include "core/buffer.h"

typedef struct journal journal;

/* Opens or creates it. With no path, it is a nameless temporary file. The arena closes it. */
status journal_open(arena *mem, const char *path, journal **out, error *err);

/* Reads the records that were there, in order, and gives the place of each. At the end, or at a
 * damaged record, `place` is 0 and the rest of the file is cut off. Do this, or restart, before
 * appending. Fails with STATUS_INPUT if the file is not a journal. */
status journal_scan(journal *log, buffer *record, uint64_t *place, error *err);

/* Drops everything. */
status journal_restart(journal *log, error *err);

status journal_append(journal *log, span record, uint64_t *place, error *err);
status journal_read(journal *log, uint64_t place, buffer *record, error *err);

/* Deletes the file, which stays open and locked. */
void journal_remove(journal *log);
