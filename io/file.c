#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include "core/clock.h"

/* The ranks of a killed job may outlive their launcher by a second or two. */
#define SECONDS_TO_WAIT_FOR_LOCK 3.0
#define SECONDS_BETWEEN_TRIES 0.02

status system_error(error *err, const char *path, const char *action) {
    return FAIL(err, STATUS_SYSTEM, "%s: cannot %s: %s", path, action, strerror(errno));
}

status refuse_large_file(const char *path, error *err) {
    return FAIL(err, STATUS_INPUT,
                "%s: the file is over %zu GiB, the most that is read: split it into smaller files",
                path, FILE_MAX_BYTES >> 30);
}

status file_check_size(const char *path, error *err) {
    struct stat about;
    if (stat(path, &about) == 0 && (size_t)about.st_size > FILE_MAX_BYTES) {
        return refuse_large_file(path, err);
    }
    return STATUS_OK;
}

static status read_all(int descriptor, const char *path, buffer *into, error *err) {
    struct stat about;
    size_t expected = fstat(descriptor, &about) == 0 ? (size_t)about.st_size : 0;
    size_t room = expected + 1;
    while (MAX(into->size, expected) <= FILE_MAX_BYTES) {
        char *end = buffer_extend(into, room);
        TRY(HAVE(end, err));
        ssize_t got = read(descriptor, end, room);
        into->size -= room - (got > 0 ? (size_t)got : 0);
        if (got == 0) {
            *end = '\0';
            return STATUS_OK;
        }
        if (got < 0 && errno != EINTR) {
            return system_error(err, path, "read");
        }
        /* After the expected size, a read of one byte is enough to find the end of the file. */
        room = into->size == expected ? 1 : 1 << 16;
    }
    return refuse_large_file(path, err);
}

status file_read(arena *mem, const char *path, byte_view *out, error *err) {
    buffer *bytes;
    TRY(buffer_new(mem, 1, &bytes, err));
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return system_error(err, path, "open");
    }
    status outcome = read_all(descriptor, path, bytes, err);
    close(descriptor);
    *out = buffer_view(bytes);
    return outcome;
}

status file_write_at(int descriptor, const char *path, uint64_t place, byte_view head,
                     byte_view rest, error *err) {
    while (head.size + rest.size > 0) {
        struct iovec both[] = {{(void *)head.data, head.size}, {(void *)rest.data, rest.size}};
        ssize_t put = pwritev(descriptor, both, 2, (off_t)place);
        if (put < 0 && errno != EINTR) {
            return system_error(err, path, "write");
        }
        size_t done = (size_t)MAX(put, 0);
        bytes_take_across(&head, &rest, done);
        place += done;
    }
    return STATUS_OK;
}

status file_read_at(int descriptor, const char *path, uint64_t place, void *data, size_t size,
                    bool *is_short, error *err) {
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(descriptor, (char *)data + done, size - done, (off_t)(place + done));
        if (got == 0) {
            *is_short = true;
            return FAIL(err, STATUS_SYSTEM, "%s: something else has shortened this file", path);
        }
        if (got < 0 && errno != EINTR) {
            return system_error(err, path, "read");
        }
        done += (size_t)MAX(got, 0);
    }
    return STATUS_OK;
}

const char *file_temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

status file_open_nameless(arena *mem, const char **path, int *descriptor, error *err) {
    char *name = arena_printf(mem, "%s/sunder-XXXXXX", file_temporary_folder());
    TRY(HAVE(name, err));
    *descriptor = mkostemp(name, O_CLOEXEC);
    if (*descriptor < 0) {
        return system_error(err, name, "write");
    }
    unlink(name);
    *path = name;
    return STATUS_OK;
}

double file_free_bytes(const char *path) {
    struct statvfs disk;
    bool is_known = statvfs(path, &disk) == 0 && disk.f_blocks > 0;
    return is_known ? (double)disk.f_bavail * (double)disk.f_frsize : INFINITY;
}

const char *path_beside(arena *mem, const char *neighbour, const char *name) {
    const char *slash = name[0] == '/' ? NULL : strrchr(neighbour, '/');
    return arena_printf(mem, "%.*s%s", slash ? (int)(slash - neighbour + 1) : 0, neighbour, name);
}

