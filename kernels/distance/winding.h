/* The winding number of a solid around a point, from the crossings of a ray.
 *
 * A mesh is closed exactly, so one ray will do. The faces of a CAD solid do not quite meet, and a
 * ray could slip between them. There a ray counts only if it is shown to pass every edge by more
 * than that edge's gap, and to cross each face at a simple root. */
#pragma once

#include "core/ray.h"
#include "kernels/distance/point_search.h"

/* A gap is measured at sample points, and is assumed to be at most this factor wider between them.
 * The value is a judgement with no recorded calibration. A larger one leaves more points undecided,
 * and side_by_winding checks it with a second ray. */
#define GAP_MARGIN 1.25

/* The first two rows of `frame` are across the ray, and the third is along it. */
typedef struct {
    vec3 start;
    matrix3 frame;
} framed_ray;

/* The slack of ray_may_meet, as a share of the coordinates: 2^13 roundings, far above those of the
 * ray and the box. */
#define RAY_BOX_SLACK 0x1p-40

/* A ray that is parallel to a slab is tilted by this, which moves it far less than the slack. */
#define RAY_LEAST_RISE 0x1p-60

/* Whether a ray may come within `margin` of a box, by the slab test. */
KERNEL_FN bool ray_may_meet(const obb *box, vec3 start, vec3 direction, double margin) {
    vec3 local = matrix_apply(&box->axes, vec3_sub(start, box->centre));
    double slack = margin + RAY_BOX_SLACK * (vec3_max_norm(start) + vec3_max_norm(box->centre) +
                                             vec3_max_norm(box->half));
    interval within = {0, INFINITY};
    for (int a = 0; a < 3; a++) {
        double rise = vec3_dot(box->axes.row[a], direction);
        double inverse = 1 / (fabs(rise) > RAY_LEAST_RISE ? rise : RAY_LEAST_RISE);
        double middle = -vec3_along(local, a) * inverse;
        double half = (vec3_along(box->half, a) + slack) * fabs(inverse);
        within = interval_of(most_of(within.lower, middle - half),
                             least_of(within.upper, middle + half));
    }
    return within.lower <= within.upper;
}

/* The nodes that a walk through one tree has yet to see. */
typedef struct {
    int count;
    uint32_t at[(BVH4_WIDTH - 1) * BVH4_DEPTH + MOST_FRONTIER_NODES];
} node_stack;

KERNEL_FN void start_walk(node_stack *waiting, uint32_t root) {
    waiting->count = 1;
    waiting->at[0] = root;
}

KERNEL_FN void push_children(node_stack *waiting, const model_view *model, uint32_t block) {
    for (uint32_t k = BVH4_WIDTH; k-- > 0;) {
        if (model->blocks[block].nodes[k].kind != BVH4_EMPTY) {
            waiting->at[waiting->count++] = block * BVH4_WIDTH + k;
        }
    }
}

KERNEL_FN int winding_of_mesh(const model_view *model, vec3 point) {
    node_stack waiting;
    start_walk(&waiting, model->parts[0].root);
    int winding = 0;
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const bvh4_node *node = node_of(model, at);
        obb box = box_of_node(model, at);
        if (node->kind == BVH4_TRIANGLE) {
            winding += ray_crossing(model->triangles[node->link].corner, point);
        } else if (ray_may_meet(&box, point, vec3_of(0, 0, 1), 0)) {
            push_children(&waiting, model, node->link);
        }
    }
    return winding;
}

typedef enum {
    CROSSINGS_COUNTED,
    CROSSINGS_NEED_CUT,
    CROSSINGS_UNCERTAIN, /* another ray has to be tried */
} crossing_outcome;

/* The cell as seen along a ray is a map F from its coordinates to the plane, whose roots are the
 * crossings. C is the inverse of F's Jacobian J at the middle. */
