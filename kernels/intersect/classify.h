/* Classifies one pair of subpatches: as apart, as a chart, as a tangency or an overlap, or as open,
 * in which case it is clipped and its next cut is chosen.
 *
 * The constants here are heuristic. They steer the subdivision, and no pair is discarded by
 * them. */
#pragma once

#include "kernels/intersect/corner.h"
#include "kernels/intersect/tangency.h"

/* Two small subpatches touch if their distance is nowhere above this many gaps. A chart needs the
 * distance to change by a few gaps across it, so closer pairs would be cut in vain. A larger value
 * merges larger loops into points. */
#define TOUCHING_GAPS 64

/* An axis is halved if its nonlinear terms are at least CUT_FRACTION of the worst axis's. A smaller
 * fraction makes more children on fewer levels. The length of an axis is added with a small weight,
 * so that flat subpatches are cut too. */
#define CUT_FRACTION 0.3
#define LENGTH_WEIGHT 0x1p-16

/* A pair that is clipped to less than this fraction of an axis is not cut. Its Taylor models say
 * little of what is left, so it is modelled again first. */
#define GOOD_CROP 0.5

/* Clipping does not count as progress on an axis shorter than this fraction of its subpatch.
 * Otherwise subpatches that meet along their sides would get ever thinner, and never be cut. */
#define THIN_SUBPATCH 0x1p-8

/* Clipping leaves at least this margin on each side, in the coordinates of the Taylor model. */
#define LEAST_CLIP_MARGIN 0x1p-6

KERNEL_FN double size_of_subpatch(const taylor_model *of) {
    return of->length[0] + of->length[1] + of->nonlinear[0] + of->nonlinear[1] + of->nonlinear[2];
}

/* Whether the two subpatches are the same, or neighbours in the parameters of one surface. */
KERNEL_FN bool are_linked(const pair_view *both) {
    const subpatch_pair *pair = both->pair;
    bool touches = both->patches->is_linked;
    for (int a = 0; a < 2 && touches; a++) {
        double shift = 2 * both->patches->step[a];
        touches = pair->lower[a] <= pair->upper[2 + a] + shift &&
                  pair->lower[2 + a] + shift <= pair->upper[a];
    }
    return touches;
}

/* Whether the surface is injective on two linked subpatches. Any two of their points are joined by
 * a path that is monotone in u and v. So their difference is a mean u derivative times the change
 * of u, plus the same for v. It cannot be zero if every u derivative is independent of every v
 * derivative. */
KERNEL_FN bool is_one_to_one(const pair_view *both) {
    const taylor_model *const *taylor = both->taylor;
    vec3 normal = vec3_add(taylor[0]->normal, taylor[1]->normal);
    vec3 slopes[2][2];
    double change[2][2];
    for (int k = 0; k < 4; k++) {
        const taylor_model *own = taylor[k / 2];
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

/* Clips one axis to the range in which its subpatch may meet the other. It keeps a margin of half
 * the other's width, so that it does not get too thin for a chart. Returns the fraction that is
 * left. */
KERNEL_FN double crop_axis(const pair_view *both, int axis, interval range) {
    const taylor_model *other = both->taylor[1 - axis / 2];
    double width = least_of(other->length[0], other->length[1]);
    double padding =
        most_of(0.5 * width / both->taylor[axis / 2]->length[axis % 2], LEAST_CLIP_MARGIN);
    subpatch_pair *pair = both->pair;
    double before = pair->upper[axis] - pair->lower[axis];
    double lower = most_of(patch_coordinate(pair, axis, range.lower - padding), pair->lower[axis]);
    pair->upper[axis] =
        least_of(patch_coordinate(pair, axis, range.upper + padding), pair->upper[axis]);
    pair->lower[axis] = lower;
    return (pair->upper[axis] - lower) / before;
}

/* Returns a bit for each axis to halve. The mixed terms are charged to the longer axis, because
 * they distort the shorter one. At a pole that keeps a wedge from being cut ever thinner. The
 * bounds of a height model are best on square subpatches, so with one, each curved axis counts by
 * its length. */
KERNEL_FN uint8_t plan_cuts(const pair_view *both, const double *fractions, bool has_height) {
    double need[4];
    double worst = 0;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        const taylor_model *own = both->taylor[axis / 2];
        double length = fractions[axis] * own->length[axis % 2];
        double other = fractions[axis ^ 1] * own->length[1 - axis % 2];
        double mixed =
            fractions[axis ^ 1] * own->nonlinear[1] * (length < other ? length / other : 1);
        double nonlinear =
            fractions[axis] * (fractions[axis] * own->nonlinear[axis % 2 * 2] + mixed);
        need[axis] = has_height && nonlinear > both->patches->gap
                         ? length
                         : nonlinear + LENGTH_WEIGHT * length;
        need[axis] = own->remainder[0] < INFINITY ? need[axis] : INFINITY;
        worst = most_of(need[axis], worst);
    }
    int cuts = 0;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        cuts |= (need[axis] >= CUT_FRACTION * worst) << axis;
    }
    return (uint8_t)cuts;
}

