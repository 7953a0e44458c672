#include "geometry/minkowski/shapes.h"

/* Makes a primitive solid from the corners of its triangles, three points for each. */
static status close_soup(arena *mem, mesh *soup, solid *out, error *err) {
    TRY(NEW(mem, soup->triangles, soup->triangle_count, err));
    for (uint32_t k = 0; k < 3 * soup->triangle_count; k++) {
        soup->triangles[k / 3].corner[k % 3] = k;
    }
    TRY(mesh_close(mem, soup, &(mesh_repairs){0}, err));
    TRY(solid_of_mesh(mem, soup, out, err));
    out->is_primitive = true;
    return solid_add_offset_directions(mem, out, err);
}

status solid_of_cube(arena *mem, solid *out, error *err) {
    static const double CORNERS[6][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};
    mesh soup = {.point_count = 36, .triangle_count = 12};
    TRY(NEW(mem, soup.points, soup.point_count, err));
    for (size_t k = 0; k < soup.point_count; k++) {
        size_t axis = k / 12;
        double side = k / 6 % 2 ? -1 : 1;
        double at[3];
        at[axis] = side;
        at[(axis + 1) % 3] = CORNERS[k % 6][0];
        at[(axis + 2) % 3] = CORNERS[k % 6][1] * side;
        soup.points[k] = vec3_of(at[0], at[1], at[2]);
    }
    return close_soup(mem, &soup, out, err);
}

/* A point of a face of the octahedron, pushed out to the sphere. The cubic, which is nearly a sine,
 * evens out the triangles. */
static vec3 on_octant(size_t i, size_t j, size_t subdivisions) {
    double shares[3] = {(double)i, (double)j, (double)(subdivisions - i - j)};
    for (int k = 0; k < 3; k++) {
        double x = shares[k] / (double)subdivisions;
        shares[k] = x * (3 - x * x);
    }
    vec3 point = {shares[0], shares[1], shares[2]};
    return vec3_scale(point, 1 / vec3_length(point));
}

/* Triangle t of the subdivisions^2 in the first octant. */
static void triangle_of_octant(size_t t, size_t subdivisions, vec3 *corners) {
    size_t i = t / subdivisions;
    size_t j = t % subdivisions;
    bool is_upper = i + j >= subdivisions;
    i = is_upper ? subdivisions - i : i;
    j = is_upper ? subdivisions - j : j;
    corners[0] = on_octant(i, j, subdivisions);
    corners[1] = on_octant(is_upper ? i - 1 : i + 1, j, subdivisions);
    corners[2] = on_octant(i, is_upper ? j - 1 : j + 1, subdivisions);
}

static double sag_of_ball(size_t subdivisions) {
    double sag = 0;
    for (size_t t = 0; t < subdivisions * subdivisions; t++) {
        vec3 at[3];
        triangle_of_octant(t, subdivisions, at);
        vec3 normal = vec3_cross(vec3_sub(at[1], at[0]), vec3_sub(at[2], at[0]));
        sag = fmax(sag, 1 - vec3_dot(normal, at[0]) / vec3_length(normal));
    }
    return sag;
}

/* Starts from too few subdivisions, and adds a sixteenth until the measured sag is small enough. */
static size_t subdivisions_for(double sag) {
    size_t subdivisions = (size_t)sqrt(0.5 / sag) + 1;
    while (sag_of_ball(subdivisions) > sag) {
        subdivisions += subdivisions / 16 + 1;
    }
    return subdivisions;
}

static status solid_of_ball(arena *mem, size_t subdivisions, solid *out, error *err) {
    mesh soup = {.point_count = 24 * subdivisions * subdivisions,
                 .triangle_count = 8 * subdivisions * subdivisions};
    TRY(NEW(mem, soup.points, soup.point_count, err));
    for (size_t t = 0; t < soup.triangle_count; t++) {
        vec3 signs = {t & 1 ? -1 : 1, t & 2 ? -1 : 1, t & 4 ? -1 : 1};
        vec3 at[3];
        triangle_of_octant(t / 8, subdivisions, at);
        for (size_t k = 0; k < 3; k++) {
            vec3 own = at[signs.x * signs.y * signs.z > 0 ? k : 2 - k];
            soup.points[3 * t + k] = vec3_of(own.x * signs.x, own.y * signs.y, own.z * signs.z);
        }
    }
    return close_soup(mem, &soup, out, err);
}

status ball_refit(arena *mem, double sag, unit_ball *ball, error *err) {
    size_t subdivisions = sag == ball->sag ? ball->subdivisions : subdivisions_for(sag);
    if (subdivisions != ball->subdivisions) {
        solid *made;
        TRY(NEW(mem, made, 1, err));
        TRY(solid_of_ball(mem, subdivisions, made, err));
        ball->shape = made;
    }
    ball->sag = sag;
    ball->subdivisions = subdivisions;
    return STATUS_OK;
}
