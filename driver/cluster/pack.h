/* A pack of consecutive cases, from its first task to its result.
 *
 * Each task is a step. Runs form a tree, whose order is the order of their reports. When no run is
 * open, merges are added for the cases that have no result yet.
 *
 * A step of several cases that fails is cut into smaller ones, until one case is left to blame.
 * That case is given up, and its other steps are void. */
#pragma once

#include "driver/cluster/message.h"
#include "partition/batch.h"

typedef enum { STEP_OPEN, STEP_FOUND, STEP_RESULT, STEP_VOID } step_state;

typedef struct {
    task_kind kind;
    step_state state;
    case_status verdict;
    uint16_t crashes, gpu_failures;
    index_range cases;
    size_t parent, first_child, children;
    double share;   /* of the pack's work, by an even split among siblings */
    double seconds; /* that it took */
} step_facts;

typedef struct {
    step_facts facts;
    buffer body; /* that of its task while it is open, and then that of its reply */
    byte_view rows;
    bool is_saved;
} step;

typedef struct {
    double seconds;
    bool is_closed; /* a step that is not a run gives it its result */
} case_account;

typedef struct open_pack {
    const batch *all;
    double time_limit;
    size_t number;
    index_range cases;
    byte_view rows;

    arena mem;
    LIST(step) steps;
    size_t open_steps, open_runs;
    case_account *accounts; /* NULL while there is only the first step */
    double share_done;

    /* For the schedule. */
    size_t tickets;
    struct open_pack *older, *newer;
} open_pack;

/* The caller has set the fields before `mem`. */
status pack_start(open_pack *pack, error *err);
void pack_free(open_pack *pack);

/* The task of an open step. */
status pack_write_task(const open_pack *pack, size_t index, buffer *out, error *err);

/* Takes in the reply to an open step. That may add steps, or leave this one open for another try.
 */
status pack_absorb(open_pack *pack, size_t index, const reply *answer, error *err);

/* With no step open: the packed results of its cases in order, end to end. */
status pack_write_results(const open_pack *pack, buffer *out, error *err);

/* A checkpoint is the steps that have changed since the last one. It is empty if none has. */
status pack_save(open_pack *pack, buffer *out, error *err);

/* Applies the checkpoints of an earlier run in order to a pack just started, and ends with this. */
status pack_restore(open_pack *pack, byte_view checkpoint, error *err);
status pack_resume(open_pack *pack, error *err);
