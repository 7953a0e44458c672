/* The *convex proxy* of a cell or a triangle: a flat convex polygon that approximates it to second
 * order.
 *
 * Where trims cut a cell, the polygon is clipped along them too. So the bound on how far a face
 * reaches in a direction tightens with the square of the cell's size, at the trims as much as
 * within them. */
#pragma once

#include "kernels/distance/taylor.h"

/* A square that is clipped by two half-planes has up to six corners. */
enum { PROXY_MOST_CORNERS = 6 };

typedef struct {
    int count;
    double at[PROXY_MOST_CORNERS][2]; /* cell coordinates, or barycentric weights of b and c */
    vec3 corner[PROXY_MOST_CORNERS];
    bool is_triangle;
    taylor_enclosure taylor;
    double trim_error[2]; /* how far it may overhang the trims, shared out among the axes */
} convex_proxy;

/* Keeps the part of a proxy where normal . x is at most `limit`. */
KERNEL_FN void clip_proxy(convex_proxy *of, const double *normal, double limit) {
    double kept[PROXY_MOST_CORNERS + 2][2];
    int count = 0;
    for (int k = 0; k < of->count && count <= PROXY_MOST_CORNERS; k++) {
        const double *from = of->at[k];
        const double *to = of->at[k + 1 < of->count ? k + 1 : 0];
        double before = normal[0] * from[0] + normal[1] * from[1] - limit;
        double after = normal[0] * to[0] + normal[1] * to[1] - limit;
        if (before <= 0) {
            kept[count][0] = from[0];
            kept[count++][1] = from[1];
        }
        if ((before <= 0) != (after <= 0)) {
            double share = before / (before - after);
            kept[count][0] = from[0] + share * (to[0] - from[0]);
            kept[count++][1] = from[1] + share * (to[1] - from[1]);
        }
    }
    if (count > 0 && count <= PROXY_MOST_CORNERS) {
        of->count = count;
        for (int k = 0; k < 2 * count; k++) {
            of->at[k / 2][k % 2] = kept[k / 2][k % 2];
        }
    }
}

/* A band of the cell that holds all of its trims. */
typedef struct {
    double normal[2]; /* its larger coordinate has magnitude 1 */
    interval offset;
    double sag;       /* the most of its width that one trim accounts for */
    double extent[2]; /* the length of the trims along each axis */
    double spread[2]; /* how far their middles are apart along each axis */
} trim_band;

KERNEL_FN trim_band band_of_chords(const chord_list *chords, const interval *ranges) {
    double scale[2] = {1 / interval_radius(ranges[0]), 1 / interval_radius(ranges[1])};
    double run[2] = {0, 0};
    trim_band band = {{1, 0}, {INFINITY, -INFINITY}, 0, {0, 0}, {0, 0}};
    for (int k = 0; k < chords->count; k++) {
        const trim_chord *chord = &chords->at[k];
        double own[2] = {(chord->ends[1][0] - chord->ends[0][0]) * scale[0],
                         (chord->ends[1][1] - chord->ends[0][1]) * scale[1]};
        double sign = own[0] * run[0] + own[1] * run[1] < 0 ? -1 : 1;
        for (int a = 0; a < 2; a++) {
            run[a] += sign * own[a];
            band.extent[a] += fabs(own[a]);
            double apart = chord->ends[0][a] + chord->ends[1][a] - chords->at[0].ends[0][a] -
                           chords->at[0].ends[1][a];
            band.spread[a] = most_of(fabs(apart) * scale[a], band.spread[a]);
        }
    }
    double length = most_of(fabs(run[0]), fabs(run[1]));
    if (length > 0) {
        band.normal[0] = run[1] / length;
        band.normal[1] = -run[0] / length;
    }
    for (int k = 0; k < 2 * chords->count; k++) {
        const trim_chord *chord = &chords->at[k / 2];
        double offset = 0;
        double sag = TRIM_GRAZE; /* for the rounding of the offset */
        for (int a = 0; a < 2; a++) {
            offset +=
                band.normal[a] * scale[a] * (chord->ends[k % 2][a] - interval_middle(ranges[a]));
            sag += fabs(band.normal[a]) * scale[a] * chord->sag[a];
        }
        band.sag = most_of(2 * sag, band.sag);
        band.offset = interval_of(least_of(band.offset.lower, offset - sag),
                                  most_of(band.offset.upper, offset + sag));
    }
    return band;
}

KERNEL_FN void share_error(double error_bound, const double *shares, const double *length,
                           double *sums) {
    double whole = shares[0] * length[0] + shares[1] * length[1];
    for (int a = 0; a < 2 && whole > 0; a++) {
        sums[a] += error_bound * shares[a] * length[a] / whole;
    }
}

/* Clips a proxy to the face. There is no trim on either side of the band, so one point of a side
 * tells whether all of that side is outside. */
