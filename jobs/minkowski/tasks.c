/* The first attempt at each sum, as tasks. Merge makes any further attempt by itself.
 *
 * A task reports on each of its cases: its index, a status, a number of facets, and then patches or
 * a message. Only the task that convolves counts facets. */
#include <string.h>

#include "jobs/minkowski/problem.h"

typedef struct {
    uint64_t index, outcome, facets;
} report_head;

/* Any other failure is the run's, and not the case's. */
static bool is_fault_of_case(status outcome) {
    return outcome == STATUS_DEGENERATE || outcome == STATUS_MEMORY;
}

static status leave_groups(job_task *task, arena *mem, size_t index, facet_cut *cut, error *err) {
    buffer *group;
    TRY(buffer_new(mem, 1, &group, err));
    while (facet_cut_take(cut, group)) {
        TRY(buffer_check(group, err));
        job_leave(task, index, 1, buffer_span(group));
    }
    return STATUS_OK;
}

static status work_on_case(const sum_request *sum, job_task *task, arena *mem, report_head *head,
                           error *err) {
    attempt tried;
    TRY(attempt_open(task->dev, mem, sum, 0, &tried, err));
    if (task->work.size > 0) {
        facet_group group = facet_group_unpack(task->work);
        return boundary_patches(tried.high, &group, task->found, err);
    }
    facet_group whole;
    facet_cut cut;
    TRY(attempt_convolve(&tried, mem, &whole, err));
    head->facets = group_facet_count(&whole);
    TRY(attempt_cut(&tried, mem, &whole, &cut, err));
    return cut.parts > 1 ? leave_groups(task, mem, head->index, &cut, err)
                         : boundary_patches(tried.high, &whole, task->found, err);
}

/* The patches are written in place, and the head before them afterwards. */
static status report_on_case(const sum_request *sum, job_task *task, size_t index, error *err) {
    buffer *found = task->found;
    report_head head = {.index = index};
    size_t start = found->size;
    buffer_put(found, &head, sizeof head);
    buffer_put_u64(found, 0);
    size_t body = found->size;
    arena mem = {0};
    status outcome = work_on_case(sum, task, &mem, &head, err);
    arena_free(&mem);
    if (is_fault_of_case(outcome)) {
        found->size = body;
        buffer_put_text(found, err->message);
    } else {
        TRY(outcome);
    }
    TRY(buffer_check(found, err));
    uint64_t size = found->size - body;
    head.outcome = outcome;
    memcpy(found->data + start, &head, sizeof head);
    memcpy(found->data + start + sizeof head, &size, sizeof size);
    return STATUS_OK;
}

status minkowski_run(const void *problem, job_task *task, error *err) {
    for (size_t index = task->cases.first; index < task->cases.first + task->cases.count; index++) {
        sum_request sum;
        TRY(sum_of_case(problem, &task->cases, index, &sum, err));
        TRY(report_on_case(&sum, task, index, err));
    }
    return STATUS_OK;
}

typedef struct {
    LIST(span) patches;
    size_t facets;
    status outcome;
    const char *message;
} case_findings;

static status gather_reports(const job_merge *merge, case_findings **by_case, error *err) {
    TRY(NEW(merge->mem, *by_case, merge->cases.count, err));
    for (size_t t = 0; t < merge->task_count; t++) {
        for (span rest = merge->found[t]; rest.size > 0;) {
            report_head head;
            span_get(&rest, &head, sizeof head);
            span body = span_get_span(&rest);
            TRY(span_check(&rest, err));
            case_findings *own = &(*by_case)[head.index - merge->cases.first];
            own->facets += head.facets;
            TRY(PUSH(merge->mem, own->patches, err, body));
            if (own->outcome == STATUS_OK && head.outcome != STATUS_OK) {
                own->outcome = (status)head.outcome;
                own->message = span_get_text(&body);
            }
        }
    }
    return STATUS_OK;
}

static status finish_first_attempt(device *dev, arena *mem, const sum_request *sum,
                                   const case_findings *found, sum_result *out, error *err) {
    if (found->outcome != STATUS_OK) {
        return FAIL(err, found->outcome, "%s", found->message);
    }
    attempt tried;
    TRY(attempt_open(dev, mem, sum, 0, &tried, err));
    return attempt_stitch(&tried, mem, found->patches.at, found->patches.count, out, err);
}

static void put_widened(buffer *out, const uint32_t *values, size_t count) {
    char *room = buffer_extend(out, count * sizeof(int64_t));
    for (size_t i = 0; room && i < count; i++) {
        int64_t wide = values[i];
        memcpy(room + i * sizeof wide, &wide, sizeof wide);
    }
}

static void put_sum(const sum_columns *at, const sum_result *sum, result *out) {
    const mesh *surface = &sum->shape.surface;
    result_put_real(out, at->volume, sum->volume);
    result_put_real(out, at->area, sum->area);
    result_put_integer(out, at->shells, (int64_t)sum->shape.shell_count);
    result_put_integer(out, at->facets, (int64_t)sum->facets);
    result_put_integer(out, at->attempts, (int64_t)sum->attempts);
    result_put_integer(out, at->vertex_rows, (int64_t)surface->point_count);
    buffer_put(&out->columns[at->point], surface->points, surface->point_count * sizeof(vec3));
    result_put_integer(out, at->triangle_rows, (int64_t)surface->triangle_count);
    put_widened(&out->columns[at->vertex], (const uint32_t *)surface->triangles,
                3 * surface->triangle_count);
    put_widened(&out->columns[at->shell], sum->shape.shell_of, surface->triangle_count);
}

static status merge_case(const minkowski_problem *problem, job_merge *merge, arena *mem,
                         size_t index, const case_findings *found, error *err) {
    sum_request sum;
    sum_result made = {.facets = found->facets, .attempts = 1};
    TRY(sum_of_case(problem, &merge->cases, index, &sum, err));
    status outcome = finish_first_attempt(merge->dev, mem, &sum, found, &made, err);
    if (outcome == STATUS_DEGENERATE) {
        arena_free(mem);
        outcome = sum_until_done(merge->dev, mem, &sum, &made, err);
    }
    if (is_fault_of_case(outcome)) {
        made = (sum_result){
            .volume = NAN, .area = NAN, .facets = made.facets, .attempts = made.attempts};
    } else {
        TRY(outcome);
    }
    put_sum(&problem->columns, &made, merge->out);
    job_end_case(merge, outcome == STATUS_OK ? CASE_OK : CASE_FAILED,
                 outcome == STATUS_OK ? "" : err->message);
    return STATUS_OK;
}

status minkowski_merge(const void *problem, job_merge *merge, error *err) {
    case_findings *by_case;
    arena *for_case;
    TRY(arena_within(merge->mem, &for_case, err));
    TRY(gather_reports(merge, &by_case, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(merge_case(problem, merge, for_case, merge->cases.first + c, &by_case[c], err));
        arena_free(for_case);
    }
    return STATUS_OK;
}
