#include "driver/cluster/pack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A step that failed is cut into this many, so four cuts find one case among 4,096. */
    PIECES = 8,
    /* A crash may be the node's doing, or that of another rank's hunger for memory. */
    MOST_CRASHES = 3,
    /* After these a task is done on a CPU, where it gives the same bits. */
    MOST_GPU_FAILURES = 2,
};

static case_account *account_of(const open_pack *pack, size_t index) {
    return &pack->accounts[index - pack->cases.first];
}

static byte_view rows_within(const open_pack *pack, index_range cases) {
    byte_view rows = pack->rows;
    size_t row = pack->cases.first / pack->all->grid;
    return batch_rows_of(pack->all, &rows, &row, cases.first, cases.count);
}

static void close_cases(open_pack *pack, index_range cases) {
    for (size_t c = 0; c < cases.count; c++) {
        account_of(pack, cases.first + c)->is_closed = true;
    }
}

/* Enters a step in the pack's totals: one that has just been added or has just ended. Time counts
 * only against a case that had its task to itself. */
static void count_step(open_pack *pack, const step_facts *facts) {
    if (facts->state == STEP_OPEN) {
        pack->open_steps++;
        pack->open_runs += facts->kind == TASK_RUN;
    } else {
        pack->share_done += facts->children == 0 ? facts->share : 0;
        account_of(pack, facts->cases.first)->seconds +=
            facts->cases.count == 1 ? facts->seconds : 0;
    }
    if (facts->kind != TASK_RUN || facts->state == STEP_RESULT) {
        close_cases(pack, facts->cases);
    }
}

static status add_step(open_pack *pack, step_facts facts, byte_view body, byte_view rows,
                       error *err) {
    TRY(PUSH(&pack->mem, pack->steps, err, (step){facts, .rows = rows}));
    buffer *own = &pack->steps.at[pack->steps.count - 1].body;
    buffer_put(own, body.data, body.size);
    count_step(pack, &facts);
    return buffer_check(own, err);
}

static status end_step(open_pack *pack, size_t index, step_state state, byte_view body,
                       error *err) {
    step *ended = &pack->steps.at[index];
    pack->open_steps--;
    pack->open_runs -= ended->facts.kind == TASK_RUN;
    ended->facts.state = state;
    ended->is_saved = false;
    count_step(pack, &ended->facts);
    buffer_free(&ended->body);
    buffer_put(&ended->body, body.data, body.size);
    return buffer_check(&ended->body, err);
}

status pack_start(open_pack *pack, error *err) {
    TRY(add_step(pack, (step_facts){TASK_RUN, .cases = pack->cases, .share = 1}, (byte_view){0},
                 pack->rows, err));
    pack->steps.at[0].is_saved = true; /* any run can make it again */
    return STATUS_OK;
}

void pack_free(open_pack *pack) {
    for (size_t s = 0; s < pack->steps.count; s++) {
        buffer_free(&pack->steps.at[s].body);
    }
    arena_free(&pack->mem);
    pack->steps.count = 0;
}

/* The step after this one, depth first; 0 after the last. */
static size_t next_in_tree(const open_pack *pack, size_t index) {
    if (pack->steps.at[index].facts.children > 0) {
        return pack->steps.at[index].facts.first_child;
    }
    for (; index != 0; index = pack->steps.at[index].facts.parent) {
        const step_facts *parent = &pack->steps.at[pack->steps.at[index].facts.parent].facts;
        if (index + 1 < parent->first_child + parent->children) {
            return index + 1;
        }
    }
    return 0;
}

typedef struct {
    const open_pack *pack;
    index_range cases;
} report_source;

static void gather_reports(const void *source, buffer *out) {
    const open_pack *pack = ((const report_source *)source)->pack;
    index_range cases = ((const report_source *)source)->cases;
    size_t index = 0;
    do {
        const step *run = &pack->steps.at[index];
        for (byte_view left = buffer_view(&run->body);
             run->facts.state == STEP_FOUND && left.size > 0;) {
            const char *start = left.data;
            bool is_wanted = range_has(cases, bytes_get_u64(&left));
            bytes_get_view(&left);
            buffer_put(out, start, is_wanted ? (size_t)(left.data - start) : 0);
        }
        index = next_in_tree(pack, index);
    } while (index != 0);
}

