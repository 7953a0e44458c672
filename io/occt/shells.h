/* Shells: sets of faces that are connected by their edges. */
#pragma once

#include <vector>

#include <Bnd_Box.hxx>
#include <TopoDS_Face.hxx>

struct member {
    size_t index;       /* in the list of faces that it came from */
    TopoDS_Face joined; /* that face or a sewn copy, turned to agree with its neighbours */
};

struct shell {
    std::vector<member> members; /* in the order of their indices */
    bool is_closed = false;      /* a closed shell faces outward */
    double volume = 0;
    double sewn_within = 0; /* 0 if the file's own edges join it */

    void turn_over();
    TopoDS_Shape shape() const;
};

/* Groups faces by the edges that they share. A free edge shorter than `tolerance` is no opening,
 * and a shell that is thinner than that is not closed. */
std::vector<shell> connected_shells(const std::vector<member> &faces, double tolerance);

/* A few points on each edge of a shape, and the box of those points. */
std::vector<gp_Pnt> points_along_edges(const TopoDS_Shape &shape);
Bnd_Box box_of_edges(const TopoDS_Shape &shape);

/* A shape's rough diameter. Control points can lie far out, and a tight box takes seconds. */
double size_of(const TopoDS_Shape &shape);
