/* The journal: an append-only file of checksummed records, which a kill at any moment leaves whole
 * up to its last complete record.
 *
 *     file   = "sunder journal 2" {record}
 *     record = size, tag, checksum (8 bytes each), payload
 *
 * The checksum is the exclusive or of the payload's XXH3, the tag, and the checksum of the first
 * record. So a record from a journal that began otherwise never passes for one of this.
 *
 * A journal that is open for writing is locked against other runs. The lock dies with the process.
 */
#pragma once

#include "core/buffer.h"

typedef struct journal journal;

typedef struct {
    uint64_t tag;
    uint64_t place; /* in the file; 0 for no record */
} journal_entry;

/* Opens or creates it. With no path, it is a nameless temporary file. The arena closes it. */
status journal_open(arena *mem, const char *path, journal **out, error *err);

/* Opens it only to read what it holds now. `in_use` says whether a run has it open. */
status journal_inspect(arena *mem, const char *path, journal **out, bool *in_use, error *err);

/* Reads the records that were there, in order. At the end, or at a damaged record, `place` is 0,
 * and a writer cuts off the rest of the file. Do this, or restart, before appending. Fails with
 * STATUS_INPUT if the file is not a journal. */
status journal_scan(journal *log, buffer *record, journal_entry *out, error *err);

/* Drops everything. */
status journal_restart(journal *log, error *err);

status journal_append(journal *log, uint64_t tag, byte_view record, error *err);

/* Waits until all records are on disk. Appending does this every few seconds. */
status journal_sync(journal *log, error *err);

/* Goes through the records that were scanned or appended, without reading them. `cursor` starts as
 * 0. There must be one more. */
status journal_skim(journal *log, uint64_t *cursor, journal_entry *out, error *err);

status journal_read(journal *log, journal_entry entry, buffer *record, error *err);

/* The first bytes of a record, unchecked. */
status journal_peek(journal *log, journal_entry entry, void *data, size_t size, error *err);

/* Whether a later run would find this journal at its path. */
bool journal_has_name(const journal *log);

/* Whether a sync has failed, or a record could not be read back. */
bool journal_is_damaged(const journal *log);

/* Deletes the file, which stays open and locked. */
void journal_remove(journal *log);