KERNEL_FN void clip_proxy_to_trims(const model_view *model, const simd_patch *of,
                                   const interval *ranges, const chord_list *chords,
                                   convex_proxy *out) {
    trim_band band = band_of_chords(chords, ranges);
    double farthest = fabs(band.normal[0]) + fabs(band.normal[1]);
    for (int side = 0; side < 2; side++) {
        double sign = side ? 1 : -1;
        double limit = side ? band.offset.upper : -band.offset.lower;
        double normal[2] = {sign * band.normal[0], sign * band.normal[1]};
        double share = 0.5 * (1 + limit / farthest);
        if (limit < farthest && limit > -farthest &&
            !trims_hold(&model->trims, model->faces[of->face].trims,
                        interval_at(ranges[0], normal[0] < 0 ? -share : share),
                        interval_at(ranges[1], normal[1] < 0 ? -share : share))) {
            clip_proxy(out, normal, limit);
        }
    }
    /* A width of the band becomes a length in space by the shortest step across it along an axis.
     * The sag shrinks when its trim is shortened, and the rest of the width when the trims are
     * separated. */
    double length[2] = {vec4_length(out->taylor.tangent[0].middle),
                        vec4_length(out->taylor.tangent[1].middle)};
    double step = least_of(length[0] / fabs(band.normal[0]), length[1] / fabs(band.normal[1]));
    share_error(band.sag * step, band.extent, length, out->trim_error);
    share_error((band.offset.upper - band.offset.lower - band.sag) * step, band.spread, length,
                out->trim_error);
}

KERNEL_FN void proxy_of_triangle(const model_triangle *of, const placement *move,
                                 convex_proxy *out) {
    out->is_triangle = true;
    out->count = 3;
    for (int k = 0; k < 3; k++) {
        out->corner[k] = placement_apply(move, of->corner[k]);
        out->at[k][0] = k == 1;
        out->at[k][1] = k == 2;
    }
}

/* Makes the proxy of a cell. Returns false if the cell is wholly outside its face, and clears
 * `is_cut` if it is wholly inside. */
KERNEL_COLD bool proxy_of_cell(const model_view *model, const simd_patch *of, const interval *box,
                               uint32_t *is_cut, const placement *move, convex_proxy *out) {
    interval ranges[2];
    chord_list chords;
    trim_cover cover = *is_cut ? cover_of_cell(model, of, box, ranges, &chords) : COVER_ALL;
    if (cover == COVER_NONE) {
        return false;
    }
    *is_cut = cover != COVER_ALL;
    taylor_enclosure *taylor = &out->taylor;
    enclose_cell_cold(of, model->terms, box, taylor);
    taylor->origin = placement_apply(move, taylor->origin);
    out->is_triangle = false;
    out->count = is_edge_patch(of) ? 2 : 4;
    for (int k = 0; k < 4; k++) {
        out->at[k][0] = k == 0 || k == 3 ? -1 : 1;
        out->at[k][1] = k < 2 ? -1 : 1;
    }
    for (int k = 0; k < 3; k++) {
        taylor->axes.row[k] = matrix_apply(&move->turn, taylor->axes.row[k]);
    }
    vec3 along[2];
    for (int a = 0; a < 2; a++) {
        along[a] = matrix_apply_transpose(&taylor->axes, vec4_point(taylor->tangent[a].middle));
        out->trim_error[a] = cover == COVER_CROWDED ? 2 * vec3_length(along[a]) : 0;
    }
    if (cover == COVER_CUT) {
        clip_proxy_to_trims(model, of, ranges, &chords, out);
    }
    for (int k = 0; k < out->count; k++) {
        out->corner[k] = vec3_add(taylor->origin, vec3_add(vec3_scale(along[0], out->at[k][0]),
                                                           vec3_scale(along[1], out->at[k][1])));
    }
    return true;
}

/* A diagonal lower bound on the Hessian of direction . x, all over a cell. */
KERNEL_FN void hessian_along(const taylor_enclosure *taylor, vec4 local_direction,
                             double *diagonal) {
    vec4_enclosure local = {local_direction, vec4_zero()};
    double own[2] = {enclosure_dot(&local, &taylor->hessian[0]).lower,
                     enclosure_dot(&local, &taylor->hessian[2]).lower};
    diagonal_below(own, interval_largest(enclosure_dot(&local, &taylor->hessian[1])), diagonal);
}

/* A lower bound on direction . (x - origin) over the cell or triangle of a proxy. */
KERNEL_FN double proxy_lower_bound(const convex_proxy *of, vec3 direction, vec3 origin) {
    double flat = INFINITY;
    for (int k = 0; k < of->count; k++) {
        flat = least_of(vec3_dot(direction, vec3_sub(of->corner[k], origin)), flat);
    }
    if (of->is_triangle) {
        return flat;
    }
    const taylor_enclosure *taylor = &of->taylor;
    vec4 local = vec4_from(matrix_apply(&taylor->axes, direction), 0);
    double diagonal[2];
    hessian_along(taylor, local, diagonal);
    double curved = vec3_dot(direction, vec3_sub(taylor->origin, origin));
    for (int a = 0; a < 2; a++) {
        flat += 0.5 * least_of(diagonal[a], 0);
        curved += parabola_minimum(vec4_dot(local, taylor->tangent[a].middle), diagonal[a],
                                   interval_of(-1, 1));
    }
    return most_of(flat, curved);
}
