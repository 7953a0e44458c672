/* From a tree of products to bodies, and the named parts that place them. */
#pragma once

#include "io/occt/model.h"
#include "io/occt/source.h"

/* It adds to the file's notices. */
model assemble(source &file, conversion rules);
