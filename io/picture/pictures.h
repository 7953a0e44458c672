/* The two kinds of picture. Each is a sink that draws when it is finished. */
#pragma once

#include "io/file.h"
#include "io/sink.h"

/* Draws one case: its geometry, with an overlay of its inputs. */
sink_opener sink_open_case_picture;

/* Plots a scalar of a batch over one or two parameters. */
sink_opener sink_open_chart;

static inline bool is_plain_number(const column *of) {
    return of->width == 0 &&
           (of->type == COLUMN_REAL || of->type == COLUMN_INTEGER || of->type == COLUMN_FLAG);
}
