#include "jobs/job.h"

#include <math.h>
#include <string.h>

#include "io/brep_file.h"
#include "io/file.h"

static status check_tolerance(double tolerance, error *err) {
    if (!(tolerance > 0) || isinf(tolerance)) {
        return FAIL(err, STATUS_INPUT, "a tolerance must be above 0, and in the range of double");
    }
    return STATUS_OK;
}

const char *job_option(const job *kind, const job_request *request, const char *name) {
    for (size_t i = 0; kind->options[i].name; i++) {
        if (strcmp(kind->options[i].name, name) == 0) {
            return request->options[i];
        }
    }
    return NULL;
}

status claim_tolerance(job_request *request, size_t *which, error *err) {
    return batch_claim_option(&request->cases, "tolerance", SETTING_NUMBER, QUANTITY_LENGTH, which,
                              err);
}

status read_tolerance(const job_request *request, double *out, error *err) {
    if (request->tolerance) {
        TRY_AT(number_parse_double(request->tolerance, out, err), err, "--tolerance: ");
        TRY_AT(check_tolerance(*out, err), err, "--tolerance: ");
    }
    return STATUS_OK;
}

status tolerance_of_case(case_range *cases, size_t index, size_t which, double *out, error *err) {
    if (which == NO_SETTING || case_is_blank(cases, index, which)) {
        return STATUS_OK;
    }
    TRY(case_double(cases, index, which, out, err));
    return check_tolerance(*out, err);
}

/* A case with one CAD model is in millimetres, and a mesh beside that model is taken to be so too.
 */
static model_unit unit_of_models(const job *kind, const job_request *request) {
    model_unit found = MODELS_WITHOUT_UNIT;
    for (size_t input = 0; kind->inputs[input]; input++) {
        size_t usable = 0;
        size_t from_cad = 0;
        for (size_t f = 0; f < request->files.count; f++) {
            const input_file *file = &request->files.at[f];
            if (file->input == input && !file->fault) {
                usable++;
                from_cad += model_file_is_cad(file->bytes);
            }
        }
        if (from_cad > 0 && from_cad == usable) {
            return MODELS_IN_MILLIMETRES;
        }
        found = from_cad > 0 ? MODELS_MIXED : found;
    }
    return found;
}

static status read_items(const job_stream *stream, job_request *request, input_file *file,
                         error *err) {
    size_t first = spool_size(request->items);
    TRY(stream->read(file->path, request->tables, request->notices, request->items, err));
    file->streamed = (index_range){first, spool_size(request->items) - first};
    return STATUS_OK;
}

status job_read_streams(arena *mem, const job *kind, job_request *request, error *err) {
    request->tables->models = unit_of_models(kind, request);
    for (size_t f = 0; f < request->files.count; f++) {
        input_file *file = &request->files.at[f];
        if (job_streams_input(kind, file->input)) {
            TRY(job_excuse_file(mem, file, read_items(kind->stream, request, file, err), err));
        }
    }
    return spool_finish(request->items, err);
}

/* Converting a large model takes seconds, and it may be both of a job's inputs. */
static status read_once(arena *mem, const job *kind, job_request *request, input_file *file,
                        error *err) {
    TRY(request->read_paths ? STATUS_OK : key_set_new(mem, 1, &request->read_paths, err));
    size_t index = key_set_find_text(request->read_paths, file->path);
    if (index != KEY_ABSENT) {
        file->bytes = request->read_bytes.at[index];
        return STATUS_OK;
    }
    TRY(kind->read(mem, file, request->notices, err));
    TRY(PUSH(mem, request->read_bytes, err, file->bytes));
    return key_set_add_text(request->read_paths, file->path, &index, err);
}

status job_read_file(arena *mem, const job *kind, job_request *request, input_file *file,
                     error *err) {
    if (job_streams_input(kind, file->input)) {
        return STATUS_OK;
    }
    return kind->read ? read_once(mem, kind, request, file, err)
                      : file_read(mem, file->path, &file->bytes, err);
}

status job_excuse_file(arena *mem, input_file *file, status outcome, error *err) {
    bool is_fault_of_system = outcome == STATUS_MEMORY || outcome == STATUS_RESOURCE;
    if (outcome == STATUS_OK || is_fault_of_system || !file->is_in_table) {
        return outcome;
    }
    return HAVE(file->fault = arena_printf(mem, "%s", err->message), err);
}

void job_report(job_task *task, size_t index, byte_view found) {
    buffer_put_u64(task->found, index);
    buffer_put_view(task->found, found);
}

static void leave(job_task *task, index_range cases, byte_view work) {
    buffer_put_u64(task->pending, cases.first);
    buffer_put_u64(task->pending, cases.count);
    buffer_put_view(task->pending, work);
}

void job_leave_work(job_task *task, size_t index, byte_view work) {
    leave(task, (index_range){index, 1}, work);
}

void job_leave_cases(job_task *task, index_range cases) {
    leave(task, cases, (byte_view){0});
}

void job_end_case(job_merge *merge, case_status outcome, const char *message) {
    result_put_byte(merge->out, merge->status_column, (uint8_t)outcome);
    result_put_text(merge->out, merge->message_column, message);
}
