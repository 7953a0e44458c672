/* `sunder intersect`: where two sets of NURBS surfaces meet, or one meets itself.
 *
 *     intersect.c   the command, and the pairs of spans that may meet
 *     atlas.c       those pairs as tables on the device
 *     strip.c       cuts them until each is apart, a chart, an overlap or a singular region
 *     report.c      samples the arcs of the charts, and passes all that to the merge
 *     spots.c       groups overlaps and singular regions
 *     place.c       finds the singular point of a singular region
 *     overlaps.c    tells what is a part of an overlap
 *     branches.c    hands the arcs to jobs/curves
 *     trimmed.h     has the steps that take their curves to those of trimmed faces
 *     answer.c      writes the result
 *
 * docs/intersect.md states what is guaranteed, and why. */
#pragma once

#include "geometry/curves/curves.h"
#include "geometry/intersect/pair_table.h"

extern const job INTERSECT_JOB;

/* The `solve` of the application. */
status find_strip(workbench *bench, const share *shares, size_t count);

typedef struct {
    span_pair spans;
    buffer *found; /* the report on its case */
} pair_source;

/* The pairs of subpatches that a search did not cut further, in order of their owners. */
typedef struct {
    workbench *bench;
    const pair_table *patches;
    const pair_source *sources; /* by owner */
    const subpatch_pair *leaves;
    size_t count;
} leaf_report;

status report_leaves(const leaf_report *all);

/* One of those, as the merge has it. */
typedef struct {
    span_pair spans;
    subpatch_pair subpatches;
    double *arcs; /* one after another */
} pair_leaf;

typedef LIST(pair_leaf) pair_leaf_list;

/* The bytes must be aligned, and the caller's to change: the arcs stay in them. */
status read_leaves(workbench *bench, byte_view found, pair_leaf_list *out);

/* A bit for each arc, at the side that names it. */
unsigned arcs_of_leaf(const subpatch_pair *of);

/* Leaves that touch. */
typedef struct {
    box3 bounds;
    const pair_leaf *member;
    pair_kind kind; /* the last in the order of the kinds */
} leaf_group;

typedef LIST(leaf_group) leaf_groups;

/* A box of the result, with one pair of the faces in it. */
typedef struct {
    box3 bounds;
    size_t faces[2];
} face_region;

typedef LIST(face_region) region_list;

/* One case, with its leaves sorted out. */
typedef struct {
    workbench *bench;
    const spline_case *given;
    pair_leaf *leaves; /* overlaps and singular regions are owned by their pairs in `patches` */
    size_t count;
    pair_table patches;
    leaf_groups overlap_parts; /* pairs that overlap, and the singular regions on them */
    box_tree overlapping;      /* of those */
    leaf_groups overlaps;
    region_list undecided;
    curve_cover cover;
    double bridged; /* the widest gap between ends that were joined across faces */
} intersection_state;

/* With no arcs or singular regions. */
curve_cover cover_of(intersection_state *all);

/* Fills in a strip that has its count, from so many leaves. */
status cover_leaves(intersection_state *all, pair_leaf *found);

/* Fills in the overlaps, the undecided regions, and the singular regions of the cover. */
status find_singular_regions(intersection_state *all);

/* Finds the point of a group of some of the `members`, and makes its leaf the group's. */
void place_singular_point(const intersection_state *all, const leaf_groups *members,
                          leaf_group *group, double *point);

/* The point of a leaf's patches at these of their coordinates. */
void point_of_leaf(const intersection_state *all, const pair_leaf *of, const double *at,
                   double *point);

/* Whether a point is where faces join, or is one point of one face, and so is no self-intersection.
 * `error_bound` is that of its coordinates. */
bool is_on_seam(const intersection_state *all, const pair_leaf *of, const double *point,
                const double *error_bound);

/* Surfaces that are within the gap at a few places may be this many gaps apart at others. */
#define COINCIDENT_GAPS 4

/* A leaf that overlaps becomes undecided, unless its patches do so wherever they reach: they may be
 * within the gap only along a strip. */
void confirm_overlap(const spline_case *given, pair_leaf *own);

/* Whether the point that this small box holds is in an overlap or on its border. */
bool is_in_overlap(const intersection_state *all, box3 near);

/* An arc is named by its leaf, and if that abuts, by its side. */
enum { SOURCES_PER_LEAF = 4 };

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

void put_intersection(const intersection_state *all, const curve_set *curves, answer *to);

status describe_intersection(arena *mem, size_t inputs, result_schema *shape, size_t *columns,
                             error *err);
status read_intersection(workbench *bench, const spline_case *given, const void *found,
                         size_t bytes, answer *to);
