/* What the algorithms on several spline models share: hausdorff.h, contact.h, raytrap.h, bisector.h
 * and geometry/intersect/intersect.h. Each does a case in three steps:
 *
 *     list     makes the *work items*, such as the pairs of patches that may meet
 *     solve    turns chunks of items into *records*; the chunks of many cases share launches
 *     read     makes the typed answer from all records of the case, in the order of its items
 *
 * The top function of each header takes these steps on one device. Items and records are plain
 * bytes, so a caller may instead solve the chunks anywhere, and join their records. Journals store
 * those bytes, so their layout must stay as it was released. */
#pragma once

#include "core/buffer.h"
#include "geometry/spline/model.h"
#include "geometry/spline/system_batch.h"

enum { SPLINE_MAX_MODELS = 12 };

/* The largest coordinate must be between this and its inverse. Equations multiply up to a dozen
 * lengths, which must stay in the range of double. */
#define SPLINE_LEAST_MAGNITUDE 1e-18

/* The least tolerance, as a fraction of the largest coordinate: about 1000 roundings of it. */
#define SPLINE_LEAST_TOLERANCE 1e-13

/* The input of one case. Start with {0}, and add the models. */
typedef struct {
    const spline_model *models[SPLINE_MAX_MODELS];
    size_t count;
    double size;          /* the longest side of the box of the largest model */
    double magnitude;     /* the largest coordinate */
    double tolerance;     /* or 0 for the algorithm's default */
    double gap;           /* for an intersection: surfaces this near touch; 0 for the default */
    size_t samples[2];    /* for a bisector: the points of the grid along u and v, at least 2 */
    const void *screened; /* what the method's `screen` has found out, or NULL */
} spline_case;

void spline_case_add(spline_case *to, const spline_model *model);

/* Where the work is done. Answers live in `mem`. Keeping a context from case to case keeps the
 * equations that it has compiled. */
typedef struct {
    device *dev;
    arena *mem;
    system_batch *systems; /* clear between calls */
    error *err;
} spline_context;

status spline_context_open(device *dev, arena *mem, spline_context *out, error *err);

/* Some work items of one case. */
typedef struct {
    const spline_case *given;
    const void *items;
    size_t count;
    buffer *records; /* starts empty */
} item_chunk;

/* The first two steps of an algorithm. */
typedef struct {
    size_t item_size;
    /* May be NULL, and need not be called. It does the part of `list` that uses the device for
     * several cases at once: for the first `count`, which it may lower, but not to 0. */
    status (*screen)(spline_context *ctx, spline_case *cases, size_t *count);
    status (*list)(spline_context *ctx, const spline_case *given, buffer *items);
    /* The caller checks the records for lack of memory. */
    status (*solve)(spline_context *ctx, const item_chunk *chunks, size_t count);
} spline_method;

/* Lists all items of a case as one chunk. */
status spline_list_items(spline_context *ctx, const spline_method *method, const spline_case *given,
                         item_chunk *out);

status spline_solve_chunks(spline_context *ctx, const spline_method *method,
                           const item_chunk *chunks, size_t count);

/* A `solve` for items that are one system each. A record is a solution followed by its item. */
typedef status item_poster(spline_context *ctx, const spline_case *given, const void *item);
status solve_each_item(spline_context *ctx, const item_chunk *chunks, size_t count,
                       size_t item_size, item_poster *post);
