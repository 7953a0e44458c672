/* The solids and subfigures of an IGES file, as products. The faces that are left in each are one
 * shape, to be sewn together. */
#pragma once

#include <IGESControl_Reader.hxx>

#include "io/occt/source.h"

product transfer_iges(IGESControl_Reader &reader);

/* Names an entity as other entities refer to it: by the first of its two directory lines. */
std::string directory_entry(int index);
