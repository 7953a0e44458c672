/* The first attempt at each sum, as tasks. Merge makes any further attempt by itself.
 *
 * A report is a head, and then patches. Only the task that convolves counts facets. */
#include <string.h>

#include "jobs/minkowski/problem.h"

typedef struct {
    uint64_t facets, is_degenerate;
} report_head;

static status leave_groups(job_task *task, arena *mem, size_t index, facet_cut *cut, error *err) {
    buffer *group;
    TRY(buffer_new(mem, 1, &group, err));
    while (facet_cut_take(cut, group)) {
        TRY(buffer_check(group, err));
        job_leave_work(task, index, buffer_span(group));
    }
    return STATUS_OK;
}

typedef struct {
    size_t index;
    report_head head;
    buffer *bytes;
} case_report;

static status work_on_case(const sum_request *sum, job_task *task, arena *mem, case_report *report,
                           error *err) {
    attempt tried;
    TRY(attempt_open(task->dev, mem, sum, 0, &tried, err));
    if (task->work.size > 0) {
        facet_group group = facet_group_unpack(task->work);
        return boundary_patches(tried.high, &group, report->bytes, err);
    }
    facet_group whole;
    facet_cut cut;
    TRY(attempt_convolve(&tried, mem, &whole, err));
    report->head.facets = group_facet_count(&whole);
    TRY(attempt_cut(&tried, mem, &whole, &cut, err));
    return cut.parts > 1 ? leave_groups(task, mem, report->index, &cut, err)
                         : boundary_patches(tried.high, &whole, report->bytes, err);
}

static status report_on_case(const sum_request *sum, job_task *task, arena *mem, size_t index,
                             error *err) {
    case_report report = {.index = index};
    TRY(buffer_new(mem, 1, &report.bytes, err));
    buffer_put(report.bytes, &report.head, sizeof report.head);
    status outcome = work_on_case(sum, task, mem, &report, err);
    report.head.is_degenerate = outcome == STATUS_DEGENERATE;
    TRY(report.head.is_degenerate ? STATUS_OK : outcome);
    TRY(buffer_check(report.bytes, err));
    memcpy(report.bytes->data, &report.head, sizeof report.head);
    job_report(task, index, buffer_span(report.bytes));
    return STATUS_OK;
}

status minkowski_run(const void *problem, job_task *task, error *err) {
    arena *for_case;
    TRY(arena_within(task->mem, &for_case, err));
    for (size_t index = task->cases.first; index < task->cases.first + task->cases.count; index++) {
        sum_request sum;
        TRY(sum_of_case(problem, &task->cases, index, &sum, err));
        TRY(report_on_case(&sum, task, for_case, index, err));
        arena_free(for_case);
    }
    return STATUS_OK;
}

static status finish_first_attempt(device *dev, arena *mem, const sum_request *sum,
                                   report_list reports, sum_result *out, error *err) {
    span *patches;
    TRY(NEW(mem, patches, reports.count, err));
    for (size_t r = 0; r < reports.count; r++) {
        report_head head;
        patches[r] = reports.at[r];
        span_get(&patches[r], &head, sizeof head);
        if (head.is_degenerate) {
            return FAIL(err, STATUS_DEGENERATE, "the facets are not in general position");
        }
        out->facets += head.facets;
    }
    attempt tried;
    TRY(attempt_open(dev, mem, sum, 0, &tried, err));
    return attempt_stitch(&tried, mem, patches, reports.count, out, err);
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

static status merge_case(const minkowski_problem *problem, job_merge *merge, arena *mem, size_t c,
                         error *err) {
    sum_request sum;
    sum_result made = {.attempts = 1};
    TRY(sum_of_case(problem, &merge->cases, merge->cases.first + c, &sum, err));
    status outcome = finish_first_attempt(merge->dev, mem, &sum, merge->reports[c], &made, err);
    if (outcome == STATUS_DEGENERATE) {
        arena_free(mem);
        outcome = sum_until_done(merge->dev, mem, &sum, &made, err);
    }
    TRY(outcome);
    put_sum(&problem->columns, &made, merge->out);
    job_end_case(merge, CASE_OK, "");
    return STATUS_OK;
}

status minkowski_merge(const void *problem, job_merge *merge, error *err) {
    arena *for_case;
    TRY(arena_within(merge->mem, &for_case, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(merge_case(problem, merge, for_case, c, err));
        arena_free(for_case);
    }
    return STATUS_OK;
}
