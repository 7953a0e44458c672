#include "jobs/execution/origin.h"

#include <limits.h>
#include <unistd.h>

static void put_line(buffer *text, const char *dashes, const char *name, const char *value) {
    if (value) {
        buffer_printf(text, "%s%s: %s\n", dashes, name, value);
    }
}

/* Inputs count by content and not by name, so that a run can resume after its folder has moved. */
status describe_settings(arena *mem, const job_setup *setup, provenance *out, error *err) {
    const job_request *request = &setup->request;
    buffer *text;
    TRY(buffer_new(mem, 1, &text, err));
    put_line(text, "", "command", request->kind->name);
    put_line(text, "--", "each", setup->table_hash.text[0] ? setup->table_hash.text : NULL);
    for (size_t f = 0; f < request->files.count; f++) {
        put_line(text, "", request->kind->inputs[request->files.at[f].input].name,
                 out->input_hashes[f]);
    }
    for (size_t i = 0; request->kind->parameters[i].name; i++) {
        put_line(text, "--", request->kind->parameters[i].name, request->arguments[i].text);
    }
    for (size_t r = 0; r < setup->ranges.count; r++) {
        put_line(text, "--", "vary", setup->ranges.at[r]);
    }
    for (size_t k = 0; k < request->tables->labels.count; k++) {
        put_line(text, "--", "label", request->tables->labels.at[k].name);
    }
    put_line(text, "", "headings", request->tables->has_respelled_column ? "respelled" : NULL);
    put_line(text, "--", "summary-only", setup->is_summary_only ? "given" : NULL);
    put_line(text, "--", "time-limit", setup->time_limit_text);
    if (setup->part.count > 0) {
        buffer_printf(text, "%s%lld/%lld\n", SHARD_SETTING, (long long)setup->part.index,
                      (long long)setup->part.count);
    }
    out->settings = text->data;
    return buffer_check(text, err);
}

static status hash_items(spool *items, index_range bytes, hash_text *out, error *err) {
    arena scratch = {0};
    hasher *stream;
    status outcome = hasher_new(&scratch, &stream, err);
    if (outcome == STATUS_OK) {
        outcome = spool_hash(items, bytes.first, bytes.count, stream, err);
        *out = hasher_digest(stream);
    }
    arena_free(&scratch);
    return outcome;
}

/* A file that could not be read counts as empty, and a streamed one as its items. */
static status list_inputs(arena *mem, const job_setup *setup, provenance *out, error *err) {
    size_t files = setup->request.files.count;
    out->input_count = files + (setup->table_path != NULL);
    TRY(NEW(mem, out->inputs, files + 1, err));
    TRY(NEW(mem, out->input_hashes, files + 1, err));
    for (size_t f = 0; f < files; f++) {
        const input_file *file = &setup->request.files.at[f];
        out->inputs[f] = file->path;
        if (file->hash) {
            out->input_hashes[f] = file->hash;
            continue;
        }
        hash_text hash = hash_digest(file->bytes);
        if (file->streamed.count > 0) {
            TRY(hash_items(setup->request.items, file->streamed, &hash, err));
        }
        TRY(HAVE(out->input_hashes[f] = arena_printf(mem, "%s", hash.text), err));
    }
    out->inputs[files] = setup->table_path;
    out->input_hashes[files] = setup->table_hash.text;
    return STATUS_OK;
}

/* The field of the job's parameter of this name, as the options give it, or NULL. */
static const void *value_of_option(const job_request *request, const char *name) {
    const job_parameter *declared = request->kind->parameters;
    size_t p = parameter_find(declared, name);
    return p != SIZE_MAX ? (const char *)request->values + declared[p].offset : NULL;
}

status describe_origin(arena *mem, const job_setup *setup, provenance *out, error *err) {
    const job_request *request = &setup->request;
    const double *tolerance = value_of_option(request, "tolerance");
    const size_t *seed = value_of_option(request, "seed");
    *out = (provenance){.command = request->kind->name,
                        .version = SUNDER_VERSION,
                        .tolerance = tolerance ? *tolerance : 0,
                        .seed = seed ? (int64_t)*seed : 0};
    TRY(list_inputs(mem, setup, out, err));
    char folder[PATH_MAX];
    out->working_folder = arena_printf(mem, "%s", getcwd(folder, sizeof folder) ? folder : "");
    TRY(HAVE(out->working_folder, err));
    TRY(buffer_check(request->notices, err));
    byte_view notices = buffer_view(request->notices);
    TRY(HAVE(out->notices = arena_text(mem, notices.data, notices.size), err));
    return describe_settings(mem, setup, out, err);
}
