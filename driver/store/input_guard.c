#include "driver/store/input_guard.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/hash.h"
#include "io/file.h"

static status add_if_present(input_guard *guard, const char *output, const char *path, error *err) {
    file_identity file;
    if (!file_identify(path, &file)) {
        return STATUS_OK;
    }
    size_t index;
    TRY(key_set_add(guard->identities, &file, sizeof file, &index, err));
    if (index == guard->files.count) {
        TRY(PUSH(guard->mem, guard->files, err, (replaced_file){output, path}));
    }
    return STATUS_OK;
}

static status add_case_files(input_guard *guard, const char *output, DIR *folder, error *err) {
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        if (case_file_name_matches(output, entry->d_name)) {
            const char *path = path_beside(guard->mem, output, entry->d_name);
            TRY(HAVE(path, err));
            TRY(add_if_present(guard, output, path, err));
        }
    }
    return STATUS_OK;
}

static status add_output(input_guard *guard, const char *output, error *err) {
    if (!strstr(output, CASE_MARK)) {
        return add_if_present(guard, output, output, err);
    }
    const char *folder_path = path_beside(guard->mem, output, ".");
    TRY(HAVE(folder_path, err));
    DIR *folder = opendir(folder_path);
    if (!folder) {
        return STATUS_OK; /* Opening the output reports this. */
    }
    status outcome = add_case_files(guard, output, folder, err);
    closedir(folder);
    return outcome;
}

status input_guard_open(arena *mem, const command_line *line, input_guard *out, error *err) {
    const word_list *outputs = &line->common[OPTION_OUTPUT];
    *out = (input_guard){.mem = mem};
    TRY(key_set_new(mem, 1, &out->identities, err));
    for (size_t i = 0; i < outputs->count; i++) {
        TRY(add_output(out, outputs->at[i], err));
    }
    return STATUS_OK;
}

typedef struct {
    char text[PATH_MAX];
} file_path;

/* The file that an input's name stands for, as seen from a folder. FILE:DATASET stands for FILE. */
static file_path locate(const char *folder, const char *name) {
    file_path path;
    bool is_absolute = name[0] == '/';
    (void)snprintf(path.text, sizeof path.text, "%s%s%s", is_absolute ? "" : folder,
                   is_absolute ? "" : "/", name);
    path.text[path_file_length(path.text)] = '\0';
    return path;
}

/* Returns NULL if no output would replace this file. */
static const replaced_file *find_replaced(const input_guard *guard, const char *path) {
    file_identity file;
    if (!file_identify(path, &file)) {
        return NULL;
    }
    size_t index = key_set_find(guard->identities, &file, sizeof file);
    return index == KEY_ABSENT ? NULL : &guard->files.at[index];
}

status input_guard_check(const input_guard *guard, const char *const *inputs, size_t count,
                         error *err) {
    for (size_t f = 0; f < count && guard->files.count > 0; f++) {
        const replaced_file *replaced = find_replaced(guard, locate(".", inputs[f]).text);
        if (replaced) {
            return FAIL(err, STATUS_INPUT, "-o %s: this is an input: choose another name",
                        replaced->output);
        }
    }
    return STATUS_OK;
}

/* The search for the inputs of a stored run. */
typedef struct {
    const input_guard *guard;
    arena *mem;
    const char *result_path;
    const provenance *origin;
    word_list folders;    /* the folders in which to look for a moved or copied input */
    key_set *lost_hashes; /* the hashes of the inputs that were not found */
    error *err;
} input_search;

static status refuse(const input_search *search, const replaced_file *replaced) {
    return FAIL(search->err, STATUS_INPUT,
                "-o %s: this is an input of the run that made %s: choose another name",
                replaced->output, search->result_path);
}

