/* Sheets that touch along a curve or over an area.
 *
 * No bound can show that a height is zero. But it is analytic on a pair of patches, so it is zero
 * all along a valley, a side or a sheet if it is on a part. These tests take it to be so if its
 * value and slope are within the gap at points spread over a sheet that is not small. */
#pragma once

#include "kernels/intersect/height.h"
#include "kernels/intersect/points.h"

/* A foot this near to a side of its patch, in the patch's coordinates, is on it. */
#define ON_SIDE 0x1p-32

KERNEL_FN void start_at_centres(const sheet_pair *pair, double *at) {
    for (int j = 0; j < 4; j++) {
        at[j] = patch_coordinate(pair, j, 0);
    }
}

/* Point k of three along an axis. */
KERNEL_FN double probe_along(const sheet_pair *pair, int axis, int k) {
    return k == 0   ? patch_coordinate(pair, axis, 0)
           : k == 1 ? pair->lower[axis]
                    : pair->upper[axis];
}

KERNEL_FN bool is_level(const pair_view *both, const sheet_pair *pair, const height_jet *here,
                        int axis) {
    double rise = here->slope[axis % 2] * (pair->upper[axis] - pair->lower[axis]);
    return here->is_found && fabs(here->height) <= both->patches->gap &&
           fabs(rise) <= 16 * both->patches->gap;
}

/* If so, the height is zero on the valley and nowhere else. */
KERNEL_FN bool is_valley_level(const pair_view *both, const sheet_pair *valley) {
    for (int k = 0; k < 3; k++) {
        double at[4];
        start_at_centres(valley, at);
        /* The chart may be a corner of the sheet, so the probes spread over the sheet. */
        at[valley->free_axis] = probe_along(both->pair, valley->free_axis, k);
        height_jet here = find_valley(both->tables, both->patches, valley->free_axis, at);
        if (!is_level(both, both->pair, &here, valley->free_axis)) {
            return false;
        }
    }
    return true;
}

/* A span may be shorter than `small` along a valley. The last step is then far enough, if it has
 * come this share of `small`, over which an ordinary point of contact rises by many gaps. */
#define SHORT_SPAN_SHARE 0x1p-7

/* For a short valley: whether it stays level beyond it, in one direction, until it has gone
 * far enough to tell a curve from a point. The steps double. */
KERNEL_FN bool stays_level(const pair_view *both, const sheet_pair *valley, double direction) {
    int free_axis = valley->free_axis;
    double at[4];
    start_at_centres(valley, at);
    height_jet here = find_valley(both->tables, both->patches, free_axis, at);
    vec3 start = here.base.point;
    double step = 0.5 * direction * (both->pair->upper[free_axis] - both->pair->lower[free_axis]);
    for (; fabs(step) < 1 && is_level(both, both->pair, &here, free_axis); step *= 2) {
        double far_enough = both->patches->small * (fabs(step) >= 0.5 ? SHORT_SPAN_SHARE : 1);
        if (vec3_distance(here.base.point, start) > far_enough) {
            return true;
        }
        double drift = -here.curvature[1] / here.curvature[2 * (1 - free_axis % 2)];
        move_base(&here, free_axis, step, at);
        move_base(&here, free_axis ^ 1, drift * step, at);
        here = find_valley(both->tables, both->patches, free_axis, at);
    }
    return false;
}

typedef enum { APART_SOMEWHERE, ONE_SURFACE, ONE_SURFACE_WITH_AREA } coincidence;

/* They share an area if a point of either sheet is in the other, and inside the other's patch. */
KERNEL_FN coincidence probe_sheet(const pair_view *both, int base) {
    const sheet_pair *pair = both->pair;
    bool has_area = false;
    for (int k = 0; k < 9; k++) {
        double at[4];
        start_at_centres(pair, at);
        at[2 * base] = probe_along(pair, 2 * base, k / 3);
        at[2 * base + 1] = probe_along(pair, 2 * base + 1, k % 3);
        height_jet here = height_at(both->tables, both->patches, base, at);
        if (!is_level(both, pair, &here, 2 * base) || !is_level(both, pair, &here, 2 * base + 1)) {
            return APART_SOMEWHERE;
        }
        bool is_inside = true;
        for (int j = 2 - 2 * base; j < 4 - 2 * base; j++) {
            is_inside &= fabs(at[j]) < 1 - ON_SIDE && at[j] >= pair->lower[j] - ON_SIDE &&
                         at[j] <= pair->upper[j] + ON_SIDE;
        }
        has_area |= is_inside;
    }
    return has_area ? ONE_SURFACE_WITH_AREA : ONE_SURFACE;
}

