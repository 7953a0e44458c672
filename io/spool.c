#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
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
    return file_write_at(to->descriptor, to->path, to->spilled, buffer_view(&to->held),
                         (byte_view){0}, err);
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

status spool_put(spool *to, byte_view bytes, error *err) {
    buffer_put(&to->held, bytes.data, bytes.size);
    TRY(buffer_check(&to->held, err));
    return to->may_spill && to->held.size > MOST_HELD ? spill(to, err) : STATUS_OK;
}

size_t spool_size(const spool *of) {
    return of->bytes.data ? of->bytes.size : of->spilled + of->held.size;
}

status spool_seal(spool *to, error *err) {
    TRY(spool_put(to, (byte_view){.data = "", .size = 1}, err));
    if (!to->path) {
        to->bytes = (byte_view){.data = to->held.data, .size = to->held.size - 1};
        return STATUS_OK;
    }
    TRY(spill(to, err));
    buffer_free(&to->held);
    void *mapped = mmap(NULL, to->spilled, PROT_READ, MAP_SHARED, to->descriptor, 0);
    if (mapped == MAP_FAILED) {
        return system_error(err, to->path, "read");
    }
    to->bytes = (byte_view){.data = mapped, .size = to->spilled - 1};
    return STATUS_OK;
}

status spool_finish(spool *to, error *err) {
    return to->path ? spill(to, err) : spool_seal(to, err);
}

/* The window is twice as long as requested, so that a reader that advances slowly seldom moves
 * it. */
static status move_window(spool *from, size_t offset, size_t least, error *err) {
    size_t size = MIN(2 * least, from->spilled - offset);
    from->window_size = 0;
    if (!buffer_reserve(&from->held, size + 1)) {
        return OUT_OF_MEMORY(err);
    }
    TRY(file_read_at(from->descriptor, from->path, offset, from->held.data, size, &(bool){0}, err));
    from->held.data[size] = '\0';
    from->window_start = offset;
    from->window_size = size;
    return STATUS_OK;
}

status spool_window(spool *from, size_t offset, size_t least, byte_view *out, error *err) {
    if (!from->path) {
        *out = from->bytes;
        bytes_take(out, offset);
        return STATUS_OK;
    }
    if (offset < from->window_start ||
        MIN(offset + least, from->spilled) > from->window_start + from->window_size) {
        TRY(move_window(from, offset, least, err));
    }
    size_t within = offset - from->window_start;
    *out = (byte_view){.data = from->held.data + within, .size = from->window_size - within};
    return STATUS_OK;
}

status spool_read(spool *from, size_t offset, size_t size, byte_view *out, error *err) {
    TRY(spool_window(from, offset, size, out, err));
    out->size = MIN(out->size, size);
    return STATUS_OK;
}

status spool_hash(spool *from, size_t offset, size_t size, hasher *stream, error *err) {
    for (size_t done = 0; done < size; done += SPOOL_PIECE) {
        byte_view piece;
        TRY(spool_read(from, offset + done, MIN(size - done, SPOOL_PIECE), &piece, err));
        hasher_add(stream, piece);
    }
    return STATUS_OK;
}

static status copy_all(int descriptor, const char *path, spool *to, error *err) {
    TRY(file_check_size(path, err));
    char piece[SPOOL_PIECE];
    for (size_t size = 0; size <= FILE_MAX_BYTES;) {
        ssize_t got = read(descriptor, piece, sizeof piece);
        if (got == 0) {
            return spool_finish(to, err);
        }
        if (got < 0 && errno != EINTR) {
            return system_error(err, path, "read");
        }
        size += (size_t)MAX(got, 0);
        TRY(spool_put(to, (byte_view){.data = piece, .size = (size_t)MAX(got, 0)}, err));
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

/* A new pass starts at a lower offset. The difference then wraps, which releases the old pages. */
void spool_pass(spool *from, const char *at) {
    size_t offset = (size_t)(at - from->bytes.data);
    if (is_mapped(from) && offset - from->passed > MOST_HELD) {
        (void)madvise((void *)from->bytes.data, from->spilled, MADV_DONTNEED);
        from->passed = offset;
    }
}