bool path_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool file_is_plain(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

bool same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                                 first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

size_t path_file_length(const char *path) {
    char file[PATH_MAX];
    struct stat about;
    for (const char *colon = file_exists(path) ? NULL : strchr(path, ':'); colon;
         colon = strchr(colon + 1, ':')) {
        (void)snprintf(file, sizeof file, "%.*s", (int)(colon - path), path);
        if (stat(file, &about) == 0 && S_ISREG(about.st_mode)) {
            return (size_t)(colon - path);
        }
    }
    return strlen(path);
}

static bool is_file_at(int descriptor, const char *path) {
    struct stat opened;
    struct stat named;
    return fstat(descriptor, &opened) != 0 ||
           (stat(path, &named) == 0 && opened.st_ino == named.st_ino);
}

/* Some cluster file systems have no locks. The run then goes on without one. */
static bool take_lock(int descriptor) {
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(descriptor, F_OFD_SETLK, &whole) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool file_is_locked(int descriptor) {
    struct flock whole = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
    return fcntl(descriptor, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
}

/* A run that finishes removes or renames its file, perhaps between our opening and locking it. */
status file_open_locked(const char *path, const char *shown, int *descriptor, error *err) {
    for (double began = clock_seconds(); clock_seconds() - began < SECONDS_TO_WAIT_FOR_LOCK;
         clock_sleep(SECONDS_BETWEEN_TRIES)) {
        *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (*descriptor < 0) {
            return system_error(err, shown, "write");
        }
        if (take_lock(*descriptor) && is_file_at(*descriptor, path)) {
            return STATUS_OK;
        }
        close(*descriptor);
    }
    return FAIL(
        err, STATUS_INPUT,
        "%s: another run, or another -o, is writing this: wait for it, or choose another name",
        shown);
}

/* Replaces the temporary file by a new one that no other run has open, even without locks. */
static status open_fresh(staged_file *file, error *err) {
    int left;
    TRY(file_open_locked(file->temporary, file->path, &left, err));
    unlink(file->temporary);
    status outcome = file_open_locked(file->temporary, file->path, &file->descriptor, err);
    close(left);
    return outcome;
}

static void discard(void *staged) {
    const staged_file *file = staged;
    if (file->stream) {
        (void)fclose(file->stream);
    }
    if (file->temporary && !file->committed && is_file_at(file->descriptor, file->temporary)) {
        unlink(file->temporary);
    }
    if (file->temporary) {
        close(file->descriptor);
    }
}

status staged_begin(arena *mem, const char *path, staged_file **out, error *err) {
    struct stat about;
    if (file_exists(path) && !file_is_plain(path)) {
        return FAIL(err, STATUS_INPUT, "%s: this is not a plain file, so it cannot be replaced",
                    path);
    }
    char target[PATH_MAX];
    if (lstat(path, &about) == 0 && S_ISLNK(about.st_mode) && realpath(path, target)) {
        TRY(HAVE(path = arena_printf(mem, "%s", target), err));
    }
    staged_file file = {.path = path, .temporary = arena_printf(mem, "%s.partial", path)};
    TRY(HAVE(file.temporary, err));
    TRY(NEW_OWNING(mem, *out, 1, discard, err));
    TRY(open_fresh(&file, err));
    **out = file;
    return STATUS_OK;
}

status staged_begin_stream(arena *mem, const char *path, staged_file **out, error *err) {
    /* A write to a cluster's file system is expensive, whatever its size. */
    enum { BUFFER_BYTES = 1 << 18 };
    char *room;
    TRY(NEW(mem, room, BUFFER_BYTES, err));
    TRY(staged_begin(mem, path, out, err));
    FILE *stream = (*out)->stream = fopen((*out)->temporary, "we");
    if (!stream) {
        return system_error(err, path, "write");
    }
    (void)setvbuf(stream, room, _IOFBF, BUFFER_BYTES);
    return STATUS_OK;
}

static bool close_stream(staged_file *file) {
    bool failed = file->stream && ferror(file->stream);
    failed |= file->stream && fclose(file->stream) != 0;
    file->stream = NULL;
    return !failed;
}

status staged_commit(staged_file *file, error *err) {
    if (!close_stream(file) || fsync(file->descriptor) != 0) {
        return system_error(err, file->path, "write");
    }
    if (!is_file_at(file->descriptor, file->temporary)) {
        return FAIL(err, STATUS_SYSTEM, "%s was removed or replaced, perhaps by another run",
                    file->temporary);
    }
    if (rename(file->temporary, file->path) != 0) {
        return system_error(err, file->path, "write");
    }
    file->committed = true;
    /* Syncing the folder makes the new name outlast a power cut. Not every file system can do
     * it. */
    arena mem = {0};
    const char *name = path_beside(&mem, file->path, ".");
    int folder = name ? open(name, O_RDONLY | O_CLOEXEC) : -1;
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    arena_free(&mem);
    return STATUS_OK;
}
