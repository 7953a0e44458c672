/* Confirms that two patches coincide over an area, and tests points against such overlaps. Two
 * patches that share an area are parts of one surface, so every point that is on both belongs to
 * the overlap. */
#include "geometry/intersect/leaves.h"

/* The shortest first step of stays_on_other, in a patch's coordinates, and how near to a side a
 * projection counts as on it. It is heuristic, and limits that walk to a dozen steps. */
#define LEAST_STEP 0x1p-10

/* A point is on an overlap within this share of the overlap's size. The value is heuristic: far
 * above the error of a sample, even beside a pole. */
#define ON_OVERLAP 0x1p-20

static bool is_on_both(const intersection_state *all, const leaf_group *part, vec3 place,
                       double reach) {
    const subpatch_pair *subpatches = &part->member->subpatches;
    reach += ON_OVERLAP * box3_extent(part->bounds) + all->patches.pairs.at[subpatches->owner].tiny;
    for (size_t which = 0; which < 2; which++) {
        double at[2];
        for (size_t a = 0; a < 2; a++) {
            at[a] = 0.5 * (subpatches->lower[2 * which + a] + subpatches->upper[2 * which + a]);
        }
        if (!patch_reaches(patch_of_pair(all->given, part->member->spans, which), place, reach,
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

/* Walks from the middle of a leaf's subpatch towards a side of its patch, in steps that double.
 * Returns false if it leaves the other patch anywhere but over a side of that. */
static bool stays_on_other(const spline_case *given, const pair_leaf *of, size_t axis,
                           double direction) {
    size_t which = axis / 2;
    const patch *own = patch_of_pair(given, of->spans, which);
    const patch *other = patch_of_pair(given, of->spans, 1 - which);
    double at[4];
    double *projection = at + 2 * (1 - which);
    for (size_t j = 0; j < 4; j++) {
        at[j] = 0.5 * (of->subpatches.lower[j] + of->subpatches.upper[j]);
    }
    double reach =
        COINCIDENT_GAPS * intersection_gap(given) + own->error_bound + other->error_bound;
    double step = fmax(0.5 * (of->subpatches.upper[axis] - of->subpatches.lower[axis]), LEAST_STEP);
    while (direction * at[axis] < 1) {
        at[axis] = fmin(fmax(at[axis] + direction * step, -1), 1);
        step *= 2;
        if (!patch_reaches(other, patch_evaluate(own, at + 2 * which).point, reach, projection)) {
            return fmax(fabs(projection[0]), fabs(projection[1])) > 1 - LEAST_STEP;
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
