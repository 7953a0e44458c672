#include "driver/store/provenance.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/brep_file.h"

static const char SHARD_LINE[] = "--shard: ";

static void put_line(buffer *text, const char *dashes, const char *name, const char *value) {
    if (value) {
        buffer_printf(text, "%s%s: %s\n", dashes, name, value);
    }
}

/* Inputs count by content and not by name, so that a run can resume after its folder has moved. */
static status describe_settings(arena *mem, const command_line *line, const job_setup *setup,
                                provenance *out, error *err) {
    const job_request *request = &setup->request;
    buffer *text;
    TRY(buffer_new(mem, 1, &text, err));
    put_line(text, "", "command", setup->kind->name);
    put_line(text, "--", "each", setup->table_path ? setup->table_hash.text : NULL);
    for (size_t f = 0; f < request->files.count; f++) {
        put_line(text, "", setup->kind->inputs[request->files.at[f].input], out->input_hashes[f]);
    }
    for (size_t i = 0; setup->kind->options[i].name; i++) {
        put_line(text, "--", setup->kind->options[i].name, request->options[i]);
    }
    put_line(text, "--", "tolerance", request->tolerance);
    for (size_t r = 0; r < line->common[OPTION_VARY].count; r++) {
        put_line(text, "--", "vary", line->common[OPTION_VARY].at[r]);
    }
    for (size_t k = 0; k < request->tables->labels.count; k++) {
        put_line(text, "--", "label", request->tables->labels.at[k].name);
    }
    put_line(text, "", "headings", request->tables->has_respelled_column ? "respelled" : NULL);
    put_line(text, "--", "summary-only", option_value(line, OPTION_SUMMARY_ONLY) ? "given" : NULL);
    put_line(text, "--", "time-limit", option_value(line, OPTION_TIME_LIMIT));
    if (setup->part.count > 0) {
        buffer_printf(text, "%s%lld/%lld\n", SHARD_LINE, (long long)setup->part.index,
                      (long long)setup->part.count);
    }
    out->settings = text->data;
    return buffer_check(text, err);
}

size_t settings_of_batch(const char *settings) {
    size_t length = strlen(settings);
    const char *before = length > 0 ? memrchr(settings, '\n', length - 1) : NULL;
    bool is_shard = before && strncmp(before + 1, SHARD_LINE, strlen(SHARD_LINE)) == 0;
    return is_shard ? (size_t)(before + 1 - settings) : length;
}

typedef struct {
    const char *name, *value;
    int name_length, value_length;
} setting_line;

static setting_line line_at(const char *text) {
    size_t name = strcspn(text, ":\n");
    const char *value = text + name + strspn(text + name, ": ");
    return (setting_line){text, value, (int)name, (int)strcspn(value, "\n")};
}

static bool has_line_called(const char *text, setting_line wanted) {
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        if (strncmp(text, wanted.name, (size_t)wanted.name_length + 1) == 0) {
            return true;
        }
    }
    return false;
}

/* Lines stand in a fixed order. Where the first that differ have other names, one of the two is not
 * given on the other side. */
void describe_difference(const provenance *origin, const char *other, error *out) {
    static const char ABSENT[] = ": not given";
    size_t start = 0;
    for (size_t i = 0; other[i] && other[i] == origin->settings[i]; i++) {
        start = other[i] == '\n' ? i + 1 : start;
    }
    setting_line here = line_at(origin->settings + start);
    setting_line there = line_at(other + start);
    setting_line named = here;
    if (!has_line_called(there.name, here)) {
        named = here.name_length > 0 ? here : there;
        *(here.name_length > 0 ? &there : &here) = line_at(ABSENT);
    } else if (strncmp(here.name, there.name, (size_t)here.name_length + 1) != 0) {
        named = there;
        here = line_at(ABSENT);
    }
    for (size_t f = 0; f < origin->input_count; f++) {
        if (strncmp(here.value, origin->input_hashes[f], strlen(origin->input_hashes[f])) == 0) {
            error_set(out, "%.*s (the content of %s)", named.name_length, named.name,
                      origin->inputs[f]);
            return;
        }
    }
    error_set(out, "%.*s (%.*s here, %.*s there)", named.name_length, named.name,
              MIN(here.value_length, 200), here.value, MIN(there.value_length, 200), there.value);
}

/* Quoted so that a shell reads it back as the same words. */
static status quote_command_line(arena *mem, const word_list *words, const char **out, error *err) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=:,./@%";
    buffer *text;
    TRY(buffer_new(mem, 1, &text, err));
    for (size_t w = 0; w < words->count; w++) {
        const char *word = words->at[w];
        bool quoted = word[0] == '\0' || word[strspn(word, PLAIN)] != '\0';
        buffer_printf(text, "%s%s", w > 0 ? " " : "", quoted ? "'" : "");
        for (; *word; word++) {
            buffer_printf(text, *word == '\'' ? "%c\\''" : "%c", *word);
        }
        buffer_printf(text, "%s", quoted ? "'" : "");
    }
    *out = text->data;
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

status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           provenance *out, error *err) {
    *out = (provenance){setup->kind->name, SUNDER_VERSION, .seed = (int64_t)setup->request.seed};
    TRY(quote_command_line(mem, &line->words, &out->command_line, err));
    TRY(list_inputs(mem, setup, out, err));
    char folder[PATH_MAX];
    out->working_folder = arena_printf(mem, "%s", getcwd(folder, sizeof folder) ? folder : "");
    TRY(HAVE(out->working_folder, err));
    const buffer *notices = setup->request.notices;
    TRY(buffer_check(notices, err));
    out->notices = arena_text(mem, notices->size > 0 ? notices->data : "", notices->size);
    TRY(HAVE(out->notices, err));
    TRY(read_tolerance(&setup->request, &out->tolerance, err));
    return describe_settings(mem, line, setup, out, err);
}

/* A pipe cannot be read a second time, and keeps the hash that it has. */
static status describe_as_release_0_2(arena *mem, const command_line *line, const job_setup *setup,
                                      provenance *origin, error *err) {
    const char **hashes;
    TRY(NEW(mem, hashes, setup->request.files.count, err));
    for (size_t f = 0; f < setup->request.files.count; f++) {
        const input_file *file = &setup->request.files.at[f];
        struct stat about;
        hashes[f] = origin->input_hashes[f];
        if (model_file_is_cad(file->bytes) && stat(file->path, &about) == 0 &&
            S_ISREG(about.st_mode)) {
            hash_text hash;
            TRY(model_file_hash_of_release_0_2(file->path, &hash, err));
            TRY(HAVE(hashes[f] = arena_printf(mem, "%s", hash.text), err));
        }
    }
    origin->input_hashes = hashes;
    return describe_settings(mem, line, setup, origin, err);
}

bool settings_are_of_release_0_2(const command_line *line, const job_setup *setup,
                                 const provenance *origin, const char *stored) {
    arena scratch = {0};
    error ignored;
    provenance old = *origin;
    /* Hashes have one length, so other settings are mostly told without converting anything. */
    bool are_equal = strlen(stored) == strlen(origin->settings) &&
                     describe_as_release_0_2(&scratch, line, setup, &old, &ignored) == STATUS_OK &&
                     strcmp(old.settings, stored) == 0;
    arena_free(&scratch);
    if (are_equal) {
        (void)fputs(
            "sunder: the stored cases are from release 0.2.0, which read STEP and IGES less "
            "exactly; --force computes them again\n",
            stderr);
    }
    return are_equal;
}
