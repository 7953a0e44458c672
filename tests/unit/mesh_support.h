/* What the tests of meshes share: boxes, whose volume and area are known. */
#pragma once

#include "geometry/mesh/mesh_close.h"
#include "tests/unit/support.h"

/* Corner v of a cube lies at the bits of v, x being the lowest. */
static const uint32_t CUBE_FACES[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                          {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};

static inline vec3 cube_corner(uint32_t v) {
    return (vec3){v & 1, v >> 1 & 1, v >> 2};
}

/* Empty, with room for so many cubes even if each triangle has its own points. */
static inline mesh room_for_cubes(fixture *f, size_t cubes) {
    mesh room = {0};
    OK(NEW(&f->mem, room.points, 36 * cubes, &f->err));
    OK(NEW(&f->mem, room.triangles, 12 * cubes, &f->err));
    return room;
}

static inline void flip_triangles(mesh *of, size_t first, size_t count) {
    for (triangle *t = of->triangles + first; t < of->triangles + first + count; t++) {
        *t = (triangle){{t->corner[1], t->corner[0], t->corner[2]}};
    }
}

typedef enum { OUTWARD, INWARD } facing;

static inline void add_cube(mesh *to, vec3 lower, double side, facing way) {
    uint32_t first = (uint32_t)to->point_count;
    for (uint32_t v = 0; v < 8; v++) {
        to->points[to->point_count++] = vec3_add(lower, vec3_scale(cube_corner(v), side));
    }
    for (size_t t = 0; t < 12; t++) {
        const uint32_t *face = CUBE_FACES[t / 2];
        to->triangles[to->triangle_count++] =
            (triangle){{first + face[0], first + face[1 + t % 2], first + face[2 + t % 2]}};
    }
    flip_triangles(to, to->triangle_count - 12, way == INWARD ? 12 : 0);
}

#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    do {                                                                                           \
        double value_ = (value);                                                                   \
        if (!(fabs(value_ - (expected)) <= (tolerance))) {                                         \
            fail_msg("%.17g is not %.17g", value_, (double)(expected));                            \
        }                                                                                          \
    } while (0)

/* Closes the mesh, and returns the words for its repairs. */
static inline const char *close_mesh(fixture *f, mesh *surface) {
    mesh_repairs repairs;
    OK(mesh_close(&f->mem, surface, &repairs, &f->err));
    return mesh_repairs_text(&f->mem, &repairs);
}
