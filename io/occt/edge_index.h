/* The trims of some converted faces as curves in space, in a BVH that finds those near a point. */
#pragma once

#include <deque>
#include <functional>
#include <optional>

#include <BVH_BoxSet.hxx>

#include "io/occt/model.h"

/* One trim of one face. The straight line that closes a gap in a loop counts as a trim too. */
struct indexed_trim {
    size_t face;
    std::optional<size_t> number; /* its index in its face, unless it closes a gap */
    const surface *shape;
    const spline *curve;
    double length = 0;            /* roughly, in millimetres */
    std::vector<double> samples;  /* rising parameters, between which it is nearly straight */
    std::vector<gp_XYZ> polyline; /* the trim's points at `samples` */

    gp_XYZ at(double t) const;
};

/* The point of a trim that is nearest to some target. */
struct trim_foot {
    size_t trim;
    double t, distance;
};

class edge_index {
  public:
    /* The faces must outlive the index. */
    explicit edge_index(const std::vector<face> &faces);

    std::vector<indexed_trim> trims;

    /* Calls `visit` with the feet within `radius` of `target` on every trim but `own`, until it
     * returns false. A trim may have several feet. */
    void visit_near(const gp_XYZ &target, double radius, size_t own,
                    const std::function<bool(const trim_foot &)> &visit) const;

  private:
    struct segment {
        size_t trim, first_sample;
    };

    std::deque<spline> closing_lines;
    BVH_BoxSet<double, 3, segment> segments;
    opencascade::handle<BVH_Tree<double, 3>> tree;

    std::vector<segment> segments_near(const gp_XYZ &target, double radius) const;
    trim_foot foot_on(const segment &piece, const gp_XYZ &target) const;
};
