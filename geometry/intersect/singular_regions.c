/* Groups the leaves that are not charts: overlaps, singular points, poles, and undecided regions.
 * The thresholds here only decide how such leaves are grouped and named. None discards a curve. */
#include "core/disjoint_sets.h"
#include "geometry/intersect/leaves.h"

/* A group of touching subpatches is a point up to this fraction of the smaller model's size, and
 * undecided if it is wider. The value is heuristic. It admits contact of the fourth order, whose
 * leaves are about SMALL_SUBPATCH = 2^-8 of a patch, and which grouping widens twofold. */
#define WIDEST_POINT 0x1p-6

/* At a distance d from a tangency, the height is about d^2 over the size of the patch, which is 256
 * times `small`. Subpatches touch within TOUCHING_GAPS = 64 gaps. So they do out to d = sqrt(64 *
 * 256 * gap * small), and this is the factor under that root. */
#define TANGENCY_SPREAD 0x1p14

/* A leaf is on a seam if it is within this many of its own half-widths of one. Leaves cluster
 * around a seam or a pole several deep, and the one that stands for a group may be any of them.
 * The value is heuristic: a larger one could hide a true self-contact beside a seam. */
#define SEAM_REACH 8

void point_of_leaf(const intersection_state *all, const pair_leaf *of, const double *at,
                   double *point) {
    vec3 place = patch_evaluate(patch_of_pair(all->given, of->spans, 0), at).point;
    point[0] = place.x;
    point[1] = place.y;
    point[2] = place.z;
    patch_parameters(patch_of_pair(all->given, of->spans, 0), at, point + POINT_UV);
    patch_parameters(patch_of_pair(all->given, of->spans, 1), at + 2, point + POINT_ST);
}

bool is_on_seam(const intersection_state *all, const pair_leaf *of, const double *point,
                const double *error_bound) {
    bool is_on_border[2] = {false, false};
    size_t faces[2] = {patch_of_pair(all->given, of->spans, 0)->shape,
                       patch_of_pair(all->given, of->spans, 1)->shape};
    bool is_one_point = faces[0] == faces[1];
    for (size_t j = 0, c = POINT_UV; j < 4 && all->given->count == 1; j++, c++) {
        const nurbs *face = &all->given->models[0]->shapes.at[faces[j / 2]];
        const double *knots = face->knots[j % 2];
        is_on_border[j / 2] |= point[c] - error_bound[c] <= knots[face->degree[j % 2]] ||
                               point[c] + error_bound[c] >= knots[face->size[j % 2]];
        is_one_point &=
            j >= 2 || fabs(point[c] - point[c + 2]) <= error_bound[c] + error_bound[c + 2];
    }
    return all->given->count == 1 && (is_one_point || (is_on_border[0] && is_on_border[1]));
}

const patch *subpatch_range(const spline_case *given, const pair_leaf *of, size_t which,
                            interval *range) {
    const patch *whole = patch_of_pair(given, of->spans, which);
    double corners[2][2];
    patch_parameters(whole, of->subpatches.lower + 2 * which, corners[0]);
    patch_parameters(whole, of->subpatches.upper + 2 * which, corners[1]);
    range[0] = (interval){corners[0][0], corners[1][0]};
    range[1] = (interval){corners[0][1], corners[1][1]};
    return whole;
}

/* A box around what the leaf's two subpatches have in common. */
static status bound_leaf(const intersection_state *all, arena *mem, const pair_leaf *of,
                         box3 *out) {
    for (size_t which = 0; which < 2; which++) {
        interval range[2];
        const patch *whole = subpatch_range(all->given, of, which, range);
        const spline_model *model = all->given->models[MIN(which, all->given->count - 1)];
        patch part;
        TRY(patch_of(mem, &model->shapes.at[whole->shape], range, &part, all->ctx->err));
        box3 own = box3_widen(part.bounds, all->patches.pairs.at[of->subpatches.owner].tiny);
        box3 common = box3_of(vec3_max(own.lower, out->lower), vec3_min(own.upper, out->upper));
        *out = which == 0 ? own : box3_meet(own, *out) ? common : *out;
    }
    return STATUS_OK;
}

