#include "geometry/mesh/mesh_offset.h"

#include "core/placement.h"

/* The Tikhonov damping of the normal equations, as a share of their trace. It keeps a vertex from
 * sliding far along planes that nearly coincide. The value is a heuristic. */
#define DAMPING 0x1p-12

/* A smaller determinant counts as zero, since its reciprocal could overflow a product. */
#define LEAST_DETERMINANT 0x1p-900

/* Adds a triangle to the normal equations of its corners. Its weight is the sine of its angle at
 * the corner, so a sliver, whose normal is unreliable, hardly counts. */
static void add_triangle(const mesh *of, size_t t, matrix3 *products, vec3 *sums) {
    const uint32_t *corner = of->triangles[t].corner;
    vec3 normal = mesh_normal(of, t);
    double area = vec3_length(normal);
    double lengths[3];
    for (int k = 0; k < 3; k++) {
        lengths[k] = vec3_distance(of->points[corner[k]], of->points[corner[(k + 1) % 3]]);
    }
    for (int k = 0; k < 3 && area > 0; k++) {
        vec3 weighted = vec3_scale(normal, 1 / (lengths[k] * lengths[(k + 2) % 3]));
        sums[corner[k]] = vec3_add(sums[corner[k]], weighted);
        for (int axis = 0; axis < 3; axis++) {
            vec3 *row = &products[corner[k]].row[axis];
            *row = vec3_add(*row, vec3_scale(weighted, vec3_along(normal, axis) / area));
        }
    }
}

/* Solves the damped normal equations. Each step of iterative refinement removes most of the bias
 * that the damping has left. */
static vec3 fit_step(const matrix3 *products, vec3 sum) {
    enum { REFINEMENTS = 4 };
    matrix3 damped = *products;
    double damping = DAMPING * (damped.row[0].x + damped.row[1].y + damped.row[2].z);
    damped.row[0].x += damping;
    damped.row[1].y += damping;
    damped.row[2].z += damping;
    const vec3 *row = damped.row;
    matrix3 adjugate = matrix_of(vec3_cross(row[1], row[2]), vec3_cross(row[2], row[0]),
                                 vec3_cross(row[0], row[1]));
    double determinant = vec3_dot(row[0], adjugate.row[0]);
    vec3 step = {0, 0, 0};
    for (int k = 0; k < REFINEMENTS && determinant > LEAST_DETERMINANT; k++) {
        vec3 miss = vec3_sub(sum, matrix_apply(products, step));
        step = vec3_add(step, vec3_scale(matrix_apply(&adjugate, miss), 1 / determinant));
    }
    return vec3_scale(step,
                      LONGEST_OFFSET_DIRECTION / fmax(vec3_length(step), LONGEST_OFFSET_DIRECTION));
}

status mesh_offset_directions(arena *mem, const mesh *of, vec3 **out, error *err) {
    arena scratch = {0};
    matrix3 *products;
    TRY(NEW(mem, *out, of->point_count, err));
    TRY(NEW(&scratch, products, of->point_count, err));
    for (size_t t = 0; t < of->triangle_count; t++) {
        add_triangle(of, t, products, *out);
    }
    for (size_t v = 0; v < of->point_count; v++) {
        (*out)[v] = fit_step(&products[v], (*out)[v]);
    }
    arena_free(&scratch);
    return STATUS_OK;
}
