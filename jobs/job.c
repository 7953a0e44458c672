#include "jobs/job.h"

void job_leave(job_task *task, size_t first, size_t count, span work) {
    buffer_put_u64(task->pending, first);
    buffer_put_u64(task->pending, count);
    buffer_put_span(task->pending, work);
}

void job_end_case(job_merge *merge, case_status outcome, const char *message) {
    result_put_byte(merge->out, merge->status_column, (uint8_t)outcome);
    result_put_text(merge->out, merge->message_column, message);
}
