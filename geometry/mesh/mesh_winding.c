#include "geometry/mesh/mesh_close_steps.h"

#include "core/ray.h"

status mesh_triangle_tree(arena *mem, const mesh *of, box_tree *out, error *err) {
    box3 *boxes;
    TRY(NEW(mem, boxes, of->triangle_count, err));
    for (size_t t = 0; t < of->triangle_count; t++) {
        boxes[t] = mesh_bounds(
            &(mesh){.points = of->points, .triangles = &of->triangles[t], .triangle_count = 1});
    }
    return box_tree_build(mem, boxes, of->triangle_count, out, err);
}

int mesh_winding(const mesh *of, const box_tree *triangles, vec3 point) {
    box3 ray = {point, {point.x, point.y, INFINITY}};
    int winding = 0;
    size_t t;
    for (size_t cursor = 0; box_tree_next(triangles, ray, &cursor, &t);) {
        const uint32_t *corner = of->triangles[t].corner;
        vec3 corners[3] = {of->points[corner[0]], of->points[corner[1]], of->points[corner[2]]};
        winding += ray_crossing(corners, point);
    }
    return winding;
}
