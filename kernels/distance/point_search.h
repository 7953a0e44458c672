/* Finds the point of a model that is closest to a target, by best-first branch and bound.
 *
 * The search opens the nearest box of the BVH first. In a leaf cell, Newton's method projects the
 * target onto the patch, and the cell's Taylor enclosure bounds the distance over the rest of the
 * cell. That bound is exact if the squared distance is convex there, as it nearly always is.
 * Otherwise the cell is halved, and the bound tightens with the cube of its size. */
#pragma once

#include "kernels/assert.h"
#include "kernels/distance/newton.h"
#include "kernels/distance/simplex.h"
#include "kernels/distance/taylor.h"

/* Whatever may be nearer by this share of the tolerance gets a turn of Newton's method, so a
 * distance is in practice far better than its proof (heuristic). */
#define FINE_SHARE 0x1p-10

/* A search prunes only what is at most FINE_SHARE of the tolerance nearer than its best distance,
 * which only falls. So the final distance minus FINE_SHARE of the tolerance is a lower bound. The
 * reported bound subtracts four times as much, as a safety margin. */
#define PRUNED_SHARE (4 * FINE_SHARE)

enum {
    /* Subdividing a leaf is quick only against a good distance, which may come from a later leaf.
     * So a first pass gives up on a leaf after a few cells. The limits are heuristic: a cell that
     * is given up still counts in the lower bound. */
    FIRST_PASS_CELLS = 12,
    LAST_PASS_CELLS = 1 << 16,
    MOST_WAITING_CELLS = 64,
};

/* The nodes at which a search stopped descending. Whatever is nearer to the target than the square
 * root of `square_beyond` lies below one of them, so a query around the closest point need not
 * start from the root of the BVH. */
enum { MOST_FRONTIER_NODES = 6 };
typedef struct {
    double square_beyond; /* 0 once there are more nodes than fit */
    int count;
    model_branch nodes[MOST_FRONTIER_NODES];
} search_frontier;

typedef struct {
    const model_view *model;
    vec3 target;
    double tolerance;
    double distance, lower;
    model_place closest; /* its part is NOWHERE until there is one */
    vec3 offset;         /* from `closest` to the target, in its body's frame */
    bool is_at_side;     /* `closest` is on a side of its cell, inside its patch */

    uint32_t part;        /* the part that is being searched */
    vec3 local;           /* the target in the frame of that part */
    uint32_t round_index; /* the last round bound that was met in that part */
    double to_round_bound;
    int cells_per_leaf;
    double unsettled; /* the least bound of the cells that were given up */
    search_frontier frontier;
} point_search;

KERNEL_FN void add_to_frontier(search_frontier *frontier, model_branch at) {
    if (frontier->count < MOST_FRONTIER_NODES) {
        frontier->nodes[frontier->count++] = at;
    } else {
        frontier->square_beyond = 0;
    }
}

KERNEL_FN void offer_point(point_search *s, uint32_t item, const double *at, vec3 offset,
                           double distance) {
    s->distance = distance;
    s->closest.part = s->part;
    s->closest.item = item;
    s->closest.at[0] = at[0];
    s->closest.at[1] = at[1];
    s->offset = offset;
}

KERNEL_FN void search_triangle(point_search *s, uint32_t item) {
    const vec3 *corner = s->model->triangles[item].corner;
    vec3 around[3] = {vec3_sub(corner[0], s->local), vec3_sub(corner[1], s->local),
                      vec3_sub(corner[2], s->local)};
    double weights[3];
    double distance = sqrt(nearest_on_triangle(around, weights));
    if (distance < s->distance) {
        double at[2];
        triangle_coordinates(weights[1], weights[2], at);
        offer_point(s, item, at, vec3_scale(blend_points(around, weights, 3), -1), distance);
    }
}

/* The target's projection onto a cell, with half its squared distance and the gradient. */
typedef struct {
    double at[2];
    vec4 away; /* from the target to the point */
    vec4 tangent[2];
    double value, gradient[2];
} cell_projection;

