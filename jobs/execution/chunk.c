#include "jobs/execution/chunk.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A task that failed is cut into this many, so four cuts find one case among 4,096. */
    PIECES = 8,
    /* A crash may be the fault of the node, or of another rank that made the kernel kill for
       memory. */
    MOST_CRASHES = 3,
    /* After this many failures on a GPU, a task runs on a CPU, where it gives the same bits. */
    MOST_GPU_FAILURES = 2,
};

static case_progress *progress_of(const open_chunk *chunk, size_t index) {
    return &chunk->progress[index - chunk->cases.first];
}

static byte_view rows_within(const open_chunk *chunk, index_range cases) {
    byte_view rows = chunk->rows;
    size_t row = chunk->cases.first / chunk->all->grid;
    return batch_rows_of(chunk->all, &rows, &row, cases.first, cases.count);
}

static void close_cases(open_chunk *chunk, index_range cases) {
    for (size_t c = 0; c < cases.count; c++) {
        progress_of(chunk, cases.first + c)->is_closed = true;
    }
}

/* Enters a task in the chunk's totals: one that has just been added or has just ended. Time counts
 * only against a case that had its task to itself. */
static void count_record(open_chunk *chunk, const record_facts *facts) {
    if (facts->state == RECORD_OPEN) {
        chunk->open_records++;
        chunk->open_runs += facts->kind == TASK_RUN;
    } else {
        chunk->share_done += facts->children == 0 ? facts->share : 0;
        progress_of(chunk, facts->cases.first)->seconds +=
            facts->cases.count == 1 ? facts->seconds : 0;
    }
    if (facts->kind != TASK_RUN || facts->state == RECORD_RESULT) {
        close_cases(chunk, facts->cases);
    }
}

static status add_record(open_chunk *chunk, record_facts facts, byte_view body, byte_view rows,
                         error *err) {
    TRY(PUSH(&chunk->mem, chunk->records, err, (task_record){facts, .rows = rows}));
    buffer *own = &chunk->records.at[chunk->records.count - 1].body;
    buffer_put(own, body.data, body.size);
    count_record(chunk, &facts);
    return buffer_check(own, err);
}

static status end_record(open_chunk *chunk, size_t index, record_state state, byte_view body,
                         error *err) {
    task_record *ended = &chunk->records.at[index];
    chunk->open_records--;
    chunk->open_runs -= ended->facts.kind == TASK_RUN;
    ended->facts.state = state;
    ended->is_saved = false;
    count_record(chunk, &ended->facts);
    buffer_free(&ended->body);
    buffer_put(&ended->body, body.data, body.size);
    return buffer_check(&ended->body, err);
}

status chunk_start(open_chunk *chunk, error *err) {
    TRY(add_record(chunk, (record_facts){TASK_RUN, .cases = chunk->cases, .share = 1},
                   (byte_view){0}, chunk->rows, err));
    chunk->records.at[0].is_saved = true; /* any run can make it again */
    return STATUS_OK;
}

void chunk_free(open_chunk *chunk) {
    for (size_t s = 0; s < chunk->records.count; s++) {
        buffer_free(&chunk->records.at[s].body);
    }
    arena_free(&chunk->mem);
    chunk->records.count = 0;
}

/* The task after this one, depth first; 0 after the last. */
static size_t next_in_tree(const open_chunk *chunk, size_t index) {
    if (chunk->records.at[index].facts.children > 0) {
        return chunk->records.at[index].facts.first_child;
    }
    for (; index != 0; index = chunk->records.at[index].facts.parent) {
        const record_facts *parent =
            &chunk->records.at[chunk->records.at[index].facts.parent].facts;
        if (index + 1 < parent->first_child + parent->children) {
            return index + 1;
        }
    }
    return 0;
}

typedef struct {
    const open_chunk *chunk;
    index_range cases;
} report_source;

static void gather_reports(const void *source, buffer *out) {
    const open_chunk *chunk = ((const report_source *)source)->chunk;
    index_range cases = ((const report_source *)source)->cases;
    size_t index = 0;
    do {
        const task_record *run = &chunk->records.at[index];
        for (byte_view left = buffer_view(&run->body);
             run->facts.state == RECORD_REPORTED && left.size > 0;) {
            const char *start = left.data;
            bool is_wanted = range_has(cases, bytes_get_u64(&left));
            bytes_get_view(&left);
            buffer_put(out, start, is_wanted ? (size_t)(left.data - start) : 0);
        }
        index = next_in_tree(chunk, index);
    } while (index != 0);
}

