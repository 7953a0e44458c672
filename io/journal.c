#include "io/journal.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/hash.h"
#include "io/file.h"

static const char MAGIC[] = "sunder journal 2";
enum { MAGIC_SIZE = sizeof MAGIC - 1 };

/* A killed process loses nothing that it wrote. A node that dies loses at most this much work. */
#define SECONDS_BETWEEN_SYNCS 10.0

typedef struct {
    uint64_t size, tag, checksum;
} record_header;

struct journal {
    const char *path;
    bool is_open, named, is_read_only;
    bool is_damaged; /* a record that was written is not, or may not be, on disk */
    file_identity file;
    int descriptor;
    uint64_t length; /* the size of the file */
    uint64_t end;    /* the end of the records that are known to be good */
    uint64_t first_checksum;
    double synced_at;
};

static void close_journal(void *opened) {
    const journal *log = opened;
    if (log->is_open) {
        close(log->descriptor);
    }
}

static status measure(journal *log, error *err) {
    log->is_open = true;
    off_t length = lseek(log->descriptor, 0, SEEK_END);
    log->length = (uint64_t)length;
    return length >= 0 ? STATUS_OK : system_error(err, log->path, "read");
}

status journal_open(arena *mem, const char *path, journal **out, error *err) {
    journal *log;
    TRY(NEW_OWNING(mem, log, 1, close_journal, err));
    *log = (journal){.path = path, .synced_at = clock_seconds()};
    TRY(path ? file_open_locked(path, path, &log->descriptor, err)
             : file_open_nameless(mem, &log->path, &log->descriptor, err));
    if (path && !file_identify(path, &log->file)) {
        close(log->descriptor);
        return system_error(err, path, "write");
    }
    log->named = path != NULL;
    *out = log;
    return measure(log, err);
}

status journal_inspect(arena *mem, const char *path, journal **out, bool *in_use, error *err) {
    journal *log;
    TRY(NEW_OWNING(mem, log, 1, close_journal, err));
    *log = (journal){
        .path = path, .is_read_only = true, .descriptor = open(path, O_RDONLY | O_CLOEXEC)};
    if (log->descriptor < 0) {
        return system_error(err, path, "open");
    }
    *in_use = file_is_locked(log->descriptor);
    *out = log;
    return measure(log, err);
}

static status read_at(journal *log, uint64_t place, void *data, size_t size, error *err) {
    return file_read_at(log->descriptor, log->path, place, data, size, &log->is_damaged, err);
}

static status write_at_end(journal *log, byte_view head, byte_view rest, error *err) {
    TRY(file_write_at(log->descriptor, log->path, log->end, head, rest, err));
    log->length = log->end += head.size + rest.size;
    return STATUS_OK;
}

static status cut_at(journal *log, uint64_t length, error *err) {
    if (length < log->length && !log->is_read_only &&
        ftruncate(log->descriptor, (off_t)length) != 0) {
        return system_error(err, log->path, "write");
    }
    log->end = log->length = length;
    return STATUS_OK;
}

status journal_restart(journal *log, error *err) {
    TRY(cut_at(log, 0, err));
    return write_at_end(log, (byte_view){.data = MAGIC, .size = MAGIC_SIZE}, (byte_view){0}, err);
}

/* Also remembers the checksum of the first record, on which all later checksums depend. */
static uint64_t checksum_of(journal *log, journal_entry entry, byte_view payload) {
    uint64_t own = hash_bytes(payload) ^ entry.tag;
    if (entry.place == MAGIC_SIZE) {
        return log->first_checksum = own;
    }
    return own ^ log->first_checksum;
}

/* Sets the entry's tag, or its place to 0 if no whole record is there. */
static status read_record(journal *log, journal_entry *entry, buffer *record, error *err) {
    record_header header;
    uint64_t place = entry->place;
    entry->place = 0;
    if (log->length < place + sizeof header) {
        return STATUS_OK;
    }
    TRY(read_at(log, place, &header, sizeof header, err));
    if (header.size > log->length - place - sizeof header) {
        return STATUS_OK;
    }
    record->size = 0;
    TRY(HAVE(buffer_extend(record, header.size), err));
    TRY(read_at(log, place + sizeof header, record->data, header.size, err));
    journal_entry found = {header.tag, place};
    if (checksum_of(log, found, buffer_view(record)) == header.checksum) {
        *entry = found;
    }
    return STATUS_OK;
}

static status check_magic(journal *log, error *err) {
    char start[MAGIC_SIZE];
    size_t size = MIN(log->length, sizeof start);
    TRY(read_at(log, 0, start, size, err));
    if (memcmp(start, MAGIC, size) != 0) {
        return FAIL(err, STATUS_INPUT, "%s is not a journal that this version can read", log->path);
    }
    log->end = MAGIC_SIZE;
    return size < MAGIC_SIZE && !log->is_read_only ? journal_restart(log, err) : STATUS_OK;
}

status journal_scan(journal *log, buffer *record, journal_entry *out, error *err) {
    if (log->end == 0) {
        TRY(check_magic(log, err));
    }
    out->place = log->end;
    TRY(read_record(log, out, record, err));
    if (out->place == 0) {
        return cut_at(log, log->end, err);
    }
    log->end += sizeof(record_header) + record->size;
    return STATUS_OK;
}

status journal_sync(journal *log, error *err) {
    if (log->named && fdatasync(log->descriptor) != 0) {
        log->is_damaged = true;
        return system_error(err, log->path, "write");
    }
    log->synced_at = clock_seconds();
    return STATUS_OK;
}

status journal_append(journal *log, uint64_t tag, byte_view record, error *err) {
    record_header header = {record.size, tag,
                            checksum_of(log, (journal_entry){tag, log->end}, record)};
    TRY(write_at_end(log, (byte_view){.data = (const char *)&header, .size = sizeof header}, record,
                     err));
    bool is_due = clock_seconds() - log->synced_at > SECONDS_BETWEEN_SYNCS;
    return is_due ? journal_sync(log, err) : STATUS_OK;
}

status journal_skim(journal *log, uint64_t *cursor, journal_entry *out, error *err) {
    record_header header;
    out->place = MAX(*cursor, MAGIC_SIZE);
    TRY(read_at(log, out->place, &header, sizeof header, err));
    out->tag = header.tag;
    *cursor = out->place + sizeof header + MIN(header.size, log->length);
    return STATUS_OK;
}

status journal_read(journal *log, journal_entry entry, buffer *record, error *err) {
    journal_entry found = entry;
    TRY(read_record(log, &found, record, err));
    if (found.place == 0 || found.tag != entry.tag) {
        log->is_damaged = true;
        return FAIL(err, STATUS_SYSTEM, "%s: a record changed on disk: run the command again",
                    log->path);
    }
    return STATUS_OK;
}

status journal_peek(journal *log, journal_entry entry, void *data, size_t size, error *err) {
    return read_at(log, entry.place + sizeof(record_header), data, size, err);
}

bool journal_has_name(const journal *log) {
    return log->named && !file_has_left(log->path, log->file);
}

bool journal_is_damaged(const journal *log) {
    return log->is_damaged;
}

/* If the name has passed to another file, that is the journal of another run. */
void journal_remove(journal *log) {
    if (journal_has_name(log)) {
        unlink(log->path);
    }
    log->named = false;
}
