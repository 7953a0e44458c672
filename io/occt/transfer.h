/* What became of the entities of a STEP or IGES file. `name` is what messages call one. */
#pragma once

#include <StepShape_FaceSurface.hxx>
#include <Transfer_TransientProcess.hxx>

#include "io/occt/model.h"
#include "io/occt/source.h"

std::vector<TopoDS_Shape> faces_from(const Handle(Transfer_TransientProcess) & process,
                                     const Handle(Standard_Transient) & item);

void check_no_failure(const Handle(Transfer_TransientProcess) & process,
                      const Handle(Standard_Transient) & item, const std::string &name);

/* Refuses an entity that gave no face, and notes it as the origin of those that it gave. */
void note_faces(const Handle(Transfer_TransientProcess) & process,
                const Handle(Standard_Transient) & item, const std::string &name, source &into);

/* If Open CASCADE took the wrong face for the entity, adds the right one to the corrections. */
void correct_lune(const Handle(Transfer_TransientProcess) & process,
                  const Handle(StepShape_FaceSurface) & item, source &into);
