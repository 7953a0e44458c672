/* A write-ahead log: an append-only file of checksummed records, which a kill at any moment leaves
 * whole up to its last complete record.
 *
 *     file   = "sunder journal 2" {record}
 *     record = size, tag, checksum (8 bytes each), payload
 *
 * The checksum is the exclusive or of the payload's XXH3, the tag, and the checksum of the first
 * record. So a record left by a journal with another first record never passes the check.
 *
 * A journal open for writing is locked against other runs. The lock dies with the process. */
#pragma once

#include "core/buffer.h"

typedef struct journal journal;

typedef struct {
    uint64_t tag;
    uint64_t place; /* the record's offset in the file; 0 for no record */
} journal_entry;

/* Opens or creates a journal, which the arena closes. With no path, it is a temporary file. */
status journal_open(arena *mem, const char *path, journal **out, error *err);

/* Opens a journal only to read what it holds now. `in_use` says whether a run has it open. */
status journal_inspect(arena *mem, const char *path, journal **out, bool *in_use, error *err);

/* Reads the next of the records that the file had when it was opened. At the end, or at a damaged
 * record, `place` is 0, and a writer cuts off the rest of the file. Scan to the end, or restart,
 * before appending. Fails with STATUS_INPUT if the file is not a journal. */
status journal_scan(journal *log, buffer *record, journal_entry *out, error *err);

/* Discards all records. */
status journal_restart(journal *log, error *err);

status journal_append(journal *log, uint64_t tag, byte_view record, error *err);

/* Waits until all records are on disk. Appending does this every few seconds. */
status journal_sync(journal *log, error *err);

/* Finds the next record that was scanned or appended, without reading its payload. `cursor` starts
 * as 0. The caller must know that there is another record. */
status journal_skim(journal *log, uint64_t *cursor, journal_entry *out, error *err);

status journal_read(journal *log, journal_entry entry, buffer *record, error *err);

/* Reads the first bytes of a record's payload, without verifying its checksum. */
status journal_peek(journal *log, journal_entry entry, void *data, size_t size, error *err);

/* Whether a later run would find this journal at its path. */
bool journal_has_name(const journal *log);

/* Whether a sync has failed, or a record could not be read back. */
bool journal_is_damaged(const journal *log);

/* Deletes the file, which stays open and locked. */
void journal_remove(journal *log);