KERNEL_FN cell_projection project_onto_cell(const point_search *s, const simd_patch *of,
                                            const interval *box, const double *start) {
    enum { MOST_STEPS = 12 };
    /* A gain of less than the square of this changes even a distance of 0 by less than this. */
    double negligible = FINE_SHARE / 16 * s->tolerance;
    double at[2] = {start[0], start[1]};
    cell_projection best = {
        {at[0], at[1]}, vec4_zero(), {vec4_zero(), vec4_zero()}, INFINITY, {0, 0}};
    for (int k = 0; k < MOST_STEPS; k++) {
        simd_jet here = jet_of_patch(of, s->model->terms, at);
        vec4 away = here.point - vec4_from(s->local, 1);
        distance_jet local;
        local.value = 0.5 * vec4_dot(away, away);
        if (!(local.value <= best.value * NEWTON_ALLOWED_RISE)) {
            at[0] = 0.5 * (at[0] + best.at[0]);
            at[1] = 0.5 * (at[1] + best.at[1]);
            continue;
        }
        for (int a = 0; a < 2; a++) {
            best.at[a] = at[a];
            best.tangent[a] = here.tangent[a];
            best.gradient[a] = local.gradient[a] = vec4_dot(away, here.tangent[a]);
            local.speed[a] = vec4_dot(here.tangent[a], here.tangent[a]);
            local.hessian[a][a] = local.speed[a] + vec4_dot(away, here.hessian[a + a]);
        }
        local.hessian[1][0] =
            vec4_dot(here.tangent[0], here.tangent[1]) + vec4_dot(away, here.hessian[1]);
        best.away = away;
        best.value = local.value;
        if (!step_downhill(2, &local, box, negligible * negligible, at)) {
            break;
        }
    }
    return best;
}

/* A starting point: one Newton step along each axis from the middle of the cell, whose derivatives
 * the enclosure already has. */
KERNEL_FN void guess_projection(const taylor_enclosure *taylor, vec4 away, const interval *box,
                                double *at) {
    for (int a = 0; a < 2; a++) {
        vec4 tangent = taylor->tangent[a].middle;
        double speed = vec4_dot(tangent, tangent);
        double curvature =
            most_of(speed + vec4_dot(away, taylor->hessian[a + a].middle), 0.25 * speed);
        at[a] = interval_at(box[a], clamped(-vec4_dot(away, tangent) / curvature, -1, 1));
    }
}

/* Bounds from below the Hessian of half the squared distance: S_a . S_b + (S - target) . S_ab. */
KERNEL_FN void bound_hessian(const vec4_enclosure *tangent, const vec4_enclosure *hessian,
                             const vec4_enclosure *away, double *diagonal) {
    double own[2];
    for (int a = 0; a < 2; a++) {
        own[a] = enclosure_least_square(&tangent[a]) + enclosure_dot(away, &hessian[a + a]).lower;
    }
    interval skew = enclosure_dot(&tangent[0], &tangent[1]);
    interval twist = enclosure_dot(away, &hessian[1]);
    diagonal_below(
        own, interval_largest(interval_of(skew.lower + twist.lower, skew.upper + twist.upper)),
        diagonal);
}

/* Bounds the Hessian only at the points that are within `reach` of the target. They lie within some
 * steps of the projection along each axis, and if those are short the bound is far better than that
 * of the whole cell. Returns false if they are not. */
