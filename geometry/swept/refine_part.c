/* The part as a sweep needs it: with short edges, its vertices in the order in which they move, and
 * a table of its edges. */
#include <stdlib.h>

#include "core/key_set.h"
#include "core/mesh_edges.h"
#include "geometry/boundary/positive_part.h"
#include "geometry/mesh/mesh_manifold.h"
#include "geometry/swept/sweep_steps.h"

/* Refinement may give MOST_TIMES the part's triangles, plus MOST_ADDED. Beyond that, shorter steps
 * are cheaper than shorter edges. The values are heuristics, and the error bound holds with any. */
enum { MOST_ADDED = 1 << 16, MOST_TIMES = 3 };

typedef struct {
    arena *mem;
    vec3 axis;
    double longest;
    size_t most, given_points;
    key_set *halved; /* the bisected edges, in the order of their midpoints */
    LIST(vec3) points;
    LIST(triangle) triangles;
    error *err;
} edge_splitter;

static double square_across(const edge_splitter *c, uint32_t from, uint32_t to) {
    vec3 side = vec3_sub(c->points.at[to], c->points.at[from]);
    double along = vec3_dot(side, c->axis);
    return vec3_dot(side, side) - along * along;
}

/* Longest-edge bisection. An edge that is too long is bisected from both sides, so the mesh stays
 * closed. */
static status bisect_triangle(edge_splitter *c, triangle whole) {
    int worst = 0;
    double most = 0;
    for (int k = 0; k < 3; k++) {
        double square = square_across(c, whole.corner[k], whole.corner[(k + 1) % 3]);
        worst = square > most ? k : worst;
        most = MAX(square, most);
    }
    if (!(most > c->longest * c->longest) || c->triangles.count > c->most) {
        return PUSH(c->mem, c->triangles, c->err, whole);
    }
    uint32_t from = whole.corner[worst];
    uint32_t to = whole.corner[(worst + 1) % 3];
    uint32_t tip = whole.corner[(worst + 2) % 3];
    uint64_t edge = (uint64_t)MIN(from, to) << 32 | MAX(from, to);
    size_t number;
    TRY(key_set_add(c->halved, &edge, sizeof edge, &number, c->err));
    uint32_t middle = (uint32_t)(c->given_points + number);
    vec3 point = vec3_scale(vec3_add(c->points.at[from], c->points.at[to]), 0.5);
    if (middle == c->points.count) {
        TRY(PUSH(c->mem, c->points, c->err, point));
    }
    TRY(bisect_triangle(c, (triangle){{from, middle, tip}}));
    return bisect_triangle(c, (triangle){{middle, to, tip}});
}

static status bisect_all(edge_splitter *c, const solid *whole, double growth) {
    mesh given = mesh_of_solid(whole);
    c->points.count = c->triangles.count = 0;
    TRY(key_set_new(c->mem, 1, &c->halved, c->err));
    for (size_t v = 0; v < given.point_count; v++) {
        TRY(PUSH(c->mem, c->points, c->err,
                 vec3_add(given.points[v], vec3_scale(whole->offset_directions[v], growth))));
    }
    for (size_t t = 0; t < given.triangle_count; t++) {
        TRY(bisect_triangle(c, given.triangles[t]));
    }
    return STATUS_OK;
}

typedef struct {
    double height;
    uint32_t vertex;
} ranked_vertex;

static int by_height(const void *left, const void *right) {
    const ranked_vertex *a = left;
    const ranked_vertex *b = right;
    return a->height != b->height ? COMPARE(a->height, b->height) : COMPARE(a->vertex, b->vertex);
}

/* Numbers the vertices by their height along a direction that no usual face is parallel to. The
 * ends of long neighbouring edges then move in the same order, so the edges twist alike, and the
 * narrow triangles between them add no facets to the envelope. */
