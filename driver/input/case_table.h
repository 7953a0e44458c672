/* The table of --each on rank 0, in the three steps that run_setup.c takes. Every fault in it is
 * found here, with its line and column, before any work starts. It is never all in memory. */
#pragma once

#include "core/key_set.h"
#include "driver/input/run_setup.h"
#include "io/table.h"

typedef struct {
    arena *mem;     /* as long as the setup */
    arena *scratch; /* until the last step */
    job_setup *setup;
    spool *text;
    table_reader after_header;
    key_set *paths;                     /* of the files that have been read */
    LIST(byte_view) bytes;              /* by path */
    key_set *names;                     /* for each input: the names of its files */
    LIST(size_t) files[JOB_MAX_INPUTS]; /* by input and name: the file's index in the request */
    buffer *row;       /* the row being checked, decoded as partition/batch.h has it */
    buffer *converted; /* the text of a cell in base units */
} case_table;

/* Reads the file and adds its columns to the batch. `operands` are the command line's inputs. */
status case_table_open(case_table *table, size_t operands, error *err);

/* Reads a file that the table or the command line names, and adds it to the request. */
status case_table_add_file(case_table *table, input_file file, error *err);

/* Counts the rows, and reads the files that they name. */
status case_table_survey(case_table *table, error *err);

/* Judges the columns, has the loaded job check every row, and keeps the rows of this run's cases.
 * This step also serves a run with no table. */
status case_table_check(case_table *table, error *err);

/* Finds the columns of the inputs, given that `operands` of them are on the command line. */
status case_columns_find_inputs(job_setup *setup, size_t operands, error *err);

/* Refuses a table that would give the answer to another question than was meant, gives a notice of
 * each column that is only carried, and settles the units of the others. */
status case_columns_judge(job_setup *setup, error *err);

/* Lists the headings in the notices, since a job that fails to load has often missed one. */
void case_columns_list(const job_setup *setup);
