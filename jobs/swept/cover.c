/* A point is covered if it is in the part at the start, or in any tetrahedron of any step. Only the
 * triangles near its path in the part's frame can have swept it. */
#include "core/box_tree.h"
#include "core/ray.h"
#include "jobs/swept/sweep.h"

typedef struct {
    const sweep_plan *plan;
    box_tree tree, first_pose; /* of the part's triangles: in its own frame, and in the court's */
    vec3 point;
} coverer;

static vec3 seen_from_part(const coverer *c, size_t pose_number, vec3 point) {
    const sweep_plan *plan = c->plan;
    return placement_undo(&plan->poses.at[pose_number],
                          vec3_add(plan->origin, vec3_scale(point, plan->budget.unit)));
}

static bool is_in_front(const vec3 *corners, vec3 point) {
    return vec3_dot(normal_through(corners[0], corners[1], corners[2]),
                    vec3_sub(point, corners[0])) > 0;
}

static bool is_in_tetrahedron(const vec3 *base, vec3 tip, vec3 point) {
    bool side = is_in_front(base, point);
    for (int k = 0; k < 3; k++) {
        if (is_in_front((vec3[]){base[(k + 1) % 3], base[k], tip}, point) != side) {
            return false;
        }
    }
    return true;
}

static void corners_in_pose(const sweep_plan *plan, size_t pose_number, triangle own, vec3 *out) {
    for (int k = 0; k < 3; k++) {
        out[k] = swept_point(plan, pose_number, own.corner[k]);
    }
}

static bool is_swept_by(const coverer *c, size_t step, triangle own) {
    vec3 corners[3];
    corners_in_pose(c->plan, step, own, corners);
    for (int move = 0; move < 3; move++) {
        int k = lowest_bit(moved_corners(own, move + 1) & ~moved_corners(own, move));
        vec3 tip = swept_point(c->plan, step + 1, own.corner[k]);
        if (is_in_tetrahedron(corners, tip, c->point)) {
            return true;
        }
        corners[k] = tip;
    }
    return false;
}

static bool is_swept_in(const coverer *c, size_t step) {
    const sweep_plan *plan = c->plan;
    vec3 from = seen_from_part(c, step, c->point);
    vec3 to = seen_from_part(c, step + 1, c->point);
    double angle = plan->angles.at[step];
    double travel = vec3_distance(plan->poses.at[step].shift, plan->poses.at[step + 1].shift);
    double bow = angle * (angle * fmax(vec3_length(from), vec3_length(to)) / 8 + travel / 4);
    box3 path = box3_widen(box3_with(box3_of(from, from), to),
                           bow + plan->stepping + plan->budget.resolution);
    size_t cursor = 0;
    for (size_t t; box_tree_next(&c->tree, path, &cursor, &t);) {
        if (is_swept_by(c, step, plan->part.triangles[t])) {
            return true;
        }
    }
    return false;
}

static bool is_in_first_pose(const coverer *c) {
    const sweep_plan *plan = c->plan;
    box3 ray = box3_of(c->point, vec3_of(c->point.x, c->point.y, INFINITY));
    int winding = 0;
    size_t cursor = 0;
    for (size_t t; box_tree_next(&c->first_pose, ray, &cursor, &t);) {
        vec3 corners[3];
        corners_in_pose(plan, 0, plan->part.triangles[t], corners);
        int facing = triangle_winding(corners, c->point);
        winding += (facing > 0) != is_in_front(corners, c->point) ? facing : 0;
    }
    return winding > 0;
}

static status index_part(arena *mem, coverer *c, error *err) {
    const mesh *part = &c->plan->part;
    box3 *boxes[2];
    TRY(NEW(mem, boxes[0], part->triangle_count, err));
    TRY(NEW(mem, boxes[1], part->triangle_count, err));
    for (size_t t = 0; t < part->triangle_count; t++) {
        vec3 corners[3];
        corners_in_pose(c->plan, 0, part->triangles[t], corners);
        boxes[0][t] = boxes[1][t] = box3_empty();
        for (int k = 0; k < 3; k++) {
            boxes[0][t] = box3_with(boxes[0][t], part->points[part->triangles[t].corner[k]]);
            boxes[1][t] = box3_with(boxes[1][t], corners[k]);
        }
    }
    TRY(box_tree_build(mem, boxes[0], part->triangle_count, &c->tree, err));
    return box_tree_build(mem, boxes[1], part->triangle_count, &c->first_pose, err);
}

status sweep_covers(void *plan, const probe *probes, size_t count, uint32_t *covered, error *err) {
    arena mem = {0};
    coverer c = {.plan = plan};
    status outcome = index_part(&mem, &c, err);
    for (size_t p = 0; p < count && outcome == STATUS_OK; p++) {
        c.point = probes[p].ahead;
        covered[p] = covered[p] || is_in_first_pose(&c);
        for (size_t step = 0; step < c.plan->angles.count && !covered[p]; step++) {
            covered[p] = is_swept_in(&c, step);
        }
    }
    arena_free(&mem);
    return outcome;
}
