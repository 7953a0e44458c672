/* Running the program of io/occt/. Private to io/. */
#pragma once

#include "core/buffer.h"

/* Turns the bytes of the file at `path` into a model, as io/occt/protocol.h has it. `format` is
 * "step" or "iges". Messages and notices start with `path`. */
status converter_run(arena *mem, const char *format, const char *path, span bytes, buffer *notices,
                     span *out, error *err);
