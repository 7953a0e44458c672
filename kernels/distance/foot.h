/* The *foot* of a point: where a model is nearest to it.
 *
 * The search opens the nearest box first. In a tile, Newton's method finds a foot and
 * the tile's form bounds the rest of it. That bound is exact if the squared distance is convex
 * there, as it nearly always is. Otherwise the tile is cut, and the bound tightens with the cube of
 * the size. */
#pragma once

#include "kernels/distance/form.h"
#include "kernels/distance/newton.h"
#include "kernels/distance/simplex.h"

/* Of the tolerance. Whatever may be nearer by this much gets a turn of Newton's method, so a
 * distance is in practice far better than its proof. */
#define FINE_SHARE 0x1p-10

enum {
    /* Cutting a tile is quick only against a good distance, which may come from a later tile. So a
     * first pass gives up on a tile after a few cells. */
    FIRST_PASS_CELLS = 12,
    LAST_PASS_CELLS = 1 << 16,
    MOST_HALVINGS = 64,
};

/* Where a search stopped descending. Whatever is nearer to the target than the root of
 * `square_beyond` lies below one of these nodes, so a query around the foot need not start from the
 * root. */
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
    model_place foot; /* its part is NOWHERE until there is one */
    vec3 offset;      /* from the foot to the target, in the frame of its body */
    bool is_at_side;  /* of its cell, where the panel goes on */

    uint32_t part;  /* that is being searched */
    vec3 local;     /* the target in the frame of that */
    uint32_t shell; /* the last that was met in it */
    double to_shell;
    int cells_a_tile;
    double unsettled; /* the least bound of the cells that were given up */
    search_frontier frontier;
} foot_search;

KERNEL_FN void add_to_frontier(search_frontier *frontier, model_branch at) {
    if (frontier->count < MOST_FRONTIER_NODES) {
        frontier->nodes[frontier->count++] = at;
    } else {
        frontier->square_beyond = 0;
    }
}

KERNEL_FN void offer_foot(foot_search *s, uint32_t item, const double *at, vec3 offset,
                          double distance) {
    s->distance = distance;
    s->foot.part = s->part;
    s->foot.item = item;
    s->foot.at[0] = at[0];
    s->foot.at[1] = at[1];
    s->offset = offset;
}

KERNEL_FN void search_triangle(foot_search *s, uint32_t item) {
    const vec3 *corner = s->model->triangles[item].corner;
    vec3 around[3] = {vec3_sub(corner[0], s->local), vec3_sub(corner[1], s->local),
                      vec3_sub(corner[2], s->local)};
    double weights[3];
    double distance = sqrt(nearest_on_triangle(around, weights));
    if (distance < s->distance) {
        double at[2];
        triangle_coordinates(weights[1], weights[2], at);
        offer_foot(s, item, at, vec3_scale(blend_points(around, weights, 3), -1), distance);
    }
}

typedef struct {
    double at[2];
    vec4 away; /* from the target to the point */
    vec4 slope[2];
    double value, gradient[2];
} cell_foot;

KERNEL_FN cell_foot descend_to_foot(const foot_search *s, const panel *of, const interval *box,
                                    const double *start) {
    enum { MOST_STEPS = 12 };
    double fine = FINE_SHARE * s->tolerance;
    double at[2] = {start[0], start[1]};
    cell_foot best = {{at[0], at[1]}, vec4_zero(), {vec4_zero(), vec4_zero()}, INFINITY, {0, 0}};
    for (int k = 0; k < MOST_STEPS; k++) {
        panel_jet here = jet_of_panel(of, s->model->terms, at);
        vec4 away = here.point - vec4_from(s->local, 1);
        distance_jet local;
        local.value = 0.5 * vec4_dot(away, away);
        if (!(local.value <= best.value * (1 + 0x1p-40))) {
            at[0] = 0.5 * (at[0] + best.at[0]);
            at[1] = 0.5 * (at[1] + best.at[1]);
            continue;
        }
        for (int a = 0; a < 2; a++) {
            best.at[a] = at[a];
            best.slope[a] = here.slope[a];
            best.gradient[a] = local.gradient[a] = vec4_dot(away, here.slope[a]);
            local.speed[a] = vec4_dot(here.slope[a], here.slope[a]);
            local.hessian[a][a] = local.speed[a] + vec4_dot(away, here.bend[a + a]);
        }
        local.hessian[1][0] = vec4_dot(here.slope[0], here.slope[1]) + vec4_dot(away, here.bend[1]);
        best.away = away;
        best.value = local.value;
        if (!step_downhill(2, &local, box, 0x1p-8 * fine * fine, at)) {
            break;
        }
    }
    return best;
}

