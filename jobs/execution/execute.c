#include "jobs/execution/execute.h"

#include <math.h>

#include "jobs/execution/stream.h"

typedef struct {
    const job_setup *setup;
    device *dev;
    arena *mem;
    const task *given;
    case_range cases;
    reply answer;
    error *err;
} executor;

/* Groups the reports by case, with a counting sort that keeps their order. */
static status sort_reports(executor *e, byte_view found, const report_list **out) {
    report_list *by_case;
    size_t total = 0;
    TRY(NEW(e->mem, by_case, e->cases.count, e->err));
    for (byte_view left = found; left.size > 0; bytes_get_view(&left), total++) {
        by_case[bytes_get_u64(&left) - e->cases.first].count++;
    }
    byte_view *next;
    TRY(NEW(e->mem, next, total, e->err));
    for (size_t c = 0; c < e->cases.count; c++) {
        by_case[c].at = next;
        next += by_case[c].count;
        by_case[c].count = 0;
    }
    for (byte_view left = found; left.size > 0;) {
        report_list *own = &by_case[bytes_get_u64(&left) - e->cases.first];
        own->at[own->count++] = bytes_get_view(&left);
    }
    *out = by_case;
    return STATUS_OK;
}

/* Fills in the columns that say what varied. */
static void put_settings(case_range *cases, result *out) {
    for (size_t s = 0; s < cases->all->settings.count; s++) {
        for (size_t i = cases->first; i < cases->first + cases->count; i++) {
            double number = NAN;
            if (cases->all->settings.at[s].use == SETTING_NUMBER) {
                case_doubles(cases, i, s, &number);
                result_put_real(out, s, number);
            } else {
                result_put_text(out, s, case_text(cases, i, s));
            }
        }
    }
}

static status start_result(executor *e, job_merge *out) {
    const job_setup *setup = e->setup;
    *out = (job_merge){.dev = e->dev,
                       .mem = e->mem,
                       .cases = e->cases,
                       .status_column = setup->status_column,
                       .message_column = setup->message_column};
    TRY(NEW(e->mem, out->out, 1, e->err));
    TRY(result_new(e->mem, &setup->schema, out->out, e->err));
    out->out->first_case = e->cases.first;
    out->out->cases = e->cases.count;
    put_settings(&e->cases, out->out);
    return STATUS_OK;
}

static void write_result(const void *view, buffer *out) {
    result_pack(view, out);
}

static status answer_with(executor *e, const result *made) {
    result_view *kept;
    TRY(NEW(e->mem, kept, 1, e->err));
    TRY(result_as_view(e->mem, made, kept, e->err));
    kept->schema = &e->setup->kept;
    e->answer = (reply){.kind = REPLY_RESULT, .writer = {write_result, kept}};
    return STATUS_OK;
}

static status merge_cases(executor *e, byte_view found) {
    job_merge merge;
    device_begin_stage(e->dev, "merge");
    TRY(start_result(e, &merge));
    TRY(sort_reports(e, found, &merge.reports));
    TRY(e->setup->request.kind->merge(e->setup->problem, &merge, e->err));
    if (e->setup->request.kind->stream) {
        stream_put_row_counts(e->setup, &e->cases, merge.out);
    }
    return answer_with(e, merge.out);
}

static status give_up_case(executor *e) {
    const result_schema *schema = &e->setup->schema;
    job_merge merge;
    TRY(start_result(e, &merge));
    job_end_case(&merge, e->given->given_status, e->given->body.data);
    for (size_t c = merge.message_column + 1; c < schema->columns.count; c++) {
        if (schema->columns.at[c].table == 0 || schema->columns.at[c].type == COLUMN_ROW_COUNT) {
            result_put_blank(merge.out, c);
        }
    }
    return answer_with(e, merge.out);
}

static status refuse_faulty_files(executor *e) {
    for (size_t c = 0; c < e->cases.count; c++) {
        const char *fault = setup_fault_of_case(e->setup, &e->cases, e->cases.first + c);
        if (fault) {
            return FAIL(e->err, STATUS_INPUT, "%s", fault);
        }
    }
    return STATUS_OK;
}

/* The first task of some cases only cuts their lists into subtasks. With --summary-only, the rows
 * that a subtask makes are discarded. */
static status run_streamed(executor *e, job_task *work, buffer *piece) {
    const job_setup *setup = e->setup;
    if (work->work.size == 0) {
        stream_spawn_tasks(setup, work);
        return STATUS_OK;
    }
    work->items = e->given->items;
    TRY(NEW(e->mem, work->rows, 1, e->err));
    TRY(result_new(e->mem, &setup->schema, work->rows, e->err));
    TRY(setup->request.kind->run(setup->problem, work, e->err));
    device_begin_stage(e->dev, "messages");
    if (schema_is_streamed(&setup->kept)) {
        TRY(stream_pack_piece(work, piece, e->err));
    }
    return STATUS_OK;
}

/* Cases that one task both starts and finishes are merged on the spot, which saves them a trip to
 * the master. */
static status run_cases(executor *e) {
    job_task work = {.dev = e->dev, .mem = e->mem, .cases = e->cases, .work = e->given->body};
    buffer *piece;
    device_begin_stage(e->dev, "run");
    TRY(refuse_faulty_files(e));
    TRY(buffer_new(e->mem, 1, &work.reports, e->err));
    TRY(buffer_new(e->mem, 1, &work.subtasks, e->err));
    TRY(buffer_new(e->mem, 1, &piece, e->err));
    TRY(e->setup->request.kind->stream
            ? run_streamed(e, &work, piece)
            : e->setup->request.kind->run(e->setup->problem, &work, e->err));
    TRY(buffer_check(work.reports, e->err));
    TRY(buffer_check(work.subtasks, e->err));
    if (e->given->body.size == 0 && work.subtasks->size == 0) {
        return merge_cases(e, buffer_view(work.reports));
    }
    e->answer = (reply){.kind = REPLY_REPORTS,
                        .body = buffer_view(work.reports),
                        .subtasks = buffer_view(work.subtasks),
                        .piece = buffer_view(piece)};
    return STATUS_OK;
}

status task_execute(arena *mem, const job_setup *setup, device *dev, const task *given, reply *out,
                    error *err) {
    executor e = {.setup = setup, .dev = dev, .mem = mem, .given = given, .err = err};
    e.cases = (case_range){
        .all = &setup->request.cases, .first = given->cases.first, .count = given->cases.count};
    TRY(case_range_open(mem, &e.cases, given->rows, err));
    if (given->kind == TASK_GIVE_UP) {
        TRY(give_up_case(&e));
    } else if (given->kind == TASK_MERGE) {
        TRY(merge_cases(&e, given->body));
    } else {
        TRY(run_cases(&e));
    }
    *out = e.answer;
    return STATUS_OK;
}

reply_kind reply_for_failure(status failure, const device *dev) {
    switch (failure) {
    case STATUS_MEMORY:
        return device_is_gpu(dev) ? REPLY_GPU_FULL : REPLY_REFUSED;
    case STATUS_DEVICE:
        return REPLY_GPU_FAILED;
    case STATUS_SYSTEM:
    case STATUS_STOPPED:
        return REPLY_BROKE_OFF;
    default:
        return REPLY_REFUSED;
    }
}
