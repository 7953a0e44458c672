/* Short, nearly straight curves in space, and where they come near one another.
 *
 * A *fat arc* is a cubic, or a part of a trim on its patch, together with a width. It stands for
 * everything within that width of it. */
#pragma once

#include "core/box_tree.h"
#include "core/patch.h"
#include "kernels/brep/trims.h"

typedef struct {
    const patch *surface; /* NULL for a cubic */
    const vec4 *terms;    /* the terms of the trim arc */
    int degree;
    vec3 powers[4]; /* of the cubic, in the parameter less `origin` */
    double origin;

    interval range;
    double width;
    bool is_end[2]; /* whether the curve that it is a part of ends there */
    size_t owner;   /* for the caller */

    /* Set by fat_arc_measure. */
    vec3 ends[2];
    double bulge; /* how far it may stray from a steady motion along its chord */
    box3 bounds;
} fat_arc;

/* Hermite's cubic over a range that is not empty. The caller still has to call fat_arc_measure. */
fat_arc fat_arc_through(interval range, const vec3 *points, const vec3 *velocities);

void fat_arc_measure(fat_arc *of);

/* `velocity` may be NULL. */
vec3 fat_arc_at(const fat_arc *of, double t, vec3 *velocity);

/* For a fat arc that is a trim, gives the parameters of its surface at t. */
void fat_arc_parameters(const fat_arc *of, double t, double *uv);

/* Returns the parameter of a point's projection onto a fat arc, and gives the distance to it. */
double fat_arc_project(const fat_arc *of, vec3 point, double *distance);

/* A quick test that a point is farther than `distance` from a fat arc. False decides nothing. */
bool fat_arc_is_beyond(const fat_arc *of, vec3 point, double distance);

/* Fat arcs with a BVH. A set starts as {0}. */
typedef struct {
    LIST(fat_arc) fat_arcs;
    box_tree tree; /* after fat_arcs_index */
} fat_arc_set;

status fat_arcs_index(arena *mem, fat_arc_set *all, error *err);

/* The fat arc that is nearest to a point, among those within `reach` and so many of their widths of
 * it, or NULL. `widths` is at most PROXIMITY_WIDTHS. */
const fat_arc *fat_arcs_near(const fat_arc_set *all, vec3 point, double widths, double reach);

/* A *proximity interval*: a range of a path's parameter over which the path is near other fat arcs.
 * It has every point that is within the greater of the two widths, and none beyond PROXIMITY_WIDTHS
 * times that. */
typedef struct {
    interval range;
    /* The range from the first to the last place in the interval where the path or one of the other
     * curves ends. With no such place, `lower` exceeds `upper`. Two analytic curves can only start
     * or stop running together at an end of one. */
    interval curve_ends;
    double width;
} proximity;

/* The margin above 1 lets a bisection stop (heuristic). A smaller one takes more cuts. */
#define PROXIMITY_WIDTHS 1.25

typedef LIST(proximity) proximity_list;

/* Finds the proximity intervals of a path, which is `count` fat arcs with consecutive ranges. Only
 * those of `others` count whose owner is below `owners`. The intervals are in order and
 * disjoint. */
status find_proximities(arena *mem, const fat_arc *path, size_t count, const fat_arc_set *others,
                        size_t owners, proximity_list *out, error *err);
