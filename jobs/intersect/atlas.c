#include "jobs/intersect/atlas.h"

#include "jobs/cad/faces.h"

/* Of the largest coordinate: some hundred roundings of it. */
#define DEFAULT_GAP 0x1p-43

/* Of the smaller patch. Near a point of contact of the fourth order, the height is within the
 * default gap over less than the first. */
#define SMALL_SHEET 0x1p-8
#define TINY_SHEET 0x1p-30

const patch *patch_of_pair(const scene *given, span_pair spans, size_t which) {
    return &given->models[MIN(which, given->count - 1)]->features.at[spans.of[which]];
}

double gap_of(const scene *given) {
    double gap = fmax(given->gap, DEFAULT_GAP * given->magnitude);
    for (size_t k = 0; k < given->count && given->gap == 0; k++) {
        gap = given->models[k]->faces ? fmax(gap, given->models[k]->faces->rounding) : gap;
    }
    return gap;
}

bool has_trims(const scene *given) {
    return given->models[0]->faces || given->models[given->count - 1]->faces;
}

static status add_patch(workbench *bench, atlas *to, const patch *added, uint32_t *out) {
    size_t index;
    TRY(key_set_add(to->known, (const void *)&added, sizeof(const patch *), &index, bench->err));
    *out = (uint32_t)index;
    if (index < to->patches.count) {
        return STATUS_OK;
    }
    patch_form form = added->form;
    size_t bytes = patch_terms(form) * sizeof(double);
    double weight = form.is_rational ? added->coefficients[form.dimension * patch_terms(form)] : 1;
    patch_entry entry = {(uint32_t)(to->coefficients->size / sizeof(double)),
                         {form.degree[0], form.degree[1]},
                         form.is_rational,
                         added->doubt / weight};
    buffer_put(to->coefficients, added->coefficients, form.dimension * bytes);
    for (size_t k = 0; k < patch_terms(form) && form.dimension == 2; k++) {
        buffer_put_double(to->coefficients, 0);
    }
    buffer_put(to->coefficients, added->coefficients + form.dimension * patch_terms(form),
               form.is_rational * bytes);
    to->degree[0] = MAX(to->degree[0], entry.degree[0]);
    to->degree[1] = MAX(to->degree[1], entry.degree[1]);
    return PUSH(bench->mem, to->patches, bench->err, entry);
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

status atlas_add(workbench *bench, atlas *to, const scene *given, span_pair spans) {
    if (!to->known) {
        TRY(key_set_new(bench->mem, 1, &to->known, bench->err));
        TRY(buffer_new(bench->mem, 1, &to->coefficients, bench->err));
    }
    const patch *both[2] = {patch_of_pair(given, spans, 0), patch_of_pair(given, spans, 1)};
    patch_pair added = {0};
    TRY(add_patch(bench, to, both[0], &added.patch[0]));
    TRY(add_patch(bench, to, both[1], &added.patch[1]));
    if (given->count == 1) {
        link_patches(both[0], both[1], &added);
    }
    double size = fmin(box3_extent(both[0]->bounds), box3_extent(both[1]->bounds));
    double rounding = to->patches.at[added.patch[0]].doubt + to->patches.at[added.patch[1]].doubt;
    added.gap = fmax(gap_of(given), 4 * rounding);
    added.small = SMALL_SHEET * size;
    added.tiny = fmax(TINY_SHEET * size, 256 * added.gap);
    return PUSH(bench->mem, to->pairs, bench->err, added);
}

patch_tables atlas_on_host(const atlas *all) {
    const double *coefficients = all->known ? (const double *)all->coefficients->data : NULL;
    return (patch_tables){all->patches.at, coefficients, all->pairs.at};
}

status atlas_upload(workbench *bench, atlas *all) {
    if (!all->known) {
        return STATUS_OK;
    }
    patch_tables *tables = &all->on_device;
    *tables = atlas_on_host(all);
    TRY(buffer_check(all->coefficients, bench->err));
    TRY(DEVICE_MIRROR(bench->dev, bench->mem, tables->patches, all->patches.count, bench->err));
    TRY(DEVICE_MIRROR(bench->dev, bench->mem, tables->pairs, all->pairs.count, bench->err));
    return device_mirror(bench->dev, bench->mem, all->coefficients->size,
                         (void *)&tables->coefficients, bench->err);
}
