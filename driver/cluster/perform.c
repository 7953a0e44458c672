#include "driver/cluster/perform.h"

typedef struct {
    const job_setup *setup;
    device *dev;
    arena *mem;
    const task *given;
    case_range cases;
    reply answer;
    result_view kept;
    error *err;
} performer;

/* A counting sort by case. */
static status sort_reports(performer *p, byte_view found, const report_list **out) {
    report_list *by_case;
    size_t total = 0;
    TRY(NEW(p->mem, by_case, p->cases.count, p->err));
    for (byte_view left = found; left.size > 0; bytes_get_view(&left), total++) {
        by_case[bytes_get_u64(&left) - p->cases.first].count++;
    }
    byte_view *next;
    TRY(NEW(p->mem, next, total, p->err));
    for (size_t c = 0; c < p->cases.count; c++) {
        by_case[c].at = next;
        next += by_case[c].count;
        by_case[c].count = 0;
    }
    for (byte_view left = found; left.size > 0;) {
        report_list *own = &by_case[bytes_get_u64(&left) - p->cases.first];
        own->at[own->count++] = bytes_get_view(&left);
    }
    *out = by_case;
    return STATUS_OK;
}

static status start_result(performer *p, job_merge *out) {
    const job_setup *setup = p->setup;
    *out = (job_merge){.dev = p->dev,
                       .mem = p->mem,
                       .cases = p->cases,
                       .status_column = setup->status_column,
                       .message_column = setup->message_column};
    TRY(NEW(p->mem, out->out, 1, p->err));
    TRY(result_new(p->mem, &setup->schema, out->out, p->err));
    out->out->first_case = p->cases.first;
    out->out->cases = p->cases.count;
    return setup_put_settings(&p->cases, out->out, p->err);
}

static void write_result(const void *view, buffer *out) {
    result_pack(view, out);
}

static status answer_with(performer *p, const result *made) {
    TRY(result_as_view(p->mem, made, &p->kept, p->err));
    p->kept.schema = &p->setup->kept;
    p->answer = (reply){REPLY_RESULT, .writer = {write_result, &p->kept}};
    return STATUS_OK;
}

static status merge_cases(performer *p, byte_view found) {
    job_merge merge;
    device_begin_stage(p->dev, "merge");
    TRY(start_result(p, &merge));
    TRY(sort_reports(p, found, &merge.reports));
    TRY(p->setup->kind->merge(p->setup->problem, &merge, p->err));
    if (p->setup->kind->stream) {
        stream_put_row_counts(&p->setup->stream, &p->cases, merge.out);
    }
    return answer_with(p, merge.out);
}

static status give_up_case(performer *p) {
    const result_schema *schema = &p->setup->schema;
    job_merge merge;
    TRY(start_result(p, &merge));
    job_end_case(&merge, p->given->verdict, p->given->body.data);
    for (size_t c = merge.message_column + 1; c < schema->columns.count; c++) {
        if (schema->columns.at[c].table == 0 || schema->columns.at[c].type == COLUMN_ROW_COUNT) {
            result_put_blank(merge.out, c);
        }
    }
    return answer_with(p, merge.out);
}

static status refuse_faulty_files(performer *p) {
    for (size_t c = 0; c < p->cases.count; c++) {
        const char *fault = faulty_files_of_case(&p->setup->faulty, &p->cases, p->cases.first + c);
        if (fault) {
            return FAIL(p->err, STATUS_INPUT, "%s", fault);
        }
    }
    return STATUS_OK;
}

/* The first task of some cases only cuts their lists. Rows that no output keeps stay here. */
static status run_streamed(performer *p, job_task *work, buffer *piece) {
    const job_setup *setup = p->setup;
    if (work->work.size == 0) {
        stream_leave_tasks(&setup->stream, work);
        return STATUS_OK;
    }
    work->items = p->given->items;
    TRY(NEW(p->mem, work->rows, 1, p->err));
    TRY(result_new(p->mem, &setup->schema, work->rows, p->err));
    TRY(setup->kind->run(setup->problem, work, p->err));
    device_begin_stage(p->dev, "messages");
    return schema_is_streamed(&setup->kept) ? stream_pack_piece(work, piece, p->err) : STATUS_OK;
}

/* Cases that one task both starts and finishes are merged on the spot, which saves them a trip to
 * the master. */
static status run_cases(performer *p) {
    job_task work = {.dev = p->dev, .mem = p->mem, .cases = p->cases, .work = p->given->body};
    buffer *piece;
    device_begin_stage(p->dev, "run");
    TRY(refuse_faulty_files(p));
    TRY(buffer_new(p->mem, 1, &work.found, p->err));
    TRY(buffer_new(p->mem, 1, &work.pending, p->err));
    TRY(buffer_new(p->mem, 1, &piece, p->err));
    TRY(p->setup->kind->stream ? run_streamed(p, &work, piece)
                               : p->setup->kind->run(p->setup->problem, &work, p->err));
    TRY(buffer_check(work.found, p->err));
    TRY(buffer_check(work.pending, p->err));
    if (p->given->body.size == 0 && work.pending->size == 0) {
        return merge_cases(p, buffer_view(work.found));
    }
    p->answer = (reply){REPLY_FINDINGS, .body = buffer_view(work.found),
                        .pending = buffer_view(work.pending), .piece = buffer_view(piece)};
    return STATUS_OK;
}

static status perform(performer *p) {
    const task *given = p->given;
    p->cases =
        (case_range){&p->setup->request.cases, given->cases.first, .count = given->cases.count};
    TRY(case_range_open(p->mem, &p->cases, given->rows, p->err));
    if (given->kind == TASK_GIVE_UP) {
        return give_up_case(p);
    }
    return given->kind == TASK_MERGE ? merge_cases(p, given->body) : run_cases(p);
}

static reply_kind blame_for(status failure, const device *dev, bool is_crowded) {
    switch (failure) {
    case STATUS_MEMORY:
        return is_crowded ? REPLY_CROWDED : device_is_gpu(dev) ? REPLY_GPU_FULL : REPLY_REFUSED;
    case STATUS_DEVICE:
        return REPLY_GPU_FAILED;
    case STATUS_SYSTEM:
        return REPLY_BROKE_OFF;
    default:
        return REPLY_REFUSED;
    }
}

void task_perform(const job_setup *setup, device *dev, watchdog *timer, const task *given,
                  const atomic_bool *is_crowded, buffer *out) {
    arena mem = {0};
    error err;
    performer p = {.setup = setup, .dev = dev, .mem = &mem, .given = given, .err = &err};
    status outcome = watchdog_start(timer, given->allowance, &err);
    if (outcome == STATUS_OK) {
        outcome = perform(&p);
    }
    double seconds = p.answer.seconds = watchdog_stop(timer);
    buffer costs = {0};
    device_begin_stage(dev, "messages");
    if (outcome == STATUS_OK) {
        device_take_profile(dev, &costs);
        p.answer.costs = buffer_view(&costs);
        reply_pack(&p.answer, out);
        outcome = buffer_check(out, &err);
    }
    buffer_free(&costs);
    arena_free(&mem);
    if (outcome != STATUS_OK) {
        reply_pack_text(blame_for(outcome, dev, is_crowded && *is_crowded), seconds, err.message,
                        out);
    } else if (seconds > given->allowance) {
        reply_pack_text(REPLY_TIMED_OUT, seconds, "", out);
    }
}
