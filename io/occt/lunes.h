/* A loop through both poles of a sphere bounds two faces, and only its direction tells which is
 * meant. If it runs along the seam, Open CASCADE may turn it round and take the other. */
#pragma once

#include <StepShape_FaceSurface.hxx>
#include <Transfer_TransientProcess.hxx>

#include "io/occt/source.h"

/* If Open CASCADE took the wrong face for the entity, adds the right one to the corrections. */
void correct_lune(const Handle(Transfer_TransientProcess) & process,
                  const Handle(StepShape_FaceSurface) & item, source &into);
