/* Running the program of io/occt/. Private to io/. */
#pragma once

#include "core/buffer.h"

/* Turns the bytes of the file at `path` into a model, as io/occt/protocol.h has it. `format` is
 * "step" or "iges". Messages and notices start with `path`.
 *
 * A converter that is killed is started again. A failure is STATUS_INPUT if the file is at fault or
 * this installation has no converter, and otherwise STATUS_RESOURCE. */
status converter_run(arena *mem, const char *format, const char *path, span bytes, buffer *notices,
                     span *out, error *err);
