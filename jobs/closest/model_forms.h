/* What `closest` and `clearance` share: the distance_model of an input, and its least tolerance. */
#pragma once

#include "geometry/distance/model.h"
#include "jobs/input.h"

/* These prepare a distance_model from STEP, IGES, geomdl's JSON or a mesh. */
extern const input_form POINTS_MODEL_FORM, PAIRS_MODEL_FORM;

/* Refuses a --tolerance that cannot be proved with this error bound. 0 stands for the default. */
status check_distance_tolerance(double tolerance, double error_bound, error *err);
