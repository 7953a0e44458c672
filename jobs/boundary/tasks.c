/* The items of a subtask's work are a packed group (partition/facet_groups.h). If the source finds
 * its points with its facets, the head of the work is the group's points. Otherwise every task
 * perturbs the input again, with the same result, and the head is empty or REPLACED_SOLID_MARK. A
 * report is a report_head, and then fragments or a finished result.
 *
 * A mesh with negative regions is replaced by its positive part, but release 0.2.0 took it as it
 * was. The groups and fragments in that release's journals index the vertices of the original mesh.
 * So work and reports for a replaced solid are marked, and unmarked ones count as a failed first
 * attempt. */
#include "jobs/boundary/tasks.h"

#include <assert.h>

#include "geometry/boundary/attempt.h"
#include "jobs/boundary/results.h"

typedef struct {
    uint64_t facets; /* 0 except in the report of the first task */
    uint32_t has_failed;
    uint16_t is_finished, has_replaced_solid;
} report_head;

/* No packed group starts with this word. */
static const uint64_t REPLACED_SOLID_MARK = UINT64_MAX - 1;

/* The start of a head that has points. They follow it. */
typedef struct {
    fused_case frame;
    uint64_t count;
} points_head;

typedef struct {
    job_task *task;
    arena *mem;
    size_t index;
    boundary_attempt attempt;
    report_head head;
    buffer *fragments;
    error *err;
} boundary_task;

/* Writes the points that a packed group uses into `head`, and renumbers the group's facets to
 * match. `numbers`, by point of the whole, is all 0 before and after. */
static status extract_points(const boundary_task *run, byte_view packed, uint32_t *numbers,
                             buffer *used, buffer *head) {
    facet_group group = facet_group_unpack(packed);
    uint32_t *words = (void *)group.facets.data;
    used->size = head->size = 0;
    for (size_t k = 0; k < group.facets.size / sizeof *words; k++) {
        uint32_t point = words[k] & ~PARALLELOGRAM_MARK;
        if (numbers[point] == 0) {
            buffer_put(used, &point, sizeof point);
            numbers[point] = (uint32_t)(used->size / sizeof point);
        }
        words[k] = (numbers[point] - 1) | (words[k] & PARALLELOGRAM_MARK);
    }
    TRY(buffer_check(used, run->err));
    points_head start = {*run->attempt.fused_cases.at, used->size / sizeof(uint32_t)};
    buffer_put(head, &start, sizeof start);
    for (size_t k = 0; k < start.count; k++) {
        uint32_t point = ((const uint32_t *)used->data)[k];
        buffer_put(head, &run->attempt.exact->points[point], sizeof(vec3));
        numbers[point] = 0;
    }
    return buffer_check(head, run->err);
}

static status spawn_groups(const boundary_task *run, facet_cut *cut) {
    enum { GROUP, USED, POINTS, BUFFERS };
    const boundary_attempt *attempt = &run->attempt;
    bool sends_points = attempt->problem->source->finds_points_with_facets;
    buffer *room;
    uint32_t *numbers;
    TRY(buffer_new(run->mem, BUFFERS, &room, run->err));
    TRY(NEW(run->mem, numbers, sends_points ? attempt->exact->point_count : 0, run->err));
    while (facet_cut_take(cut, &room[GROUP])) {
        TRY(buffer_check(&room[GROUP], run->err));
        byte_view head = attempt->has_replaced_solid ? BYTES_OF(REPLACED_SOLID_MARK) : NO_BYTES;
        if (sends_points) {
            TRY(extract_points(run, buffer_view(&room[GROUP]), numbers, &room[USED],
                               &room[POINTS]));
            head = buffer_view(&room[POINTS]);
        }
        task_spawn(run->task, run->index, head, buffer_view(&room[GROUP]));
    }
    return STATUS_OK;
}

static status run_first_task(boundary_task *run, const boundary_problem *problem) {
    boundary_attempt *attempt = &run->attempt;
    facet_cut cut;
    TRY(attempt_open(problem, run->task->dev, run->mem, 0, attempt, run->err));
    TRY_STEP(attempt, attempt_find_groups(attempt, run->mem, &cut, run->err));
    run->head.has_replaced_solid = attempt->has_replaced_solid;
    run->head.facets = group_facet_count(&cut.parent);
    if (cut.parts > 1) {
        return spawn_groups(run, &cut);
    }
    return arrange_group(attempt, &cut.parent, run->fragments, run->err);
}