typedef struct {
    double inverse[2][2];
    double contraction; /* a bound q on the maximum norm of I - C J over the cell */
    double determinant; /* of J at the middle, which has the sign of (S_x x S_y) . direction */
} projected_cell;

KERNEL_FN projected_cell project_cell(const taylor_enclosure *taylor, const framed_ray *ray) {
    double middle[2][2];
    double spread[2];
    for (int i = 0; i < 2; i++) {
        vec4 across = vec4_from(matrix_apply(&taylor->axes, ray->frame.row[i]), 0);
        middle[i][0] = vec4_dot(across, taylor->tangent[0].middle);
        middle[i][1] = vec4_dot(across, taylor->tangent[1].middle);
        spread[i] =
            vec4_dot(vec4_abs(across), taylor->tangent[0].radius + taylor->tangent[1].radius);
    }
    projected_cell made;
    made.determinant = middle[0][0] * middle[1][1] - middle[0][1] * middle[1][0];
    made.contraction = made.determinant == 0 ? INFINITY : 0;
    for (int a = 0; a < 2 && made.determinant != 0; a++) {
        made.inverse[a][a] = middle[1 - a][1 - a] / made.determinant;
        made.inverse[a][1 - a] = -middle[a][1 - a] / made.determinant;
        made.contraction =
            most_of(fabs(made.inverse[a][0]) * spread[0] + fabs(made.inverse[a][1]) * spread[1],
                    made.contraction);
    }
    return made;
}

/* The largest q that is used. Each step of the chord method then gains two bits, and a step that
 * ends outside the cell soon shows that the cell has no root. */
#define MOST_CONTRACTION 0.25

/* Counts a ray's crossing of a cell. For any x of the cell and the step s = -C F(x), a root in the
 * cell lies within |s| q / (1 - q) of x + s. If that ball is within the cell, it has exactly one
 * root, by Banach's theorem. */
KERNEL_FN crossing_outcome cross_surface_cell(const model_view *model, const leaf_cell *cell,
                                              const taylor_enclosure *taylor, const framed_ray *ray,
                                              int *winding) {
    enum { MOST_STEPS = 32 };
    const simd_patch *of = &model->patches[cell->patch];
    projected_cell seen = project_cell(taylor, ray);
    if (!(seen.contraction <= MOST_CONTRACTION)) {
        return CROSSINGS_NEED_CUT;
    }
    double noise = model->error_bound * (fabs(seen.inverse[0][0]) + fabs(seen.inverse[0][1]) +
                                         fabs(seen.inverse[1][0]) + fabs(seen.inverse[1][1]));
    double x[2] = {0, 0};
    for (int k = 0; k < MOST_STEPS; k++) {
        double at[2] = {interval_at(cell->box[0], x[0]), interval_at(cell->box[1], x[1])};
        vec3 offset = vec3_sub(vec4_point(jet_of_patch(of, model->terms, at).point), ray->start);
        offset = matrix_apply(&ray->frame, offset);
        double length = 0;
        double farthest = 0;
        for (int a = 0; a < 2; a++) {
            double step = -(seen.inverse[a][0] * offset.x + seen.inverse[a][1] * offset.y);
            length = most_of(fabs(step), length);
            farthest = most_of(fabs(x[a] + step), farthest);
            x[a] = clamped(x[a] + step, -1, 1);
        }
        if (farthest > 1 + (length * seen.contraction + noise) / (1 - seen.contraction)) {
            return CROSSINGS_COUNTED;
        }
        if (length > noise) {
            continue;
        }
        if (cell->is_cut && !is_within_trims(model, of, at)) {
            return CROSSINGS_COUNTED;
        }
        /* The root is now within 3 times `noise` of `at`, in the cell's coordinates: the step and
         * its error are each at most `noise`, and 2 / (1 - q) is below 3. */
        double height_error =
            model->error_bound + 3 * noise *
                                     vec4_length(enclosure_largest(&taylor->tangent[0]) +
                                                 enclosure_largest(&taylor->tangent[1]));
        if (farthest > 1 - 3 * noise || fabs(offset.z) <= height_error) {
            return CROSSINGS_UNCERTAIN;
        }
        if (offset.z > 0) {
            *winding += (seen.determinant > 0) != model->faces[of->face].is_reversed ? 1 : -1;
        }
        return CROSSINGS_COUNTED;
    }
    return CROSSINGS_NEED_CUT;
}

