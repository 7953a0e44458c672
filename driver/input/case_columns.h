/* What the columns of the table of --each mean to the command, on rank 0.
 *
 * A job claims its columns as it loads. The columns that name files are needed before that, and
 * those that are left over are judged after it. */
#pragma once

#include "driver/input/run_setup.h"

/* Finds the columns of the inputs, given that `operands` of them are on the command line. */
status case_columns_find_inputs(job_setup *setup, size_t operands, error *err);

/* Refuses a table that would give the answer to another question than was meant, gives a notice of
 * each column that is only carried, and settles the units of the others. */
status case_columns_judge(job_setup *setup, error *err);

/* Lists the headings in the notices, since a job that fails to load has often missed one. */
void case_columns_list(const job_setup *setup);
