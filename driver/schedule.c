#include "driver/schedule.h"

#include <stdlib.h>
#include <string.h>

/* A pack that took more than one task. */
typedef struct {
    size_t pack, unanswered;
    buffer replies; /* each a span that holds a message without its pending tasks */
} open_pack;

struct schedule {
    arena lists;
    workload work;
    size_t row;                  /* the first of work.rows, which shrinks as packs start */
    size_t next_pack, unstarted; /* the latter counts from the former */
    double packs_done;
    LIST(buffer) waiting;
    LIST(open_pack) open;
};

static void release_schedule(void *held) {
    schedule *plan = held;
    for (size_t i = 0; i < plan->waiting.count; i++) {
        buffer_free(&plan->waiting.at[i]);
    }
    for (size_t i = 0; i < plan->open.count; i++) {
        buffer_free(&plan->open.at[i].replies);
    }
    arena_free(&plan->lists);
}

status schedule_new(arena *mem, const workload *work, schedule **out, error *err) {
    schedule *plan;
    TRY(NEW_OWNING(mem, plan, 1, release_schedule, err));
    plan->work = *work;
    for (size_t p = 0; p < work->packs; p++) {
        plan->unstarted += work->done[p] == 0;
    }
    plan->packs_done = (double)(work->packs - plan->unstarted);
    *out = plan;
    return STATUS_OK;
}

size_t schedule_ready(const schedule *plan) {
    return plan->waiting.count + plan->unstarted;
}

double schedule_progress(const schedule *plan) {
    return MIN(plan->packs_done / (double)plan->work.packs, 1);
}

status schedule_take(schedule *plan, buffer *task, error *err) {
    if (plan->waiting.count > 0) {
        *task = plan->waiting.at[--plan->waiting.count];
        return STATUS_OK;
    }
    workload *work = &plan->work;
    while (work->done[plan->next_pack] != 0) {
        plan->next_pack++;
    }
    message start = {.kind = TASK_RUN, .pack = plan->next_pack++, .share = 1};
    start.cases = stretch_of(batch_size(work->cases), work->packs, start.pack);
    start.rows =
        batch_rows_of(work->cases, &work->rows, &plan->row, start.cases.first, start.cases.count);
    plan->unstarted--;
    message_pack(&start, task);
    return buffer_check(task, err);
}

static status enqueue(schedule *plan, const message *task, error *err) {
    TRY(PUSH(&plan->lists, plan->waiting, err, (buffer){0}));
    buffer *packed = &plan->waiting.at[plan->waiting.count - 1];
    message_pack(task, packed);
    return buffer_check(packed, err);
}

static size_t count_pending(span pending) {
    size_t count = 0;
    for (; pending.size > 0; count++) {
        span_take(&pending, 2 * sizeof(uint64_t));
        span_get_span(&pending);
    }
    return count;
}

/* Jobs leave tasks in the order of their cases, so the rows are passed over once. */
static status enqueue_pending(schedule *plan, arena *scratch, const message *reply, size_t count,
                              error *err) {
    const batch *cases = plan->work.cases;
    size_t depth = reply->path.size;
    char *path;
    TRY(NEW(scratch, path, depth + sizeof(uint32_t), err));
    memcpy(path, reply->path.data, depth);
    span pending = reply->pending;
    span rows = reply->rows;
    size_t row = reply->cases.first / cases->grid;
    for (size_t child = 0; child < count; child++) {
        for (size_t byte = 0; byte < sizeof(uint32_t); byte++) {
            path[depth + byte] = (char)(child >> 8 * (sizeof(uint32_t) - 1 - byte));
        }
        message task = {.kind = TASK_RUN,
                        .pack = reply->pack,
                        .share = reply->share / (double)count,
                        .path = {.data = path, .size = depth + sizeof(uint32_t)}};
        task.cases.first = span_get_u64(&pending);
        task.cases.count = span_get_u64(&pending);
        task.body = span_get_span(&pending);
        task.rows = batch_rows_of(cases, &rows, &row, task.cases.first, task.cases.count);
        TRY(enqueue(plan, &task, err));
    }
    return STATUS_OK;
}

static int by_path(const void *left, const void *right) {
    span a = ((const message *)left)->path;
    span b = ((const message *)right)->path;
    int order = memcmp(a.data, b.data, MIN(a.size, b.size));
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* The first reply in order of path is that of the pack's first task, and has all its cases. */
static status enqueue_merge(schedule *plan, arena *scratch, span stored, error *err) {
    LIST(message) replies = {0};
    do {
        TRY(PUSH(scratch, replies, err, message_unpack(span_get_span(&stored))));
    } while (stored.size > 0);
    qsort(replies.at, replies.count, sizeof(message), by_path);
    buffer *findings;
    TRY(buffer_new(scratch, 1, &findings, err));
    for (size_t i = 0; i < replies.count; i++) {
        buffer_put_span(findings, replies.at[i].body);
    }
    TRY(buffer_check(findings, err));
    message merge = replies.at[0];
    merge.kind = TASK_MERGE;
    merge.share = 0;
    merge.body = buffer_span(findings);
    return enqueue(plan, &merge, err);
}

static status find_open_pack(schedule *plan, size_t pack, open_pack **out, error *err) {
    size_t i = 0;
    while (i < plan->open.count && plan->open.at[i].pack != pack) {
        i++;
    }
    if (i == plan->open.count) {
        TRY(PUSH(&plan->lists, plan->open, err, (open_pack){.pack = pack, .unanswered = 1}));
    }
    *out = &plan->open.at[i];
    return STATUS_OK;
}

static status absorb_partial(schedule *plan, arena *scratch, const message *reply, error *err) {
    size_t children = count_pending(reply->pending);
    TRY(enqueue_pending(plan, scratch, reply, children, err));
    plan->packs_done += children == 0 ? reply->share : 0;

    open_pack *open;
    buffer *packed;
    TRY(find_open_pack(plan, reply->pack, &open, err));
    TRY(buffer_new(scratch, 1, &packed, err));
    message kept = *reply;
    kept.pending = (span){0};
    message_pack(&kept, packed);
    buffer_put_span(&open->replies, buffer_span(packed));
    TRY(buffer_check(packed, err));
    TRY(buffer_check(&open->replies, err));
    open->unanswered += children - 1;
    if (open->unanswered == 0) {
        TRY(enqueue_merge(plan, scratch, buffer_span(&open->replies), err));
        buffer_free(&open->replies);
        *open = plan->open.at[--plan->open.count];
    }
    return STATUS_OK;
}

status schedule_absorb(schedule *plan, const message *reply, error *err) {
    if (reply->kind == REPLY_FINISHED) {
        plan->packs_done += reply->share;
        return STATUS_OK;
    }
    arena scratch = {0};
    status outcome = absorb_partial(plan, &scratch, reply, err);
    arena_free(&scratch);
    return outcome;
}
