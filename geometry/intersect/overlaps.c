/* Whether an overlap is one, and whether a point belongs to it. Two patches that share an area are
 * one surface, so every point that is on both does. */
#include "geometry/intersect/leaves.h"

/* In the coordinates of a patch. */
#define LEAST_STEP 0x1p-10

/* Of a pair's size: far above the error of a sample, even beside a pole. */
#define ON_OVERLAP 0x1p-20

/* Steps of Gauss and Newton, which skewed coordinates do not slow. The last steps, along one axis
 * at a time, are for a foot on a side or a pole. */
static bool is_near_patch(const patch *of, vec3 target, double reach, double *at) {
    enum { MOST_STEPS = 12 };
    for (int k = 0; k < MOST_STEPS; k++) {
        patch_point here = patch_evaluate(of, at);
        vec3 gap = vec3_sub(target, here.point);
        if (vec3_length(gap) <= reach) {
            return true;
        }
        vec3 normal = vec3_cross(here.tangent[0], here.tangent[1]);
        for (int a = 0; a < 2; a++) {
            vec3 across = vec3_cross(here.tangent[1 - a], normal);
            double step = vec3_dot(across, gap) / vec3_dot(across, here.tangent[a]);
            at[a] = isfinite(step) ? fmin(fmax(at[a] + step, -1), 1) : 0.5 * at[a];
        }
    }
    patch_project(of, target, at);
    return vec3_distance(patch_evaluate(of, at).point, target) <= reach;
}

static bool is_on_both(const intersection_state *all, const leaf_group *part, vec3 place,
                       double reach) {
    const subpatch_pair *subpatches = &part->member->subpatches;
    reach += ON_OVERLAP * box3_extent(part->bounds) + all->patches.pairs.at[subpatches->owner].tiny;
    for (size_t which = 0; which < 2; which++) {
        double at[2];
        for (size_t a = 0; a < 2; a++) {
            at[a] = 0.5 * (subpatches->lower[2 * which + a] + subpatches->upper[2 * which + a]);
        }
        if (!is_near_patch(patch_of_pair(all->given, part->member->spans, which), place, reach,
                           at)) {
            return false;
        }
    }
    return true;
}

bool is_in_overlap(const intersection_state *all, box3 near) {
    for (size_t cursor = 0, k; box_tree_next(&all->overlapping, near, &cursor, &k);) {
        const leaf_group *part = &all->overlap_parts.at[k];
        if (part->kind != PAIR_OVERLAPPING ||
            is_on_both(all, part, box3_centre(near), vec3_distance(near.lower, near.upper))) {
            return true;
        }
    }
    return false;
}

/* Goes from the middle of a leaf's subpatch towards a side of its patch, in steps that double, for
 * as long as it is over the other patch. */
static bool stays_on_other(const spline_case *given, const pair_leaf *of, size_t axis,
                           double direction) {
    size_t which = axis / 2;
    const patch *own = patch_of_pair(given, of->spans, which);
    const patch *other = patch_of_pair(given, of->spans, 1 - which);
    double at[4];
    double *foot = at + 2 * (1 - which);
    for (size_t j = 0; j < 4; j++) {
        at[j] = 0.5 * (of->subpatches.lower[j] + of->subpatches.upper[j]);
    }
    double reach =
        COINCIDENT_GAPS * intersection_gap(given) + own->error_bound + other->error_bound;
    double step = fmax(0.5 * (of->subpatches.upper[axis] - of->subpatches.lower[axis]), LEAST_STEP);
    while (direction * at[axis] < 1) {
        at[axis] = fmin(fmax(at[axis] + direction * step, -1), 1);
        step *= 2;
        if (!is_near_patch(other, patch_evaluate(own, at + 2 * which).point, reach, foot)) {
            return fmax(fabs(foot[0]), fabs(foot[1])) > 1 - LEAST_STEP;
        }
    }
    return true;
}

void confirm_overlap(const spline_case *given, pair_leaf *own) {
    for (size_t k = 0; k < 8 && own->subpatches.kind == PAIR_OVERLAPPING; k++) {
        own->subpatches.kind =
            stays_on_other(given, own, k / 2, k % 2 ? 1 : -1) ? PAIR_OVERLAPPING : PAIR_UNDECIDED;
    }
}
