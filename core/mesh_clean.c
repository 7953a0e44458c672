/* Cleaning applies two operations in rounds: it collapses an edge into one of its ends, or flips
 * the long side of a sliver. Each triangle carries its *deviation*, which is a bound on its
 * distance from the original surface. */
#include "core/mesh_clean.h"

#include "core/mesh_edges.h"

/* Each round does a share of what is left, so a few dozen finish any mesh, and MOST_ROUNDS is only
 * a guard. Each stage allows operations that cost four times as much as in the stage before. The
 * number of stages is a heuristic: more of them leave fewer triangles, in more time. */
enum { MOST_ROUNDS = 200, STAGES = 4 };

/* One triangle of the fan around a vertex, with the vertex at the origin. */
typedef struct {
    uint32_t side, neighbour;
    vec3 offset, normal;
    double length_square, normal_square;
    bool is_sliver;
} spoke;

typedef struct {
    mesh *of;
    double slack, sliver;
    double cost_limit; /* the most deviation that one operation may add in this stage */
    uint32_t *twin;    /* by side */
    uint32_t *leaving; /* by vertex: one of its sides, or MESH_GONE */
    uint32_t *changed; /* by vertex: the last round in which its fan changed */
    uint32_t *seen_by; /* by vertex: the last value of `looks` at which it was marked */
    bool *is_deferred; /* by vertex: it has an operation that is over the cost limit */
    float *deviation;  /* by triangle, as a share of the slack */
    uint32_t round, looks;
    spoke *fan; /* the current fan, with its first spoke repeated at the end */
    size_t valence;
    size_t shortest; /* the index of the fan's shortest spoke */
    uint32_t *next_round;
    size_t next_count;
} cleaner;

static uint32_t *start_of(const cleaner *c, uint32_t side) {
    return (uint32_t *)c->of->triangles + side;
}

/* The next side that leaves the same vertex, counter-clockwise. */
static uint32_t side_around(const cleaner *c, uint32_t side) {
    return c->twin[side_before(side)];
}

static void make_twins(cleaner *c, uint32_t a, uint32_t b) {
    c->twin[a] = b;
    c->twin[b] = a;
}

static void queue_vertex(cleaner *c, uint32_t vertex) {
    if (c->changed[vertex] != c->round) {
        c->changed[vertex] = c->round;
        c->next_round[c->next_count++] = vertex;
    }
}

static double square_of(vec3 a) {
    return vec3_dot(a, a);
}

/* Whether the triangle with sides a and b from one corner is no higher than `c->sliver`. */
static bool is_sliver(const cleaner *c, vec3 a, vec3 b, vec3 normal) {
    double longest = MAX(MAX(square_of(a), square_of(b)), square_of(vec3_sub(a, b)));
    return square_of(normal) <= c->sliver * c->sliver * longest;
}

/* Loads the fan around a vertex, and returns the greatest deviation of its triangles. */
static double gather_fan(cleaner *c, uint32_t vertex) {
    float deviation = 0;
    uint32_t side = c->leaving[vertex];
    c->valence = c->shortest = 0;
    do {
        spoke *own = &c->fan[c->valence++];
        own->side = side;
        own->neighbour = side_to(c->of, side);
        own->offset = vec3_sub(c->of->points[own->neighbour], c->of->points[vertex]);
        own->length_square = square_of(own->offset);
        deviation = MAX(deviation, c->deviation[side / 3]);
        side = side_around(c, side);
    } while (side != c->leaving[vertex]);
    c->fan[c->valence] = c->fan[0];
    for (size_t k = 0; k < c->valence; k++) {
        spoke *own = &c->fan[k];
        own->normal = vec3_cross(own[0].offset, own[1].offset);
        own->normal_square = square_of(own->normal);
        own->is_sliver = is_sliver(c, own[0].offset, own[1].offset, own->normal);
        c->shortest = own->length_square < c->fan[c->shortest].length_square ? k : c->shortest;
    }
    return deviation * c->slack;
}

/* Whether a triangle of the fan may become the one with sides a and b: either both are slivers, or
 * neither is and the normal turns by under 30 degrees (cos^2 30 = 0.75). */
