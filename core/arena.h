/* An arena owns the memory and other resources that are released together.
 *
 * A function that allocates takes the arena of its caller and needs no clean-up path of its own. An
 * arena starts as {0} and is used by one thread at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/status.h"

typedef struct arena_block arena_block;

typedef struct {
    arena_block *newest;
} arena;

/* Returns zeroed memory, or NULL if memory ran out. */
void *arena_alloc(arena *mem, size_t count, size_t size);

/* Like arena_alloc, but arena_free also calls `release` on each of the `count` objects. `release`
 * must accept an object that is still all zeros. */
void *arena_alloc_owning(arena *mem, size_t count, size_t size, void (*release)(void *));

/* These return zero-terminated text, or NULL if memory ran out. */
char *arena_text(arena *mem, const char *text, size_t length);
char *arena_printf(arena *mem, const char *format, ...) PRINTF_LIKE(2, 3);

/* Releases everything, newest first, and leaves the arena ready for reuse. */
void arena_free(arena *mem);

/* Makes a nested arena, which is freed with `mem` at the latest. */
status arena_within(arena *mem, arena **out, error *err);

/* Turns the NULL of an allocation into a status. */
#define HAVE(pointer, err) ((pointer) != NULL ? STATUS_OK : OUT_OF_MEMORY(err))

#define NEW(mem, pointer, count, err)                                                              \
    HAVE((pointer) = arena_alloc(mem, count, sizeof *(pointer)), err)

#define NEW_OWNING(mem, pointer, count, release, err)                                              \
    HAVE((pointer) = arena_alloc_owning(mem, count, sizeof *(pointer), release), err)

/* A growing array in an arena. It starts as {0}; PUSH may move its items. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }

#define PUSH(mem, list, err, ...)                                                                  \
    (((list).at = arena_make_room(mem, (list).at, (list).count, &(list).capacity,                  \
                                  sizeof *(list).at)) != NULL &&                                   \
             (list).count < (list).capacity                                                        \
         ? ((list).at[(list).count] = (__VA_ARGS__), (list).count++, STATUS_OK)                    \
         : OUT_OF_MEMORY(err))

/* Grows a LIST for PUSH. If memory runs out, it changes nothing and returns `items`. */
void *arena_make_room(arena *mem, void *items, size_t count, size_t *capacity, size_t size);

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* -1, 0 or 1, as a comparison for qsort returns. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