KERNEL_FN bool bound_hessian_near(const simd_patch *of, const taylor_enclosure *taylor,
                                  const interval *box, const cell_projection *projection,
                                  double reach, double *diagonal) {
    vec4_enclosure away = {vec4_turned(&taylor->axes, projection->away), vec4_zero()};
    vec4 most[2] = {enclosure_largest(&taylor->tangent[0]), enclosure_largest(&taylor->tangent[1])};
    double room[2] = {reach + fabs(away.middle[0]), reach + fabs(away.middle[1])};
    double area = is_edge_patch(of) ? 2 * fabs(taylor->tangent[0].middle[0]) - most[0][0]
                                    : least_area(taylor);
    double steps[2] = {is_edge_patch(of) ? room[0] : most[1][1] * room[0] + most[1][0] * room[1],
                       is_edge_patch(of) ? 0 : most[0][1] * room[0] + most[0][0] * room[1]};
    if (!(least_of(steps[0], is_edge_patch(of) ? INFINITY : steps[1]) < area)) {
        return false;
    }
    vec4_enclosure tangent[2];
    for (int a = 0; a < 2; a++) {
        steps[a] = least_of(steps[a] / area, 2);
        away.radius = away.radius + most[a] * steps[a];
    }
    for (int a = 0; a < 2; a++) {
        tangent[a].middle =
            vec4_turned(&taylor->axes, projection->tangent[a]) * interval_radius(box[a]);
        tangent[a].radius = enclosure_largest(&taylor->hessian[a]) * steps[0] +
                            enclosure_largest(&taylor->hessian[a + 1]) * steps[1];
    }
    bound_hessian(tangent, taylor->hessian, &away, diagonal);
    return true;
}

KERNEL_FN bool has_convex_distance(const simd_patch *of, const double *diagonal) {
    return diagonal[0] > 0 && (diagonal[1] > 0 || is_edge_patch(of));
}

/* A lower bound on the distance over a cell, by Taylor's theorem about the projection. `diagonal`
 * bounds the Hessian from below. */
KERNEL_FN double lower_bound_around(const cell_projection *projection, const interval *box,
                                    const double *diagonal) {
    double least = projection->value +
                   least_change_within(box, projection->at, projection->gradient, diagonal);
    return sqrt(most_of(2 * least, 0));
}

/* The rounding of lower_bound_from_middle, as a share of |away|^2 / 2. That bound adds two terms,
 * neither positive, to |away|^2 / 2, and matters only if the sum is positive. The three magnitudes
 * then add up to less than |away|^2. This allows 16 roundings of 2^-53 for each. */
#define MIDDLE_BOUND_ROUNDING 0x1p-48

/* A lower bound on the distance over a cell, by Taylor's theorem about its middle. */
KERNEL_FN double lower_bound_from_middle(const taylor_enclosure *taylor, vec4 away,
                                         const double *diagonal) {
    double least = 0.5 * vec4_dot(away, away);
    double noise = MIDDLE_BOUND_ROUNDING * least;
    for (int a = 0; a < 2; a++) {
        least += parabola_minimum(vec4_dot(away, taylor->tangent[a].middle), diagonal[a],
                                  interval_of(-1, 1));
    }
    return sqrt(most_of(2 * (least - noise), 0));
}

typedef struct {
    interval box[2];
    double lower;
    bool is_cut;
} search_cell;

/* The axis whose curvature adds the most to the error of the bound. Halving a straight and convex
 * axis gains nothing, and would be slow for a target on the axis of a cone. */
KERNEL_FN int axis_to_cut(const taylor_enclosure *taylor, const double *diagonal) {
    double error_bound[2];
    for (int a = 0; a < 2; a++) {
        vec4 tangent = enclosure_largest(&taylor->tangent[a]);
        error_bound[a] = most_of(-diagonal[a], 0) +
                         vec4_length(tangent) * vec4_length(taylor->tangent[a].radius);
    }
    return error_bound[0] + error_bound[1] > 0 ? error_bound[1] > error_bound[0]
                                               : longer_axis(taylor);
}

KERNEL_FN bool is_at_inner_end(interval range, double x) {
    return (x == range.lower || x == range.upper) && fabs(x) < 1;
}

/* Projects the target onto a cell and bounds the cell. Returns the axis along which the cell has to
 * be halved, or -1 if it is done. */