status pack_write_task(const open_pack *pack, size_t index, buffer *out, error *err) {
    const step *open = &pack->steps.at[index];
    const step_facts *facts = &open->facts;
    task fields = {
        facts->kind,      facts->verdict, facts->gpu_failures >= MOST_GPU_FAILURES, facts->cases,
        pack->time_limit, open->rows,     .body = buffer_view(&open->body)};
    if (facts->kind == TASK_GIVE_UP) {
        fields.allowance = INFINITY;
    } else if (pack->accounts && facts->cases.count == 1) {
        fields.allowance -= account_of(pack, facts->cases.first)->seconds;
    }
    report_source reports = {pack, facts->cases};
    if (facts->kind == TASK_MERGE) {
        fields.body = (byte_view){0};
        fields.writer = (body_writer){gather_reports, &reports};
    }
    task_pack(&fields, out);
    return buffer_check(out, err);
}

/* `pending` is as job_task has it: in the order of the cases, so the rows are passed over once. */
static status add_children(open_pack *pack, size_t index, byte_view pending, error *err) {
    step parent = pack->steps.at[index];
    size_t first = pack->steps.count;
    size_t row = parent.facts.cases.first / pack->all->grid;
    while (pending.size > 0) {
        step_facts child = {parent.facts.kind, .parent = index};
        bytes_get(&pending, &child.cases, sizeof child.cases);
        byte_view rows =
            batch_rows_of(pack->all, &parent.rows, &row, child.cases.first, child.cases.count);
        TRY(add_step(pack, child, bytes_get_view(&pending), rows, err));
    }
    size_t count = pack->steps.count - first;
    for (size_t c = first; c < first + count; c++) {
        pack->steps.at[c].facts.share = parent.facts.share / (double)count;
    }
    pack->steps.at[index].facts.first_child = first;
    pack->steps.at[index].facts.children = count;
    return STATUS_OK;
}

static status cut_step(open_pack *pack, size_t index, error *err) {
    index_range cases = pack->steps.at[index].facts.cases;
    size_t count = MIN(cases.count, PIECES);
    struct {
        index_range cases;
        uint64_t work_size;
    } pieces[PIECES] = {0};
    for (size_t p = 0; p < count; p++) {
        pieces[p].cases = range_piece_of(cases, count, p);
    }
    TRY(add_children(pack, index,
                     (byte_view){.data = (const char *)pieces, .size = count * sizeof *pieces},
                     err));
    return end_step(pack, index, STEP_VOID, (byte_view){0}, err);
}

static status give_up(open_pack *pack, size_t blamed, case_status verdict, const char *reason,
                      error *err) {
    for (size_t s = 0; s < pack->steps.count; s++) {
        const step_facts *facts = &pack->steps.at[s].facts;
        if (facts->state == STEP_OPEN && range_has(facts->cases, blamed)) {
            TRY(end_step(pack, s, STEP_VOID, (byte_view){0}, err));
        }
    }
    step_facts facts = {TASK_GIVE_UP, .verdict = verdict, .cases = {blamed, 1}};
    byte_view text = {.data = reason, .size = strlen(reason) + 1};
    return add_step(pack, facts, text, rows_within(pack, facts.cases), err);
}

static status time_out(open_pack *pack, size_t blamed, error *err) {
    error reason;
    error_set(&reason, "it needs more than the --time-limit of %g s", pack->time_limit);
    return give_up(pack, blamed, CASE_TIMED_OUT, reason.message, err);
}

static status absorb_findings(open_pack *pack, size_t index, const reply *answer, error *err) {
    index_range cases = pack->steps.at[index].facts.cases;
    TRY(add_children(pack, index, answer->pending, err));
    TRY(end_step(pack, index, STEP_FOUND, answer->body, err));
    bool is_late = cases.count == 1 && account_of(pack, cases.first)->seconds > pack->time_limit;
    return is_late ? time_out(pack, cases.first, err) : STATUS_OK;
}

