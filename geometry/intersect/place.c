/* The one point that stands for a group of touching sheets. */
#include "geometry/intersect/intersect.h"
#include "kernels/intersect/points.h"

/* In the coordinates of a patch. Two places of one surface that are this near are at a pinch point,
 * if they are in a spot. */
#define PINCH_WIDTH 0x1p-6

/* Newton's method for a level point of the height. Returns false if it finds none in the group. */
static bool find_level_point(const strip *all, const leaf_group *group, double *at) {
    enum { MOST_STEPS = 60 };
    patch_tables tables = atlas_on_host(&all->patches);
    const patch_pair *patches = &tables.pairs[group->member->sheets.owner];
    height_jet here = height_at(&tables, patches, 0, at);
    double moved = INFINITY;
    for (int k = 0; k < MOST_STEPS && moved > 0x1p-48 && here.is_found; k++) {
        const double *bend = here.curvature;
        double determinant = bend[0] * bend[2] - bend[1] * bend[1];
        double steps[2] = {(bend[1] * here.slope[1] - bend[2] * here.slope[0]) / determinant,
                           (bend[1] * here.slope[0] - bend[0] * here.slope[1]) / determinant};
        moved = fabs(steps[0]) + fabs(steps[1]);
        at[0] += steps[0];
        at[1] += steps[1];
        here = height_at(&tables, patches, 0, at);
    }
    bool is_on_patches = true;
    for (size_t j = 0; j < 4; j++) {
        is_on_patches &= fabs(at[j]) <= 1 + 0x1p-24;
    }
    return here.is_found && is_on_patches && box3_distance(group->bounds, here.base.point) == 0;
}

static void middle_of_leaf(const leaf *of, double *at) {
    for (size_t j = 0; j < 4; j++) {
        at[j] = patch_coordinate(&of->sheets, (int)j, 0);
    }
}

/* How far a leaf is from where its group's point belongs. A pinch point comes before the middle. */
static double rank_of_leaf(const strip *all, const leaf_group *of, box3 bounds, const double *at) {
    const patch_pair *patches = &all->patches.pairs.at[of->member->sheets.owner];
    double apart =
        fabs(at[2] + 2 * patches->step[0] - at[0]) + fabs(at[3] + 2 * patches->step[1] - at[1]);
    return patches->is_linked && apart < PINCH_WIDTH
               ? apart - PINCH_WIDTH
               : vec3_distance(box3_centre(of->bounds), box3_centre(bounds));
}

/* A level point if one of its pairs of patches has one, or else where the sheets that are nearest
 * to its middle come together. A pole is taken where there is one. */
void place_spot(const strip *all, const leaf_groups *members, leaf_group *group, double *point) {
    double least = INFINITY;
    uint32_t tried = UINT32_MAX;
    for (const leaf_group *next = members->at; next < members->at + members->count; next++) {
        if (!box3_meet(next->bounds, group->bounds)) {
            continue;
        }
        const leaf *own = next->member;
        double at[4];
        middle_of_leaf(own, at);
        if (group->kind == PAIR_TOUCHING && tried != own->sheets.owner) {
            tried = own->sheets.owner;
            if (find_level_point(all, &(leaf_group){group->bounds, own, group->kind}, at)) {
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
            double end = side % 2 ? own->sheets.upper[side / 2] : own->sheets.lower[side / 2];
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