KERNEL_FN int search_one_cell(point_search *s, uint32_t item, const taylor_enclosure *taylor,
                              search_cell *cell, double *at) {
    const simd_patch *of = &s->model->patches[item];
    double fine = FINE_SHARE * s->tolerance;
    vec4_enclosure away = {
        vec4_from(matrix_apply(&taylor->axes, vec3_sub(taylor->origin, s->local)), 0),
        taylor->reach};
    if (has_no_minimum(of, cell->box, taylor, &away)) {
        return -1;
    }
    double diagonal[2];
    bound_hessian(taylor->tangent, taylor->hessian, &away, diagonal);
    if (lower_bound_from_middle(taylor, away.middle, diagonal) >= s->distance - fine) {
        return -1;
    }
    guess_projection(taylor, away.middle, cell->box, at);
    cell_projection found = project_onto_cell(s, of, cell->box, at);
    double distance = sqrt(2 * found.value);
    at[0] = found.at[0];
    at[1] = found.at[1];
    if (distance < s->distance && (!cell->is_cut || is_within_trims(s->model, of, at))) {
        offer_point(s, item, at, vec3_scale(vec4_point(found.away), -1), distance);
        s->is_at_side =
            is_at_inner_end(cell->box[0], at[0]) || is_at_inner_end(cell->box[1], at[1]);
    }
    /* A convex distance has only one minimum. If that is outside the trims, the closest point of
     * the face within this cell is on an edge, which has cells of its own. */
    cell->lower = most_of(lower_bound_around(&found, cell->box, diagonal), cell->lower);
    if (cell->lower >= (has_convex_distance(of, diagonal) ? distance : s->distance) - fine) {
        return -1;
    }
    double near[2];
    if (bound_hessian_near(of, taylor, cell->box, &found, s->distance, near) &&
        has_convex_distance(of, near) &&
        lower_bound_around(&found, cell->box, near) >= least_of(distance, s->distance) - fine) {
        return -1;
    }
    /* No bound helps against a projection outside the trims: the cell must shrink away from it. */
    return distance < s->distance ? longer_axis(taylor) : axis_to_cut(taylor, diagonal);
}

KERNEL_COLD bool is_partly_in_face(const point_search *s, uint32_t item, search_cell *cell) {
    interval ranges[2];
    chord_list chords;
    trim_cover cover =
        cover_of_cell(s->model, &s->model->patches[item], cell->box, ranges, &chords);
    cell->is_cut = cover != COVER_ALL;
    return cover != COVER_NONE;
}

/* The share of the tolerance that a search may leave between its bounds. The rest is for the
 * model's error bound, which LEAST_TOLERANCE_IN_ERROR_BOUNDS keeps far below a quarter. */
#define SEARCH_SHARE 0.75

KERNEL_FN bool is_settled_at(point_search *s, double lower) {
    bool is_settled = lower >= s->distance - SEARCH_SHARE * s->tolerance;
    s->lower = is_settled ? least_of(lower, s->lower) : s->lower;
    return is_settled;
}

KERNEL_FN void search_leaf_cell(point_search *s, uint32_t index, double lower) {
    const leaf_cell *whole = &s->model->cells[index];
    search_cell waiting[MOST_WAITING_CELLS];
    search_cell first = {{whole->box[0], whole->box[1]}, lower, whole->is_cut};
    waiting[0] = first;
    for (int count = 1, done = 0; count > 0; done++) {
        search_cell cell = waiting[--count];
        if (cell.lower >= s->distance - FINE_SHARE * s->tolerance) {
            continue;
        }
        if (done >= s->cells_per_leaf || count + 2 > MOST_WAITING_CELLS) {
            s->unsettled = least_of(cell.lower, s->unsettled);
            continue;
        }
        if (done > 0 && cell.is_cut && !is_partly_in_face(s, whole->patch, &cell)) {
            continue;
        }
        taylor_enclosure own;
        bool is_kept = done == 0 && s->model->enclosures;
        if (!is_kept) {
            enclose_cell_cold(&s->model->patches[whole->patch], s->model->terms, cell.box, &own);
        }
        double at[2];
        int axis = search_one_cell(s, whole->patch, is_kept ? &s->model->enclosures[index] : &own,
                                   &cell, at);
        if (axis < 0 || is_settled_at(s, cell.lower)) {
            continue;
        }
        bool is_above = at[axis] > interval_middle(cell.box[axis]);
        for (int k = 0; k < 2; k++) {
            waiting[count] = cell;
            waiting[count++].box[axis] = interval_half(cell.box[axis], is_above == (k == 1));
        }
    }
}

