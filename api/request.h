/* From the models and arguments of a call to a loaded job with checked rows. This is for the
 * library what driver/input/ is for the program. */
#pragma once

#include "api/arguments.h"

typedef struct {
    const job *kind;
    const sunder_model *const
        *models; /* by input; NULL where a column gives it or it is left out */
    size_t model_count;
    const sunder_arguments *arguments;
    stop_hook stop;
} command_call;

/* The setup points into the models and the arguments. */
status setup_from_call(arena *mem, const command_call *call, job_setup *out, error *err);
