/* Where trimmed faces meet. Each pair of faces is traced as two whole surfaces, and then:
 *
 *     trimmed.c        the outline of these steps
 *     subcurves.c      parts of branches and of edges, with ends that are on both surfaces
 *     crop.c           keeps what is within both faces, or runs along an edge
 *     areas.c          finds what faces share where their surfaces coincide
 *     duplicates.c     keeps each stretch of curve once
 *     edge_contacts.c  adds the edges that lie on the other model, where the search missed them
 *     curve_graph.c    joins the ends, over the gaps that a file has between its faces
 *
 * Edges and curves are handled as fat arcs, whose *width* covers the gap between the faces there.
 * Nothing here is proved. Results are cross-checked, and a disagreement is an undecided region. */
#pragma once

#include "geometry/brep/edges.h"
#include "geometry/intersect/leaves.h"

/* The thresholds below are in widths. Each follows from the rule that a proximity interval holds
 * all that is within 1 width of another curve, and nothing beyond PROXIMITY_WIDTHS = 1.25. The
 * margins above the derived values are heuristic, with no recorded calibration. */

/* Two ends, each within a width of one point, are at most this far apart. */
#define SAME_POINT_WIDTHS 2

/* A curve near an edge may have a duplicate on the next face, as far off on the other side. */
#define DUPLICATE_WIDTHS (2 * PROXIMITY_WIDTHS)

/* How far inside its edge a face is probed. It exceeds DUPLICATE_WIDTHS, so the probe is clear of
 * any edge that is near the first. */
#define INWARD_WIDTHS 3

/* A curve that crosses another at an angle a is near it for at most 2.5 / sin a widths. This length
 * covers crossings from 39 degrees up, so a longer proximity may be a common stretch. */
#define CROSSING_WIDTHS 4

/* An edge that crosses a face at an angle a is within a width of it for 2 / sin a widths. So above
 * STEEP_SINE, a contact shorter than CONTACT_WIDTHS may be a mere crossing. Likewise, between faces
 * at such an angle, a shift of two widths moves their curve by at most CONTACT_WIDTHS. */
#define STEEP_SINE 0.125
#define CONTACT_WIDTHS (2 / STEEP_SINE)

/* A part of a branch, or of an edge that lies on the other model. */
typedef struct {
    size_t source;
    size_t count;
    double *samples; /* with length as their parameter, which need not start at 0 */
    double error;
    double width;    /* another subcurve that is this near is the same curve */
    double reach[2]; /* how far from each end the curve may go on, on another face */
    bool is_along;   /* it runs along an edge, and so may end anywhere */
} subcurve;

typedef LIST(subcurve) subcurve_list;

/* An isolated point of contact, or a point at which branches meet. */
typedef struct {
    size_t source;
    double point[POINT_WIDTH];
    double radius;
    bool is_isolated;
} curve_vertex;

/* Consecutive fat arcs of an edge of model `which`, that lie on a face of the other model. */
typedef struct {
    size_t which, faces[2];
    LIST(fat_arc) fat_arcs;
    double length, width;
} edge_contact;

typedef struct {
    /* The leaves are sorted by their faces, and are followed by one for each edge contact. */
    intersection_state *all;
    arena *mem;
    error *err;
    double gap;
    double size; /* of the smaller model */
    trimmed_face *faces[2];
    LIST(edge_contact) contacts;
    subcurve_list subcurves;
    LIST(curve_vertex) vertices;
    leaf_groups areas;    /* each connected, and of one pair of faces */
    fat_arc_set outlines; /* the boundaries of the areas, each owned by its area's index */
} trimming;

/* Finds the curves, and the overlaps and undecided regions of `all`, which has no leaves yet. */
status trace_trimmed_faces(intersection_state *all, const pair_leaf *leaves, size_t count,
                           curve_set *out);

static inline trimmed_face *face_of_source(const trimming *t, size_t source, size_t which) {
    return &t->faces[which][face_of(t->all, source, which)];
}

static inline double *subcurve_sample(const subcurve *of, size_t k) {
    return of->samples + k * SAMPLE_SIZE;
}

