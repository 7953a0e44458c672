#include "io/converter.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/cpu_limit.h"
#include "io/file.h"
#include "io/occt/protocol.h"

/* Where the converter may be, from the folder of the program or library that holds this code: in a
 * build tree or a Python package, from an installed bin/ or lib/, and from a build tree's tests. */
static const char *const PLACES[] = {CONVERTER_NAME, (SUNDER_LIBEXEC_FROM_BIN "/" CONVERTER_NAME),
                                     (SUNDER_LIBEXEC_FROM_LIB "/" CONVERTER_NAME),
                                     ("../" CONVERTER_NAME)};

/* As a shell reports a program whose libraries are not found. */
enum { CANNOT_LOAD = 127 };

/* The kernel may kill the converter for memory that another process took, and soon gives back. */
enum { MOST_TRIES = 3 };
#define SECONDS_BETWEEN_TRIES 0.5

/* The wait adds at most this to a conversion, which takes tens of milliseconds at the least. */
#define SECONDS_BETWEEN_STOP_CHECKS 0.005

/* The real path of the program or shared library that holds this code. */
static status find_own_file(arena *mem, char out[PATH_MAX], error *err) {
    Dl_info symbol;
    struct link_map *object = NULL;
    const char *name = "/proc/self/exe";
    if (dladdr1((const void *)PLACES, &symbol, (void **)&object, RTLD_DL_LINKMAP) &&
        *object->l_name) {
        name = object->l_name;
    }
    /* A relative name counts from the working folder of the time when the library was loaded. */
    if (*name != '/' && dlinfo(object, RTLD_DI_ORIGIN, out) == 0) {
        TRY(HAVE(name = arena_printf(mem, "%s/%s", out, basename(name)), err));
    }
    /* A program that was replaced while it runs has no real path, but its folder is still right. */
    memset(out, 0, PATH_MAX);
    bool is_program = !object || !*object->l_name;
    bool is_found =
        is_program ? readlink(name, out, PATH_MAX - 1) > 0 : realpath(name, out) != NULL;
    return is_found ? STATUS_OK : system_error(err, name, "read");
}

static status find_converter(arena *mem, const char **out, error *err) {
    char self[PATH_MAX];
    TRY(find_own_file(mem, self, err));
    for (size_t p = 0; p < COUNT_OF(PLACES) && SUNDER_HAS_OCCT; p++) {
        TRY(HAVE(*out = path_beside(mem, self, PLACES[p]), err));
        if (access(*out, X_OK) == 0) {
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_INPUT, "%s",
                SUNDER_HAS_OCCT
                    ? "STEP and IGES are read by " CONVERTER_NAME
                      ", which is neither beside sunder "
                      "nor in " SUNDER_LIBEXEC_FROM_BIN " from there: install the two together"
                    : "this sunder was built without Open CASCADE, which STEP and IGES need: "
                      "install it (Debian and Ubuntu: libocct-data-exchange-dev) and build again");
}

static void close_descriptor(void *descriptor) {
    if (*(int *)descriptor > 0) {
        close(*(int *)descriptor);
    }
}

/* Opens an anonymous file. Its descriptor is above those that the converter is given, so no copy
 * overwrites another. */
static status open_in_memory(int *descriptor, error *err) {
    int first = memfd_create(CONVERTER_NAME, MFD_CLOEXEC);
    *descriptor = first < 0 ? first : fcntl(first, F_DUPFD_CLOEXEC, ANSWER_DESCRIPTOR + 1);
    status outcome = *descriptor < 0 ? system_error(err, "a file in memory", "make") : STATUS_OK;
    if (first >= 0) {
        close(first);
    }
    return outcome;
}

/* A process that uses MPI may spawn, though not fork. This returns an errno. */
static int spawn(const char *const words[], int input, int answer, pid_t *id) {
    posix_spawn_file_actions_t actions;
    int refusal = posix_spawn_file_actions_init(&actions);
    if (refusal != 0) {
        return refusal;
    }
    bool is_short_of_memory =
        posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) ||
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0) ||
        posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO) ||
        posix_spawn_file_actions_adddup2(&actions, answer, ANSWER_DESCRIPTOR);
    refusal = is_short_of_memory
                  ? ENOMEM
                  : posix_spawn(id, words[0], &actions, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return refusal;
}

/* How one run of the converter ended, as wait4 gives it. */
typedef struct {
    int wait_status;
    struct rusage used;
} converter_exit;

static bool is_crash_signal(int number) {
    return number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE ||
           number == SIGABRT || number == SIGTRAP;
}

/* Whether something outside the converter ended it, which says nothing about the file. Ctrl-C does
 * not count, since the user wants no further try. */
static bool was_killed(const converter_exit *end) {
    int number = WIFSIGNALED(end->wait_status) ? WTERMSIG(end->wait_status) : 0;
    return number != 0 && number != SIGINT && number != SIGXCPU && number != SIGXFSZ &&
           !is_crash_signal(number) && !cpu_limit_ended_child(end->wait_status, &end->used);
}

