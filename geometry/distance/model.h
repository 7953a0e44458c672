/* A CAD model or a mesh, made ready for distances. It is built once, and serves every point and
 * every pose.
 *
 *     model.c    from a file to parts and bodies
 *     tiles.c    the panels and tiles of a face
 *     edges.c    those along its trims
 *     shells.c   the spheres and cylinders that panels lie on
 *     tree.c     the tree of oriented boxes
 *     closest.c  closest points
 *
 * docs/distance.md states what is guaranteed, and why. */
#pragma once

#include "core/brep.h"
#include "core/mesh.h"
#include "geometry/brep/trims.h"
#include "jobs/job.h"
#include "kernels/distance/form.h"

typedef struct {
    LIST(model_fork) forks;
    LIST(model_part) parts;
    LIST(model_face) faces;
    LIST(panel) panels;
    LIST(vec4) terms;
    LIST(tile) tiles;
    LIST(cell_form) forms;
    LIST(model_triangle) triangles;
    LIST(round_shell) shells;
    trim_store trims;
    uint32_t root; /* alone in its fork */

    const char **part_names;
    uint32_t *part_nodes;
    /* An edge of each face of a body, or a triangle of each shell. If no boundaries meet, these
     * tell what is inside what. */
    LIST(uint32_t) anchors;
    index_range *anchors_of_part;
    size_t solids;
    double size, magnitude; /* the longest side of its box, and its largest coordinate */
    interval part_sizes;    /* those of its smallest and its largest part */
    double gap;             /* the widest of its parts */
    double error_bound;     /* a bound on the error of any of its points */
} distance_model;

/* These read STEP and IGES as io/model_file.h converts them, geomdl's JSON, and meshes. Either kind
 * serves any search. The first has finer tiles, and the second is quicker to build. */
extern const input_form MODELS_FOR_POINTS, MODELS_FOR_PAIRS;

model_view model_on_host(const distance_model *of);

/* It stays there until the arena goes. */
status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err);

/* The tolerance that a model or a part of this size gets unless the user gives one. */
double default_distance_tolerance(double size, double error_bound);

/* Replaces 0 by the default, and refuses a tolerance that cannot be proved. */
status distance_tolerance(double size, double error_bound, double *tolerance, error *err);
