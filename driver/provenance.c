#include "driver/provenance.h"

#include <string.h>

static void put_line(buffer *text, const char *dashes, const char *name, const char *value) {
    if (value) {
        buffer_printf(text, "%s%s: %s\n", dashes, name, value);
    }
}

/* Inputs count by content and not by name, so that a run can resume after its folder has moved. */
static status describe_settings(arena *mem, const command_line *line, const job_setup *setup,
                                const word_list *hashes, const char **out, error *err) {
    const job_request *request = &setup->request;
    buffer *text;
    TRY(buffer_new(mem, 1, &text, err));
    put_line(text, "", "command", setup->kind->name);
    put_line(text, "--", "each", setup->table_path ? setup->table_hash.text : NULL);
    for (size_t f = 0; f < request->files.count; f++) {
        put_line(text, "", setup->kind->inputs[request->files.at[f].input], hashes->at[f]);
    }
    for (size_t i = 0; setup->kind->options[i].name; i++) {
        put_line(text, "--", setup->kind->options[i].name, request->options[i]);
    }
    put_line(text, "--", "tolerance", request->tolerance);
    for (size_t r = 0; r < line->common[OPTION_VARY].count; r++) {
        put_line(text, "--", "vary", line->common[OPTION_VARY].at[r]);
    }
    *out = text->data;
    return buffer_check(text, err);
}

/* The name on the first line of `settings` that `other` does not have, or an empty span. */
static span first_missing(const char *settings, const char *other) {
    while (*settings) {
        size_t length = strcspn(settings, "\n");
        length += settings[length] == '\n';
        if (!memmem(other, strlen(other), settings, length)) {
            return (span){.data = settings, .size = strcspn(settings, ":\n")};
        }
        settings += length;
    }
    return (span){.data = ""};
}

span first_difference(const char *settings, const char *other) {
    static const char ORDER[] = "the order of its settings";
    span name = first_missing(settings, other);
    name = name.size > 0 ? name : first_missing(other, settings);
    return name.size > 0 ? name : (span){.data = ORDER, .size = sizeof ORDER - 1};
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

static status list_inputs(arena *mem, const job_setup *setup, word_list *names, word_list *hashes,
                          error *err) {
    for (size_t f = 0; f < setup->request.files.count; f++) {
        const input_file *file = &setup->request.files.at[f];
        const char *hash = arena_printf(mem, "%s", hash_digest(file->bytes).text);
        TRY(HAVE(hash, err));
        TRY(PUSH(mem, *names, err, file->path));
        TRY(PUSH(mem, *hashes, err, hash));
    }
    if (setup->table_path) {
        TRY(PUSH(mem, *names, err, setup->table_path));
        TRY(PUSH(mem, *hashes, err, setup->table_hash.text));
    }
    return STATUS_OK;
}

status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           const char **settings, attribute_list *out, error *err) {
    const char *command_text;
    word_list names = {0};
    word_list hashes = {0};
    double tolerance = 0;
    TRY(quote_command_line(mem, &line->words, &command_text, err));
    TRY(list_inputs(mem, setup, &names, &hashes, err));
    TRY(describe_settings(mem, line, setup, &hashes, settings, err));
    if (setup->request.tolerance) {
        TRY(number_parse_double(setup->request.tolerance, &tolerance, err));
    }
    const attribute all[] = {
        {"command", ATTRIBUTE_TEXT, .text = setup->kind->name},
        {"version", ATTRIBUTE_TEXT, .text = SUNDER_VERSION},
        {"command_line", ATTRIBUTE_TEXT, .text = command_text},
        {"inputs", ATTRIBUTE_TEXTS, .texts = names.at, .count = names.count},
        {"input_hashes", ATTRIBUTE_TEXTS, .texts = hashes.at, .count = hashes.count},
        {"tolerance", ATTRIBUTE_REAL, .real = tolerance},
        {"seed", ATTRIBUTE_INTEGER, .integer = (int64_t)setup->request.seed},
        {"settings", ATTRIBUTE_TEXT, .text = *settings},
    };
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        TRY(PUSH(mem, *out, err, all[i]));
    }
    return STATUS_OK;
}
