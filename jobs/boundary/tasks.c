/* A report is a head, and then fragments or a finished result. Only the task that finds the facets
 * counts them.
 *
 * Release 0.2.0 took a mesh with negative regions as it was given, so the groups and fragments in
 * its journals refer to other points than a solid has that is replaced by its positive part. Those
 * of such a solid are therefore marked, and unmarked ones count as a failed first attempt. */
#include <string.h>

#include "geometry/boundary/attempts.h"

typedef struct {
    uint64_t facets;
    uint32_t is_degenerate;
    uint16_t is_finished, has_replaced_solid;
} report_head;

/* It comes before a group that goes without its points. No group starts so. */
#define REPLACED_SOLID_MARK (UINT64_MAX - 1)

typedef struct {
    const boundary_problem *recipe;
    job_task *task;
    arena *mem;
    size_t index;
    report_head head;
    buffer *report;
    error *err;
} case_worker;

/* Renumbers the points of a packed group, and packs it again after them. `numbers` is all 0 before
 * and after. */
static void add_points(const exact_predicates *exact, byte_view packed, uint32_t *numbers,
                       buffer *used, buffer *out) {
    facet_group group = facet_group_unpack(packed);
    uint32_t *words = (void *)group.facets.data;
    used->size = 0;
    for (size_t k = 0; k < group.facets.size / sizeof *words; k++) {
        uint32_t point = words[k] & ~PARALLELOGRAM_MARK;
        if (numbers[point] == 0) {
            buffer_put(used, &point, sizeof point);
            numbers[point] = (uint32_t)(used->size / sizeof point);
        }
        words[k] = (numbers[point] - 1) | (words[k] & PARALLELOGRAM_MARK);
    }
    uint64_t count = used->size / sizeof(uint32_t);
    out->size = 0;
    buffer_put(out, exact->fused_cases.at, sizeof(fused_case));
    buffer_put(out, &count, sizeof count);
    for (size_t k = 0; k < count; k++) {
        uint32_t point = ((const uint32_t *)used->data)[k];
        buffer_put(out, &exact->points[point], sizeof(vec3));
        numbers[point] = 0;
    }
    buffer_put(out, packed.data, packed.size);
}

static status take_points(const case_worker *w, byte_view *work, exact_predicates **out) {
    fused_case *only;
    uint64_t count;
    vec3 *points;
    TRY(NEW(w->mem, only, 1, w->err));
    bytes_get(work, only, sizeof *only);
    bytes_get(work, &count, sizeof count);
    TRY(NEW(w->mem, points, count, w->err));
    bytes_get(work, points, count * sizeof *points);
    TRY(exact_predicates_new(w->task->dev, w->mem, points, count, out, w->err));
    (*out)->fused_cases = (fused_case_list){only, 1};
    return STATUS_OK;
}

static status leave_groups(const case_worker *w, const boundary_attempt *attempt, facet_cut *cut) {
    enum { GROUP, USED, WORK, BUFFERS };
    bool sends_points = w->recipe->source->sends_points;
    buffer *room;
    uint32_t *numbers;
    TRY(buffer_new(w->mem, BUFFERS, &room, w->err));
    TRY(NEW(w->mem, numbers, sends_points ? attempt->point_count : 0, w->err));
    while (facet_cut_take(cut, &room[GROUP])) {
        TRY(buffer_check(&room[GROUP], w->err));
        if (sends_points) {
            add_points(attempt->exact, buffer_view(&room[GROUP]), numbers, &room[USED],
                       &room[WORK]);
        } else if (attempt->has_replaced_solid) {
            room[WORK].size = 0;
            buffer_put_u64(&room[WORK], REPLACED_SOLID_MARK);
            buffer_put(&room[WORK], room[GROUP].data, room[GROUP].size);
        }
        TRY(buffer_check(&room[USED], w->err));
        TRY(buffer_check(&room[WORK], w->err));
        task_spawn(w->task, w->index, NO_BYTES,
                   buffer_view(&room[room[WORK].size > 0 ? WORK : GROUP]));
    }
    return STATUS_OK;
}

static status make_points(const case_worker *w, byte_view *work, exact_predicates **out) {
    boundary_attempt attempt;
    TRY(attempt_open(w->recipe, w->task->dev, w->mem, 0, &attempt, w->err));
    if (attempt.has_replaced_solid && bytes_get_u64(work) != REPLACED_SOLID_MARK) {
        return FAIL(w->err, STATUS_DEGENERATE, "the facets are those of another mesh");
    }
    *out = attempt.exact;
    return STATUS_OK;
}