KERNEL_FN void enter_part(point_search *s, uint32_t part) {
    if (part != s->part) {
        s->part = part;
        s->round_index = NO_ROUND_BOUND;
        s->local = part == NOWHERE
                       ? s->target
                       : placement_apply_inverse(&s->model->parts[part].placed, s->target);
    }
}

/* A block whose nodes are not all searched yet. A key has the bits of a node's squared distance,
 * which sort as that number does, with the node's lane in place of the lowest two. */
typedef struct {
    uint64_t keys[BVH4_WIDTH], least;
    double above; /* the squared distance of their parent, which none is below */
    uint32_t block, part;
} open_block;

/* The nearest of all open nodes comes next, up to this many open blocks (heuristic). Beyond that it
 * is the nearest node of the newest block, so that the depth of the BVH bounds their number. */
enum { MOST_IN_ORDER = 24, MOST_OPEN_BLOCKS = MOST_IN_ORDER + BVH4_MODEL_DEPTH + 1 };

KERNEL_FN uint64_t least_key(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

KERNEL_FN void find_least_key(open_block *of) {
    of->least = least_key(least_key(of->keys[0], of->keys[1]), least_key(of->keys[2], of->keys[3]));
}

KERNEL_FN void open_children(const point_search *s, uint32_t block, double above, open_block *out) {
    vec4 squares = squares_to_boxes(&s->model->blocks[block].boxes, s->local);
    UNROLLED
    for (int k = 0; k < BVH4_WIDTH; k++) {
        out->keys[k] = bits_of(squares[k]) / BVH4_WIDTH * BVH4_WIDTH + (uint64_t)k;
    }
    find_least_key(out);
    out->above = above;
    out->block = block;
    out->part = s->part;
}

/* The open block that has the nearest node. Among blocks that tie, it is the newest. */
KERNEL_FN int nearest_block(const open_block *open, int count) {
    const uint64_t index_bits = 0xff;
    uint64_t least = UINT64_MAX;
    for (int k = count > MOST_IN_ORDER ? count - 1 : 0; k < count; k++) {
        least = least_key((open[k].least | index_bits) - (uint64_t)k, least);
    }
    return (int)(~least & index_bits);
}

/* The squared distance beyond which a node cannot matter. */
KERNEL_FN double cutoff_of(const point_search *s) {
    double cutoff = most_of(s->distance - FINE_SHARE * s->tolerance, 0);
    return cutoff * cutoff;
}

/* Prunes or searches a node. Returns true for an inner node, and gives its block in `out`. */
KERNEL_FN bool search_node(point_search *s, model_branch at, double square, open_block *out) {
    const bvh4_node *node = node_of(s->model, at.node);
    enter_part(s, at.part);
    if (node->round_index != NO_ROUND_BOUND && node->round_index != s->round_index) {
        s->round_index = node->round_index;
        s->to_round_bound =
            most_of(round_bound_distance(&s->model->round_bounds[node->round_index], s->local), 0);
    }
    square = most_of(
        node->round_index == NO_ROUND_BOUND ? 0 : s->to_round_bound * s->to_round_bound, square);
    bool is_skipped = !(square < cutoff_of(s));
    if (is_skipped && node->round_index == NO_ROUND_BOUND) {
        s->frontier.square_beyond = least_of(square, s->frontier.square_beyond);
    } else if (is_skipped || node->kind == BVH4_CELL) {
        add_to_frontier(&s->frontier, at);
    }
    if (is_skipped) {
        return false;
    }
    if (node->kind == BVH4_INNER) {
        open_children(s, node->link, square, out);
    } else if (node->kind == BVH4_CELL) {
        search_leaf_cell(s, node->link, sqrt(square));
    } else {
        search_triangle(s, node->link);
    }
    return node->kind == BVH4_INNER;
}

KERNEL_FN void search_bvh(point_search *s, uint32_t root) {
    open_block open[MOST_OPEN_BLOCKS];
    model_branch next = {root, NOWHERE};
    double square = 0;
    uint64_t least_skipped = UINT64_MAX;
    s->frontier.square_beyond = INFINITY;
    s->frontier.count = 0;
    for (int count = 0;;) {
        KERNEL_ASSERT(count < MOST_OPEN_BLOCKS);
        count += search_node(s, branch_at(s->model, next.node, next.part), square, &open[count]);
        uint64_t cutoff = bits_of(cutoff_of(s));
        while (count > 0 && open[count - 1].least >= cutoff) {
            least_skipped = least_key(open[--count].least, least_skipped);
        }
        if (count == 0) {
            least_skipped = least_key(least_skipped / BVH4_WIDTH * BVH4_WIDTH,
                                      bits_of(s->frontier.square_beyond));
            s->frontier.square_beyond = double_of(least_skipped);
            return;
        }
        open_block *nearest = &open[nearest_block(open, count)];
        uint32_t place = (uint32_t)(nearest->least % BVH4_WIDTH);
        next.node = nearest->block * BVH4_WIDTH + place;
        next.part = nearest->part;
        square = most_of(double_of(nearest->least - place), nearest->above);
        nearest->keys[place] = UINT64_MAX;
        find_least_key(nearest);
    }
}

/* Continues Newton's method over the whole patch. A projection on a side of its cell may have a
 * better one beyond that side, which is nearer by too little for the search to look. */
KERNEL_FN void polish_closest(point_search *s) {
    const simd_patch *of = &s->model->patches[s->closest.item];
    interval whole[2] = {{-1, 1}, {-1, 1}};
    enter_part(s, s->closest.part);
    cell_projection found = project_onto_cell(s, of, whole, s->closest.at);
    double distance = sqrt(2 * found.value);
    if (distance < s->distance && (is_edge_patch(of) || is_within_trims(s->model, of, found.at))) {
        offer_point(s, s->closest.item, found.at, vec3_scale(vec4_point(found.away), -1), distance);
    }
}

/* Searches below `root`, which is the node of the model or of one part. The result is in `s`. */
KERNEL_COLD void search_closest(const model_view *model, uint32_t root, vec3 target,
                                double tolerance, point_search *s) {
    s->model = model;
    s->target = s->local = target;
    s->tolerance = tolerance;
    s->distance = s->lower = INFINITY;
    model_place none = {NOWHERE, 0, {0, 0}};
    s->closest = none;
    s->offset = vec3_of(0, 0, 0);
    s->part = NOWHERE;
    s->round_index = NO_ROUND_BOUND;
    s->to_round_bound = 0;
    s->is_at_side = false;
    for (int pass = 0; pass < 2; pass++) {
        s->cells_per_leaf = pass == 0 ? FIRST_PASS_CELLS : LAST_PASS_CELLS;
        s->unsettled = INFINITY;
        search_bvh(s, root);
        if (s->unsettled >= s->distance - FINE_SHARE * tolerance) {
            break;
        }
    }
    s->lower = least_of(least_of(s->lower, s->unsettled), s->distance - PRUNED_SHARE * tolerance);
    if (s->is_at_side) {
        polish_closest(s);
    }
}