/* A step along each axis from the middle, which the form gives for nothing. */
KERNEL_FN void guess_foot(const cell_form *form, vec4 away, const interval *box, double *at) {
    for (int a = 0; a < 2; a++) {
        vec4 slope = form->slope[a].middle;
        double speed = vec4_dot(slope, slope);
        double bend = most_of(speed + vec4_dot(away, form->bend[a + a].middle), 0.25 * speed);
        at[a] = interval_at(box[a], clamped(-vec4_dot(away, slope) / bend, -1, 1));
    }
}

/* Half the squared distance has the Hessian S_a . S_b + (S - target) . S_ab. */
KERNEL_FN void bound_hessian(const enclosure *slope, const enclosure *bend, const enclosure *away,
                             double *diagonal) {
    double own[2];
    for (int a = 0; a < 2; a++) {
        own[a] = enclosure_least_square(&slope[a]) + enclosure_dot(away, &bend[a + a]).lower;
    }
    interval skew = enclosure_dot(&slope[0], &slope[1]);
    interval twist = enclosure_dot(away, &bend[1]);
    diagonal_below(
        own, interval_largest(interval_of(skew.lower + twist.lower, skew.upper + twist.upper)),
        diagonal);
}

/* Points within `reach` of the target are within some steps of the foot, along each axis. If those
 * are short, the Hessian there is known far better than over the whole cell. */
KERNEL_FN bool bound_hessian_near(const panel *of, const cell_form *form, const interval *box,
                                  const cell_foot *foot, double reach, double *diagonal) {
    enclosure away = {vec4_turned(&form->axes, foot->away), vec4_zero()};
    vec4 most[2] = {enclosure_largest(&form->slope[0]), enclosure_largest(&form->slope[1])};
    double room[2] = {reach + fabs(away.middle[0]), reach + fabs(away.middle[1])};
    double area =
        panel_is_edge(of) ? 2 * fabs(form->slope[0].middle[0]) - most[0][0] : least_area(form);
    double steps[2] = {panel_is_edge(of) ? room[0] : most[1][1] * room[0] + most[1][0] * room[1],
                       panel_is_edge(of) ? 0 : most[0][1] * room[0] + most[0][0] * room[1]};
    if (!(least_of(steps[0], panel_is_edge(of) ? INFINITY : steps[1]) < area)) {
        return false;
    }
    enclosure slope[2];
    for (int a = 0; a < 2; a++) {
        steps[a] = least_of(steps[a] / area, 2);
        away.radius = away.radius + most[a] * steps[a];
    }
    for (int a = 0; a < 2; a++) {
        slope[a].middle = vec4_turned(&form->axes, foot->slope[a]) * interval_radius(box[a]);
        slope[a].radius = enclosure_largest(&form->bend[a]) * steps[0] +
                          enclosure_largest(&form->bend[a + 1]) * steps[1];
    }
    bound_hessian(slope, form->bend, &away, diagonal);
    return true;
}

KERNEL_FN bool is_convex(const panel *of, const double *diagonal) {
    return diagonal[0] > 0 && (diagonal[1] > 0 || panel_is_edge(of));
}

/* The distance that no point of the box is below, where the Hessian is above the diagonal. */
KERNEL_FN double floor_around(const cell_foot *foot, const interval *box, const double *diagonal) {
    double least = foot->value + fall_within(box, foot->at, foot->gradient, diagonal);
    return sqrt(most_of(2 * least, 0));
}