static status put_in_order(arena *mem, arena *scratch, const mesh *given, mesh *out, error *err) {
    const vec3 UP = {0.4264, 0.5878, 0.6875};
    ranked_vertex *ranked;
    uint32_t *numbers;
    *out = (mesh){.point_count = given->point_count, .triangle_count = given->triangle_count};
    TRY(NEW(scratch, ranked, out->point_count, err));
    TRY(NEW(scratch, numbers, out->point_count, err));
    TRY(NEW(mem, out->points, out->point_count, err));
    TRY(NEW(mem, out->triangles, out->triangle_count, err));
    for (uint32_t v = 0; v < out->point_count; v++) {
        ranked[v] = (ranked_vertex){vec3_dot(given->points[v], UP), v};
    }
    qsort(ranked, out->point_count, sizeof *ranked, by_height);
    for (uint32_t v = 0; v < out->point_count; v++) {
        out->points[v] = given->points[ranked[v].vertex];
        numbers[ranked[v].vertex] = v;
    }
    for (size_t k = 0; k < 3 * out->triangle_count; k++) {
        out->triangles[k / 3].corner[k % 3] = numbers[given->triangles[k / 3].corner[k % 3]];
    }
    return STATUS_OK;
}

status refine_part(arena *mem, const solid *whole, double growth, vec3 axis, double longest,
                   mesh *out, error *err) {
    edge_splitter c = {.axis = axis,
                       .longest = longest,
                       .most = MOST_TIMES * (size_t)whole->tables.count_with_copies + MOST_ADDED,
                       .given_points = whole->tables.vertex_count,
                       .err = err};
    TRY(arena_within(mem, &c.mem, err));
    do {
        TRY(bisect_all(&c, whole, growth));
        c.longest *= 1.5;
    } while (c.triangles.count > c.most);
    mesh cut = {c.points.at, c.triangles.at, c.points.count, c.triangles.count};
    TRY(put_in_order(mem, c.mem, &cut, out, err));
    arena_free(c.mem);
    return STATUS_OK;
}

status repair_part(arena *mem, const mesh *grown, double tolerance, mesh *out, error *err) {
    arena *scratch;
    mesh manifold;
    positive_part found;
    TRY(arena_within(mem, &scratch, err));
    TRY(mesh_make_manifold(scratch, grown, &manifold, err));
    TRY(find_positive_part(
        scratch,
        (positive_part_request){.closed = &manifold, .tolerance = tolerance, .is_raw = true},
        &found, err));
    TRY(put_in_order(mem, scratch, &found.surface, out, err));
    arena_free(scratch);
    return STATUS_OK;
}

/* A lower bound on the angle by which an edge is concave: how far each apex is in front of the
 * other triangle, over the longest edge of the two triangles. */
static float concavity_of(const mesh *part, const uint32_t *sides, double noise) {
    vec3 from = part->points[side_from(part, sides[0])];
    vec3 to = part->points[side_to(part, sides[0])];
    double depth = INFINITY;
    double longest = vec3_distance(from, to);
    for (int k = 0; k < 2; k++) {
        vec3 normal = mesh_normal(part, sides[k] / 3);
        vec3 tip = part->points[side_apex(part, sides[1 - k])];
        double height = vec3_dot(normal, vec3_sub(tip, from));
        depth = fmin(depth, height > 0 ? height / vec3_length(normal) : 0);
        longest = fmax(longest, fmax(vec3_distance(tip, from), vec3_distance(tip, to)));
    }
    return depth > noise ? (float)(depth / longest) : 0;
}

static sweep_edge edge_between(const mesh *part, const uint32_t *sides) {
    sweep_edge made = {.from = side_from(part, sides[0]),
                       .to = side_to(part, sides[0]),
                       .triangle = {sides[0] / 3, sides[1] / 3}};
    for (int k = 0; k < 2; k++) {
        uint32_t tip = side_apex(part, sides[k]);
        made.move[k][0] = tip < made.from;
        made.move[k][1] = (uint8_t)(1 + (tip < made.to));
    }
    return made;
}

/* Where shells share an edge, any side may be paired with any that runs the other way. */
status list_part_edges(arena *mem, const mesh *part, double noise, part_edges *out, error *err) {
    mesh_edges edges;
    TRY(mesh_edges_new(mem, part, &edges, err));
    *out = (part_edges){.may_repeat = edges.non_manifold > 0};
    for (size_t e = 0; e < edges.count; e++) {
        edge_sides all = mesh_edge(&edges, e);
        uint32_t sides[2];
        for (size_t next[2] = {0}; edge_next_pair(part, all, next, sides);) {
            sweep_edge made = edge_between(part, sides);
            made.concavity = all.count == 2 ? concavity_of(part, sides, noise) : 0;
            TRY(PUSH(mem, out->edges, err, made));
        }
    }
    return STATUS_OK;
}