/* Whether a leaf of a self-intersection is on a seam or a pole, where it is no point of the
 * answer. */
static bool is_seam_leaf(const intersection_state *all, const pair_leaf *of) {
    double middle[POINT_WIDTH];
    double radius[POINT_WIDTH];
    point_of_leaf(all, of, of->subpatches.lower, middle);
    point_of_leaf(all, of, of->subpatches.upper, radius);
    for (size_t c = POINT_UV; c < POINT_WIDTH; c++) {
        radius[c] = 0.5 * (radius[c] - middle[c]);
        middle[c] += radius[c];
        radius[c] *= SEAM_REACH;
    }
    return is_on_seam(all, of, middle, radius);
}

static status list_leaves(const intersection_state *all, bool takes_overlaps, leaf_groups *out) {
    spline_context *ctx = all->ctx;
    arena *scratch;
    TRY(arena_within(ctx->mem, &scratch, ctx->err));
    for (const pair_leaf *next = all->leaves; next < all->leaves + all->count; next++) {
        pair_kind kind = next->subpatches.kind;
        if (takes_overlaps ? kind != PAIR_OVERLAPPING : kind <= PAIR_OVERLAPPING) {
            continue;
        }
        box3 bounds = box3_empty();
        TRY(bound_leaf(all, scratch, next, &bounds));
        arena_free(scratch);
        TRY(PUSH(ctx->mem, *out, ctx->err, (leaf_group){bounds, next, kind}));
    }
    return STATUS_OK;
}

static status copy_groups(const intersection_state *all, const leaf_groups *groups,
                          leaf_groups *out) {
    for (size_t g = 0; g < groups->count; g++) {
        TRY(PUSH(all->ctx->mem, *out, all->ctx->err, groups->at[g]));
    }
    return STATUS_OK;
}

static status index_groups(const intersection_state *all, const leaf_groups *groups,
                           box_tree *out) {
    box3 *boxes;
    TRY(NEW(all->ctx->mem, boxes, groups->count, all->ctx->err));
    for (size_t g = 0; g < groups->count; g++) {
        boxes[g] = groups->at[g].bounds;
    }
    return box_tree_build(all->ctx->mem, boxes, groups->count, out, all->ctx->err);
}

/* Joins the groups that come within `reach` times their size of each other. Thousands meet at a
 * pole, so a group inside the reach of another makes no query of its own.
 *
 * The solver's grouping of cells would join other groups: it widens both boxes, in units of each
 * axis, and widens them again as they grow. It also loses their order, which picks each group's
 * leaf. */
static status join_groups(const intersection_state *all, double reach, leaf_groups *groups) {
    box_tree tree;
    uint32_t *parents;
    TRY(index_groups(all, groups, &tree));
    TRY(sets_new(all->ctx->mem, groups->count, &parents, all->ctx->err));
    bool *is_covered;
    TRY(NEW(all->ctx->mem, is_covered, groups->count, all->ctx->err));
    for (uint32_t i = 0; i < groups->count; i++) {
        box3 near = box3_widen(groups->at[i].bounds, reach * box3_extent(groups->at[i].bounds));
        bool looks = !is_covered[i];
        for (size_t cursor = 0, k; looks && box_tree_next(&tree, near, &cursor, &k);) {
            sets_join(parents, i, (uint32_t)k);
            is_covered[k] |= box3_distance(near, groups->at[k].bounds.lower) == 0 &&
                             box3_distance(near, groups->at[k].bounds.upper) == 0;
        }
    }
    size_t kept = 0;
    for (uint32_t i = (uint32_t)groups->count; i-- > 0;) {
        leaf_group *top = &groups->at[sets_root(parents, i)];
        top->bounds = box3_join(top->bounds, groups->at[i].bounds);
        top->kind = MAX(top->kind, groups->at[i].kind);
    }
    for (uint32_t i = 0; i < groups->count; i++) {
        groups->at[kept] = groups->at[i];
        kept += parents[i] == i;
    }
    groups->count = kept;
    return STATUS_OK;
}

