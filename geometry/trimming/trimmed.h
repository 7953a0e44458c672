/* Where trimmed faces meet. Each pair of faces is traced as two whole surfaces, and then:
 *
 *     trimmed.c   the outline of these steps
 *     pieces.c    parts of branches, with ends that are on both surfaces
 *     crop.c      keeps what is within both faces, or runs along a rim
 *     areas.c     finds what faces share where their surfaces coincide
 *     repeats.c   keeps each stretch once
 *     contacts.c  adds the rims that lie on the other model, where the search missed them
 *     stitch.c    joins the ends, over the gaps that a file has between its faces */
#pragma once

#include "geometry/brep/edges.h"
#include "geometry/intersect/intersect.h"

/* A curve that brushes a rim may have a twin on the next face, as far off on the other side. */
#define TWIN_WIDTHS (2 * PROXIMITY_WIDTHS)

/* In widths. A part of a rim that is shorter may only be crossing, and a curve that is nearer may
 * be the same one on a surface that leans. */
#define CONTACT_WIDTHS 16

/* A part of a branch. */
typedef struct {
    size_t source;
    size_t count;
    double *samples; /* with length as their parameter, which need not start at 0 */
    double error;
    double width;    /* another piece that is this near is the same curve */
    double reach[2]; /* how far from each end the curve may go on, on another face */
    bool is_along;   /* it runs along a rim, and so may end anywhere */
} piece;

typedef LIST(piece) branch_piece_list;

/* A point by itself, or one at which branches meet. */
typedef struct {
    size_t source;
    double point[POINT_WIDTH];
    double radius;
    bool is_isolated;
} landmark;

/* Consecutive wires of the rim of a face of model `which`, that lie on a face of the other. */
typedef struct {
    size_t which, faces[2];
    LIST(fat_arc) fat_arcs;
    double length, width;
} contact;

typedef struct {
    /* Its leaves are in order of their faces. After them comes one to name each contact. */
    strip *all;
    arena *mem;
    error *err;
    double gap;
    double size; /* of the smaller model */
    trimmed_face *faces[2];
    LIST(contact) contacts;
    branch_piece_list pieces;
    LIST(landmark) landmarks;
    leaf_groups areas;    /* each connected, and of one pair of faces */
    fat_arc_set outlines; /* owned by their areas */
} trimming;

status read_trimmed(workbench *bench, const spline_case *given, const leaf *found, size_t count,
                    answer *to);

static inline trimmed_face *face_of_source(const trimming *t, size_t source, size_t which) {
    return &t->faces[which][face_of(t->all, source, which)];
}

static inline double *sample_of_piece(const piece *of, size_t k) {
    return of->samples + k * SAMPLE_SIZE;
}

static inline double *end_of_piece(const piece *of, size_t end) {
    return sample_of_piece(of, end * (of->count - 1));
}

static inline interval range_of_piece(const piece *of) {
    return (interval){of->samples[0], end_of_piece(of, 1)[0]};
}

static inline vec3 place_of(const double *point) {
    return vec3_of(point[0], point[1], point[2]);
}

static inline box3 box_about(vec3 place, double radius) {
    return box3_widen(box3_of(place, place), radius);
}

/* One that meets an earlier region becomes a part of it. */
status add_undecided(trimming *t, face_region added);

/* The sample at a parameter, on both surfaces. Returns the sine of the angle between them. */
double piece_at(const trimming *t, const piece *of, double parameter, double *sample);

/* An end that is new has no reach. */
status piece_part(const trimming *t, const piece *whole, interval range, piece *out);

/* Consecutive wires of the rim of one of a source's faces, that lie on the other face. */
typedef struct {
    size_t source, which;
    const fat_arc *fat_arcs;
    size_t count;
} edge_run;

/* With the wire's parameter. Returns the sine of the angle between the faces. */
double sample_on_edge(const trimming *t, const edge_run *run, const fat_arc *edge, double at,
                      double *sample);
status piece_of_edge(const trimming *t, const edge_run *run, piece *out);

/* Appends a wire for each step. */
status add_fat_arcs(const trimming *t, const piece *of, size_t owner, fat_arc_set *to);

/* Of all pieces, each owned by its index + 1, and before them the outlines, owned by 0. */
status index_pieces(const trimming *t, fat_arc_set *out);

/* A piece that crosses another curve squarely brushes it for fewer widths than this. */
#define CROSSING_WIDTHS 4

static inline double between_anchors(const proximity *of) {
    return of->curve_ends.upper - of->curve_ends.lower;
}

/* For how long curves that only touch may stay within a width of each other. A circle of radius r
 * is within w of its tangent for the root of 8 r w. */
static inline double blur_of(const trimming *t, double width) {
    return sqrt(8 * t->size * PROXIMITY_WIDTHS * width);
}

/* As find_proximities, for the wires of a piece. A brush that goes on beyond its anchors for longer
 * than a touch can is anchored at its own end. */
status brushes_of_piece(const trimming *t, const fat_arc *path, size_t count,
                        const fat_arc_set *others, size_t owners, proximity_list *out);

/* Whether a part of a rim is too short to show that it runs along anything. */
static inline bool is_only_touch(const trimming *t, double length, double width) {
    return length <= fmax(CONTACT_WIDTHS * width, blur_of(t, t->gap));
}

/* Adds what the faces have of a branch or a point of their surfaces. */
status crop_branch(trimming *t, const curve_branch *whole, size_t source);
status crop_landmark(trimming *t, landmark found);

/* For two faces whose surfaces coincide within a box. Adds their areas, and where they abut. */
status find_areas(trimming *t, size_t source, box3 coincident);

/* Makes the overlaps of the case, once all areas are found. */
status join_areas(trimming *t);

bool is_in_area(const trimming *t, vec3 place);

status find_contacts(trimming *t);
leaf leaf_of_contact(const trimming *t, const contact *of);

/* Adds a piece for each contact at which the faces cross steeply. */
status add_steep_contacts(trimming *t);

/* Adds an undecided region for what is left of the contacts, beside all that was `found`. */
status check_contacts(trimming *t, const fat_arc_set *found);

status drop_repeated_pieces(trimming *t);

/* Keeps the isolated points that are on no curve and in no overlap, each once. */
void drop_covered_points(trimming *t, const fat_arc_set *found);

/* `found` is from index_pieces. An end that leads nowhere becomes an undecided region. */
status stitch_pieces(trimming *t, const fat_arc_set *found, curve_set *out);
