/* Systems of Bernstein and B-spline tensors in JSON. docs/systems.md has the format. */
#pragma once

#include "core/spline_system.h"

/* `text` ends with a zero. Messages start with `name` and the place. */
status tensor_file_parse(arena *mem, const char *name, const char *text, spline_system *out,
                         error *err);