static status work_on_group(const case_worker *w) {
    byte_view work = w->task->work;
    exact_predicates *exact;
    TRY(w->recipe->source->sends_points ? take_points(w, &work, &exact)
                                        : make_points(w, &work, &exact));
    facet_group group = facet_group_unpack(work);
    return boundary_fragments(exact, &group, w->report, w->err);
}

static status start_case(case_worker *w) {
    boundary_attempt attempt;
    facet_group whole;
    facet_cut cut;
    TRY(attempt_open(w->recipe, w->task->dev, w->mem, 0, &attempt, w->err));
    TRY(w->recipe->source->find_facets(&attempt, w->mem, &whole, w->err));
    w->head.has_replaced_solid = attempt.has_replaced_solid;
    w->head.facets = group_facet_count(&whole);
    TRY(attempt_cut(w->recipe, &attempt, w->mem, &whole, &cut, w->err));
    return cut.parts > 1 ? leave_groups(w, &attempt, &cut)
                         : boundary_fragments(attempt.exact, &whole, w->report, w->err);
}

status boundary_run_case(const boundary_problem *recipe, job_task *task, arena *mem, size_t index,
                         error *err) {
    case_worker w = {recipe, task, mem, index, .err = err};
    TRY(buffer_new(mem, 1, &w.report, err));
    buffer_put(w.report, &w.head, sizeof w.head);
    status outcome = task->work.size > 0 ? work_on_group(&w) : start_case(&w);
    w.head.is_degenerate = outcome == STATUS_DEGENERATE;
    TRY(w.head.is_degenerate ? STATUS_OK : outcome);
    TRY(buffer_check(w.report, err));
    memcpy(w.report->data, &w.head, sizeof w.head);
    task_report(task, index, NO_BYTES, buffer_view(w.report));
    return STATUS_OK;
}

status boundary_run_together(const boundary_problem *recipe, job_task *task, arena *mem,
                             size_t first, bool *is_done, error *err) {
    boundary_result *made;
    buffer *report;
    TRY(NEW(mem, made, recipe->fused_count, err));
    TRY(buffer_new(mem, 1, &report, err));
    status outcome = attempt_together(recipe, task->dev, mem, made, err);
    *is_done = outcome == STATUS_OK;
    if (outcome == STATUS_DEGENERATE || outcome == STATUS_CROWDED || outcome == STATUS_MEMORY) {
        return STATUS_OK;
    }
    TRY(outcome);
    for (size_t s = 0; s < recipe->fused_count; s++) {
        report->size = 0;
        buffer_put(report, &(report_head){.is_finished = true}, sizeof(report_head));
        boundary_pack(&made[s], report);
        TRY(buffer_check(report, err));
        task_report(task, first + s, NO_BYTES, buffer_view(report));
    }
    return STATUS_OK;
}

bool boundary_is_finished(report_list reports) {
    report_head head;
    byte_view first = reports.at[0];
    bytes_get(&first, &head, sizeof head);
    return head.is_finished;
}

static status finish_first_attempt(const boundary_problem *recipe, device *dev, arena *mem,
                                   report_list reports, boundary_result *out, error *err) {
    byte_view *fragments;
    bool is_marked = false;
    TRY(NEW(mem, fragments, reports.count, err));
    for (size_t r = 0; r < reports.count; r++) {
        report_head head;
        fragments[r] = reports.at[r];
        bytes_get(&fragments[r], &head, sizeof head);
        if (head.is_degenerate) {
            return FAIL(err, STATUS_DEGENERATE, "the facets are not in general position");
        }
        out->facets += head.facets;
        is_marked |= head.has_replaced_solid;
    }
    boundary_attempt attempt;
    TRY(attempt_open(recipe, dev, mem, 0, &attempt, err));
    if (is_marked != attempt.has_replaced_solid) {
        return FAIL(err, STATUS_DEGENERATE, "the facets are those of another mesh");
    }
    return attempt_finish(recipe, &attempt, mem, fragments, reports.count, out, err);
}

status boundary_merge_case(const boundary_problem *recipe, device *dev, arena *mem,
                           report_list reports, boundary_result *out, error *err) {
    if (boundary_is_finished(reports)) {
        byte_view packed = reports.at[0];
        bytes_take(&packed, sizeof(report_head));
        return boundary_unpack(mem, packed, out, err);
    }
    arena *for_first;
    TRY(arena_within(mem, &for_first, err));
    *out = (boundary_result){.attempts = 1};
    status outcome = finish_first_attempt(recipe, dev, for_first, reports, out, err);
    if (outcome != STATUS_DEGENERATE) {
        return outcome;
    }
    arena_free(for_first);
    return boundary_until_done(recipe, dev, mem, out, err);
}
