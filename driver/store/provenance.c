#include "driver/store/provenance.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "io/model_file.h"

#include "jobs/execution/origin.h"

size_t settings_of_batch(const char *settings) {
    size_t length = strlen(settings);
    const char *before = length > 0 ? memrchr(settings, '\n', length - 1) : NULL;
    bool is_shard = before && strncmp(before + 1, SHARD_SETTING, strlen(SHARD_SETTING)) == 0;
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

status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           provenance *out, error *err) {
    TRY(describe_origin(mem, setup, out, err));
    return quote_command_line(mem, &line->words, &out->command_line, err);
}

/* A pipe cannot be read a second time, and keeps the hash that it has. */
static status describe_as_release_0_2(arena *mem, const job_setup *setup, provenance *origin,
                                      error *err) {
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
    return describe_settings(mem, setup, origin, err);
}

bool settings_are_of_release_0_2(const job_setup *setup, const provenance *origin,
                                 const char *stored) {
    arena scratch = {0};
    error ignored;
    provenance old = *origin;
    /* Hashes have one length, so other settings are mostly told without converting anything. */
    bool are_equal = strlen(stored) == strlen(origin->settings) &&
                     describe_as_release_0_2(&scratch, setup, &old, &ignored) == STATUS_OK &&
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