/* Widens each group by half its size, or to the spread of a tangency, and joins those that then
 * meet. Charts near a singular point are barely determined, so its region must reach well beyond
 * its leaves. */
static status widen_groups(const intersection_state *all, leaf_groups *groups) {
    for (leaf_group *next = groups->at; next < groups->at + groups->count; next++) {
        double margin = next->kind == PAIR_UNDECIDED ? 0 : 0.5 * box3_extent(next->bounds);
        const patch_pair *patches = &all->patches.pairs.at[next->member->subpatches.owner];
        double spread =
            next->kind == PAIR_TOUCHING ? sqrt(TANGENCY_SPREAD * patches->gap * patches->small) : 0;
        next->bounds = box3_widen(next->bounds, fmax(margin, spread));
    }
    for (size_t before = SIZE_MAX; groups->count < before;) {
        before = groups->count;
        TRY(join_groups(all, 0, groups));
    }
    return STATUS_OK;
}

status cover_add_region(arena *mem, curve_cover *to, box3 bounds, singular_region added,
                        error *err) {
    interval *box;
    TRY(NEW(mem, box, 3, err));
    for (int c = 0; c < 3; c++) {
        box[c] = (interval){vec3_along(bounds.lower, c), vec3_along(bounds.upper, c)};
    }
    added.box = box;
    return PUSH(mem, to->singular_regions, err, added);
}

static status add_singular_region(intersection_state *all, const leaf_groups *members,
                                  leaf_group *group) {
    spline_context *ctx = all->ctx;
    bool is_seam = is_seam_leaf(all, group->member);
    bool is_wide = box3_extent(group->bounds) > WIDEST_POINT * smaller_model_size(all->given);
    double *point = NULL;
    if (group->kind == PAIR_UNDECIDED || (!is_seam && is_wide)) {
        TRY(PUSH(ctx->mem, all->undecided, ctx->err,
                 region_of(all, group->bounds, source_of_group(all, group))));
    } else {
        TRY(NEW(ctx->mem, point, POINT_WIDTH, ctx->err));
        place_singular_point(all, members, group, point);
    }
    singular_region added = {.point = point,
                             .is_regular = group->kind < PAIR_TOUCHING,
                             .is_optional = is_seam,
                             .source = (size_t)(group->member - all->leaves)};
    return cover_add_region(ctx->mem, &all->cover, group->bounds, added, ctx->err);
}

/* Subpatches that touch in or along an overlap, as around a pole, are a part of the overlap. */
status find_singular_regions(intersection_state *all) {
    spline_context *ctx = all->ctx;
    leaf_groups members = {0};
    leaf_groups groups = {0};
    leaf_groups *parts = &all->overlap_parts;
    TRY(list_leaves(all, true, parts));
    TRY(index_groups(all, parts, &all->overlapping));
    TRY(list_leaves(all, false, &members));
    TRY(copy_groups(all, &members, &groups));
    TRY(join_groups(all, 1, &groups));
    TRY(widen_groups(all, &groups));
    size_t overlapping = parts->count;
    for (leaf_group *next = groups.at; next < groups.at + groups.count; next++) {
        bool is_border = next->kind != PAIR_UNDECIDED && is_in_overlap(all, next->bounds);
        if (is_border) {
            TRY(PUSH(ctx->mem, *parts, ctx->err, *next));
        } else {
            TRY(add_singular_region(all, &members, next));
        }
    }
    if (parts->count > overlapping) {
        TRY(index_groups(all, parts, &all->overlapping));
    }
    TRY(copy_groups(all, parts, &all->overlaps));
    return join_groups(all, 0, &all->overlaps);
}
