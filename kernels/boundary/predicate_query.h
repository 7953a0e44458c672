/* Geometric predicates, stated in input points alone so that any precision can evaluate them.
 *
 * A kernel tries a filter in double, and then one in double-double. If both fail it records the
 * query for the host and goes on with a guess. The host evaluates the query in MPFR and launches
 * the kernel again (geometry/boundary/exact_predicates.h). */
#pragma once

#include <string.h>

#include "kernels/boundary/facet.h"

/* The bound on the error of each coordinate of a located vertex. It is 32 unit roundoffs, of which
 * locate_vertex uses 10 for its own arithmetic. A larger bound would locate more vertices in
 * double, but weaken every filter. */
#define LOCATION_ERROR 0x1p-48

/* A plane through three points, which run counter-clockwise seen from its front. */
typedef struct {
    point_name point[3];
} plane_name;

typedef enum {
    IMPLICIT_CORNER,   /* the first point of the base */
    IMPLICIT_PIERCING, /* where the line through its first two points meets the first cut */
    IMPLICIT_TRIPLE,   /* where the base meets both cuts */
    IMPLICIT_WEIGHTED, /* p0 + u (p1 - p0) + v (p2 - p0) in the base, for weights on the grid */
} implicit_point_kind;

/* A point that is defined by planes through input points. Unused fields are zero and there is no
 * padding, so equal points have equal bytes. */
typedef struct {
    plane_name base, cut[2];
    double u, v;
    uint64_t kind;
} implicit_point;

typedef enum {
    ASK_SIDE,       /* the height of point 0 over the base of point 1 */
    ASK_ORDER,      /* x of point 0, less x of point 1 */
    ASK_TURN,       /* the area of the three points, positive if they turn left */
    ASK_COORDINATE, /* x of point 0; the only answer of which more than the sign is wanted */
} predicate_kind;

typedef struct {
    implicit_point about[3];
    axis_projection axes;
    uint64_t kind;
} predicate_query;

typedef struct {
    uint64_t hash;
    double answer;
    predicate_query asked;
} predicate_answer;

/* What one launch reports back. */
typedef struct {
    uint64_t unanswered;
    uint64_t degenerate; /* not 0 if an answer was exactly 0 where general position forbids it */
    uint64_t posted;     /* the number of records in its append buffer */
} launch_report;

/* The table of points, the host's answers so far, and room for new queries. */
typedef struct {
    const vec3 *points;
    const predicate_answer *answers; /* in the order of their hashes */
    predicate_query *unanswered;
    launch_report *report;
    uint64_t answer_count, capacity;
} predicate_cache;

KERNEL_FN uint64_t query_word(const predicate_query *asked, size_t k) {
    uint64_t word;
    memcpy(&word, (const char *)asked + k * sizeof word, sizeof word);
    return word;
}

/* Fibonacci hashing: the upper bits are the good ones. */
KERNEL_FN uint64_t hash_step(uint64_t hash, uint64_t word) {
    return ((hash ^ hash >> 29) + word) * 0x9e3779b97f4a7c15U;
}

KERNEL_FN uint64_t query_hash(const predicate_query *asked) {
    uint64_t hash = 0;
    for (size_t k = 0; k < sizeof *asked / sizeof hash; k++) {
        hash = hash_step(hash, query_word(asked, k));
    }
    return hash;
}

/* The plane of a facet, named by corner k and the two corners after it. */
KERNEL_FN plane_name plane_from(const facet *of, uint32_t k) {
    uint32_t next = corner_after(of, k);
    plane_name name = {
        {corner_name(of, k), corner_name(of, next), corner_name(of, corner_after(of, next))}};
    return name;
}

KERNEL_FN implicit_point implicit_input_point(point_name name) {
    implicit_point made;
    memset(&made, 0, sizeof made);
    made.base.point[0] = name;
    return made;
}

/* A *probe* is a point of a facet, given by barycentric weights, at which a test asks whether there
 * is solid just in front. */
typedef struct {
    facet on;
    double u, v;
    vec3 ahead; /* the point PROBE_STEP in front of it, for tests in double */
} facet_probe;

/* A step that is 8 times the error of a located probe, and an eighth of PERTURBATION_NOISE. */
#define PROBE_STEP (8 * LOCATION_ERROR)

KERNEL_FN implicit_point implicit_probe(const facet_probe *point) {
    implicit_point made;
    memset(&made, 0, sizeof made);
    made.base = plane_from(&point->on, 0);
    made.u = point->u;
    made.v = point->v;
    made.kind = IMPLICIT_WEIGHTED;
    return made;
}

/* The coordinates of a probe, within LOCATION_ERROR if its weights are in [-2, 2]. */
KERNEL_FN vec3 probe_point(const vec3 *points, const facet_probe *point) {
    vec3 origin = corner_point(points, &point->on, 0);
    vec3 first = vec3_scale(vec3_sub(corner_point(points, &point->on, 1), origin), point->u);
    vec3 second = vec3_scale(vec3_sub(corner_point(points, &point->on, 2), origin), point->v);
    return vec3_add(origin, vec3_add(first, second));
}
