/* Running the program of io/occt/. Private to io/. */
#pragma once

#include "core/buffer.h"
#include "core/stop_hook.h"

typedef struct {
    const char *format; /* "step" or "iges" */
    const char *path;
    byte_view bytes;
    bool is_as_release_0_2; /* see io/occt/protocol.h */
    stop_hook stop;
} conversion_request;

/* Turns the bytes of a file into a model, as io/occt/protocol.h has it. Messages and notices start
 * with the file's path.
 *
 * A converter that is killed is started again, unless the signal was SIGINT. That signal and the
 * request's `stop` give STATUS_STOPPED. Any other failure is STATUS_INPUT if the file is at fault
 * or this installation has no converter, and otherwise STATUS_RESOURCE. */
status converter_run(arena *mem, const conversion_request *request, buffer *notices, byte_view *out,
                     error *err);
