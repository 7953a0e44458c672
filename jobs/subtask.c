#include "jobs/subtask.h"

#include <assert.h>

static void put_joined(buffer *out, byte_view head, byte_view items) {
    buffer_put_u64(out, head.size + items.size);
    buffer_put(out, head.data, head.size);
    buffer_put(out, items.data, items.size);
}

void task_report(job_task *task, size_t index, byte_view head, byte_view items) {
    assert(range_has((index_range){task->cases.first, task->cases.count}, index));
    buffer_put_u64(task->reports, index);
    put_joined(task->reports, head, items);
}

static void spawn(job_task *task, index_range cases, byte_view head, byte_view items) {
    assert(cases.first >= task->cases.first &&
           cases.first + cases.count <= task->cases.first + task->cases.count);
    buffer_put(task->subtasks, &cases, sizeof cases);
    put_joined(task->subtasks, head, items);
}

void task_spawn(job_task *task, size_t index, byte_view head, byte_view items) {
    assert(head.size + items.size > 0);
    spawn(task, (index_range){index, 1}, head, items);
}

void task_spawn_pieces(job_task *task, size_t index, byte_view head, byte_view items,
                       size_t item_size, size_t pieces) {
    assert(items.size % item_size == 0);
    size_t count = items.size / item_size;
    for (size_t p = 0; p < pieces; p++) {
        size_t bytes = range_piece(count, pieces, p).count * item_size;
        task_spawn(task, index, head, bytes_take(&items, bytes));
    }
}

void task_spawn_cases(job_task *task, index_range cases, size_t pieces) {
    pieces = MIN(pieces, cases.count);
    for (size_t p = 0; p < pieces; p++) {
        spawn(task, range_piece_of(cases, pieces, p), NO_BYTES, NO_BYTES);
    }
}

status reports_join(arena *mem, report_list reports, byte_view *out, error *err) {
    buffer *joined;
    TRY(buffer_new(mem, 1, &joined, err));
    for (size_t r = 0; r < reports.count; r++) {
        buffer_put(joined, reports.at[r].data, reports.at[r].size);
    }
    *out = buffer_view(joined);
    return buffer_check(joined, err);
}