/* The axis along which the tangents vary the most. */
KERNEL_FN int most_curved_axis(const taylor_enclosure *taylor) {
    double twist = vec4_length(enclosure_largest(&taylor->hessian[1]));
    int longer = longer_axis(taylor);
    double along_longer = vec4_length(enclosure_largest(&taylor->hessian[longer + longer])) + twist;
    double along_shorter = vec4_length(enclosure_largest(&taylor->hessian[2 - longer - longer]));
    return along_shorter > along_longer ? 1 - longer : longer;
}

/* How far a ray must stay from an edge. The error bounds cover the error of a crossing beside
 * it. */
KERNEL_FN double margin_of_gap(const model_view *model, double gap) {
    return GAP_MARGIN * gap + 16 * model->error_bound;
}

/* Adds the ray's crossings of a leaf cell to `winding`. Returns false if they are uncertain, or if
 * the leaf cell is an edge that the ray comes too near. */
KERNEL_COLD bool cross_leaf_cell(const model_view *model, const leaf_cell *whole,
                                 const framed_ray *ray, int *winding) {
    /* A ray that needs more cells is nearly tangent to the face, and the next ray is unlikely to
     * be. */
    enum { MOST_CELLS = 256, MOST_WAITING = 24 };
    const simd_patch *of = &model->patches[whole->patch];
    double margin = margin_of_gap(model, is_edge_patch(of) ? model->trims.arcs[of->arc].gap : 0);
    leaf_cell waiting[MOST_WAITING];
    waiting[0] = *whole;
    for (int count = 1, done = 0; count > 0; done++) {
        leaf_cell cell = waiting[--count];
        taylor_enclosure taylor;
        enclose_cell_cold(of, model->terms, cell.box, &taylor);
        obb box = box_of_enclosure(&taylor);
        if (!ray_may_meet(&box, ray->start, ray->frame.row[2], margin)) {
            continue;
        }
        crossing_outcome outcome = CROSSINGS_NEED_CUT;
        if (!is_edge_patch(of)) {
            outcome = cross_surface_cell(model, &cell, &taylor, ray, winding);
        } else if (box.half.y + box.half.z <= 0.25 * margin) {
            outcome = CROSSINGS_UNCERTAIN;
        }
        if (outcome == CROSSINGS_COUNTED) {
            continue;
        }
        if (outcome == CROSSINGS_UNCERTAIN || done >= MOST_CELLS || count + 2 > MOST_WAITING) {
            return false;
        }
        int axis = is_edge_patch(of) ? 0 : most_curved_axis(&taylor);
        for (int k = 0; k < 2; k++) {
            waiting[count] = cell;
            waiting[count++].box[axis] = interval_half(cell.box[axis], k);
        }
    }
    return true;
}

/* The winding number along a ray in the frame of the part's body. Returns false if the ray does not
 * decide it. */
KERNEL_FN bool winding_of_solid(const model_view *model, const model_part *part,
                                const framed_ray *ray, int *winding) {
    node_stack waiting;
    start_walk(&waiting, part->root);
    *winding = 0;
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const bvh4_node *node = node_of(model, at);
        obb box = box_of_node(model, at);
        if (!ray_may_meet(&box, ray->start, ray->frame.row[2], margin_of_gap(model, part->gap))) {
            continue;
        }
        if (node->kind == BVH4_INNER) {
            push_children(&waiting, model, node->link);
        } else if (!cross_leaf_cell(model, &model->cells[node->link], ray, winding)) {
            return false;
        }
    }
    return true;
}
