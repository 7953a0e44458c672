#include "jobs/job.h"

#include <assert.h>
#include <mpfr.h>

#include "io/file.h"
#include "io/model_file.h"

const job *job_find(const char *name) {
    const job *const *next = JOBS;
    while (*next && strcmp((*next)->name, name) != 0) {
        next++;
    }
    return *next;
}

status job_read_file(arena *mem, const job *kind, input_file *file, buffer *notices, error *err) {
    unsigned needs = kind->inputs[file->input].needs;
    if (needs & NEEDS_CAD) {
        return model_file_read_as(mem, file->path, needs, notices, &file->bytes, err);
    }
    return file_read(mem, file->path, &file->bytes, err);
}

const argument *request_argument(const job_request *request, const char *name) {
    size_t index = parameter_find(request->kind->parameters, name);
    assert(index != SIZE_MAX);
    return &request->arguments[index];
}

static status prepare_file(arena *mem, input_file *file, const input_form *form,
                           input_check *accept, buffer *notices, error *err) {
    TRY(input_prepare(mem, file, form, notices, &file->prepared, err));
    if (accept) {
        TRY_AT(accept(file->prepared, file->input, err), err, "%s: ", file->path);
    }
    return STATUS_OK;
}

status request_prepare_input(arena *mem, job_request *request, size_t input, const input_form *form,
                             input_check *accept, error *err) {
    for (size_t f = 0; f < request->files.count; f++) {
        input_file *file = &request->files.at[f];
        if (file->input == input && !file->fault) {
            status outcome = prepare_file(mem, file, form, accept, request->notices, err);
            TRY(input_defer_fault(mem, file, outcome, err));
        }
    }
    return STATUS_OK;
}

status request_prepare_inputs(arena *mem, job_request *request, const input_form *form,
                              input_check *accept, error *err) {
    for (size_t input = 0; input < request->input_count; input++) {
        if (!job_streams_input(request->kind, input)) {
            TRY(request_prepare_input(mem, request, input, form, accept, err));
        }
    }
    return STATUS_OK;
}

const input_file *case_input(const job_request *request, case_range *cases, size_t index,
                             size_t input) {
    assert(input < request->input_count);
    double file = (double)request->inputs[input].file;
    case_doubles(cases, index, request->inputs[input].setting, &file);
    return &request->files.at[(size_t)file];
}

status case_parameters(const job_request *request, case_range *cases, size_t index, void *values,
                       error *err) {
    const job_parameter *declared = request->kind->parameters;
    memcpy(values, request->values, request->kind->values_size);
    for (size_t p = 0; declared[p].name; p++) {
        TRY(parameter_read_case(&declared[p], &request->arguments[p], cases, index, values, err));
    }
    return STATUS_OK;
}

void job_end_case(job_merge *merge, case_status outcome, const char *message) {
    result_put_byte(merge->out, merge->status_column, (uint8_t)outcome);
    result_put_text(merge->out, merge->message_column, message);
}

/* MPFR keeps the digits of pi for each thread. */
void jobs_leave_thread(void) {
    mpfr_free_cache();
}