/* Classifies nearly parallel subpatches. `has_height` is set if they are graphs over one plane. The
 * function is not inlined, so that a GPU has registers enough. */
KERNEL_COLD pair_kind classify_by_height(const pair_view *both, int base, bool is_small,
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
    return kind == PAIR_OPEN ? classify_tangency(both, &model, is_small) : kind;
}

KERNEL_FN bool is_touching(const pair_view *both) {
    interval4 gap = gap_along(both, normals_of(both));
    return fabs(gap.middle[0]) + gap.radius[0] <= TOUCHING_GAPS * both->patches->gap;
}

KERNEL_FN pair_kind classify_pair(const pair_view *both) {
    interval4 ranges = {vec4_zero(), vec4_zero()};
    bool is_linked = are_linked(both);
    if (is_linked ? is_one_to_one(both) : are_separated(both, &ranges)) {
        return PAIR_APART;
    }
    double sizes[2] = {size_of_subpatch(both->taylor[0]), size_of_subpatch(both->taylor[1])};
    pair_kind kind = is_linked ? PAIR_OPEN : find_crossing_chart(both);
    int base = sizes[1] < sizes[0];
    bool has_height = false;
    if (kind == PAIR_OPEN && !is_linked) {
        kind = classify_by_height(both, base, sizes[base] < both->patches->small, &has_height);
    }
    if (kind != PAIR_OPEN) {
        return kind;
    }
    double size = sizes[1 - base];
    if (size < both->patches->tiny || (!is_linked && meets_only_at_corner(both))) {
        return PAIR_TINY;
    }
    double fractions[4];
    bool has_shrunk = false;
    UNROLLED
    for (int axis = 0; axis < 4; axis++) {
        interval range = {ranges.middle[axis] - ranges.radius[axis],
                          ranges.middle[axis] + ranges.radius[axis]};
        fractions[axis] = is_linked ? 1 : crop_axis(both, axis, range);
        has_shrunk |= fractions[axis] < GOOD_CROP &&
                      both->taylor[axis / 2]->length[axis % 2] > THIN_SUBPATCH * sizes[axis / 2];
    }
    /* Two thin strips that cross are clipped first, or their singular region would be as long as
     * they are. */
    if (!has_shrunk && size < both->patches->small && is_touching(both)) {
        return PAIR_TOUCHING;
    }
    both->pair->cuts = has_shrunk ? 0 : plan_cuts(both, fractions, has_height);
    return PAIR_OPEN;
}

KERNEL_FN void classify_pairs(const classify_pairs_args *args, size_t i) {
    pair_candidate candidate = args->candidates[i];
    subpatch_pair pair = {candidate.owner, PAIR_APART, 0, 0, 0, {0}, {0}};
    UNROLLED
    for (int j = 0; j < 4; j++) {
        pair.lower[j] = args->subpatches[candidate.subpatches[j / 2]].lower[j % 2];
        pair.upper[j] = args->subpatches[candidate.subpatches[j / 2]].upper[j % 2];
    }
    const taylor_model *first = &args->taylor[candidate.subpatches[0]];
    const taylor_model *second = &args->taylor[candidate.subpatches[1]];
    pair_view both = {&args->tables,
                      &args->tables.pairs[candidate.owner],
                      {first, second},
                      vec3_sub(first->centre, second->centre),
                      &pair};
    pair.kind = (uint8_t)classify_pair(&both);
    args->is_kept[i] = pair.kind != PAIR_APART;
    if (pair.kind != PAIR_APART) {
        args->pairs[i] = pair;
    }
}

KERNEL_FN void gather_pairs(const pair_gather_args *args, size_t k) {
    args->to[k] = args->from[args->chosen[k]];
}
