/* How failure travels: a function returns a status and leaves a message for the user in an error.
 *
 * Report a failure with FAIL, pass one on with TRY, and add the place where it happened with
 * error_prefix. A message names the file, the place, the cause and the way out. */
#pragma once

typedef enum {
    STATUS_OK,
    STATUS_INPUT,    /* the command line or a file is wrong */
    STATUS_MEMORY,   /* host or device memory ran out; a smaller piece of work may succeed */
    STATUS_SYSTEM,   /* the operating system, the file system or a library refused */
    STATUS_DEVICE,   /* the GPU or its driver failed */
    STATUS_STOPPED,  /* a signal asked the run to end */
    STATUS_RESOURCE, /* a helper process or a temporary file failed; the input is not at fault */
    STATUS_LIMIT,    /* the case exceeds a fixed limit; more memory would not help */
} status;

typedef struct {
    char message[1024];
} error;

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

void error_set(error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_prefix(error *err, const char *format, ...) PRINTF_LIKE(2, 3);

#define FAIL(err, kind, ...) (error_set(err, __VA_ARGS__), (kind))
#define OUT_OF_MEMORY(err) FAIL(err, STATUS_MEMORY, "out of memory")

#define TRY(call)                                                                                  \
    do {                                                                                           \
        status tried_ = (call);                                                                    \
        if (tried_ != STATUS_OK) {                                                                 \
            return tried_;                                                                         \
        }                                                                                          \
    } while (0)

/* TRY, with a prefix that says where the failure happened. */
#define TRY_AT(call, err, ...)                                                                     \
    do {                                                                                           \
        status tried_ = (call);                                                                    \
        if (tried_ != STATUS_OK) {                                                                 \
            error_prefix(err, __VA_ARGS__);                                                        \
            return tried_;                                                                         \
        }                                                                                          \
    } while (0)

/* For messages: printf("%zu root%s", n, PLURAL(n)). */
#define PLURAL(count) ((count) == 1 ? "" : "s")
