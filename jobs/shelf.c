#include "jobs/shelf.h"

static status count_inputs(const job *command, const job_request *request, shelf *out, error *err) {
    for (size_t input = 0; command->inputs[input]; input++) {
        if (out->inputs[input].items.count == 0) {
            continue;
        }
        if (out->input_count != input) {
            return FAIL(err, STATUS_INPUT, "there is an input %s, but no %s",
                        command->inputs[input], command->inputs[out->input_count]);
        }
        out->inputs[input].setting = batch_find(&request->cases, command->inputs[input]);
        out->input_count++;
    }
    return STATUS_OK;
}

static status accept_item(shelf_kind kind, const void *item, const input_file *file, error *err) {
    TRY_AT(kind.accept ? kind.accept(item, file->input, err) : STATUS_OK, err, "%s: ", file->path);
    return STATUS_OK;
}

status shelf_load(arena *mem, const job *command, job_request *request, shelf_kind kind, shelf *out,
                  error *err) {
    key_set *paths;
    const char **faults;
    *out = (shelf){.item_size = kind.item_size};
    TRY(key_set_new(mem, 1, &paths, err));
    TRY(NEW(mem, faults, request->files.count, err));
    TRY(HAVE(out->items = arena_alloc(mem, request->files.count, kind.item_size), err));
    for (size_t input = 0; command->inputs[input]; input++) {
        TRY(key_set_new(mem, 1, &out->inputs[input].names, err));
    }
    for (input_file *file = request->files.at; file < request->files.at + request->files.count;
         file++) {
        if (job_streams_input(command, file->input)) {
            continue;
        }
        size_t s;
        TRY(key_set_add_text(paths, file->path, &s, err));
        void *item = out->items + s * kind.item_size;
        if (s == out->item_count && !file->fault) {
            TRY(job_excuse_file(mem, file, kind.read(mem, file, request->notices, item, err), err));
        }
        out->item_count = paths->count;
        file->fault = faults[s] = file->fault ? file->fault : faults[s];
        TRY(file->fault ? STATUS_OK
                        : job_excuse_file(mem, file, accept_item(kind, item, file, err), err));
        TRY(PUSH(mem, out->inputs[file->input].items, err, s));
        TRY(key_set_add_text(out->inputs[file->input].names, file->name, &s, err));
    }
    return count_inputs(command, request, out, err);
}

const void *shelf_item(const shelf *from, size_t input, case_range *cases, size_t index) {
    size_t source = from->inputs[input].setting;
    size_t own = source == NO_SETTING ? 0
                                      : key_set_find_text(from->inputs[input].names,
                                                          case_text(cases, index, source));
    return from->items + from->inputs[input].items.at[own] * from->item_size;
}