status chunk_write_task(const open_chunk *chunk, size_t index, buffer *out, error *err) {
    const task_record *open = &chunk->records.at[index];
    const record_facts *facts = &open->facts;
    task fields = {facts->kind,
                   facts->given_status,
                   facts->gpu_failures >= MOST_GPU_FAILURES,
                   facts->cases,
                   chunk->time_limit,
                   open->rows,
                   .body = buffer_view(&open->body)};
    if (facts->kind == TASK_GIVE_UP) {
        fields.time_left = INFINITY;
    } else if (chunk->progress && facts->cases.count == 1) {
        fields.time_left -= progress_of(chunk, facts->cases.first)->seconds;
    }
    report_source reports = {chunk, facts->cases};
    if (facts->kind == TASK_MERGE) {
        fields.body = (byte_view){0};
        fields.writer = (body_writer){gather_reports, &reports};
    }
    task_pack(&fields, out);
    return buffer_check(out, err);
}

/* `subtasks` is as job_task has it: in the order of the cases, so the rows are passed over once. */
static status add_children(open_chunk *chunk, size_t index, byte_view subtasks, error *err) {
    task_record parent = chunk->records.at[index];
    size_t first = chunk->records.count;
    size_t row = parent.facts.cases.first / chunk->all->grid;
    while (subtasks.size > 0) {
        record_facts child = {parent.facts.kind, .parent = index};
        bytes_get(&subtasks, &child.cases, sizeof child.cases);
        byte_view rows =
            batch_rows_of(chunk->all, &parent.rows, &row, child.cases.first, child.cases.count);
        TRY(add_record(chunk, child, bytes_get_view(&subtasks), rows, err));
    }
    size_t count = chunk->records.count - first;
    for (size_t c = first; c < first + count; c++) {
        chunk->records.at[c].facts.share = parent.facts.share / (double)count;
    }
    chunk->records.at[index].facts.first_child = first;
    chunk->records.at[index].facts.children = count;
    return STATUS_OK;
}

static status cut_record(open_chunk *chunk, size_t index, error *err) {
    index_range cases = chunk->records.at[index].facts.cases;
    size_t count = MIN(cases.count, PIECES);
    struct {
        index_range cases;
        uint64_t work_size;
    } pieces[PIECES] = {0};
    for (size_t p = 0; p < count; p++) {
        pieces[p].cases = range_piece_of(cases, count, p);
    }
    TRY(add_children(chunk, index,
                     (byte_view){.data = (const char *)pieces, .size = count * sizeof *pieces},
                     err));
    return end_record(chunk, index, RECORD_VOID, (byte_view){0}, err);
}

static status give_up(open_chunk *chunk, size_t blamed, case_status given_status,
                      const char *reason, error *err) {
    for (size_t s = 0; s < chunk->records.count; s++) {
        const record_facts *facts = &chunk->records.at[s].facts;
        if (facts->state == RECORD_OPEN && range_has(facts->cases, blamed)) {
            TRY(end_record(chunk, s, RECORD_VOID, (byte_view){0}, err));
        }
    }
    record_facts facts = {TASK_GIVE_UP, .given_status = given_status, .cases = {blamed, 1}};
    byte_view text = {.data = reason, .size = strlen(reason) + 1};
    return add_record(chunk, facts, text, rows_within(chunk, facts.cases), err);
}

static status time_out(open_chunk *chunk, size_t blamed, error *err) {
    error reason;
    error_set(&reason, "it needs more than the --time-limit of %g s", chunk->time_limit);
    return give_up(chunk, blamed, CASE_TIMED_OUT, reason.message, err);
}

static status absorb_reports(open_chunk *chunk, size_t index, const reply *answer, error *err) {
    index_range cases = chunk->records.at[index].facts.cases;
    TRY(add_children(chunk, index, answer->subtasks, err));
    TRY(end_record(chunk, index, RECORD_REPORTED, answer->body, err));
    bool is_late = cases.count == 1 && progress_of(chunk, cases.first)->seconds > chunk->time_limit;
    return is_late ? time_out(chunk, cases.first, err) : STATUS_OK;
}

static status absorb_failure(open_chunk *chunk, size_t index, const reply *answer, error *err) {
    record_facts *facts = &chunk->records.at[index].facts;
    if (answer->kind == REPLY_GPU_FAILED || answer->kind == REPLY_RETRY_SERIALLY ||
        answer->kind == REPLY_RETIRED) {
        facts->gpu_failures += answer->kind == REPLY_GPU_FAILED;
        return STATUS_OK;
    }
    if (facts->cases.count > 1) {
        return cut_record(chunk, index, err);
    }
    if (answer->kind == REPLY_GPU_FULL) {
        facts->gpu_failures = MOST_GPU_FAILURES;
        return STATUS_OK;
    }
    if (answer->kind == REPLY_TIMED_OUT) {
        return time_out(chunk, facts->cases.first, err);
    }
    error reason;
    error_set(&reason, "%s", answer->body.data);
    if (answer->kind == REPLY_CRASHED) {
        if (++facts->crashes < MOST_CRASHES) {
            return STATUS_OK;
        }
        error_prefix(&reason, "it crashed %d times: ", MOST_CRASHES);
    }
    if (facts->kind == TASK_GIVE_UP) {
        return FAIL(err, STATUS_SYSTEM, "cannot record that case %zu failed: %s",
                    facts->cases.first, reason.message);
    }
    return give_up(chunk, facts->cases.first, CASE_FAILED, reason.message, err);
}

