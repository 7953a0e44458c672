/* `sunder intersect`: where two sets of NURBS surfaces meet, or one meets itself.
 *
 *     intersect.c   the command, and the pairs of spans that may meet
 *     atlas.c       those pairs as tables on the device
 *     strip.c       cuts them until each is apart, a chart, an overlap or a spot
 *     report.c      samples the arcs of the charts, and passes all that to the merge
 *     spots.c       groups overlaps and spots
 *     place.c       finds the singular point of a spot
 *     overlaps.c    tells what is a part of an overlap
 *     branches.c    hands the arcs to jobs/curves
 *     trimmed.h     has the steps that take their curves to those of trimmed faces
 *     answer.c      writes the result
 *
 * docs/intersect.md states what is guaranteed, and why. */
#pragma once

#include "geometry/curves/curves.h"
#include "geometry/intersect/atlas.h"

extern const job INTERSECT_JOB;

/* The `solve` of the application. */
status find_strip(workbench *bench, const share *shares, size_t count);

typedef struct {
    span_pair spans;
    buffer *found; /* the report on its case */
} pair_source;

/* The pairs of sheets that a search did not cut further, in order of their owners. */
typedef struct {
    workbench *bench;
    const atlas *patches;
    const pair_source *sources; /* by owner */
    const sheet_pair *leaves;
    size_t count;
} leaf_report;

status report_leaves(const leaf_report *all);

/* One of those, as the merge has it. */
typedef struct {
    span_pair spans;
    sheet_pair sheets;
    double *arcs; /* one after another */
} leaf;

typedef LIST(leaf) leaf_list;

/* The bytes must be aligned, and the caller's to change: the arcs stay in them. */
status read_leaves(workbench *bench, byte_view found, leaf_list *out);

/* A bit for each arc, at the side that names it. */
unsigned arcs_of_leaf(const sheet_pair *of);

/* Leaves that touch. */
typedef struct {
    box3 bounds;
    const leaf *member;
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
    leaf *leaves; /* overlaps and spots are owned by their pairs in `patches` */
    size_t count;
    atlas patches;
    leaf_groups overlap_parts; /* pairs that overlap, and the spots on them */
    box_tree overlapping;      /* of those */
    leaf_groups overlaps;
    region_list undecided;
    curve_cover cover;
    double bridged; /* the widest gap between ends that were joined across faces */
} strip;

/* With no arcs or spots. */
curve_cover cover_of(strip *all);

/* Fills in a strip that has its count, from so many leaves. */
status cover_strip(strip *all, leaf *found);

/* Fills in the overlaps, the undecided regions, and the spots of the cover. */
status gather_spots(strip *all);

/* Finds the point of a group of some of the `members`, and makes its leaf the group's. */
void place_spot(const strip *all, const leaf_groups *members, leaf_group *group, double *point);

/* The point of a leaf's patches at these of their coordinates. */
void point_of_leaf(const strip *all, const leaf *of, const double *at, double *point);

/* Whether a point is where faces join, or is one point of one face, and so is no self-intersection.
 * `error_bound` is that of its coordinates. */
bool is_on_seam(const strip *all, const leaf *of, const double *point, const double *error_bound);

/* Surfaces that are within the gap at a few places may be this many gaps apart at others. */
#define COINCIDENT_GAPS 4

/* A leaf that overlaps becomes undecided, unless its patches do so wherever they reach: they may be
 * within the gap only along a strip. */
void confirm_overlap(const spline_case *given, leaf *own);

/* Whether the point that this small box holds is in an overlap or on its border. */
bool is_in_overlap(const strip *all, box3 near);

/* An arc is named by its leaf, and if that abuts, by its side. */
enum { SIDES = 4 };

static inline const leaf *leaf_of(const strip *all, size_t source) {
    return &all->leaves[source / SIDES];
}

static inline bool is_tangential(const strip *all, size_t source) {
    return leaf_of(all, source)->sheets.kind > PAIR_GLANCING;
}

static inline size_t face_of(const strip *all, size_t source, size_t which) {
    return patch_of_pair(all->given, leaf_of(all, source)->spans, which)->shape;
}

static inline bool have_same_faces(const strip *all, size_t first, size_t second) {
    return face_of(all, first, 0) == face_of(all, second, 0) &&
           face_of(all, first, 1) == face_of(all, second, 1);
}

static inline size_t source_of_group(const strip *all, const leaf_group *group) {
    return SIDES * (size_t)(group->member - all->leaves);
}

static inline face_region region_of(const strip *all, box3 bounds, size_t source) {
    return (face_region){bounds, {face_of(all, source, 0), face_of(all, source, 1)}};
}

void put_intersection(const strip *all, const curve_set *curves, answer *to);

status describe_intersection(arena *mem, size_t inputs, result_schema *shape, size_t *columns,
                             error *err);
status read_intersection(workbench *bench, const spline_case *given, const void *found,
                         size_t bytes, answer *to);
