#include "core/mesh.h"

#include <stdlib.h>

/* A corner of what is left of the face, seen from the side on which it runs counter-clockwise. */
typedef struct ring_corner {
    double u, v;
    uint32_t vertex;
    bool clipped;
    struct ring_corner *before, *after;
} ring_corner;

/* A reflex corner. If any corner lies inside an ear, then a reflex one does. */
typedef struct {
    double u;
    const ring_corner *corner;
} obstacle;

typedef struct {
    ring_corner *corners;
    obstacle *obstacles; /* sorted by u */
    size_t count, obstacle_count;
    int64_t *budget;
} ring;

static uint32_t fan_corner(const triangle *fan, size_t k) {
    return k < 2 ? fan[0].corner[k] : fan[k - 2].corner[2];
}

static vec3 fan_normal(const vec3 *points, const triangle *fan, size_t count) {
    vec3 sum = {0};
    for (size_t t = 0; t < count; t++) {
        vec3 apex = points[fan[t].corner[0]];
        sum = vec3_add(sum, vec3_cross(vec3_sub(points[fan[t].corner[1]], apex),
                                       vec3_sub(points[fan[t].corner[2]], apex)));
    }
    return sum;
}

/* Goes round twice, to find the turn at the first corner even if that corner is repeated. */
static bool is_convex(const vec3 *points, const triangle *fan, size_t corners, vec3 normal) {
    vec3 heading = {0};
    for (size_t k = 0; k < 2 * corners; k++) {
        vec3 from = points[fan_corner(fan, k % corners)];
        vec3 to = points[fan_corner(fan, (k + 1) % corners)];
        if (vec3_dot(vec3_cross(heading, vec3_sub(to, from)), normal) < 0) {
            return false;
        }
        heading = vec3_equal(from, to) ? heading : vec3_sub(to, from);
    }
    return true;
}

static double signed_area(const ring_corner *a, const ring_corner *b, const ring_corner *c) {
    return (b->u - a->u) * (c->v - a->v) - (b->v - a->v) * (c->u - a->u);
}

static double corner_area(const ring_corner *corner) {
    return signed_area(corner->before, corner, corner->after);
}

static bool coincide(const ring_corner *a, const ring_corner *b) {
    return a->u == b->u && a->v == b->v;
}

static int by_rising_u(const void *first, const void *second) {
    const obstacle *a = first;
    const obstacle *b = second;
    return COMPARE(a->u, b->u);
}

static void lay_out_ring(ring *face, const vec3 *points, const triangle *fan, vec3 normal) {
    int axis = vec3_main_axis(normal);
    double mirror = vec3_along(normal, axis) < 0 ? -1 : 1;
    for (size_t k = 0; k < face->count; k++) {
        vec3 point = points[fan_corner(fan, k)];
        face->corners[k] =
            (ring_corner){.u = vec3_along(point, (axis + 1) % 3),
                          .v = mirror * vec3_along(point, (axis + 2) % 3),
                          .vertex = fan_corner(fan, k),
                          .before = &face->corners[(k + face->count - 1) % face->count],
                          .after = &face->corners[(k + 1) % face->count]};
    }
    for (const ring_corner *at = face->corners; at < face->corners + face->count; at++) {
        if (corner_area(at) <= 0) {
            face->obstacles[face->obstacle_count++] = (obstacle){at->u, at};
        }
    }
    qsort(face->obstacles, face->obstacle_count, sizeof *face->obstacles, by_rising_u);
}

static size_t first_obstacle_from(const ring *face, double u) {
    size_t first = 0;
    for (size_t end = face->obstacle_count; first < end;) {
        size_t middle = first + (end - first) / 2;
        if (face->obstacles[middle].u < u) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    return first;
}

/* A face with a hole passes twice through the ends of the cut that leads to it, so a corner in the
 * same place as one of the ear's is no obstacle. */
static bool is_ear(const ring *face, const ring_corner *tip) {
    const ring_corner *a = tip->before;
    const ring_corner *b = tip->after;
    --*face->budget;
    if (corner_area(tip) <= 0) {
        return coincide(tip, a) || coincide(tip, b) || coincide(a, b);
    }
    double last = fmax(tip->u, fmax(a->u, b->u));
    for (size_t i = first_obstacle_from(face, fmin(tip->u, fmin(a->u, b->u)));
         i < face->obstacle_count && face->obstacles[i].u <= last; i++) {
        const ring_corner *at = face->obstacles[i].corner;
        --*face->budget;
        if (!at->clipped && signed_area(b, a, at) >= 0 && signed_area(a, tip, at) >= 0 &&
            signed_area(tip, b, at) >= 0 && !coincide(at, a) && !coincide(at, tip) &&
            !coincide(at, b)) {
            return false;
        }
    }
    return true;
}

/* The remaining polygon may be flat or cross itself, and have no ear. The corner whose triangle has
 * the least area is then clipped. */
static ring_corner *next_ear(const ring *face, ring_corner *start) {
    ring_corner *least = start;
    ring_corner *at = start;
    do {
        if (is_ear(face, at)) {
            return at;
        }
        least = fabs(corner_area(at)) < fabs(corner_area(least)) ? at : least;
        at = at->after;
    } while (at != start && *face->budget > 0);
    return least;
}

static status clip_ears(const ring *face, triangle *out, error *err) {
    ring_corner *start = &face->corners[1];
    for (size_t t = 0; t + 2 < face->count; t++) {
        ring_corner *tip = next_ear(face, start);
        if (*face->budget <= 0) {
            return FAIL(err, STATUS_INPUT,
                        "a face of %zu corners is too intricate to cut up: save it as triangles",
                        face->count);
        }
        out[t] = (triangle){{tip->before->vertex, tip->vertex, tip->after->vertex}};
        tip->clipped = true;
        tip->before->after = tip->after;
        tip->after->before = tip->before;
        /* Skipping a corner keeps the ears small, so that each has few obstacles to test. */
        start = tip->after->after;
    }
    return STATUS_OK;
}

status polygon_recut(const vec3 *points, triangle *fan, size_t count, int64_t *budget, error *err) {
    vec3 normal = fan_normal(points, fan, count);
    if (is_convex(points, fan, count + 2, normal)) {
        return STATUS_OK;
    }
    arena mem = {0};
    ring face = {.count = count + 2, .budget = budget};
    face.corners = arena_alloc(&mem, face.count, sizeof *face.corners);
    face.obstacles = arena_alloc(&mem, face.count, sizeof *face.obstacles);
    status outcome = face.corners && face.obstacles ? STATUS_OK : OUT_OF_MEMORY(err);
    if (outcome == STATUS_OK) {
        lay_out_ring(&face, points, fan, normal);
        outcome = clip_ears(&face, fan, err);
    }
    arena_free(&mem);
    return outcome;
}