/* The sides of a sheet that are sides of its patch. */
KERNEL_FN uint8_t outer_sides(const sheet_pair *pair, int which) {
    int sides = 0;
    for (int a = 0; a < 2; a++) {
        sides |= ((pair->lower[2 * which + a] == -1) | (pair->upper[2 * which + a] == 1) << 1)
                 << 2 * a;
    }
    return (uint8_t)sides;
}

/* Whether a side of the first sheet is one of the second's patch too, with the two on either side
 * of it. Graphs over one plane then meet nowhere else, however closely they join. */
KERNEL_FN bool abuts_along(const pair_view *both, int side) {
    int across = side / 2;
    for (int k = 0; k < 3; k++) {
        double at[4];
        start_at_centres(both->pair, at);
        at[across] = side % 2 ? 1 : -1;
        at[1 - across] = probe_along(both->pair, 1 - across, k);
        height_jet here = height_at(both->tables, both->patches, 0, at);
        bool faces_away = false;
        for (int a = 0; a < 2; a++) {
            const double *follow = here.follow[a];
            faces_away |= fabs(fabs(at[2 + a]) - 1) < ON_SIDE &&
                          at[across] * at[2 + a] * follow[across] < 0 &&
                          fabs(follow[1 - across]) < 0x1p-20 * fabs(follow[across]);
        }
        if (!faces_away || !is_level(both, both->pair, &here, 1 - across)) {
            return false;
        }
    }
    return true;
}

KERNEL_FN bool may_be_flat(const height_model *model) {
    return fabs(model->constant) + fabs(model->linear[0]) + fabs(model->linear[1]) +
               fabs(model->square[0]) + fabs(model->square[1]) + fabs(model->square[2]) <=
           8 * model->rest[0];
}

/* A sheet that lies across a valley is cut until it is at most this many times as long as the part
 * of the valley in it. It would make a spot of its own size. */
#define LONGEST_SLIVER 4

KERNEL_FN pair_kind find_contact(const pair_view *both, const height_model *model, bool is_small) {
    sheet_pair *pair = both->pair;
    coincidence found = may_be_flat(model) ? probe_sheet(both, model->base) : APART_SOMEWHERE;
    if (found != APART_SOMEWHERE) {
        pair->sides = outer_sides(pair, 0);
        bool has_area = found == ONE_SURFACE_WITH_AREA ||
                        probe_sheet(both, 1 - model->base) == ONE_SURFACE_WITH_AREA;
        return is_small      ? PAIR_TOUCHING
               : has_area    ? PAIR_OVERLAPPING
               : pair->sides ? PAIR_ABUTTING
                             : PAIR_APART;
    }
    for (int side = 0; side < 4 && !is_small && outer_sides(pair, 1); side++) {
        if ((outer_sides(pair, 0) >> side & 1) && abuts_along(both, side)) {
            pair->sides = (uint8_t)(1 << side);
            return PAIR_ABUTTING;
        }
    }
    sheet_pair valley = *pair;
    pair_kind kind = find_valley_chart(model, &valley);
    if (kind == PAIR_OPEN || !is_valley_level(both, &valley)) {
        return PAIR_OPEN;
    }
    const vec3 *sides = both->forms[model->base]->linear;
    double along = vec3_length(sides[valley.free_axis % 2]);
    if (kind == PAIR_TANGENT && along < both->patches->small && !stays_level(both, &valley, 1) &&
        !stays_level(both, &valley, -1)) {
        bool is_sliver = vec3_length(sides[1 - valley.free_axis % 2]) > LONGEST_SLIVER * along;
        return is_small && !is_sliver ? PAIR_TOUCHING : PAIR_OPEN;
    }
    *pair = valley;
    return kind;
}
