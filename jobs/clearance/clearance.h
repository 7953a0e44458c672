/* `sunder clearance`: how near two models come, or which parts of an assembly are near each other.
 *
 *     clearance.c    the command, and the models and pose of each case
 *     contests.c     the contests of a case, and what lies inside what
 *     levels.c       runs contests on the device, level by level
 *     tasks.c        deals contests, and the pairs of a large one, to tasks
 *     answer.c       writes the result
 *
 * docs/distance.md states what is guaranteed, and why. */
#pragma once

#include "geometry/distance/model.h"
#include "geometry/pose.h"
#include "kernels/distance/contest.h"

extern const job CLEARANCE_JOB;

/* One case. For the parts of one assembly, both models are that. */
typedef struct {
    const distance_model *models[2];
    bool is_one_model, lists_pairs;
    vec3 degrees;
    placement pose; /* not turned by those until a task does that, since it is slow */
    double within, tolerance;
    double touch; /* the contact distance of the whole models, which that of no two parts exceeds */
    double error_bound;
} clearance_case;

/* The columns of two nearest points. */
typedef struct {
    size_t distance, lower_bound, contact;
    size_t part[2], point[2], face[2], uv[2];
} clearance_columns;

typedef struct {
    const job_request *request;
    bool lists_pairs;
    clearance_columns columns;
    size_t pair_count, least_distance, pair_rows;
} clearance_problem;

status read_clearance_case(const clearance_problem *problem, case_range *cases, size_t index,
                           clearance_case *out, error *err);

typedef enum { WITHIN_NEITHER, WITHIN_A, WITHIN_B, WITHIN_BOTH } containment;

/* How a contest stands. It travels in tasks and reports. */
typedef struct {
    uint32_t parts[2]; /* that it is between, or NOWHERE for whole models */
    uint32_t generation;
    uint32_t has_begun, gave_up;
    uint32_t within;        /* a containment: which has a point of the other's boundary inside it */
    uint32_t may_be_within; /* a gap hides whether one is inside the other */
    uint32_t padding;       /* 0, so that every byte has a value */
    pair_finding inside;    /* that point */
    pair_finding best;
    double lower; /* the least bound of the pairs that settled */
    placement pose;
} standing;

typedef LIST(standing) standing_list;

/* The one of the whole models, or one for each two parts whose boxes are near enough. */
status list_contests(arena *mem, const clearance_case *given, standing_list *out, error *err);

/* With the models as the host reads them. */
contest contest_of(const clearance_case *given, const standing *state);

/* Tests for containment, and sets the distance to beat. */
void begin_contest(const clearance_case *given, standing *state);

/* A total order, so that the best of many does not depend on the order in which they come. */
bool is_better_finding(const pair_finding *a, const pair_finding *b);

/* One contest in a task. */
typedef struct {
    size_t index; /* of its case */
    const clearance_case *given;
    standing state;
    LIST(open_pair) pairs; /* to begin with, and afterwards those that it has left open */
} entrant;

/* That share launches: enough to fill a GPU with the pairs of small cases. */
enum { MOST_ENTRANTS = 4096 };

/* Goes on with each until it has no open pair, or more than its generation may have. */
status run_levels(device *dev, arena *mem, entrant *entrants, size_t count, error *err);

/* The generation whose open pairs are given up, and no longer dealt to new tasks. */
enum { LAST_GENERATION = 3 };

status clearance_run(const void *problem, job_task *task, error *err);
status clearance_describe(arena *mem, void *problem, result_schema *schema, error *err);
status clearance_merge(const void *problem, job_merge *merge, error *err);
