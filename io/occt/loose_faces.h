/* The faces of one solid, or those of one product that the file puts in no solid, and the steps
 * that group them into solids and sheets. */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/model.h"
#include "io/occt/shells.h"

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

/* A solid's outer shell and then its voids, facing out of the material; or one open shell. */
using shell_group = std::vector<shell>;

/* A closed shell is a void of the smallest one around it, unless that is a void itself. */
std::vector<shell_group> assign_voids(const loose_faces &given, std::vector<shell> shells);

/* Sets of indices into the faces. Each set closes around a volume, and no face is in two. Only the
 * faces of `open` are used, and those that the file groups together are tried together first. */
std::vector<std::vector<size_t>> separate_bodies(const loose_faces &given,
                                                 const std::vector<size_t> &open);

/* Sews the faces into solids and sheets. Each face is in one group. */
std::vector<shell_group> group_faces(const loose_faces &given);