static status check_exit(const char *program, const converter_exit *end, error *err) {
    if (WIFEXITED(end->wait_status)) {
        int code = WEXITSTATUS(end->wait_status);
        if (code == CONVERTER_LACKS_MEMORY) {
            return FAIL(err, STATUS_RESOURCE,
                        "its reader ran out of memory: run the same command with more");
        }
        return code == 0
                   ? STATUS_OK
                   : FAIL(err, STATUS_RESOURCE, "%s ended with status %d%s", program, code,
                          code == CANNOT_LOAD ? ": run it to see which library it lacks" : "");
    }
    int number = WTERMSIG(end->wait_status);
    if (cpu_limit_ended_child(end->wait_status, &end->used)) {
        cpu_limit_describe("its reader", err);
        return STATUS_RESOURCE;
    }
    if (number == SIGINT) {
        return FAIL(err, STATUS_STOPPED, "its reader was interrupted");
    }
    if (number == SIGXCPU) {
        /* The converter sets itself a limit that no sound file needs. */
        return FAIL(err, STATUS_INPUT, "Open CASCADE does not finish reading it: export it again");
    }
    if (is_crash_signal(number)) {
        return FAIL(err, STATUS_INPUT, "Open CASCADE crashed on it (%s): export it again",
                    strsignal(number));
    }
    if (number == SIGKILL) {
        return FAIL(err, STATUS_RESOURCE,
                    "its reader was killed %d times, most likely for lack of memory: run the same "
                    "command with more",
                    MOST_TRIES);
    }
    return FAIL(err, STATUS_RESOURCE, "its reader was killed (%s): run the same command again",
                strsignal(number));
}

/* Waits for the converter to end, or ends it once `stop` says so. */
static status await_exit(pid_t id, stop_hook stop, int answer, converter_exit *out, error *err) {
    bool is_stopped = false;
    for (;;) {
        bool is_polling = stop.should_stop && !is_stopped;
        pid_t ended = wait4(id, &out->wait_status, is_polling ? WNOHANG : 0, &out->used);
        if (ended > 0 || (ended < 0 && errno != EINTR)) {
            if (is_stopped) {
                return FAIL(err, STATUS_STOPPED, "its reader was stopped");
            }
            if (ended > 0) {
                return STATUS_OK;
            }
            break;
        }
        if (is_polling && stop.should_stop(stop.state)) {
            is_stopped = true;
            kill(id, SIGKILL);
        } else if (is_polling) {
            clock_sleep(SECONDS_BETWEEN_STOP_CHECKS);
        }
    }
    if (errno != ECHILD) {
        return system_error(err, CONVERTER_NAME, "be waited for");
    }
    /* In a host that ignores SIGCHLD or reaps every child, the converter has ended and its status
     * is lost. It writes its answer last, so an answer shows that it succeeded. */
    *out = (converter_exit){0};
    return lseek(answer, 0, SEEK_END) > 0
               ? STATUS_OK
               : FAIL(err, STATUS_RESOURCE,
                      "its reader ended without an answer: it crashed on the file, or lacked "
                      "memory or a library");
}

/* The converter shares the offsets of both files, and a killed one may have begun its answer. */
static status run_once(const char *const words[], int input, int answer, stop_hook stop,
                       converter_exit *out, error *err) {
    if (lseek(input, 0, SEEK_SET) != 0 || lseek(answer, 0, SEEK_SET) != 0 ||
        ftruncate(answer, 0) != 0) {
        return system_error(err, "a file in memory", "write");
    }
    pid_t id = 0;
    int refusal = spawn(words, input, answer, &id);
    if (refusal != 0) {
        return FAIL(err, STATUS_SYSTEM, "cannot start %s: %s", words[0], strerror(refusal));
    }
    return await_exit(id, stop, answer, out, err);
}

static status run_to_end(const char *const words[], int input, int answer, stop_hook stop,
                         error *err) {
    converter_exit end = {0};
    TRY(run_once(words, input, answer, stop, &end, err));
    for (int tries = 1; tries < MOST_TRIES && was_killed(&end); tries++) {
        clock_sleep(SECONDS_BETWEEN_TRIES);
        TRY(run_once(words, input, answer, stop, &end, err));
    }
    return check_exit(words[0], &end, err);
}

static status take_answer(const char *path, byte_view *answer, buffer *notices, error *err) {
    const char *refusal = bytes_get_text(answer);
    if (*refusal) {
        return FAIL(err, STATUS_INPUT, "%s", refusal);
    }
    for (const char *line = bytes_get_text(answer); *line;) {
        size_t length = strcspn(line, "\n");
        buffer_printf(notices, "%s: %.*s\n", path, (int)length, line);
        line += length + (line[length] ? 1 : 0);
    }
    return bytes_check(answer, err);
}

static status ask(arena *mem, arena *scratch, const conversion_request *request, byte_view *answer,
                  error *err) {
    const char *words[] = {CONVERTER_NAME, request->format, request->path,
                           request->is_as_release_0_2 ? AS_RELEASE_0_2_WORD : NULL, NULL};
    int *input;
    int *output;
    TRY(find_converter(scratch, &words[0], err));
    TRY(NEW_OWNING(scratch, input, 1, close_descriptor, err));
    TRY(NEW_OWNING(scratch, output, 1, close_descriptor, err));
    TRY(open_in_memory(input, err));
    TRY(open_in_memory(output, err));
    TRY(file_write_at(*input, "a file in memory", 0, request->bytes, (byte_view){0}, err));
    TRY(run_to_end(words, *input, *output, request->stop, err));
    const char *written = arena_printf(scratch, "/proc/self/fd/%d", *output);
    TRY(HAVE(written, err));
    return file_read(mem, written, answer, err);
}

status converter_run(arena *mem, const conversion_request *request, buffer *notices, byte_view *out,
                     error *err) {
    const char *path = request->path;
    arena scratch = {0};
    status outcome = ask(mem, &scratch, request, out, err);
    arena_free(&scratch);
    /* The file has been read by now, so whatever the system refuses is not its fault. */
    outcome = outcome == STATUS_SYSTEM ? STATUS_RESOURCE : outcome;
    TRY_AT(outcome, err, "%s: ", path);
    TRY_AT(take_answer(path, out, notices, err), err, "%s: ", path);
    return STATUS_OK;
}