/* Adds a merge task for each run of cases that are not yet finished, merging or given up. */
static status add_merges(open_chunk *chunk, error *err) {
    byte_view rows = chunk->rows;
    size_t row = chunk->cases.first / chunk->all->grid;
    for (size_t first = 0, end; first < chunk->cases.count; first = end + 1) {
        for (end = first; end < chunk->cases.count && !chunk->progress[end].is_closed;) {
            end++;
        }
        if (end > first) {
            index_range cases = {chunk->cases.first + first, end - first};
            byte_view own = batch_rows_of(chunk->all, &rows, &row, cases.first, cases.count);
            TRY(add_record(chunk, (record_facts){TASK_MERGE, .cases = cases}, (byte_view){0}, own,
                           err));
        }
    }
    return STATUS_OK;
}

static status start_progress(open_chunk *chunk, error *err) {
    return chunk->progress ? STATUS_OK : NEW(&chunk->mem, chunk->progress, chunk->cases.count, err);
}

status chunk_absorb(open_chunk *chunk, size_t index, const reply *answer, error *err) {
    bool had_runs = chunk->open_runs > 0;
    TRY(start_progress(chunk, err));
    chunk->records.at[index].facts.seconds = answer->seconds;
    if (answer->kind == REPLY_RESULT) {
        TRY(end_record(chunk, index, RECORD_RESULT, answer->body, err));
    } else if (answer->kind == REPLY_REPORTS) {
        TRY(absorb_reports(chunk, index, answer, err));
    } else {
        TRY(absorb_failure(chunk, index, answer, err));
    }
    return had_runs && chunk->open_runs == 0 ? add_merges(chunk, err) : STATUS_OK;
}

status chunk_write_results(const open_chunk *chunk, buffer *out, error *err) {
    byte_view *by_first_case = calloc(chunk->cases.count, sizeof(byte_view));
    TRY(HAVE(by_first_case, err));
    for (const task_record *next = chunk->records.at;
         next < chunk->records.at + chunk->records.count; next++) {
        if (next->facts.state == RECORD_RESULT) {
            by_first_case[next->facts.cases.first - chunk->cases.first] = buffer_view(&next->body);
        }
    }
    out->size = 0;
    for (size_t c = 0; c < chunk->cases.count; c++) {
        buffer_put(out, by_first_case[c].data, by_first_case[c].size);
    }
    free(by_first_case);
    return buffer_check(out, err);
}

status chunk_save(open_chunk *chunk, buffer *out, error *err) {
    out->size = 0;
    for (size_t s = 0; s < chunk->records.count; s++) {
        task_record *next = &chunk->records.at[s];
        if (!next->is_saved) {
            buffer_put_u64(out, s);
            buffer_put(out, &next->facts, sizeof next->facts);
            buffer_put_view(out, buffer_view(&next->body));
            next->is_saved = true;
        }
    }
    return buffer_check(out, err);
}

status chunk_restore(open_chunk *chunk, byte_view checkpoint, error *err) {
    while (checkpoint.size > 0) {
        size_t index = bytes_get_u64(&checkpoint);
        while (chunk->records.count <= index) {
            TRY(PUSH(&chunk->mem, chunk->records, err, (task_record){.is_saved = true}));
        }
        task_record *saved = &chunk->records.at[index];
        bytes_get(&checkpoint, &saved->facts, sizeof saved->facts);
        byte_view body = bytes_get_view(&checkpoint);
        buffer_free(&saved->body);
        buffer_put(&saved->body, body.data, body.size);
        TRY(buffer_check(&saved->body, err));
    }
    return bytes_check(&checkpoint, err);
}

status chunk_resume(open_chunk *chunk, error *err) {
    TRY(start_progress(chunk, err));
    chunk->open_records = chunk->open_runs = 0;
    for (task_record *next = chunk->records.at; next < chunk->records.at + chunk->records.count;
         next++) {
        count_record(chunk, &next->facts);
        if (next->facts.state == RECORD_OPEN) {
            next->rows = rows_within(chunk, next->facts.cases);
        }
    }
    return STATUS_OK;
}
