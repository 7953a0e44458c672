#include "geometry/intersect/pair_table.h"

#include "geometry/brep/faces.h"

/* The least gap, as a fraction of the largest coordinate. It is 2^10 unit roundoffs, so that it
 * covers the rounding of Taylor models, which the kernels do not bound otherwise. */
#define DEFAULT_GAP 0x1p-43

/* `small` and `tiny` of a patch_pair, as fractions of the smaller patch. Around a point of contact
 * of the fourth order, the height is within the default gap out to 2^(-43/4), or about 2^-11.
 * SMALL_SUBPATCH is above that, so that such a point is not taken for a curve. TINY_SUBPATCH is a
 * heuristic: it trades the size of the region around a pole against the depth of the search. */
#define SMALL_SUBPATCH 0x1p-8
#define TINY_SUBPATCH 0x1p-30

/* The gap is at least this many error bounds of the two patches, so that rounding separates
 * nothing. A tiny subpatch is at least TINY_GAPS gaps, since no test can decide one that is about a
 * gap. */
enum { GAP_ERROR_BOUNDS = 4, TINY_GAPS = 256 };

const patch *patch_of_pair(const spline_case *given, span_pair spans, size_t which) {
    return &given->models[MIN(which, given->count - 1)]->features.at[spans.of[which]];
}

double intersection_gap(const spline_case *given) {
    double gap = fmax(given->gap, DEFAULT_GAP * given->magnitude);
    for (size_t k = 0; k < given->count && given->gap == 0; k++) {
        gap = given->models[k]->faces ? fmax(gap, given->models[k]->faces->rounding) : gap;
    }
    return gap;
}

bool has_trims(const spline_case *given) {
    return given->models[0]->faces || given->models[given->count - 1]->faces;
}

static uint32_t borders_of(const patch *own, const nurbs *shape) {
    uint32_t borders = 0;
    for (size_t a = 0; a < 2; a++) {
        borders |= (uint32_t)(own->range[a].lower == shape->knots[a][shape->degree[a]]) << 2 * a;
        borders |= (uint32_t)(own->range[a].upper == shape->knots[a][shape->size[a]])
                   << (2 * a + 1);
    }
    return borders;
}

static status put_coefficients(buffer *to, const patch *added, error *err) {
    patch_signature signature = added->signature;
    size_t terms = patch_terms(signature);
    vec4 *out = buffer_extend(to, terms * sizeof *out);
    for (size_t k = 0; out && k < terms; k++) {
        const double *own = added->coefficients + k;
        out[k] = vec4_of(own[0], own[terms], signature.dimension > 2 ? own[2 * terms] : 0,
                         signature.is_rational ? own[signature.dimension * terms] : k == 0);
    }
    return buffer_check(to, err);
}

static status add_patch(spline_context *ctx, pair_table *to, const spline_model *model,
                        const patch *added, uint32_t *out) {
    size_t index;
    TRY(key_set_add(to->known, (const void *)&added, sizeof(const patch *), &index, ctx->err));
    *out = (uint32_t)index;
    if (index < to->patches.count) {
        return STATUS_OK;
    }
    patch_entry entry = {(uint32_t)(to->coefficients->size / sizeof(vec4)),
                         {added->signature.degree[0], added->signature.degree[1]},
                         added->signature.is_rational,
                         borders_of(added, &model->shapes.at[added->shape]),
                         patch_point_error(added),
                         {added->range[0], added->range[1]}};
    TRY(put_coefficients(to->coefficients, added, ctx->err));
    to->degree[0] = MAX(to->degree[0], entry.degree[0]);
    to->degree[1] = MAX(to->degree[1], entry.degree[1]);
    return PUSH(ctx->mem, to->patches, ctx->err, entry);
}

static void link_patches(const patch *first, const patch *second, patch_pair *out) {
    out->is_linked = first->shape == second->shape;
    for (size_t a = 0; a < 2; a++) {
        interval own = first->range[a];
        interval other = second->range[a];
        out->step[a] = (other.lower > own.lower) - (other.lower < own.lower);
        out->is_linked &= own.lower <= other.upper && other.lower <= own.upper;
    }
}

status pair_table_add(spline_context *ctx, pair_table *to, const spline_case *given,
                      span_pair spans) {
    if (!to->known) {
        TRY(key_set_new(ctx->mem, 1, &to->known, ctx->err));
        TRY(buffer_new(ctx->mem, 1, &to->coefficients, ctx->err));
    }
    const patch *both[2] = {patch_of_pair(given, spans, 0), patch_of_pair(given, spans, 1)};
    patch_pair added = {.edge_gap = has_trims(given) ? intersection_gap(given) : 0,
                        .tolerance = given->tolerance};
    TRY(add_patch(ctx, to, given->models[0], both[0], &added.patch[0]));
    TRY(add_patch(ctx, to, given->models[given->count - 1], both[1], &added.patch[1]));
    if (given->count == 1) {
        link_patches(both[0], both[1], &added);
    }
    double size = fmin(box3_extent(both[0]->bounds), box3_extent(both[1]->bounds));
    double rounding =
        to->patches.at[added.patch[0]].error_bound + to->patches.at[added.patch[1]].error_bound;
    added.gap = fmax(intersection_gap(given), GAP_ERROR_BOUNDS * rounding);
    added.small = SMALL_SUBPATCH * size;
    added.tiny = fmax(TINY_SUBPATCH * size, TINY_GAPS * added.gap);
    return PUSH(ctx->mem, to->pairs, ctx->err, added);
}

patch_tables pair_table_on_host(const pair_table *all) {
    const vec4 *coefficients = all->known ? (const vec4 *)all->coefficients->data : NULL;
    return (patch_tables){all->patches.at, coefficients, all->pairs.at};
}

status pair_table_upload(spline_context *ctx, pair_table *all) {
    if (!all->known) {
        return STATUS_OK;
    }
    patch_tables *tables = &all->on_device;
    *tables = pair_table_on_host(all);
    TRY(DEVICE_MAP(ctx->dev, ctx->mem, tables->patches, all->patches.count, ctx->err));
    TRY(DEVICE_MAP(ctx->dev, ctx->mem, tables->pairs, all->pairs.count, ctx->err));
    return device_map(ctx->dev, ctx->mem, all->coefficients->size, (void *)&tables->coefficients,
                      ctx->err);
}
