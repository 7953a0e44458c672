/* The fate of one pair of sheets. */
#pragma once

#include "kernels/intersect/contact.h"
#include "kernels/intersect/corner.h"

/* Small sheets whose gap is all within this many of the pair's are touching. A chart needs the gap
 * to change by a few of them across it. */
#define TOUCHING_GAPS 64

/* An axis is halved if it is this share as bent as the worst, where its length counts a little. */
#define CUT_SHARE 0.3
#define LENGTH_WEIGHT 0x1p-16

/* A pair that is cropped to less than this has forms that say little of what is left, and is not
 * cut. */
#define GOOD_CROP 0.5

/* An axis that is under this share of its sheet's size does not count for that. Sheets that meet
 * along their sides would get ever thinner, and never be cut. */
#define THIN_SHEET 0x1p-8

KERNEL_FN double size_of_sheet(const sheet_form *of) {
    return of->length[0] + of->length[1] + of->bend[0] + of->bend[1] + of->bend[2];
}

/* Whether they are one sheet, or neighbours in the parameters of one surface. */
KERNEL_FN bool are_linked(const pair_view *both) {
    const sheet_pair *pair = both->pair;
    bool touches = both->patches->is_linked;
    for (int a = 0; a < 2 && touches; a++) {
        double shift = 2 * both->patches->step[a];
        touches = pair->lower[a] <= pair->upper[2 + a] + shift &&
                  pair->lower[2 + a] + shift <= pair->upper[a];
    }
    return touches;
}

/* Two points of linked sheets are joined by a path along which u and v each go one way. So their
 * difference is a mean of slopes along u and one of slopes along v, times the changes. It is not
 * zero if every such two are independent. */
KERNEL_FN bool is_one_to_one(const pair_view *both) {
    const sheet_form *const *forms = both->forms;
    vec3 normal = vec3_add(forms[0]->normal, forms[1]->normal);
    vec3 slopes[2][2];
    double change[2][2];
    for (int k = 0; k < 4; k++) {
        const sheet_form *own = forms[k / 2];
        slopes[k / 2][k % 2] = own->linear[k % 2];
        change[k / 2][k % 2] = slope_variation(own, k % 2);
    }
    bool holds = true;
    for (int k = 0; k < 4; k++) {
        vec3 u = slopes[k / 2][0];
        vec3 v = slopes[k % 2][1];
        double du = change[k / 2][0];
        double dv = change[k % 2][1];
        holds &= vec3_dot(vec3_cross(u, v), normal) >
                 vec3_length(normal) * (du * (vec3_length(v) + dv) + vec3_length(u) * dv);
    }
    return holds;
}

/* Crops a sheet to the other's shadow, but leaves it as wide as the other is, so that it does not
 * get too thin for a chart. Returns the share that is left. */
KERNEL_FN double crop_axis(const pair_view *both, int axis, interval range) {
    const sheet_form *other = both->forms[1 - axis / 2];
    double width = least_of(other->length[0], other->length[1]);
    double padding = most_of(0.5 * width / both->forms[axis / 2]->length[axis % 2], 0x1p-6);
    sheet_pair *pair = both->pair;
    double before = pair->upper[axis] - pair->lower[axis];
    double lower = most_of(patch_coordinate(pair, axis, range.lower - padding), pair->lower[axis]);
    pair->upper[axis] =
        least_of(patch_coordinate(pair, axis, range.upper + padding), pair->upper[axis]);
    pair->lower[axis] = lower;
    return (pair->upper[axis] - lower) / before;
}

/* The mixed terms are charged to the longer axis, as they distort the shorter one. At a pole that
 * keeps a wedge from being cut ever thinner. The bounds on a height are best on sheets that are as
 * long as wide, so there any axis that is not straight counts by its length. */
KERNEL_FN uint8_t plan_cuts(const pair_view *both, const double *shares, bool has_height) {
    double need[4];
    double worst = 0;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        const sheet_form *own = both->forms[axis / 2];
        double length = shares[axis] * own->length[axis % 2];
        double other = shares[axis ^ 1] * own->length[1 - axis % 2];
        double mixed = shares[axis ^ 1] * own->bend[1] * (length < other ? length / other : 1);
        double bend = shares[axis] * (shares[axis] * own->bend[axis % 2 * 2] + mixed);
        need[axis] =
            has_height && bend > both->patches->gap ? length : bend + LENGTH_WEIGHT * length;
        need[axis] = own->rest[0] < INFINITY ? need[axis] : INFINITY;
        worst = most_of(need[axis], worst);
    }
    int cuts = 0;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        cuts |= (need[axis] >= CUT_SHARE * worst) << axis;
    }
    return (uint8_t)cuts;
}

