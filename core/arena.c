#include "core/arena.h"

#include <assert.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/pages.h"

/* Each allocation is its own block, so that a list can grow in place and sanitizers see its end. */
struct arena_block {
    arena_block *older, *newer;
    void (*release)(void *);
    size_t count, size;
    alignas(max_align_t) char bytes[];
};

static bool fits(size_t count, size_t size) {
    return size == 0 || count <= (PTRDIFF_MAX - sizeof(arena_block)) / size;
}

static void link_neighbours(arena *mem, arena_block *block) {
    if (block->older) {
        block->older->newer = block;
    }
    if (block->newer) {
        block->newer->older = block;
    } else {
        mem->newest = block;
    }
}

void *arena_alloc_owning(arena *mem, size_t count, size_t size, void (*release)(void *)) {
    arena_block *block = fits(count, size) ? calloc(1, sizeof *block + count * size) : NULL;
    if (!block) {
        return NULL;
    }
    in_huge_pages(block, sizeof *block + count * size);
    *block = (arena_block){.older = mem->newest, .release = release, .count = count, .size = size};
    link_neighbours(mem, block);
    return block->bytes;
}

void *arena_alloc(arena *mem, size_t count, size_t size) {
    return arena_alloc_owning(mem, count, size, NULL);
}

void *arena_make_room(arena *mem, void *items, size_t count, size_t *capacity, size_t size) {
    assert(count <= *capacity);
    if (count < *capacity) {
        return items;
    }
    size_t wanted = 2 * count + 8;
    if (!items) {
        items = arena_alloc(mem, wanted, size);
        *capacity = items ? wanted : 0;
        return items;
    }
    arena_block *block = (arena_block *)((char *)items - offsetof(arena_block, bytes));
    block = fits(wanted, size) ? realloc(block, sizeof *block + wanted * size) : NULL;
    if (!block) {
        return items;
    }
    link_neighbours(mem, block);
    *capacity = wanted;
    return block->bytes;
}

char *arena_text(arena *mem, const char *text, size_t length) {
    char *copy = arena_alloc(mem, length + 1, 1);
    if (copy && length > 0) {
        memcpy(copy, text, length);
    }
    return copy;
}

char *arena_printf(arena *mem, const char *format, ...) {
    va_list values;
    va_start(values, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, values);
    va_end(values);
    char *text = arena_alloc(mem, length + 1, 1);
    if (text) {
        va_start(values, format);
        vsnprintf(text, length + 1, format, values);
        va_end(values);
    }
    return text;
}

void arena_free(arena *mem) {
    while (mem->newest) {
        arena_block *block = mem->newest;
        for (size_t i = 0; block->release && i < block->count; i++) {
            block->release(block->bytes + i * block->size);
        }
        mem->newest = block->older;
        free(block);
    }
}

static void release_arena(void *inner) {
    arena_free(inner);
}

status arena_within(arena *mem, arena **out, error *err) {
    return NEW_OWNING(mem, *out, 1, release_arena, err);
}