/* Sets up as much of the attempt as arrange_group needs, from the points in the work's head. */
static status open_from_points(boundary_task *run, const boundary_problem *problem,
                               byte_view *work) {
    points_head *head;
    vec3 *points;
    TRY(NEW(run->mem, head, 1, run->err));
    TAKE_HEAD(work, *head);
    TRY(NEW(run->mem, points, head->count, run->err));
    bytes_get(work, points, head->count * sizeof *points);
    run->attempt = (boundary_attempt){
        .problem = problem, .dev = run->task->dev, .fused_cases = {&head->frame, 1}};
    return attempt_set_points(&run->attempt, run->mem, points, head->count, run->err);
}

static status run_subtask(boundary_task *run, const boundary_problem *problem) {
    boundary_attempt *attempt = &run->attempt;
    byte_view work = run->task->work;
    if (problem->source->finds_points_with_facets) {
        TRY(open_from_points(run, problem, &work));
    } else {
        TRY(attempt_open(problem, run->task->dev, run->mem, 0, attempt, run->err));
    }
    if (attempt->has_replaced_solid && bytes_get_u64(&work) != REPLACED_SOLID_MARK) {
        run->head.has_failed = true;
        return STATUS_OK;
    }
    facet_group group = facet_group_unpack(work);
    return arrange_group(attempt, &group, run->fragments, run->err);
}

status boundary_run_case(const boundary_problem *problem, job_task *task, arena *mem, size_t index,
                         bool *is_declined, error *err) {
    boundary_task run = {.task = task, .mem = mem, .index = index, .err = err};
    TRY(buffer_new(mem, 1, &run.fragments, err));
    if (task->work.size == 0) {
        TRY(run_first_task(&run, problem));
    } else {
        TRY(run_subtask(&run, problem));
    }
    assert(is_declined || run.attempt.outcome != ATTEMPT_DECLINED);
    if (is_declined) {
        *is_declined = run.attempt.outcome == ATTEMPT_DECLINED;
    }
    if (run.attempt.outcome != ATTEMPT_DECLINED) {
        run.head.has_failed |= run.attempt.outcome != ATTEMPT_VALID;
        TRY(buffer_check(run.fragments, err));
        task_report(task, index, BYTES_OF(run.head), buffer_view(run.fragments));
    }
    return STATUS_OK;
}

status boundary_run_fused(const boundary_problem *problem, job_task *task, arena *mem, size_t first,
                          bool *is_done, error *err) {
    boundary_result *made;
    TRY(NEW(mem, made, problem->case_count, err));
    status outcome = boundary_find_fused(problem, task->dev, mem, made, is_done, err);
    if (outcome == STATUS_MEMORY || outcome == STATUS_LIMIT) {
        return STATUS_OK; /* Each case may still fit alone. */
    }
    TRY(outcome);
    report_head head = {.is_finished = true};
    for (size_t c = 0; *is_done && c < problem->case_count; c++) {
        TRY(boundary_report(task, first + c, BYTES_OF(head), &made[c], err));
    }
    return STATUS_OK;
}

bool boundary_is_finished(report_list reports) {
    report_head head;
    byte_view first = reports.at[0];
    TAKE_HEAD(&first, head);
    return head.is_finished;
}

/* `*is_valid` is false if any task or the stitching has failed the attempt. */
static status finish_first_attempt(const boundary_problem *problem, device *dev, arena *mem,
                                   report_list reports, boundary_result *out, bool *is_valid,
                                   error *err) {
    byte_view *fragments;
    bool is_marked = false;
    *is_valid = false;
    *out = (boundary_result){.attempts = 1};
    TRY(NEW(mem, fragments, reports.count, err));
    for (size_t r = 0; r < reports.count; r++) {
        report_head head;
        fragments[r] = reports.at[r];
        TAKE_HEAD(&fragments[r], head);
        if (head.has_failed) {
            return STATUS_OK;
        }
        out->facets += head.facets;
        is_marked |= head.has_replaced_solid;
    }
    boundary_attempt attempt;
    TRY(attempt_open(problem, dev, mem, 0, &attempt, err));
    if (is_marked == attempt.has_replaced_solid) {
        TRY(attempt_finish(&attempt, mem, (fragment_lists){fragments, reports.count}, out, err));
        *is_valid = attempt.outcome == ATTEMPT_VALID;
    }
    return STATUS_OK;
}

status boundary_merge_case(const boundary_problem *problem, device *dev, arena *mem,
                           report_list reports, boundary_result *out, error *err) {
    if (boundary_is_finished(reports)) {
        byte_view packed = reports.at[0];
        bytes_take(&packed, sizeof(report_head));
        return boundary_unpack(mem, packed, out, err);
    }
    arena *for_first;
    bool is_valid;
    TRY(arena_within(mem, &for_first, err));
    TRY(finish_first_attempt(problem, dev, for_first, reports, out, &is_valid, err));
    if (is_valid) {
        return STATUS_OK;
    }
    arena_free(for_first);
    boundary_problem again = *problem;
    again.first_attempt = 1;
    return boundary_find(&again, dev, mem, out, err);
}
