#include "core/mesh_winding.h"

status mesh_triangle_tree(arena *mem, const mesh *of, box_tree *out, error *err) {
    box3 *boxes;
    TRY(NEW(mem, boxes, of->triangle_count, err));
    for (size_t t = 0; t < of->triangle_count; t++) {
        boxes[t] = mesh_bounds(
            &(mesh){.points = of->points, .triangles = &of->triangles[t], .triangle_count = 1});
    }
    return box_tree_build(mem, boxes, of->triangle_count, out, err);
}

/* Seen along z, what the side from a to b adds to a winding number about the origin. The side from
 * b to a adds exactly the opposite, whatever the rounding. */
static int side_winding(vec3 a, vec3 b) {
    if ((a.y > 0) == (b.y > 0)) {
        return 0;
    }
    double turn = a.x * b.y - a.y * b.x;
    return b.y > 0 ? turn > 0 : -(turn < 0);
}

/* 1 if a ray from `point` towards +z leaves through triangle t, -1 if it enters, or else 0. */
static int crossing(const mesh *of, size_t t, vec3 point) {
    vec3 a = vec3_sub(of->points[of->triangles[t].corner[0]], point);
    vec3 b = vec3_sub(of->points[of->triangles[t].corner[1]], point);
    vec3 c = vec3_sub(of->points[of->triangles[t].corner[2]], point);
    int facing = side_winding(a, b) + side_winding(b, c) + side_winding(c, a);
    return facing != 0 && facing * vec3_dot(a, mesh_normal(of, t)) > 0 ? facing : 0;
}

int mesh_winding(const mesh *of, const box_tree *triangles, vec3 point) {
    box3 ray = {point, {point.x, point.y, INFINITY}};
    int winding = 0;
    size_t t;
    for (size_t cursor = 0; box_tree_next(triangles, ray, &cursor, &t);) {
        winding += crossing(of, t, point);
    }
    return winding;
}
