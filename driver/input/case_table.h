/* The table of --each on rank 0, in the three steps that setup.c takes. Every fault in it is found
 * here, with its line and column, before any work starts. It is never in memory as a whole. */
#pragma once

#include "driver/input/setup.h"
#include "io/table.h"

typedef struct {
    arena *mem;     /* as long as the setup */
    arena *scratch; /* until the last step */
    job_setup *setup;
    spool *text;
    table_reader after_header;
    buffer *row;        /* the one being checked, as partition/batch.h has it */
    const char **cells; /* of that row */
    void *job_scratch;
} case_table;

/* Reads the file, and adds its columns to the batch. `operands` are the inputs on the command line.
 */
status case_table_open(case_table *table, size_t operands, error *err);

/* Counts the rows, and reads the files that they name. */
status case_table_survey(case_table *table, error *err);

/* Judges the columns, has the loaded job check every row, and keeps the rows of this run's cases.
 * This step also serves a run with no table. */
status case_table_check(case_table *table, error *err);
