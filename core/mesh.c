#include "core/mesh.h"

#include <string.h>

/* A sum and the rounding errors of its additions, which Knuth's two-sum gives exactly. */
typedef struct {
    double rounded, lost;
} compensated_sum;

static void add_term(compensated_sum *sum, double term) {
    double next = sum->rounded + term;
    double taken = next - sum->rounded;
    sum->lost += (sum->rounded - (next - taken)) + (term - taken);
    sum->rounded = next;
}

box3 mesh_bounds(const mesh *of) {
    box3 bounds = box3_empty();
    for (size_t t = 0; t < of->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            bounds = box3_with(bounds, of->points[of->triangles[t].corner[k]]);
        }
    }
    return bounds;
}

/* The sum of the tetrahedra between each triangle and a point of the mesh. */
double mesh_volume(const mesh *of) {
    compensated_sum sum = {0};
    for (size_t t = 0; t < of->triangle_count; t++) {
        vec3 apex = of->points[of->triangles[0].corner[0]];
        vec3 corner = of->points[of->triangles[t].corner[0]];
        add_term(&sum, vec3_dot(vec3_sub(corner, apex), mesh_normal(of, t)));
    }
    return (sum.rounded + sum.lost) / 6;
}

double mesh_area(const mesh *of) {
    compensated_sum sum = {0};
    for (size_t t = 0; t < of->triangle_count; t++) {
        add_term(&sum, vec3_length(mesh_normal(of, t)));
    }
    return (sum.rounded + sum.lost) / 2;
}

status mesh_copy(arena *mem, const mesh *of, mesh *out, error *err) {
    *out = *of;
    TRY(NEW(mem, out->points, of->point_count, err));
    TRY(NEW(mem, out->triangles, of->triangle_count, err));
    memcpy(out->points, of->points, of->point_count * sizeof *of->points);
    memcpy(out->triangles, of->triangles, of->triangle_count * sizeof *of->triangles);
    return STATUS_OK;
}
