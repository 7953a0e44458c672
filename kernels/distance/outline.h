/* The *outline* of a cell or a triangle: a flat convex polygon that it is near to, to second order.
 *
 * Where trims cut a cell, the polygon is cut along them too. So the bound on how far a face reaches
 * in a direction tightens with the square of the size, at its trims as much as within them. */
#pragma once

#include "kernels/distance/form.h"

/* A square less two half-planes. */
enum { OUTLINE_MOST_CORNERS = 6 };

typedef struct {
    int count;
    double at[OUTLINE_MOST_CORNERS][2]; /* in the cell, or for a triangle the weights of b and c */
    vec3 corner[OUTLINE_MOST_CORNERS];
    bool is_triangle;
    cell_form form;
    double trim_error[2]; /* how far it may overhang the trims, shared out among the axes */
} cell_outline;

/* Keeps the part where normal . x is at most `limit`. */
KERNEL_FN void clip_outline(cell_outline *of, const double *normal, double limit) {
    double kept[OUTLINE_MOST_CORNERS + 2][2];
    int count = 0;
    for (int k = 0; k < of->count && count <= OUTLINE_MOST_CORNERS; k++) {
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
    if (count > 0 && count <= OUTLINE_MOST_CORNERS) {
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
    double extent[2]; /* of the trims, along each axis */
    double spread[2]; /* of their middles */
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
        double sag = 0x1p-44;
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

/* On either side of the band there is no trim, so one point tells whether all of that is outside.
 */
KERNEL_FN void cut_outline(const model_view *model, const panel *of, const interval *ranges,
                           const chord_list *chords, cell_outline *out) {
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
            clip_outline(out, normal, limit);
        }
    }
    /* Widths count as the step across the band along the axis on which that is shortest. A sag
     * shrinks with the length of its trim, and the rest by parting the trims. */
    double length[2] = {vec4_length(out->form.slope[0].middle),
                        vec4_length(out->form.slope[1].middle)};
    double step = least_of(length[0] / fabs(band.normal[0]), length[1] / fabs(band.normal[1]));
    share_error(band.sag * step, band.extent, length, out->trim_error);
    share_error((band.offset.upper - band.offset.lower - band.sag) * step, band.spread, length,
                out->trim_error);
}

KERNEL_FN void outline_of_triangle(const model_triangle *of, const placement *move,
                                   cell_outline *out) {
    out->is_triangle = true;
    out->count = 3;
    for (int k = 0; k < 3; k++) {
        out->corner[k] = placement_apply(move, of->corner[k]);
        out->at[k][0] = k == 1;
        out->at[k][1] = k == 2;
    }
}

/* Returns false if the cell is wholly outside its face, and clears `is_cut` if it is wholly in. */
KERNEL_COLD bool outline_of_cell(const model_view *model, const panel *of, const interval *box,
                                 uint32_t *is_cut, const placement *move, cell_outline *out) {
    interval ranges[2];
    chord_list chords;
    trim_cover cover = *is_cut ? panel_cover(model, of, box, ranges, &chords) : COVER_ALL;
    if (cover == COVER_NONE) {
        return false;
    }
    *is_cut = cover != COVER_ALL;
    cell_form *form = &out->form;
    form_of_cell(of, model->terms, box, form);
    form->origin = placement_apply(move, form->origin);
    out->is_triangle = false;
    out->count = panel_is_edge(of) ? 2 : 4;
    for (int k = 0; k < 4; k++) {
        out->at[k][0] = k == 0 || k == 3 ? -1 : 1;
        out->at[k][1] = k < 2 ? -1 : 1;
    }
    for (int k = 0; k < 3; k++) {
        form->axes.row[k] = matrix_apply(&move->turn, form->axes.row[k]);
    }
    vec3 along[2];
    for (int a = 0; a < 2; a++) {
        along[a] = matrix_apply_transpose(&form->axes, vec4_point(form->slope[a].middle));
        out->trim_error[a] = cover == COVER_CROWDED ? 2 * vec3_length(along[a]) : 0;
    }
    if (cover == COVER_CUT) {
        cut_outline(model, of, ranges, &chords, out);
    }
    for (int k = 0; k < out->count; k++) {
        out->corner[k] = vec3_add(form->origin, vec3_add(vec3_scale(along[0], out->at[k][0]),
                                                         vec3_scale(along[1], out->at[k][1])));
    }
    return true;
}

/* A diagonal that the Hessian of direction . x is above, all over a cell. */
KERNEL_FN void bend_along(const cell_form *form, vec4 local_direction, double *diagonal) {
    enclosure local = {local_direction, vec4_zero()};
    double own[2] = {enclosure_dot(&local, &form->bend[0]).lower,
                     enclosure_dot(&local, &form->bend[2]).lower};
    diagonal_below(own, interval_largest(enclosure_dot(&local, &form->bend[1])), diagonal);
}

/* A lower bound on direction . (x - origin) over all that an outline stands for. */
KERNEL_FN double outline_floor(const cell_outline *of, vec3 direction, vec3 origin) {
    double flat = INFINITY;
    for (int k = 0; k < of->count; k++) {
        flat = least_of(vec3_dot(direction, vec3_sub(of->corner[k], origin)), flat);
    }
    if (of->is_triangle) {
        return flat;
    }
    const cell_form *form = &of->form;
    vec4 local = vec4_from(matrix_apply(&form->axes, direction), 0);
    double diagonal[2];
    bend_along(form, local, diagonal);
    double curved = vec3_dot(direction, vec3_sub(form->origin, origin));
    for (int a = 0; a < 2; a++) {
        flat += 0.5 * least_of(diagonal[a], 0);
        curved +=
            parabola_floor(vec4_dot(local, form->slope[a].middle), diagonal[a], interval_of(-1, 1));
    }
    return most_of(flat, curved);
}
