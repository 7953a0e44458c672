/* The forms (jobs/input.h) that more than one command prepares from its inputs. */
#pragma once

#include "jobs/input.h"

/* Both are a `solid` (geometry/minkowski/solid.h). The second has its offset directions too. */
extern const input_form SOLID_FORM, OFFSET_SOLID_FORM;

/* These prepare a distance_model from STEP, IGES, geomdl's JSON or a mesh. */
extern const input_form POINTS_MODEL_FORM, PAIRS_MODEL_FORM;

/* Refuses a --tolerance that cannot be proved with this error bound. 0 stands for the default. */
status check_distance_tolerance(double tolerance, double error_bound, error *err);
