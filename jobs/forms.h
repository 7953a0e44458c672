/* The forms (jobs/input.h) that more than one command prepares from its inputs. */
#pragma once

#include "jobs/input.h"

/* Both are a `solid` (geometry/minkowski/solid.h). The second has its offset directions too. */
extern const input_form SOLID_FORM, OFFSET_SOLID_FORM;