static status absorb_failure(open_pack *pack, size_t index, const reply *answer, error *err) {
    step_facts *facts = &pack->steps.at[index].facts;
    if (answer->kind == REPLY_GPU_FAILED || answer->kind == REPLY_CROWDED ||
        answer->kind == REPLY_RETIRED) {
        facts->gpu_failures += answer->kind == REPLY_GPU_FAILED;
        return STATUS_OK;
    }
    if (facts->cases.count > 1) {
        return cut_step(pack, index, err);
    }
    if (answer->kind == REPLY_GPU_FULL) {
        facts->gpu_failures = MOST_GPU_FAILURES;
        return STATUS_OK;
    }
    if (answer->kind == REPLY_TIMED_OUT) {
        return time_out(pack, facts->cases.first, err);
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
    return give_up(pack, facts->cases.first, CASE_FAILED, reason.message, err);
}

/* One for each stretch of cases that have no result on its way. */
static status add_merges(open_pack *pack, error *err) {
    byte_view rows = pack->rows;
    size_t row = pack->cases.first / pack->all->grid;
    for (size_t first = 0, end; first < pack->cases.count; first = end + 1) {
        for (end = first; end < pack->cases.count && !pack->accounts[end].is_closed;) {
            end++;
        }
        if (end > first) {
            index_range cases = {pack->cases.first + first, end - first};
            byte_view own = batch_rows_of(pack->all, &rows, &row, cases.first, cases.count);
            TRY(add_step(pack, (step_facts){TASK_MERGE, .cases = cases}, (byte_view){0}, own, err));
        }
    }
    return STATUS_OK;
}

static status open_accounts(open_pack *pack, error *err) {
    return pack->accounts ? STATUS_OK : NEW(&pack->mem, pack->accounts, pack->cases.count, err);
}

status pack_absorb(open_pack *pack, size_t index, const reply *answer, error *err) {
    bool had_runs = pack->open_runs > 0;
    TRY(open_accounts(pack, err));
    pack->steps.at[index].facts.seconds = answer->seconds;
    if (answer->kind == REPLY_RESULT) {
        TRY(end_step(pack, index, STEP_RESULT, answer->body, err));
    } else if (answer->kind == REPLY_FINDINGS) {
        TRY(absorb_findings(pack, index, answer, err));
    } else {
        TRY(absorb_failure(pack, index, answer, err));
    }
    return had_runs && pack->open_runs == 0 ? add_merges(pack, err) : STATUS_OK;
}

status pack_write_results(const open_pack *pack, buffer *out, error *err) {
    byte_view *by_first_case = calloc(pack->cases.count, sizeof(byte_view));
    TRY(HAVE(by_first_case, err));
    for (const step *next = pack->steps.at; next < pack->steps.at + pack->steps.count; next++) {
        if (next->facts.state == STEP_RESULT) {
            by_first_case[next->facts.cases.first - pack->cases.first] = buffer_view(&next->body);
        }
    }
    out->size = 0;
    for (size_t c = 0; c < pack->cases.count; c++) {
        buffer_put(out, by_first_case[c].data, by_first_case[c].size);
    }
    free(by_first_case);
    return buffer_check(out, err);
}

status pack_save(open_pack *pack, buffer *out, error *err) {
    out->size = 0;
    for (size_t s = 0; s < pack->steps.count; s++) {
        step *next = &pack->steps.at[s];
        if (!next->is_saved) {
            buffer_put_u64(out, s);
            buffer_put(out, &next->facts, sizeof next->facts);
            buffer_put_view(out, buffer_view(&next->body));
            next->is_saved = true;
        }
    }
    return buffer_check(out, err);
}

status pack_restore(open_pack *pack, byte_view checkpoint, error *err) {
    while (checkpoint.size > 0) {
        size_t index = bytes_get_u64(&checkpoint);
        while (pack->steps.count <= index) {
            TRY(PUSH(&pack->mem, pack->steps, err, (step){.is_saved = true}));
        }
        step *saved = &pack->steps.at[index];
        bytes_get(&checkpoint, &saved->facts, sizeof saved->facts);
        byte_view body = bytes_get_view(&checkpoint);
        buffer_free(&saved->body);
        buffer_put(&saved->body, body.data, body.size);
        TRY(buffer_check(&saved->body, err));
    }
    return bytes_check(&checkpoint, err);
}

status pack_resume(open_pack *pack, error *err) {
    TRY(open_accounts(pack, err));
    pack->open_steps = pack->open_runs = 0;
    for (step *next = pack->steps.at; next < pack->steps.at + pack->steps.count; next++) {
        count_step(pack, &next->facts);
        if (next->facts.state == STEP_OPEN) {
            next->rows = rows_within(pack, next->facts.cases);
        }
    }
    return STATUS_OK;
}
