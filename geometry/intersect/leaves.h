/* The leaves of the search, and the steps that turn them into curves. intersect.h has the outline.
 * Private to geometry/intersect and geometry/trimming. */
#pragma once

#include "geometry/intersect/intersect.h"
#include "geometry/intersect/pair_table.h"

/* The `solve` of INTERSECTION_METHOD. */
status subdivide_span_pairs(spline_context *ctx, const item_chunk *chunks, size_t count);

typedef struct {
    span_pair spans;
    buffer *records; /* of its chunk */
} pair_source;

/* The pairs of subpatches that the search did not cut further, in order of their owners. */
typedef struct {
    spline_context *ctx;
    const pair_table *patches;
    const pair_source *sources; /* by owner */
    const subpatch_pair *leaves;
    size_t count;
} found_leaves;

status record_leaves(const found_leaves *all);

/* A leaf, as it is read back from the records. */
typedef struct {
    span_pair spans;
    subpatch_pair subpatches;
    double *arcs; /* one after another */
} pair_leaf;

typedef LIST(pair_leaf) pair_leaf_list;

/* Decodes the records, which must be aligned. The arcs stay in them, and are changed later. */
status read_leaves(spline_context *ctx, byte_view found, pair_leaf_list *out);

/* Returns a bit for each arc of a leaf: bit 0 for a chart, or the bits of the sides on which it
 * abuts. */
unsigned arcs_of_leaf(const subpatch_pair *of);

/* A group of leaves that touch. */
typedef struct {
    box3 bounds;
    const pair_leaf *member;
    pair_kind kind; /* the greatest of their kinds */
} leaf_group;

typedef LIST(leaf_group) leaf_groups;

/* One case, while its leaves are turned into curves. */
typedef struct {
    spline_context *ctx;
    const spline_case *given;
    pair_leaf *leaves; /* `owner` indexes `patches`, except in charts */
    size_t count;
    pair_table patches;
    leaf_groups overlap_parts; /* pairs that overlap, and the singular regions on them */
    box_tree overlapping;      /* a BVH of `overlap_parts` */
    leaf_groups overlaps;
    face_region_list undecided;
    curve_cover cover;
    double bridged; /* the widest gap between ends that were joined across faces */
} intersection_state;

/* The cover of a case, as yet without arcs or singular regions. */
curve_cover cover_of(intersection_state *all);

/* Fills in the cover, the overlaps and the undecided regions from these leaves, which it keeps. */
status cover_leaves(intersection_state *all, pair_leaf *leaves, size_t count);

/* Adds a singular region with this box to a cover. */
status cover_add_region(arena *mem, curve_cover *to, box3 bounds, singular_region added,
                        error *err);

/* The ranges of the spline's parameters on one of a leaf's subpatches. Returns its patch. */
const patch *subpatch_range(const spline_case *given, const pair_leaf *of, size_t which,
                            interval *range);

/* Fills in the overlaps, the undecided regions, and the singular regions of the cover. */
status find_singular_regions(intersection_state *all);

/* Finds the point of a group of some of the `members`. The leaf that it is on becomes the
 * group's. */
void place_singular_point(const intersection_state *all, const leaf_groups *members,
                          leaf_group *group, double *point);

/* Writes the POINT_WIDTH values of a point, given its four coordinates on a leaf's patches. */
void point_of_leaf(const intersection_state *all, const pair_leaf *of, const double *at,
                   double *point);

/* Whether a point of a self-intersection is trivial: it is where faces join, or is the same point
 * of one face twice. `error_bound` has a bound for each of its coordinates. */
bool is_on_seam(const intersection_state *all, const pair_leaf *of, const double *point,
                const double *error_bound);

/* Surfaces that are within the gap at a few probes may be this many gaps apart between them. The
 * value is heuristic. If it is exceeded, an overlap is reported as undecided. */
#define COINCIDENT_GAPS 4

/* Makes an overlapping leaf undecided, unless its patches coincide as far as both reach. They might
 * be within the gap only along a strip of contact of high order. */
void confirm_overlap(const spline_case *given, pair_leaf *own);

/* Whether the point that this small box holds is in an overlap or on its border. */
bool is_in_overlap(const intersection_state *all, box3 near);

/* geometry/curves knows an arc by its *source*: four times the index of its leaf, plus its side if
 * the leaf abuts. */
enum { SOURCES_PER_LEAF = 4 };

static inline double smaller_model_size(const spline_case *given) {
    return fmin(box3_extent(given->models[0]->bounds),
                box3_extent(given->models[given->count - 1]->bounds));
}

static inline const pair_leaf *leaf_of(const intersection_state *all, size_t source) {
    return &all->leaves[source / SOURCES_PER_LEAF];
}

static inline bool is_tangential(const intersection_state *all, size_t source) {
    return leaf_of(all, source)->subpatches.kind > PAIR_GLANCING;
}

static inline size_t face_of(const intersection_state *all, size_t source, size_t which) {
    return patch_of_pair(all->given, leaf_of(all, source)->spans, which)->shape;
}

static inline bool have_same_faces(const intersection_state *all, size_t first, size_t second) {
    return face_of(all, first, 0) == face_of(all, second, 0) &&
           face_of(all, first, 1) == face_of(all, second, 1);
}

static inline size_t source_of_group(const intersection_state *all, const leaf_group *group) {
    return SOURCES_PER_LEAF * (size_t)(group->member - all->leaves);
}

static inline face_region region_of(const intersection_state *all, box3 bounds, size_t source) {
    return (face_region){bounds, {face_of(all, source, 0), face_of(all, source, 1)}};
}
