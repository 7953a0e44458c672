/* Short, nearly straight curves in space, and where they come near one another.
 *
 * A *wire* is a cubic, or a part of a trim on its patch. It stands for whatever is within its
 * width.
 */
#pragma once

#include "core/box_tree.h"
#include "core/patch.h"
#include "kernels/cad/trims.h"

typedef struct {
    const patch *surface; /* NULL for a cubic */
    const quad *terms;    /* of the trim */
    int degree;
    vec3 powers[4]; /* of the cubic, in the parameter less `origin` */
    double origin;

    interval range;
    double width;
    bool is_end[2]; /* whether the curve that it is a part of ends there */
    size_t owner;   /* for the caller */

    /* Set by wire_measure. */
    vec3 ends[2];
    double bulge; /* how far it may stray from a steady motion along its chord */
    box3 bounds;
} wire;

/* Hermite's cubic over a range that is not empty. It is still to be measured. */
wire wire_through(interval range, const vec3 *points, const vec3 *velocities);

void wire_measure(wire *of);

/* `velocity` may be NULL. */
vec3 wire_at(const wire *of, double t, vec3 *velocity);

/* Of a trim: those of its surface. */
void wire_parameters(const wire *of, double t, double *uv);

/* The parameter of its point that is nearest to another, and the distance to it. */
double wire_foot(const wire *of, vec3 point, double *distance);

/* A quick test, which may say no when it is. */
bool wire_is_beyond(const wire *of, vec3 point, double distance);

/* Starts as {0}. */
typedef struct {
    LIST(wire) wires;
    box_tree tree; /* after wires_index */
} wire_set;

status wires_index(arena *mem, wire_set *all, error *err);

/* The wire that is nearest to a point, among those within `reach` and so many of their widths of
 * it, or NULL. `widths` is at most BRUSH_WIDTHS. */
const wire *wires_near(const wire_set *all, vec3 point, double widths, double reach);

/* A stretch of a path that is near other wires. It has all that is within the greater of the two
 * widths, and nothing beyond BRUSH_WIDTHS of them. */
typedef struct {
    interval range;
    /* From the first to the last place in it where the path or one of the others ends. With no such
     * place, its ends are out of order. Two analytic curves can only start or stop running together
     * at an end of one. */
    interval anchors;
    double width;
} brush;

#define BRUSH_WIDTHS 1.25

typedef LIST(brush) brush_list;

/* A path is wires with consecutive ranges. Others count if their owner is below `owners`. The
 * brushes come in order, and apart. */
status find_brushes(arena *mem, const wire *path, size_t count, const wire_set *others,
                    size_t owners, brush_list *out, error *err);
