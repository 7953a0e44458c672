/* A report is a head, and then patches. Only the task that finds the facets counts them. */
#include <string.h>

#include "jobs/boundary/attempts.h"

typedef struct {
    uint64_t facets, is_degenerate;
} report_head;

typedef struct {
    const boundary_recipe *recipe;
    job_task *task;
    arena *mem;
    size_t index;
    report_head head;
    buffer *report;
    error *err;
} case_worker;

/* Renumbers the points of a packed group, and packs it again after them. `numbers` is all 0 before
 * and after. */
static void add_points(const court *high, span packed, uint32_t *numbers, buffer *used,
                       buffer *out) {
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
    buffer_put(out, &high->reach, sizeof high->reach);
    buffer_put(out, &count, sizeof count);
    for (size_t k = 0; k < count; k++) {
        uint32_t point = ((const uint32_t *)used->data)[k];
        buffer_put(out, &high->points[point], sizeof(vec3));
        numbers[point] = 0;
    }
    buffer_put(out, packed.data, packed.size);
}

static status take_points(const case_worker *w, span *work, court **out) {
    double reach;
    uint64_t count;
    vec3 *points;
    span_get(work, &reach, sizeof reach);
    span_get(work, &count, sizeof count);
    TRY(NEW(w->mem, points, count, w->err));
    span_get(work, points, count * sizeof *points);
    TRY(court_open(w->task->dev, w->mem, points, count, out, w->err));
    (*out)->reach = reach;
    return STATUS_OK;
}

static status leave_groups(const case_worker *w, const attempt *tried, facet_cut *cut) {
    enum { GROUP, USED, WITH_POINTS, BUFFERS };
    bool sends_points = w->recipe->source->sends_points;
    buffer *room;
    uint32_t *numbers;
    TRY(buffer_new(w->mem, BUFFERS, &room, w->err));
    TRY(NEW(w->mem, numbers, sends_points ? tried->point_count : 0, w->err));
    while (facet_cut_take(cut, &room[GROUP])) {
        TRY(buffer_check(&room[GROUP], w->err));
        if (sends_points) {
            add_points(tried->high, buffer_span(&room[GROUP]), numbers, &room[USED],
                       &room[WITH_POINTS]);
        }
        TRY(buffer_check(&room[USED], w->err));
        TRY(buffer_check(&room[WITH_POINTS], w->err));
        job_leave_work(w->task, w->index, buffer_span(&room[sends_points ? WITH_POINTS : GROUP]));
    }
    return STATUS_OK;
}

static status work_on_group(const case_worker *w) {
    span work = w->task->work;
    attempt tried;
    TRY(w->recipe->source->sends_points
            ? take_points(w, &work, &tried.high)
            : attempt_open(w->recipe, w->task->dev, w->mem, 0, &tried, w->err));
    facet_group group = facet_group_unpack(work);
    return boundary_patches(tried.high, &group, w->report, w->err);
}

static status start_case(case_worker *w) {
    attempt tried;
    facet_group whole;
    facet_cut cut;
    TRY(attempt_open(w->recipe, w->task->dev, w->mem, 0, &tried, w->err));
    TRY(w->recipe->source->find_facets(&tried, w->mem, &whole, w->err));
    w->head.facets = group_facet_count(&whole);
    TRY(attempt_cut(w->recipe, &tried, w->mem, &whole, &cut, w->err));
    return cut.parts > 1 ? leave_groups(w, &tried, &cut)
                         : boundary_patches(tried.high, &whole, w->report, w->err);
}

status boundary_run_case(const boundary_recipe *recipe, job_task *task, arena *mem, size_t index,
                         error *err) {
    case_worker w = {recipe, task, mem, index, .err = err};
    TRY(buffer_new(mem, 1, &w.report, err));
    buffer_put(w.report, &w.head, sizeof w.head);
    status outcome = task->work.size > 0 ? work_on_group(&w) : start_case(&w);
    w.head.is_degenerate = outcome == STATUS_DEGENERATE;
    TRY(w.head.is_degenerate ? STATUS_OK : outcome);
    TRY(buffer_check(w.report, err));
    memcpy(w.report->data, &w.head, sizeof w.head);
    job_report(task, index, buffer_span(w.report));
    return STATUS_OK;
}

static status finish_first_attempt(const boundary_recipe *recipe, device *dev, arena *mem,
                                   report_list reports, boundary_result *out, error *err) {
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
    TRY(attempt_open(recipe, dev, mem, 0, &tried, err));
    return attempt_finish(recipe, &tried, mem, patches, reports.count, out, err);
}

status boundary_merge_case(const boundary_recipe *recipe, device *dev, arena *mem,
                           report_list reports, boundary_result *out, error *err) {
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

status boundary_describe(arena *mem, layout *shape, boundary_columns *at, error *err) {
    const layout_entry entries[] = {
        {&at->volume, .added = {"volume", .type = COLUMN_REAL}},
        {&at->area, .added = {"area", .type = COLUMN_REAL}},
        {&at->shells, .added = {"shells", .type = COLUMN_INTEGER}},
        {&at->facets, .added = {"facets", .type = COLUMN_INTEGER}},
        {&at->attempts, .added = {"attempts", .type = COLUMN_INTEGER}},
        {&at->vertex_rows, .table = "vertices"},
        {&at->point, .added = {"point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at->triangle_rows, .table = "triangles"},
        {&at->vertex, .added = {"vertex", COLUMN_INTEGER, .width = 3}},
        {&at->shell, .added = {"shell", .type = COLUMN_INTEGER}},
    };
    return layout_add(mem, shape, entries, COUNT_OF(entries), err);
}

static void put_widened(buffer *out, const uint32_t *values, size_t count) {
    char *room = buffer_extend(out, count * sizeof(int64_t));
    for (size_t i = 0; room && i < count; i++) {
        int64_t wide = values[i];
        memcpy(room + i * sizeof wide, &wide, sizeof wide);
    }
}

void boundary_put(const boundary_columns *at, const boundary_result *made, result *out) {
    const mesh *surface = &made->shape.surface;
    result_put_real(out, at->volume, made->volume);
    result_put_real(out, at->area, made->area);
    result_put_integer(out, at->shells, (int64_t)made->shape.shell_count);
    result_put_integer(out, at->facets, (int64_t)made->facets);
    result_put_integer(out, at->attempts, (int64_t)made->attempts);
    result_put_integer(out, at->vertex_rows, (int64_t)surface->point_count);
    buffer_put(&out->columns[at->point], surface->points, surface->point_count * sizeof(vec3));
    result_put_integer(out, at->triangle_rows, (int64_t)surface->triangle_count);
    put_widened(&out->columns[at->vertex], (const uint32_t *)surface->triangles,
                3 * surface->triangle_count);
    put_widened(&out->columns[at->shell], made->shape.shell_of, surface->triangle_count);
}