static bool keeps_shape(const cleaner *c, const spoke *own, vec3 a, vec3 b, vec3 normal) {
    double product = vec3_dot(own->normal, normal);
    bool is_alike =
        (product > 0) & (product * product > 0.75 * own->normal_square * square_of(normal));
    return (own->is_sliver == is_sliver(c, a, b, normal)) & (own->is_sliver | is_alike);
}

/* Returns the square of how far the surface moves if the vertex collapses along a spoke, or
 * infinity if that is over `most`. A long spoke is allowed if each triangle sweeps only a thin
 * tetrahedron, and neither turns by much nor becomes a sliver. */
static double collapse_cost(const cleaner *c, size_t target, double most) {
    vec3 way = c->fan[target].offset;
    bool is_short = square_of(way) <= MIN(most, c->sliver * c->sliver);
    double cost = 0;
    for (size_t n = 1, k = target; n + 1 < c->valence; n++) {
        k = k + 1 < c->valence ? k + 1 : 0;
        const spoke *own = &c->fan[k];
        vec3 a = vec3_sub(own[0].offset, way);
        vec3 b = vec3_sub(own[1].offset, way);
        vec3 normal = vec3_cross(a, b);
        double volume = vec3_dot(own->normal, way);
        double base = MAX(own->normal_square, square_of(normal));
        if (!is_short && (volume * volume > most * base || !keeps_shape(c, own, a, b, normal))) {
            return INFINITY;
        }
        cost = volume * volume > cost * base ? volume * volume / base : cost;
    }
    return MIN(cost, square_of(way));
}

/* The link condition: the ends of the edge may share no neighbour but the two apexes beside it, and
 * their shell may not be a tetrahedron. */
static bool keeps_topology(cleaner *c, size_t target) {
    c->looks++;
    for (size_t k = 0; k < c->valence; k++) {
        c->seen_by[c->fan[k].neighbour] = c->looks;
    }
    size_t shared = 0;
    size_t valence = 0;
    uint32_t first = c->twin[c->fan[target].side];
    uint32_t side = first;
    do {
        shared += c->seen_by[side_to(c->of, side)] == c->looks;
        valence++;
        side = side_around(c, side);
    } while (side != first);
    return shared == 2 && valence + c->valence > 6;
}

/* Once its side `shrunk` has no length, the triangle's other two sides become one edge. */
static void close_triangle(cleaner *c, uint32_t shrunk) {
    uint32_t from_tip = c->twin[side_after(shrunk)];
    uint32_t to_tip = c->twin[side_before(shrunk)];
    make_twins(c, from_tip, to_tip);
    c->leaving[*start_of(c, from_tip)] = from_tip;
    c->leaving[*start_of(c, to_tip)] = to_tip;
    c->of->triangles[shrunk / 3].corner[0] = MESH_GONE;
}

static void collapse_edge(cleaner *c, uint32_t vertex, size_t target, double deviation) {
    uint32_t shrunk = c->fan[target].side;
    for (const spoke *own = c->fan; own < c->fan + c->valence; own++) {
        *start_of(c, own->side) = c->fan[target].neighbour;
        c->deviation[own->side / 3] = (float)(deviation / c->slack);
        queue_vertex(c, own->neighbour);
    }
    close_triangle(c, c->twin[shrunk]);
    close_triangle(c, shrunk);
    c->leaving[vertex] = MESH_GONE;
}

/* Collapses the vertex along the shortest spoke that allows it. Returns whether any did. */
static bool collapse_vertex(cleaner *c, uint32_t vertex, double deviation) {
    double most = (c->slack - deviation) * (c->slack - deviation);
    size_t best = SIZE_MAX;
    double cost = INFINITY;
    for (size_t n = 0, k = c->shortest; n < c->valence && best != c->shortest;
         n++, k = k + 1 < c->valence ? k + 1 : 0) {
        if (best != SIZE_MAX && c->fan[k].length_square >= c->fan[best].length_square) {
            continue;
        }
        double own = collapse_cost(c, k, most);
        bool is_cheap = own <= c->cost_limit * c->cost_limit;
        c->is_deferred[vertex] |= own <= most && !is_cheap;
        if (own <= most && is_cheap && keeps_topology(c, k)) {
            best = k;
            cost = own;
        }
    }
    if (best != SIZE_MAX) {
        collapse_edge(c, vertex, best, deviation + sqrt(cost));
    }
    return best != SIZE_MAX;
}

