/* Recognising a root that has been found more than once: from several cells of one system, or in
 * each patch around a knot, a seam or a pole. */
#pragma once

#include "geometry/spline/system_batch.h"

/* Two simple roots of one system are equal if they are this near, in the coordinates of patches. */
#define SAME_ROOT_IN_SYSTEM 0x1p-30

/* The fraction of the model's size within which roots of different systems are equal, given the
 * worse of their kinds. A simple root has nearly all of its 16 digits, and is allowed to have lost
 * half. A root of order four has a quarter of them. */
static inline double root_resolution(solution_kind kind) {
    return kind == SOLUTION_SIMPLE ? 1e-8 : 1e-4;
}

/* A root is a struct of `size` bytes that starts with a double, its key. */
typedef struct {
    size_t size;
    double window; /* roots whose keys differ by more than this are not equal */
    bool (*are_equal)(const void *state, const void *a, const void *b);
    const void *state;
} root_comparison;

/* The last of `count` roots that equals `root`, or NULL. They are sorted by key, and precede it. */
static inline void *find_equal_root(const root_comparison *by, void *earlier, size_t count,
                                    const void *root) {
    while (count-- > 0) {
        void *other = (char *)earlier + count * by->size;
        if (!(*(const double *)root - *(const double *)other <= by->window)) {
            break;
        }
        if (by->are_equal(by->state, root, other)) {
            return other;
        }
    }
    return NULL;
}