static status list_folders(input_search *search) {
    TRY(PUSH(search->mem, search->folders, search->err, "."));
    const char *own = path_beside(search->mem, search->result_path, ".");
    TRY(HAVE(own, search->err));
    char resolved[PATH_MAX];
    if (!realpath(own, resolved)) {
        return STATUS_OK;
    }
    for (size_t length = strlen(resolved); length > 0; length--) {
        if (resolved[length] == '/' || resolved[length] == '\0') {
            const char *folder = arena_text(search->mem, resolved, length);
            TRY(HAVE(folder, search->err));
            TRY(PUSH(search->mem, search->folders, search->err, folder));
        }
    }
    return STATUS_OK;
}

/* The hash is empty text for a file that cannot be read, and for an empty file, whose hash is also
 * that of an input which was missing. */
static hash_text hash_of_file(const char *path) {
    enum { PIECE_BYTES = 1 << 16 };
    hash_text hash = {""};
    FILE *file = file_is_plain(path) ? fopen(path, "rbe") : NULL;
    if (!file) {
        return hash;
    }
    arena scratch = {0};
    hasher *stream;
    error ignored;
    if (hasher_new(&scratch, &stream, &ignored) == STATUS_OK) {
        char piece[PIECE_BYTES];
        for (size_t size; (size = fread(piece, 1, sizeof piece, file)) > 0;) {
            hasher_add(stream, (byte_view){.data = piece, .size = size});
            hash = hasher_digest(stream);
        }
    }
    arena_free(&scratch);
    (void)fclose(file);
    return hash;
}

/* Applies rules 1 and 2 of input_guard.h to one input, and rule 3 where it concerns the name. */
static status check_input(input_search *search, const char *name, const char *hash) {
    const char *folder = search->origin->working_folder;
    bool is_found = false;
    if (name[0] == '/' || (folder && folder[0])) {
        file_path path = locate(folder, name);
        const replaced_file *replaced = find_replaced(search->guard, path.text);
        if (replaced) {
            return refuse(search, replaced);
        }
        is_found = file_exists(path.text);
    }
    const replaced_file *namesake = NULL;
    for (size_t k = 0; k < search->folders.count; k++) {
        file_path path = locate(search->folders.at[k], name);
        const replaced_file *replaced = find_replaced(search->guard, path.text);
        bool is_same = (replaced || !is_found) && strcmp(hash_of_file(path.text).text, hash) == 0;
        if (replaced && is_same) {
            return refuse(search, replaced);
        }
        is_found |= is_same;
        namesake = replaced ? replaced : namesake;
    }
    if (is_found) {
        return STATUS_OK;
    }
    if (namesake) {
        return refuse(search, namesake);
    }
    return key_set_add_text(search->lost_hashes, hash, &(size_t){0}, search->err);
}

/* A journal of release 0.2.0 does not list its inputs, but its settings have their hashes. */
static status check_contents(const input_search *search) {
    const provenance *origin = search->origin;
    if (origin->input_count > 0 && search->lost_hashes->count == 0) {
        return STATUS_OK;
    }
    for (size_t i = 0; i < search->guard->files.count; i++) {
        const replaced_file *replaced = &search->guard->files.at[i];
        hash_text hash = hash_of_file(replaced->path);
        bool is_input = origin->input_count > 0
                            ? key_set_find_text(search->lost_hashes, hash.text) != KEY_ABSENT
                            : strstr(origin->settings, hash.text) != NULL;
        if (hash.text[0] && is_input) {
            return refuse(search, replaced);
        }
    }
    return STATUS_OK;
}

static status check_inputs(input_search *search) {
    const provenance *origin = search->origin;
    TRY(key_set_new(search->mem, 1, &search->lost_hashes, search->err));
    TRY(list_folders(search));
    for (size_t f = 0; f < origin->input_count; f++) {
        TRY(check_input(search, origin->inputs[f], origin->input_hashes[f]));
    }
    return check_contents(search);
}

status input_guard_check_origin(const input_guard *guard, const char *result_path,
                                const provenance *origin, error *err) {
    if (guard->files.count == 0) {
        return STATUS_OK;
    }
    arena scratch = {0};
    status outcome = check_inputs(&(input_search){
        .guard = guard, .mem = &scratch, .result_path = result_path, .origin = origin, .err = err});
    arena_free(&scratch);
    return outcome;
}