/* The triangles a, b, v and b, a, w become w, b, v and v, a, w. */
static void flip_side(cleaner *c, uint32_t side, double deviation) {
    uint32_t pair[2] = {side, c->twin[side]};
    uint32_t tips[2] = {side_apex(c->of, pair[0]), side_apex(c->of, pair[1])};
    uint32_t outer[2] = {c->twin[side_before(pair[0])], c->twin[side_before(pair[1])]};
    for (int k = 0; k < 2; k++) {
        *start_of(c, pair[k]) = tips[1 - k];
        make_twins(c, pair[k], outer[1 - k]);
        c->deviation[pair[k] / 3] = (float)(deviation / c->slack);
    }
    make_twins(c, side_before(pair[0]), side_before(pair[1]));
    for (int k = 0; k < 2; k++) {
        c->leaving[tips[1 - k]] = pair[k];
        c->leaving[side_to(c->of, pair[k])] = side_after(pair[k]);
        queue_vertex(c, tips[k]);
        queue_vertex(c, side_to(c->of, pair[k]));
    }
}

/* If the vertex lies almost on the opposite side of triangle k of its fan, flips that side so that
 * it ends at the vertex. */
static bool flip_sliver(cleaner *c, uint32_t vertex, size_t k, double deviation) {
    const spoke *own = &c->fan[k];
    vec3 a = own[0].offset;
    vec3 b = own[1].offset;
    if (!(own->is_sliver && vec3_dot(a, b) < 0)) {
        return false;
    }
    uint32_t side = side_after(own->side);
    uint32_t tip = side_apex(c->of, c->twin[side]);
    for (size_t n = 0; n < c->valence; n++) {
        if (c->fan[n].neighbour == tip) {
            return false;
        }
    }
    vec3 w = vec3_sub(c->of->points[tip], c->of->points[vertex]);
    vec3 normal = vec3_cross(vec3_sub(w, a), vec3_sub(b, a));
    double length = vec3_distance(a, b);
    bool gains =
        is_sliver(c, vec3_sub(w, a), vec3_sub(b, a), normal)
            ? vec3_length(w) < length
            : vec3_dot(vec3_cross(a, w), normal) > 0 && vec3_dot(vec3_cross(w, b), normal) > 0;
    double cost = vec3_length(own->normal) / length;
    deviation = fmax(deviation, c->deviation[c->twin[side] / 3] * c->slack) + cost;
    gains &= deviation <= c->slack;
    c->is_deferred[vertex] |= gains && cost > c->cost_limit;
    if (gains && cost <= c->cost_limit) {
        flip_side(c, side, deviation);
    }
    return gains && cost <= c->cost_limit;
}

static void clean_around(cleaner *c, uint32_t vertex) {
    double deviation = gather_fan(c, vertex);
    bool is_done = collapse_vertex(c, vertex, deviation);
    for (size_t k = 0; k < c->valence && !is_done; k++) {
        is_done = flip_sliver(c, vertex, k, deviation);
    }
}

/* A fan that has changed waits for the next round, or errors would add up along a chain. */
static void run_rounds(cleaner *c, uint32_t *spare) {
    uint32_t *own = c->next_round;
    c->next_count = 0;
    for (uint32_t v = 0; v < c->of->point_count; v++) {
        own[c->next_count] = v;
        c->next_count += c->is_deferred[v];
        c->is_deferred[v] = false;
    }
    for (int left = MOST_ROUNDS; left > 0 && c->next_count > 0; left--) {
        c->round++;
        uint32_t *due = c->next_round;
        size_t count = c->next_count;
        c->next_round = spare;
        c->next_count = 0;
        for (size_t k = 0; k < count; k++) {
            if (c->leaving[due[k]] != MESH_GONE && c->changed[due[k]] != c->round) {
                clean_around(c, due[k]);
            }
        }
        spare = due;
    }
    c->next_round = own;
}

