/* Lengths of time as users of Slurm write them. */
#pragma once

#include "core/status.h"

/* Reads MM:SS, HH:MM:SS, D-HH, D-HH:MM, D-HH:MM:SS or UNLIMITED, as sbatch does. A bare number
 * means seconds here, though minutes to sbatch. */
status duration_parse(const char *text, double *seconds, error *err);