/* The same from the middle, which takes no search. */
KERNEL_FN double floor_from_middle(const cell_form *form, vec4 away, const double *diagonal) {
    double least = 0.5 * vec4_dot(away, away);
    double noise = 0x1p-48 * least;
    for (int a = 0; a < 2; a++) {
        least +=
            parabola_floor(vec4_dot(away, form->slope[a].middle), diagonal[a], interval_of(-1, 1));
    }
    return sqrt(most_of(2 * (least - noise), 0));
}

typedef struct {
    interval box[2];
    double lower;
    bool is_cut;
} search_cell;

/* The axis whose bend leaves the most in doubt. Along an axis that is straight and convex nothing
 * is gained, which is what keeps a point on the axis of a cone quick. */
KERNEL_FN int axis_to_cut(const cell_form *form, const double *diagonal) {
    double error_bound[2];
    for (int a = 0; a < 2; a++) {
        vec4 slope = enclosure_largest(&form->slope[a]);
        error_bound[a] =
            most_of(-diagonal[a], 0) + vec4_length(slope) * vec4_length(form->slope[a].radius);
    }
    return error_bound[0] + error_bound[1] > 0 ? error_bound[1] > error_bound[0]
                                               : longer_axis(form);
}

KERNEL_FN bool is_at_inner_end(interval range, double x) {
    return (x == range.lower || x == range.upper) && fabs(x) < 1;
}

/* Returns the axis along which the cell has to be cut, or -1 if it is done. */
KERNEL_FN int search_cell_for_foot(foot_search *s, uint32_t item, const cell_form *form,
                                   search_cell *cell, double *at) {
    const panel *of = &s->model->panels[item];
    double fine = FINE_SHARE * s->tolerance;
    enclosure away = {vec4_from(matrix_apply(&form->axes, vec3_sub(form->origin, s->local)), 0),
                      form->reach};
    if (slopes_away(of, cell->box, form, &away)) {
        return -1;
    }
    double diagonal[2];
    bound_hessian(form->slope, form->bend, &away, diagonal);
    if (floor_from_middle(form, away.middle, diagonal) >= s->distance - fine) {
        return -1;
    }
    guess_foot(form, away.middle, cell->box, at);
    cell_foot found = descend_to_foot(s, of, cell->box, at);
    double distance = sqrt(2 * found.value);
    at[0] = found.at[0];
    at[1] = found.at[1];
    if (distance < s->distance && (!cell->is_cut || panel_holds(s->model, of, at))) {
        offer_foot(s, item, at, vec3_scale(vec4_point(found.away), -1), distance);
        s->is_at_side =
            is_at_inner_end(cell->box[0], at[0]) || is_at_inner_end(cell->box[1], at[1]);
    }
    /* Where the distance is convex it has no other least point, so one outside the trims leaves
     * the cell to its edges. */
    cell->lower = most_of(floor_around(&found, cell->box, diagonal), cell->lower);
    if (cell->lower >= (is_convex(of, diagonal) ? distance : s->distance) - fine) {
        return -1;
    }
    double near[2];
    if (bound_hessian_near(of, form, cell->box, &found, s->distance, near) && is_convex(of, near) &&
        floor_around(&found, cell->box, near) >= least_of(distance, s->distance) - fine) {
        return -1;
    }
    /* Against a foot outside the trims, no bound helps: the cell has to get away from it. */
    return distance < s->distance ? longer_axis(form) : axis_to_cut(form, diagonal);
}

KERNEL_COLD bool is_partly_in_face(const foot_search *s, uint32_t item, search_cell *cell) {
    interval ranges[2];
    chord_list chords;
    trim_cover cover = panel_cover(s->model, &s->model->panels[item], cell->box, ranges, &chords);
    cell->is_cut = cover != COVER_ALL;
    return cover != COVER_NONE;
}

/* Of the tolerance: what a search may leave between its bounds. The rest is for rounding. */
#define SEARCH_SHARE 0.75

