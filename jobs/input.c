#include "jobs/input.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct cached_form {
    const input_form *form;
    arena mem;
    void *value;
    buffer notices;
    struct cached_form *next;
} cached_form;

struct input_cache {
    pthread_mutex_t lock; /* recursive, since one form may be built from another */
    cached_form *first;
};

static void free_form(cached_form *entry) {
    arena_free(&entry->mem);
    buffer_free(&entry->notices);
    free(entry);
}

static void release_cache(void *held) {
    input_cache *cache = held;
    while (cache->first) {
        cached_form *newest = cache->first;
        cache->first = newest->next;
        free_form(newest);
    }
}

status input_cache_new(arena *mem, input_cache **out, error *err) {
    TRY(NEW_OWNING(mem, *out, 1, release_cache, err));
    **out = (input_cache){.lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
    return STATUS_OK;
}

static status build_form(arena *mem, const input_file *file, const input_form *form,
                         buffer *notices, void **out, error *err) {
    TRY(stop_hook_poll(file->stop, err));
    TRY(HAVE(*out = arena_alloc(mem, 1, form->size), err));
    TRY(form->build(mem, file, notices, *out, err));
    return buffer_check(notices, err);
}

void notices_add_once(buffer *notices, const buffer *added) {
    if (added->size > 0 &&
        (notices->size == 0 || !memmem(notices->data, notices->size, added->data, added->size))) {
        buffer_printf(notices, "%s", added->data);
    }
}

static status find_or_build(const input_file *file, const input_form *form, buffer *notices,
                            const void **out, error *err) {
    cached_form *entry = file->cache->first;
    while (entry && entry->form != form) {
        entry = entry->next;
    }
    if (!entry) {
        TRY(HAVE(entry = calloc(1, sizeof *entry), err));
        status outcome = build_form(&entry->mem, file, form, &entry->notices, &entry->value, err);
        if (outcome != STATUS_OK) {
            notices_add_once(notices, &entry->notices);
            free_form(entry);
            return outcome;
        }
        entry->form = form;
        entry->next = file->cache->first;
        file->cache->first = entry;
    }
    notices_add_once(notices, &entry->notices);
    *out = entry->value;
    return STATUS_OK;
}

status input_prepare(arena *mem, const input_file *file, const input_form *form, buffer *notices,
                     const void **out, error *err) {
    if (form->depends_on_run) {
        void *built;
        TRY(build_form(mem, file, form, notices, &built, err));
        *out = built;
        return STATUS_OK;
    }
    pthread_mutex_lock(&file->cache->lock);
    status outcome = find_or_build(file, form, notices, out, err);
    pthread_mutex_unlock(&file->cache->lock);
    return outcome;
}

status input_defer_fault(arena *mem, input_file *file, status outcome, error *err) {
    bool is_fault_of_file = outcome != STATUS_OK && outcome != STATUS_MEMORY &&
                            outcome != STATUS_RESOURCE && outcome != STATUS_STOPPED;
    if (!is_fault_of_file || !file->is_in_table) {
        return outcome;
    }
    file->prepared = NULL;
    return HAVE(file->fault = arena_printf(mem, "%s", err->message), err);
}
