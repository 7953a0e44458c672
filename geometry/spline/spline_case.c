#include "geometry/spline/spline_case.h"

#include <assert.h>

void spline_case_add(spline_case *to, const spline_model *model) {
    assert(to->count < SPLINE_MAX_MODELS);
    to->models[to->count++] = model;
    to->size = fmax(to->size, box3_extent(model->bounds));
    to->magnitude = fmax(to->magnitude, box3_magnitude(model->bounds));
}

status spline_context_open(device *dev, arena *mem, spline_context *out, error *err) {
    *out = (spline_context){.dev = dev, .mem = mem, .err = err};
    return system_batch_new(mem, dev, &out->systems, err);
}

status spline_list_items(spline_context *ctx, const spline_method *method, const spline_case *given,
                         item_chunk *out) {
    buffer *items;
    TRY(buffer_new(ctx->mem, 1, &items, ctx->err));
    TRY(method->list(ctx, given, items));
    TRY(buffer_check(items, ctx->err));
    *out = (item_chunk){given, items->data, items->size / method->item_size, NULL};
    return buffer_new(ctx->mem, 1, &out->records, ctx->err);
}

status spline_solve_chunks(spline_context *ctx, const spline_method *method,
                           const item_chunk *chunks, size_t count) {
    if (count > 0) {
        TRY(method->solve(ctx, chunks, count));
    }
    for (size_t c = 0; c < count; c++) {
        TRY(buffer_check(chunks[c].records, ctx->err));
    }
    return STATUS_OK;
}

status solve_each_item(spline_context *ctx, const item_chunk *chunks, size_t count,
                       size_t item_size, item_poster *post) {
    for (const item_chunk *next = chunks; next < chunks + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            TRY(post(ctx, next->given, (const char *)next->items + k * item_size));
        }
    }
    TRY(system_batch_solve(ctx->systems, ctx->err));
    size_t number = 0;
    for (const item_chunk *next = chunks; next < chunks + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            solution_list found = system_batch_solutions(ctx->systems, number++);
            for (size_t s = 0; s < found.count; s++) {
                buffer_put(next->records, &found.at[s], sizeof(solution));
                buffer_put(next->records, (const char *)next->items + k * item_size, item_size);
            }
        }
    }
    system_batch_clear(ctx->systems);
    return STATUS_OK;
}