KERNEL_FN bool is_settled_at(foot_search *s, double lower) {
    bool is_settled = lower >= s->distance - SEARCH_SHARE * s->tolerance;
    s->lower = is_settled ? least_of(lower, s->lower) : s->lower;
    return is_settled;
}

KERNEL_FN void search_tile(foot_search *s, uint32_t index, double lower) {
    const tile *whole = &s->model->tiles[index];
    search_cell waiting[MOST_HALVINGS];
    search_cell first = {{whole->box[0], whole->box[1]}, lower, whole->is_cut};
    waiting[0] = first;
    for (int count = 1, done = 0; count > 0; done++) {
        search_cell cell = waiting[--count];
        if (cell.lower >= s->distance - FINE_SHARE * s->tolerance) {
            continue;
        }
        if (done >= s->cells_a_tile || count + 2 > MOST_HALVINGS) {
            s->unsettled = least_of(cell.lower, s->unsettled);
            continue;
        }
        if (done > 0 && cell.is_cut && !is_partly_in_face(s, whole->panel, &cell)) {
            continue;
        }
        cell_form own;
        bool is_kept = done == 0 && s->model->forms;
        if (!is_kept) {
            form_of_cell(&s->model->panels[whole->panel], s->model->terms, cell.box, &own);
        }
        double at[2];
        int axis = search_cell_for_foot(s, whole->panel, is_kept ? &s->model->forms[index] : &own,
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

KERNEL_FN void enter_part(foot_search *s, uint32_t part) {
    if (part != s->part) {
        s->part = part;
        s->shell = NOT_ROUND;
        s->local = part == NOWHERE
                       ? s->target
                       : placement_apply_inverse(&s->model->parts[part].placed, s->target);
    }
}

/* A fork whose nodes are not all searched yet. A key has the bits of a node's squared distance,
 * which are in the same order as that, but with its place in the lowest. */
typedef struct {
    uint64_t keys[FORK_WIDTH], least;
    double above; /* the squared distance of their parent, which none is below */
    uint32_t fork, part;
} open_fork;

/* The nearest node comes next. With more forks than this it is the nearest of the newest fork, so
 * that the tree's depth bounds their number. */
enum { MOST_IN_ORDER = 24, MOST_OPEN_FORKS = MOST_IN_ORDER + MODEL_DEPTH + 1 };

KERNEL_FN uint64_t least_key(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

KERNEL_FN void find_least_key(open_fork *of) {
    of->least = least_key(least_key(of->keys[0], of->keys[1]), least_key(of->keys[2], of->keys[3]));
}

KERNEL_FN void open_for_foot(const foot_search *s, uint32_t fork, double above, open_fork *out) {
    vec4 squares = squares_to_boxes(&s->model->forks[fork].boxes, s->local);
    UNROLLED
    for (int k = 0; k < FORK_WIDTH; k++) {
        out->keys[k] = bits_of(squares[k]) / FORK_WIDTH * FORK_WIDTH + (uint64_t)k;
    }
    find_least_key(out);
    out->above = above;
    out->fork = fork;
    out->part = s->part;
}

/* Of those that tie, the newest. */
KERNEL_FN int nearest_fork(const open_fork *open, int count) {
    const uint64_t index_bits = 0xff;
    uint64_t least = UINT64_MAX;
    for (int k = count > MOST_IN_ORDER ? count - 1 : 0; k < count; k++) {
        least = least_key((open[k].least | index_bits) - (uint64_t)k, least);
    }
    return (int)(~least & index_bits);
}

/* Squared: what is this far away is of no use. */
KERNEL_FN double cutoff_of(const foot_search *s) {
    double cutoff = most_of(s->distance - FINE_SHARE * s->tolerance, 0);
    return cutoff * cutoff;
}

/* Returns whether it is a fork, which `out` then gets. */
KERNEL_FN bool search_node(foot_search *s, model_branch at, double square, open_fork *out) {
    const model_node *node = node_of(s->model, at.node);
    enter_part(s, at.part);
    if (node->shell != NOT_ROUND && node->shell != s->shell) {
        s->shell = node->shell;
        s->to_shell = most_of(shell_distance(&s->model->shells[node->shell], s->local), 0);
    }
    square = most_of(node->shell == NOT_ROUND ? 0 : s->to_shell * s->to_shell, square);
    bool is_skipped = !(square < cutoff_of(s));
    if (is_skipped && node->shell == NOT_ROUND) {
        s->frontier.square_beyond = least_of(square, s->frontier.square_beyond);
    } else if (is_skipped || node->kind == NODE_TILE) {
        add_to_frontier(&s->frontier, at);
    }
    if (is_skipped) {
        return false;
    }
    if (node->kind == NODE_FORK) {
        open_for_foot(s, node->link, square, out);
    } else if (node->kind == NODE_TILE) {
        search_tile(s, node->link, sqrt(square));
    } else {
        search_triangle(s, node->link);
    }
    return node->kind == NODE_FORK;
}

KERNEL_FN void search_tree(foot_search *s, uint32_t root) {
    open_fork open[MOST_OPEN_FORKS];
    model_branch next = {root, NOWHERE};
    double square = 0;
    uint64_t least_skipped = UINT64_MAX;
    s->frontier.square_beyond = INFINITY;
    s->frontier.count = 0;
    for (int count = 0;;) {
        count += search_node(s, branch_at(s->model, next.node, next.part), square, &open[count]);
        uint64_t cutoff = bits_of(cutoff_of(s));
        while (count > 0 && open[count - 1].least >= cutoff) {
            least_skipped = least_key(open[--count].least, least_skipped);
        }
        if (count == 0) {
            least_skipped = least_key(least_skipped / FORK_WIDTH * FORK_WIDTH,
                                      bits_of(s->frontier.square_beyond));
            s->frontier.square_beyond = double_of(least_skipped);
            return;
        }
        open_fork *nearest = &open[nearest_fork(open, count)];
        uint32_t place = (uint32_t)(nearest->least % FORK_WIDTH);
        next.node = nearest->fork * FORK_WIDTH + place;
        next.part = nearest->part;
        square = most_of(double_of(nearest->least - place), nearest->above);
        nearest->keys[place] = UINT64_MAX;
        find_least_key(nearest);
    }
}

/* A foot at a side of its tile may have one beyond that, which is nearer by too little for the
 * search to look. */
KERNEL_FN void polish_foot(foot_search *s) {
    const panel *of = &s->model->panels[s->foot.item];
    interval whole[2] = {{-1, 1}, {-1, 1}};
    enter_part(s, s->foot.part);
    cell_foot found = descend_to_foot(s, of, whole, s->foot.at);
    double distance = sqrt(2 * found.value);
    if (distance < s->distance && (panel_is_edge(of) || panel_holds(s->model, of, found.at))) {
        offer_foot(s, s->foot.item, found.at, vec3_scale(vec4_point(found.away), -1), distance);
    }
}

/* Below `root`, which is the model's or a part's. */
KERNEL_COLD void find_foot(const model_view *model, uint32_t root, vec3 target, double tolerance,
                           foot_search *s) {
    s->model = model;
    s->target = s->local = target;
    s->tolerance = tolerance;
    s->distance = s->lower = INFINITY;
    model_place none = {NOWHERE, 0, {0, 0}};
    s->foot = none;
    s->offset = vec3_of(0, 0, 0);
    s->part = NOWHERE;
    s->shell = NOT_ROUND;
    s->to_shell = 0;
    s->is_at_side = false;
    for (int pass = 0; pass < 2; pass++) {
        s->cells_a_tile = pass == 0 ? FIRST_PASS_CELLS : LAST_PASS_CELLS;
        s->unsettled = INFINITY;
        search_tree(s, root);
        if (s->unsettled >= s->distance - FINE_SHARE * tolerance) {
            break;
        }
    }
    s->lower = least_of(least_of(s->lower, s->unsettled), s->distance - 4 * FINE_SHARE * tolerance);
    if (s->is_at_side) {
        polish_foot(s);
    }
}
