#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/file.h"

enum { MOST_HELD = 2 << 20 };

static bool is_mapped(const spool *of) {
    return of->path && of->bytes.data;
}

static void release_spool(void *held) {
    spool *of = held;
    if (is_mapped(of)) {
        munmap((void *)of->bytes.data, of->spilled);
    }
    if (of->path) {
        close(of->descriptor);
    }
    buffer_free(&of->held);
    arena_free(&of->names);
}

status spool_new(arena *mem, bool may_spill, spool **out, error *err) {
    TRY(NEW_OWNING(mem, *out, 1, release_spool, err));
    (*out)->may_spill = may_spill;
    return STATUS_OK;
}

static status write_held(spool *to, error *err) {
    if (!to->path) {
        TRY(file_open_nameless(&to->names, &to->path, &to->descriptor, err));
    }
    return file_write_at(to->descriptor, to->path, to->spilled, buffer_span(&to->held), (span){0},
                         err);
}

/* A full or missing TMPDIR is no fault of the input whose bytes these are. */
static status spill(spool *to, error *err) {
    if (write_held(to, err) != STATUS_OK) {
        return STATUS_RESOURCE;
    }
    to->spilled += to->held.size;
    to->held.size = 0;
    return STATUS_OK;
}

status spool_put(spool *to, span bytes, error *err) {
    buffer_put(&to->held, bytes.data, bytes.size);
    TRY(buffer_check(&to->held, err));
    return to->may_spill && to->held.size > MOST_HELD ? spill(to, err) : STATUS_OK;
}

size_t spool_size(const spool *of) {
    return of->spilled + of->held.size;
}

status spool_seal(spool *to, error *err) {
    TRY(spool_put(to, (span){.data = "", .size = 1}, err));
    if (!to->path) {
        to->bytes = (span){.data = to->held.data, .size = to->held.size - 1};
        return STATUS_OK;
    }
    TRY(spill(to, err));
    buffer_free(&to->held);
    void *mapped = mmap(NULL, to->spilled, PROT_READ, MAP_SHARED, to->descriptor, 0);
    if (mapped == MAP_FAILED) {
        return system_error(err, to->path, "read");
    }
    to->bytes = (span){.data = mapped, .size = to->spilled - 1};
    return STATUS_OK;
}

status spool_finish(spool *to, error *err) {
    return to->path ? spill(to, err) : STATUS_OK;
}

status spool_read(spool *from, size_t offset, size_t size, span *out, error *err) {
    if (!from->path) {
        *out = (span){.data = buffer_span(&from->held).data + offset, .size = size};
        return STATUS_OK;
    }
    if (!buffer_reserve(&from->held, size)) {
        return OUT_OF_MEMORY(err);
    }
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(from->descriptor, from->held.data + done, size - done, (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return system_error(err, from->path, "read");
        }
        done += (size_t)MAX(got, 0);
    }
    *out = (span){.data = from->held.data, .size = size};
    return STATUS_OK;
}

static status copy_all(int descriptor, const char *path, spool *to, error *err) {
    struct stat about;
    if (fstat(descriptor, &about) == 0 && (size_t)about.st_size > FILE_MAX_BYTES) {
        return refuse_large_file(path, err);
    }
    char piece[SPOOL_PIECE];
    for (size_t size = 0; size <= FILE_MAX_BYTES;) {
        ssize_t got = read(descriptor, piece, sizeof piece);
        if (got == 0) {
            return spool_seal(to, err);
        }
        if (got < 0 && errno != EINTR) {
            return system_error(err, path, "read");
        }
        size += (size_t)MAX(got, 0);
        TRY(spool_put(to, (span){.data = piece, .size = (size_t)MAX(got, 0)}, err));
    }
    return refuse_large_file(path, err);
}

status spool_of_file(arena *mem, const char *path, spool **out, error *err) {
    TRY(spool_new(mem, true, out, err));
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return system_error(err, path, "open");
    }
    status outcome = copy_all(descriptor, path, *out, err);
    close(descriptor);
    return outcome;
}

/* A new pass starts with an offset below the last, and lets go of all that the old one left. */
void spool_pass(spool *from, const char *at) {
    size_t offset = (size_t)(at - from->bytes.data);
    if (is_mapped(from) && offset - from->passed > MOST_HELD) {
        (void)madvise((void *)from->bytes.data, from->spilled, MADV_DONTNEED);
        from->passed = offset;
    }
}

span spool_piece(spool *from, size_t offset) {
    spool_pass(from, from->bytes.data + offset);
    return (span){.data = from->bytes.data + offset,
                  .size = MIN(from->bytes.size - offset, SPOOL_PIECE)};
}
