/* The parts of a result's run_record (io/sink.h), for the program and the library alike. */
#pragma once

#include <time.h>

#include "core/result.h"

typedef struct {
    const char *host, *device;
    bool is_gpu;
    size_t tasks, faults;
    double busy_seconds;
} rank_record;

/* Makes the table "run", with a row for each rank. If the run took `seconds` above 0, the table
 * also has the work that each rank did. */
status run_rank_table(arena *mem, const rank_record *ranks, size_t count, double seconds,
                      result_view *out, error *err);

/* A moment in UTC, as ISO 8601 has it. */
typedef struct {
    char text[32];
} time_text;

time_text run_time_text(time_t moment);
