#include "io/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/hash.h"
#include "io/file.h"

static const char MAGIC[] = "sunder journal 1";
enum { MAGIC_SIZE = sizeof MAGIC - 1 };

/* A killed process loses nothing that it wrote. A node that dies loses at most this much work. */
#define SECONDS_BETWEEN_SYNCS 10.0

typedef struct {
    uint64_t size, hash;
} record_header;

struct journal {
    const char *path;
    bool is_open, named;
    int descriptor;
    uint64_t length; /* of the file */
    uint64_t end;    /* of the records known to be good */
    double synced_at;
};

static void close_journal(void *opened) {
    const journal *log = opened;
    if (log->is_open) {
        close(log->descriptor);
    }
}

static status open_nameless(arena *mem, journal *log, error *err) {
    const char *folder = getenv("TMPDIR");
    char *path = arena_printf(mem, "%s/sunder-XXXXXX", folder && *folder ? folder : "/tmp");
    TRY(HAVE(log->path = path, err));
    log->descriptor = mkostemp(path, O_CLOEXEC);
    log->is_open = log->descriptor >= 0;
    return log->is_open && unlink(path) == 0 ? STATUS_OK : system_error(err, path, "write");
}

static status open_named(journal *log, error *err) {
    TRY(file_open_locked(log->path, log->path, &log->descriptor, err));
    log->is_open = log->named = true;
    off_t length = lseek(log->descriptor, 0, SEEK_END);
    log->length = (uint64_t)length;
    return length >= 0 ? STATUS_OK : system_error(err, log->path, "read");
}

status journal_open(arena *mem, const char *path, journal **out, error *err) {
    journal *log;
    TRY(NEW_OWNING(mem, log, 1, close_journal, err));
    *log = (journal){.path = path, .synced_at = clock_seconds()};
    TRY(path ? open_named(log, err) : open_nameless(mem, log, err));
    *out = log;
    return STATUS_OK;
}

static status read_at(journal *log, uint64_t place, void *data, size_t size, error *err) {
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(log->descriptor, (char *)data + done, size - done, (off_t)(place + done));
        if (got == 0) {
            return FAIL(err, STATUS_SYSTEM, "%s: something else has shortened this file",
                        log->path);
        }
        if (got < 0 && errno != EINTR) {
            return system_error(err, log->path, "read");
        }
        done += got > 0 ? (size_t)got : 0;
    }
    return STATUS_OK;
}

static status write_at(journal *log, uint64_t place, span bytes, error *err) {
    while (bytes.size > 0) {
        ssize_t put = pwrite(log->descriptor, bytes.data, bytes.size, (off_t)place);
        if (put < 0 && errno != EINTR) {
            return system_error(err, log->path, "write");
        }
        place += span_take(&bytes, put > 0 ? (size_t)put : 0).size;
    }
    log->length = MAX(log->length, place);
    return STATUS_OK;
}

static status cut_at(journal *log, uint64_t length, error *err) {
    if (length < log->length && ftruncate(log->descriptor, (off_t)length) != 0) {
        return system_error(err, log->path, "write");
    }
    log->end = log->length = length;
    return STATUS_OK;
}

status journal_restart(journal *log, error *err) {
    TRY(cut_at(log, 0, err));
    TRY(write_at(log, 0, (span){.data = MAGIC, .size = MAGIC_SIZE}, err));
    log->end = MAGIC_SIZE;
    return STATUS_OK;
}

static status read_record(journal *log, uint64_t place, buffer *record, bool *intact, error *err) {
    record_header header;
    *intact = false;
    if (log->length - place < sizeof header) {
        return STATUS_OK;
    }
    TRY(read_at(log, place, &header, sizeof header, err));
    if (header.size > log->length - place - sizeof header) {
        return STATUS_OK;
    }
    record->size = 0;
    TRY(HAVE(buffer_extend(record, header.size), err));
    TRY(read_at(log, place + sizeof header, record->data, header.size, err));
    *intact = hash_bytes(buffer_span(record)) == header.hash;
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
    return size < MAGIC_SIZE ? journal_restart(log, err) : STATUS_OK;
}

status journal_scan(journal *log, buffer *record, uint64_t *place, error *err) {
    TRY(log->end == 0 ? check_magic(log, err) : STATUS_OK);
    bool intact;
    TRY(read_record(log, log->end, record, &intact, err));
    *place = intact ? log->end : 0;
    if (!intact) {
        return cut_at(log, log->end, err);
    }
    log->end += sizeof(record_header) + record->size;
    return STATUS_OK;
}

status journal_append(journal *log, span record, uint64_t *place, error *err) {
    record_header header = {record.size, hash_bytes(record)};
    TRY(write_at(log, log->end, (span){.data = (const char *)&header, .size = sizeof header}, err));
    TRY(write_at(log, log->end + sizeof header, record, err));
    *place = log->end;
    log->end += sizeof header + record.size;
    if (log->named && clock_seconds() - log->synced_at > SECONDS_BETWEEN_SYNCS) {
        if (fdatasync(log->descriptor) != 0) {
            return system_error(err, log->path, "write");
        }
        log->synced_at = clock_seconds();
    }
    return STATUS_OK;
}

status journal_read(journal *log, uint64_t place, buffer *record, error *err) {
    bool intact;
    TRY(read_record(log, place, record, &intact, err));
    return intact ? STATUS_OK
                  : FAIL(err, STATUS_SYSTEM, "%s: a record changed on disk: run the command again",
                         log->path);
}

void journal_remove(journal *log) {
    if (log->named) {
        unlink(log->path);
    }
    log->named = false;
}