/* `has_height` is set if the sheets are graphs over one plane. It is a function of its own so that
 * a GPU has registers enough. */
KERNEL_COLD pair_kind judge_height(const pair_view *both, int base, bool is_small,
                                   bool *has_height) {
    height_model model;
    *has_height = model_height(both, base, &model);
    if (!*has_height) {
        return PAIR_OPEN;
    }
    if (height_has_one_sign(&model)) {
        return PAIR_APART;
    }
    pair_kind kind = find_shallow_chart(&model, both->pair);
    return kind == PAIR_OPEN ? find_contact(both, &model, is_small) : kind;
}

KERNEL_FN bool is_touching(const pair_view *both) {
    extents gap = gap_along(both, normals_of(both));
    return fabs(gap.middle[0]) + gap.radius[0] <= TOUCHING_GAPS * both->patches->gap;
}

KERNEL_FN pair_kind judge_pair(const pair_view *both) {
    extents ranges = {vec4_zero(), vec4_zero()};
    bool is_linked = are_linked(both);
    if (is_linked ? is_one_to_one(both) : are_parted(both, &ranges)) {
        return PAIR_APART;
    }
    double sizes[2] = {size_of_sheet(both->forms[0]), size_of_sheet(both->forms[1])};
    pair_kind kind = is_linked ? PAIR_OPEN : find_crossing_chart(both);
    int base = sizes[1] < sizes[0];
    bool has_height = false;
    if (kind == PAIR_OPEN && !is_linked) {
        kind = judge_height(both, base, sizes[base] < both->patches->small, &has_height);
    }
    if (kind != PAIR_OPEN) {
        return kind;
    }
    double size = sizes[1 - base];
    if (size < both->patches->tiny || (!is_linked && meets_only_at_corner(both))) {
        return PAIR_TINY;
    }
    double shares[4];
    bool has_shrunk = false;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        interval range = {ranges.middle[axis] - ranges.radius[axis],
                          ranges.middle[axis] + ranges.radius[axis]};
        shares[axis] = is_linked ? 1 : crop_axis(both, axis, range);
        has_shrunk |= shares[axis] < GOOD_CROP &&
                      both->forms[axis / 2]->length[axis % 2] > THIN_SHEET * sizes[axis / 2];
    }
    /* Two thin strips that cross are cropped first, or their spot would be as long as they are. */
    if (!has_shrunk && size < both->patches->small && is_touching(both)) {
        return PAIR_TOUCHING;
    }
    both->pair->cuts = has_shrunk ? 0 : plan_cuts(both, shares, has_height);
    return PAIR_OPEN;
}

KERNEL_FN void judge_pairs(const judge_args *args, size_t i) {
    pair_trial trial = args->trials[i];
    sheet_pair pair = {trial.owner, PAIR_APART, 0, 0, 0, {0}, {0}};
    UNROLLED
    for (int j = 0; j < 4; j++) {
        pair.lower[j] = args->sheets[trial.sheets[j / 2]].lower[j % 2];
        pair.upper[j] = args->sheets[trial.sheets[j / 2]].upper[j % 2];
    }
    const sheet_form *first = &args->forms[trial.sheets[0]];
    const sheet_form *second = &args->forms[trial.sheets[1]];
    pair_view both = {&args->tables,
                      &args->tables.pairs[trial.owner],
                      {first, second},
                      vec3_sub(first->centre, second->centre),
                      &pair};
    pair.kind = (uint8_t)judge_pair(&both);
    args->is_kept[i] = pair.kind != PAIR_APART;
    if (pair.kind != PAIR_APART) {
        args->pairs[i] = pair;
    }
}

KERNEL_FN void gather_pairs(const pair_gather_args *args, size_t k) {
    args->to[k] = args->from[args->chosen[k]];
}
