/* The steps of clearance.h. kernels/distance/pair_query.h says what a query is. */
#pragma once

#include "geometry/distance/clearance.h"
#include "kernels/distance/pair_query.h"

/* A request with its defaults filled in. */
typedef struct {
    const distance_model *models[2]; /* the same one twice if `is_one_model` */
    bool is_one_model, lists_pairs;
    placement pose;
    double within, tolerance;
    double touch;       /* the contact distance of the whole models; no two parts have a greater */
    double error_bound; /* of a distance between the models */
} clearance_case;

clearance_case clearance_case_of(const clearance_request *request);

/* Which side has a point of the other's boundary inside it. */
typedef enum { WITHIN_NEITHER, WITHIN_A, WITHIN_B, WITHIN_BOTH } containment;

/* The state of a query, or of one piece of it. Journals hold these bytes, so the layout is fixed.
 */
typedef struct {
    uint32_t parts[2];   /* the two parts, or NOWHERE for whole models */
    uint32_t generation; /* how often the query has been split */
    uint32_t has_begun, gave_up;
    uint32_t contained;        /* a `containment` */
    uint32_t may_be_contained; /* a gap hides whether one side is inside the other */
    uint32_t padding;          /* 0, so that every byte has a value */
    pair_finding inside;       /* the point that shows `within` */
    pair_finding best;
    double lower; /* the least bound of the pairs that settled */
    placement pose;
} query_state;

typedef LIST(query_state) query_state_list;

/* Lists one query for the whole models, or one for each two parts whose boxes are near enough. */
status list_queries(arena *mem, const clearance_case *given, query_state_list *out, error *err);

/* A query as the kernel reads it, but with its models on the host. */
pair_query query_of(const clearance_case *given, const query_state *state);

/* A total order, so that the best of many findings does not depend on their order. */
bool is_better_finding(const pair_finding *a, const pair_finding *b);

typedef LIST(open_pair) open_pair_list;

typedef struct {
    const clearance_case *given;
    query_state state;
    open_pair_list pairs; /* the open pairs, before run_levels and after it */
} active_query;

/* Tests a listed query for containment, sets the distance to beat, and opens the pair of roots. */
status begin_query(arena *mem, active_query *query, error *err);

enum {
    /* So many queries share launches, which is enough to fill a GPU with small ones. */
    MOST_ACTIVE_QUERIES = 4096,
    /* A query with too many open pairs is split into this many pieces (heuristic). */
    PIECES_PER_QUERY = 8,
};

/* Searches each query until it has no open pair, or more than its generation may have. The pairs
 * that it leaves are in `mem`. The outcome of a query does not depend on the others. */
status run_levels(device *dev, arena *mem, active_query *active, size_t count, error *err);

/* One of the pieces in which a query goes on, if run_levels has left it open pairs. */
active_query piece_of_query(const active_query *whole, size_t index);

/* Makes the result from the states that run_levels gave all queries and all their pieces. It
 * overwrites `states`, and takes the pose from them. */
status conclude_clearance(arena *mem, const clearance_case *given, query_state_list states,
                          clearance_result *out, error *err);
