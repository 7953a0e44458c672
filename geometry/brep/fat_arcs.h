/* Short, nearly straight curves in space, and where they come near one another.
 *
 * A *wire* is a cubic, or a part of a trim on its patch. It stands for whatever is within its
 * width.
 */
#pragma once

#include "core/box_tree.h"
#include "core/patch.h"
#include "kernels/brep/trims.h"

typedef struct {
    const patch *surface; /* NULL for a cubic */
    const vec4 *terms;    /* of the trim */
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

/* Hermite's cubic over a range that is not empty. It is still to be measured. */
fat_arc fat_arc_through(interval range, const vec3 *points, const vec3 *velocities);

void fat_arc_measure(fat_arc *of);

/* `velocity` may be NULL. */
vec3 fat_arc_at(const fat_arc *of, double t, vec3 *velocity);

/* Of a trim: those of its surface. */
void fat_arc_parameters(const fat_arc *of, double t, double *uv);

/* The parameter of its point that is nearest to another, and the distance to it. */
double fat_arc_project(const fat_arc *of, vec3 point, double *distance);

/* A quick test, which may say no when it is. */
bool fat_arc_is_beyond(const fat_arc *of, vec3 point, double distance);

/* Starts as {0}. */
typedef struct {
    LIST(fat_arc) fat_arcs;
    box_tree tree; /* after fat_arcs_index */
} fat_arc_set;

status fat_arcs_index(arena *mem, fat_arc_set *all, error *err);

/* The wire that is nearest to a point, among those within `reach` and so many of their widths of
 * it, or NULL. `widths` is at most PROXIMITY_WIDTHS. */
const fat_arc *fat_arcs_near(const fat_arc_set *all, vec3 point, double widths, double reach);

/* A stretch of a path that is near other wires. It has all that is within the greater of the two
 * widths, and nothing beyond PROXIMITY_WIDTHS of them. */
typedef struct {
    interval range;
    /* From the first to the last place in it where the path or one of the others ends. With no such
     * place, its ends are out of order. Two analytic curves can only start or stop running together
     * at an end of one. */
    interval curve_ends;
    double width;
} proximity;

#define PROXIMITY_WIDTHS 1.25

typedef LIST(proximity) proximity_list;

/* A path is wires with consecutive ranges. Others count if their owner is below `owners`. The
 * brushes come in order, and apart. */
status find_proximities(arena *mem, const fat_arc *path, size_t count, const fat_arc_set *others,
                        size_t owners, proximity_list *out, error *err);