static inline double *subcurve_end(const subcurve *of, size_t end) {
    return subcurve_sample(of, end * (of->count - 1));
}

static inline interval subcurve_range(const subcurve *of) {
    return (interval){of->samples[0], subcurve_end(of, 1)[0]};
}

static inline vec3 place_of(const double *point) {
    return vec3_of(point[0], point[1], point[2]);
}

static inline box3 box_about(vec3 place, double radius) {
    return box3_widen(box3_of(place, place), radius);
}

/* Adds an undecided region. If it meets an earlier region, it becomes a part of that. */
status add_undecided(trimming *t, face_region added);

/* Finds the sample at a parameter, on both surfaces. Returns the sine of the angle between them. */
double subcurve_at(const trimming *t, const subcurve *of, double parameter, double *sample);

/* Copies the part over a range of the parameter. An end that is newly cut has no reach. */
status subcurve_part(const trimming *t, const subcurve *whole, interval range, subcurve *out);

/* Consecutive fat arcs of an edge of one of a source's faces, that lie on its other face. */
typedef struct {
    size_t source, which;
    const fat_arc *fat_arcs;
    size_t count;
} edge_run;

/* Finds the sample at a parameter of a fat arc. Returns the sine of the angle between the faces. */
double sample_on_edge(const trimming *t, const edge_run *run, const fat_arc *edge, double at,
                      double *sample);
status subcurve_of_edge(const trimming *t, const edge_run *run, subcurve *out);

/* Appends a fat arc for each step between two samples. */
status add_fat_arcs(const trimming *t, const subcurve *of, size_t owner, fat_arc_set *to);

/* Indexes the fat arcs of the outlines and the subcurves. An outline has owner 0, and subcurve p
 * has owner p + 1. */
status index_subcurves(const trimming *t, fat_arc_set *out);

static inline double length_between_ends(const proximity *of) {
    return of->curve_ends.upper - of->curve_ends.lower;
}

/* The length over which two curves that are tangent at a point stay near each other. A circle of
 * radius r is within w of its tangent over a chord of sqrt(8 r w). The model's size stands for r,
 * as the gentlest curvature that is likely. */
static inline double tangency_length(const trimming *t, double width) {
    return sqrt(8 * t->size * PROXIMITY_WIDTHS * width);
}

/* As find_proximities, for the fat arcs of a subcurve. Where an interval goes on beyond its
 * `curve_ends` for longer than a tangency could, that range is extended to the interval's own
 * end. */
status proximities_of_subcurve(const trimming *t, const fat_arc *path, size_t count,
                               const fat_arc_set *others, size_t owners, proximity_list *out);

/* Whether a part of an edge is too short to show that it runs along anything. */
static inline bool is_only_touch(const trimming *t, double length, double width) {
    return length <= fmax(CONTACT_WIDTHS * width, tangency_length(t, t->gap));
}

/* These add the parts of a branch, or a vertex, of two surfaces that are within both faces. */
status crop_branch(trimming *t, const curve_branch *whole, size_t source);
status crop_vertex(trimming *t, curve_vertex found);

/* Adds the common areas of two faces whose surfaces coincide within a box, and the curves and
 * points in which they abut. */
status find_areas(trimming *t, size_t source, box3 coincident);

/* Makes the overlaps of the case, once all areas are found. */
status join_areas(trimming *t);

bool is_in_area(const trimming *t, vec3 place);

status find_edge_contacts(trimming *t);
pair_leaf leaf_of_contact(const trimming *t, const edge_contact *of);

/* Adds a subcurve for each contact at which the faces cross steeply. */
status add_steep_contacts(trimming *t);

/* Adds an undecided region for each part of a contact that no curve or point in `found`
 * explains. */
status check_contacts(trimming *t, const fat_arc_set *found);

status drop_duplicate_subcurves(trimming *t);

/* Keeps the isolated points that are on no curve and in no overlap, each once. */
void drop_covered_points(trimming *t, const fat_arc_set *found);

/* Joins the subcurves into branches and fits them. `found` is from index_subcurves. An end that
 * leads nowhere becomes an undecided region. */
status stitch_subcurves(trimming *t, const fat_arc_set *found, curve_set *out);
