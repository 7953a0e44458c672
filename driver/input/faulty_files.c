#include "driver/input/faulty_files.h"

enum { MOST_ANNOUNCED = 10 };

static status list_of_input(arena *mem, const job_request *request, size_t input, faulty_files *out,
                            error *err) {
    size_t usable = 0;
    TRY(key_set_new(mem, 1, &out->inputs[input].names, err));
    for (size_t f = 0; f < request->files.count; f++) {
        const input_file *file = &request->files.at[f];
        usable += file->input == input && !file->fault;
        if (file->input == input && file->fault) {
            size_t index;
            TRY(key_set_add_text(out->inputs[input].names, file->name, &index, err));
            TRY(PUSH(mem, out->inputs[input].faults, err, file->fault));
        }
    }
    if (usable == 0 && out->inputs[input].faults.count > 0) {
        return FAIL(err, STATUS_INPUT, "%s", out->inputs[input].faults.at[0]);
    }
    return STATUS_OK;
}

status faulty_files_list(arena *mem, const job *kind, job_request *request, faulty_files *out,
                         error *err) {
    for (size_t input = 0; kind->inputs[input]; input++) {
        out->inputs[input].setting = batch_find(&request->cases, kind->inputs[input]);
        TRY(list_of_input(mem, request, input, out, err));
    }
    for (size_t f = 0; f < request->files.count; f++) {
        const char *fault = request->files.at[f].fault;
        if (fault && out->count++ < MOST_ANNOUNCED) {
            buffer_printf(request->notices, "the cases of this file will fail: %s\n", fault);
        }
    }
    if (out->count > MOST_ANNOUNCED) {
        buffer_printf(request->notices, "so will those of %zu more\n", out->count - MOST_ANNOUNCED);
    }
    return STATUS_OK;
}

const char *faulty_files_of_case(const faulty_files *faulty, case_range *cases, size_t index) {
    for (size_t input = 0; faulty->count > 0 && input < JOB_MAX_INPUTS; input++) {
        if (faulty->inputs[input].faults.count > 0) {
            const char *name = case_text(cases, index, faulty->inputs[input].setting);
            size_t found = key_set_find_text(faulty->inputs[input].names, name);
            if (found != KEY_ABSENT) {
                return faulty->inputs[input].faults.at[found];
            }
        }
    }
    return NULL;
}