static status find_twins(arena *mem, cleaner *c, error *err) {
    mesh_edges edges;
    TRY(NEW(mem, c->twin, 3 * c->of->triangle_count, err));
    TRY(NEW(mem, c->leaving, c->of->point_count, err));
    TRY(NEW(mem, c->is_deferred, c->of->point_count, err));
    TRY(mesh_edges_new(mem, c->of, &edges, err));
    if (edges.odd + edges.non_manifold + edges.unbalanced > 0) {
        return FAIL(err, STATUS_INPUT, "the mesh is not a closed manifold");
    }
    for (size_t v = 0; v < c->of->point_count; v++) {
        c->leaving[v] = MESH_GONE;
        c->is_deferred[v] = true;
    }
    for (uint32_t side = 0; side < 3 * c->of->triangle_count; side++) {
        c->twin[edges.sides[side]] = edges.sides[side ^ 1];
        c->leaving[*start_of(c, side)] = side;
    }
    return STATUS_OK;
}

static status clean_with(arena *mem, cleaner *c, error *err) {
    size_t points = c->of->point_count;
    uint32_t *spare;
    TRY(NEW(mem, c->deviation, c->of->triangle_count, err));
    TRY(NEW(mem, c->changed, points, err));
    TRY(NEW(mem, c->seen_by, points, err));
    TRY(NEW(mem, c->next_round, points, err));
    TRY(NEW(mem, spare, points, err));
    TRY(NEW(mem, c->fan, points + 1, err));
    if (!c->twin) {
        TRY(find_twins(mem, c, err));
    }
    /* Cheap operations come first, and leave slack for more. */
    for (int stage = STAGES - 1; stage >= 0; stage--) {
        c->cost_limit = ldexp(c->slack, -2 * stage);
        run_rounds(c, spare);
    }
    return STATUS_OK;
}

static status clean_mesh(cleaner *c, uint32_t *labels, error *err) {
    arena mem = {0};
    status outcome = clean_with(&mem, c, err);
    arena_free(&mem);
    TRY(outcome);
    return mesh_compact(c->of, labels, err);
}

status mesh_clean(mesh *of, uint32_t *labels, double slack, error *err) {
    return clean_mesh(&(cleaner){.of = of, .slack = slack, .sliver = slack}, labels, err);
}

status mesh_clean_linked(mesh *of, mesh_links links, uint32_t *labels, double slack, error *err) {
    cleaner c = {.of = of,
                 .slack = slack,
                 .sliver = slack,
                 .twin = links.twin,
                 .leaving = links.leaving,
                 .is_deferred = links.needs_cleaning};
    return clean_mesh(&c, labels, err);
}

status mesh_simplify(mesh *of, uint32_t *labels, double sliver, double slack, error *err) {
    if (!(slack > sliver)) {
        return STATUS_OK;
    }
    return clean_mesh(&(cleaner){.of = of, .slack = slack, .sliver = sliver}, labels, err);
}

status mesh_compact(mesh *of, uint32_t *labels, error *err) {
    size_t kept = 0;
    for (size_t t = 0; t < of->triangle_count; t++) {
        bool stays = of->triangles[t].corner[0] != MESH_GONE;
        if (labels) {
            stays &= labels[t] != MESH_GONE;
            labels[kept] = labels[t];
        }
        of->triangles[kept] = of->triangles[t];
        kept += stays;
    }
    of->triangle_count = kept;
    return mesh_drop_unused(of, err);
}

status mesh_drop_unused(mesh *of, error *err) {
    arena mem = {0};
    uint32_t *numbers;
    uint32_t *corners = (uint32_t *)of->triangles;
    TRY(NEW(&mem, numbers, of->point_count, err));
    for (size_t k = 0; k < 3 * of->triangle_count; k++) {
        numbers[corners[k]] = true;
    }
    uint32_t kept = 0;
    for (size_t v = 0; v < of->point_count; v++) {
        uint32_t is_used = numbers[v];
        of->points[kept] = of->points[v];
        numbers[v] = kept;
        kept += is_used;
    }
    for (size_t k = 0; k < 3 * of->triangle_count && kept < of->point_count; k++) {
        corners[k] = numbers[corners[k]];
    }
    of->point_count = kept;
    arena_free(&mem);
    return STATUS_OK;
}
