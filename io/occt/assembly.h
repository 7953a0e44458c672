/* Turns a tree of products into bodies, and the named parts that place them. */
#pragma once

#include "io/occt/model.h"
#include "io/occt/source.h"

/* Converts the file's products, and adds to its notices. */
model assemble(source &file, conversion rules);
