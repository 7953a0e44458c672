/* Places the one point that stands for a group of touching subpatches. */
#include "geometry/intersect/leaves.h"
#include "kernels/intersect/points.h"

/* Two places of one surface in a singular region are at a pinch point if they are this near, in the
 * coordinates of a patch. The value is heuristic, and only chooses the point within its region. */
#define PINCH_WIDTH 0x1p-6

/* A stationary point on a knot may come out this far beyond its patch. The value is a little above
 * the square root of the unit roundoff, to which a double root can be found. */
#define BEYOND_PATCH 0x1p-24

/* Newton's method for a stationary point of the height. It has many steps, since it converges only
 * linearly at contact of high order. Returns false if it finds no point in the group. */
static bool find_stationary_point(const intersection_state *all, const leaf_group *group,
                                  double *at) {
    enum { MOST_STEPS = 60 };
    patch_tables tables = pair_table_on_host(&all->patches);
    const patch_pair *patches = &tables.pairs[group->member->subpatches.owner];
    height_jet here = height_at(&tables, patches, 0, at);
    double moved = INFINITY;
    for (int k = 0; k < MOST_STEPS && moved > 2 * ROUNDOFF_STEP && here.is_found; k++) {
        const double *hessian = here.hessian;
        double determinant = hessian[0] * hessian[2] - hessian[1] * hessian[1];
        double steps[2] = {
            (hessian[1] * here.gradient[1] - hessian[2] * here.gradient[0]) / determinant,
            (hessian[1] * here.gradient[0] - hessian[0] * here.gradient[1]) / determinant};
        moved = fabs(steps[0]) + fabs(steps[1]);
        at[0] += steps[0];
        at[1] += steps[1];
        here = height_at(&tables, patches, 0, at);
    }
    bool is_on_patches = true;
    for (size_t j = 0; j < 4; j++) {
        is_on_patches &= fabs(at[j]) <= 1 + BEYOND_PATCH;
    }
    return here.is_found && is_on_patches && box3_distance(group->bounds, here.base.point) == 0;
}

static void middle_of_leaf(const pair_leaf *of, double *at) {
    for (size_t j = 0; j < 4; j++) {
        at[j] = patch_coordinate(&of->subpatches, (int)j, 0);
    }
}

/* How far a leaf is from where its group's point belongs. A pinch point comes before the middle. */
static double rank_of_leaf(const intersection_state *all, const leaf_group *of, box3 bounds,
                           const double *at) {
    const patch_pair *patches = &all->patches.pairs.at[of->member->subpatches.owner];
    double apart =
        fabs(at[2] + 2 * patches->step[0] - at[0]) + fabs(at[3] + 2 * patches->step[1] - at[1]);
    return patches->is_linked && apart < PINCH_WIDTH
               ? apart - PINCH_WIDTH
               : vec3_distance(box3_centre(of->bounds), box3_centre(bounds));
}

/* The point is a stationary point of the height, if one of the group's pairs of patches has one.
 * Otherwise it is a pole, or else where the subpatches nearest to the group's middle come
 * together. */
void place_singular_point(const intersection_state *all, const leaf_groups *members,
                          leaf_group *group, double *point) {
    double least = INFINITY;
    uint32_t tried = UINT32_MAX;
    for (const leaf_group *next = members->at; next < members->at + members->count; next++) {
        if (!box3_meet(next->bounds, group->bounds)) {
            continue;
        }
        const pair_leaf *own = next->member;
        double at[4];
        middle_of_leaf(own, at);
        if (group->kind == PAIR_TOUCHING && tried != own->subpatches.owner) {
            tried = own->subpatches.owner;
            if (find_stationary_point(all, &(leaf_group){group->bounds, own, group->kind}, at)) {
                group->member = own;
                point_of_leaf(all, own, at, point);
                return;
            }
            middle_of_leaf(own, at);
        }
        const patch *both[2] = {patch_of_pair(all->given, own->spans, 0),
                                patch_of_pair(all->given, own->spans, 1)};
        double distance = rank_of_leaf(all, next, group->bounds, at);
        size_t base = 0;
        for (size_t side = 0; side < 8; side++) {
            double end =
                side % 2 ? own->subpatches.upper[side / 2] : own->subpatches.lower[side / 2];
            if (both[side / 4]->is_pole[side / 2 % 2][side % 2] && fabs(end) == 1) {
                at[side / 2] = end;
                base = side / 4;
                distance = -1;
            }
        }
        if (distance < least) {
            least = distance;
            patch_project(both[1 - base], patch_evaluate(both[base], at + 2 * base).point,
                          at + 2 - 2 * base);
            group->member = own;
            point_of_leaf(all, own, at, point);
        }
    }
}
