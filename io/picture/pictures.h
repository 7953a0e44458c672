/* The two kinds of picture. Each is a sink that draws when it is finished. */
#pragma once

#include "io/file.h"
#include "io/sink.h"

/* Of one case: its geometry among its inputs. */
status sink_open_scene(arena *mem, const char *path, const result_header *header, sink *out,
                       error *err);

/* Of a batch: a scalar over one or two parameters. */
status sink_open_chart(arena *mem, const char *path, const result_header *header, sink *out,
                       error *err);

static inline bool is_plain_number(const column *of) {
    return of->width == 0 &&
           (of->type == COLUMN_REAL || of->type == COLUMN_INTEGER || of->type == COLUMN_FLAG);
}
