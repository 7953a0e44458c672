/* The faces of one solid, or those of one product that the file puts in no solid. */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/model.h"

/* The groups that hold a face, outermost first, each by its place in the one before. A group is a
 * shell of STEP, or an entity 402 of IGES. */
using group_path = std::vector<size_t>;

/* The three lists have one entry for each face. */
struct loose_faces {
    std::vector<TopoDS_Face> originals;
    std::vector<face> converted;
    std::vector<group_path> groups;
    double size = 0;             /* the size of all the faces together */
    bool may_be_several = false; /* the file does not say that they bound one solid */
};
