#include "driver/task.h"

#include <string.h>

#include "core/clock.h"

void message_pack(const message *fields, buffer *out) {
    buffer_put_u64(out, fields->kind);
    buffer_put_u64(out, fields->pack);
    buffer_put_u64(out, fields->cases.first);
    buffer_put_u64(out, fields->cases.count);
    buffer_put_double(out, fields->share);
    buffer_put_double(out, fields->seconds);
    buffer_put_span(out, fields->path);
    buffer_put_span(out, fields->rows);
    buffer_put_span(out, fields->body);
    buffer_put_span(out, fields->pending);
}

message message_unpack(span bytes) {
    message fields = {.kind = (message_kind)span_get_u64(&bytes)};
    fields.pack = span_get_u64(&bytes);
    fields.cases.first = span_get_u64(&bytes);
    fields.cases.count = span_get_u64(&bytes);
    fields.share = span_get_double(&bytes);
    fields.seconds = span_get_double(&bytes);
    fields.path = span_get_span(&bytes);
    fields.rows = span_get_span(&bytes);
    fields.body = span_get_span(&bytes);
    fields.pending = span_get_span(&bytes);
    /* Only a reply that ran out of memory while it was written can be cut short. */
    return bytes.overrun ? (message){.kind = REPLY_FAILED} : fields;
}

typedef struct {
    const job_setup *setup;
    device *dev;
    arena *mem;
    case_range cases;
    message *fields; /* the task, on its way to becoming the reply */
    error *err;
} performer;

static status merge_findings(performer *p, const span *found, size_t task_count) {
    const job_setup *setup = p->setup;
    result merged;
    buffer *record;
    TRY(result_new(p->mem, &setup->shape, &merged, p->err));
    TRY(buffer_new(p->mem, 1, &record, p->err));
    merged.first_case = p->cases.first;
    merged.cases = p->cases.count;
    job_merge merge = {.dev = p->dev,
                       .mem = p->mem,
                       .cases = p->cases,
                       .found = found,
                       .task_count = task_count,
                       .out = &merged,
                       .status_column = setup->status_column,
                       .message_column = setup->message_column};
    TRY(setup_put_settings(&p->cases, &merged, p->err));
    TRY(setup->kind->merge(setup->problem, &merge, p->err));
    buffer_put_u64(record, p->fields->pack);
    TRY(result_pack(&merged, record, p->err));
    p->fields->kind = REPLY_FINISHED;
    p->fields->rows = (span){0};
    p->fields->body = buffer_span(record);
    return STATUS_OK;
}

static status perform_merge(performer *p) {
    LIST(span) found = {0};
    for (span all = p->fields->body; all.size > 0;) {
        TRY(PUSH(p->mem, found, p->err, span_get_span(&all)));
    }
    return merge_findings(p, found.at, found.count);
}

/* A pack that one task finishes is merged on the spot, which saves it a trip to the master. */
static status perform_run(performer *p) {
    job_task task = {.dev = p->dev, .mem = p->mem, .cases = p->cases, .work = p->fields->body};
    TRY(buffer_new(p->mem, 1, &task.found, p->err));
    TRY(buffer_new(p->mem, 1, &task.pending, p->err));
    TRY(p->setup->kind->run(p->setup->problem, &task, p->err));
    TRY(buffer_check(task.found, p->err));
    TRY(buffer_check(task.pending, p->err));
    span found = buffer_span(task.found);
    if (p->fields->path.size == 0 && task.pending->size == 0) {
        return merge_findings(p, &found, 1);
    }
    p->fields->kind = REPLY_PARTIAL;
    p->fields->body = found;
    p->fields->pending = buffer_span(task.pending);
    return STATUS_OK;
}

static status perform(performer *p) {
    stretch cases = p->fields->cases;
    p->cases = (case_range){&p->setup->request.cases, cases.first, .count = cases.count};
    TRY(case_range_open(p->mem, &p->cases, p->fields->rows, p->err));
    return p->fields->kind == TASK_MERGE ? perform_merge(p) : perform_run(p);
}

void task_perform(const job_setup *setup, device *dev, span task, buffer *reply) {
    double start = clock_seconds();
    arena mem = {0};
    error err;
    message fields = message_unpack(task);
    performer p = {.setup = setup, .dev = dev, .mem = &mem, .fields = &fields, .err = &err};
    if (perform(&p) != STATUS_OK) {
        error_prefix(&err, "working on %zu case%s from case %zu: ", fields.cases.count,
                     PLURAL(fields.cases.count), fields.cases.first);
        fields.kind = REPLY_FAILED;
        fields.body = (span){.data = err.message, .size = strlen(err.message)};
    }
    fields.seconds = clock_seconds() - start;
    message_pack(&fields, reply);
    arena_free(&mem);
}
