/* A B-rep or a mesh, made ready for distances. It is built once, and serves every point and every
 * pose. kernels/distance/model.h defines its terms.
 *
 *     brep_model.c     a B-rep, body by body and face by face
 *     leaf_cells.c     the patches of a face, and their leaf cells
 *     edge_patches.c   the patches along its trims
 *     round_bounds.c   the spheres, cylinders and cones that patches lie on
 *     mesh_model.c     a mesh, whose leaves are its triangles
 *     bvh4.c           the BVH over the leaves of a body
 *     part_bvh.c       the BVH over the parts
 *
 * closest.h and clearance.h search such models. */
#pragma once

#include "core/brep.h"
#include "core/index_range.h"
#include "core/mesh.h"
#include "core/stop_hook.h"
#include "geometry/brep/trims.h"
#include "kernels/distance/taylor.h"
#include "node/device.h"

typedef struct {
    LIST(bvh4_block) blocks;
    LIST(model_part) parts;
    LIST(model_face) faces;
    LIST(simd_patch) patches;
    LIST(vec4) terms;
    LIST(leaf_cell) cells;
    LIST(taylor_enclosure) enclosures;
    LIST(model_triangle) triangles;
    LIST(round_bound) round_bounds;
    trim_store trims;
    uint32_t root; /* alone in its block */

    const char **part_names;
    uint32_t *part_nodes;
    /* An edge patch of each face of a body, or a triangle of each shell of a mesh. If no boundaries
     * meet, one point of each tells what is inside what. */
    LIST(uint32_t) samples;
    index_range *samples_of_part;
    size_t solids;
    double size, magnitude; /* the longest side of its box, and its largest coordinate */
    interval part_sizes;    /* the sizes of its smallest and its largest part */
    double gap;             /* the widest gap of its parts */
    double error_bound;     /* a bound on the error of any of its points */
} distance_model;

/* A model of either kind serves any search. */
typedef enum {
    MODEL_FOR_POINTS, /* has finer leaf cells with their enclosures, unless it is huge */
    MODEL_FOR_PAIRS,  /* is quicker to build */
} distance_model_use;

/* These copy what they need of `given`. A mesh that `is_solid` must have been through mesh_close.
 */
status distance_model_of_brep(arena *mem, const brep *given, distance_model_use use, stop_hook stop,
                              distance_model *out, error *err);
status distance_model_of_mesh(arena *mem, const mesh *given, bool is_solid, stop_hook stop,
                              distance_model *out, error *err);

model_view model_on_host(const distance_model *of);

/* The model stays on the device until `mem` is freed. */
status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err);

/* The finest tolerance that can be proved for distances with this error bound. */
double least_distance_tolerance(double error_bound);

/* The tolerance that a search uses: `wanted`, or for 0 the default for a model or a part of this
 * size, but no less than least_distance_tolerance. */
double distance_tolerance(double wanted, double size, double error_bound);
