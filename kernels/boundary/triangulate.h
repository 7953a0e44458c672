/* Cutting a face into triangles: each hole is bridged to the outer loop, and ears are clipped from
 * the one ring that results. See Eberly, "Triangulation by ear clipping". */
#pragma once

#include "kernels/boundary/planar_subdivision.h"

typedef enum { NODE_CONVEX, NODE_NO_EAR, NODE_REFLEX, NODE_CLIPPED } node_state;

/* The polygon from which ears are clipped, as a doubly linked ring of `count` nodes. */
typedef struct {
    const planar_subdivision *planar;
    ring_node *nodes;
    uint32_t count;
} ear_ring;

/* Adds a loop as a ring of its own, and returns the node of its rightmost vertex. */
KERNEL_FN uint32_t add_loop(ear_ring *outline, const facet_loop *added) {
    uint32_t shift = outline->count - added->first;
    for (uint32_t v = added->first; v < added->first + added->count; v++) {
        ring_node node = {v, vertex_before(added, v) + shift, vertex_after(added, v) + shift,
                          NODE_CONVEX};
        outline->nodes[outline->count++] = node;
    }
    return added->rightmost + shift;
}

KERNEL_FN int turn_at(const ear_ring *outline, uint32_t n) {
    const ring_node *nodes = outline->nodes;
    return orientation_of(outline->planar, nodes[nodes[n].before].vertex, nodes[n].vertex,
                          nodes[nodes[n].after].vertex);
}

/* Whether the line from node n to vertex v starts inside the face. */
KERNEL_FN bool faces_vertex(const ear_ring *outline, uint32_t n, uint32_t v) {
    const ring_node *nodes = outline->nodes;
    bool of_arriving =
        orientation_of(outline->planar, nodes[nodes[n].before].vertex, nodes[n].vertex, v) > 0;
    bool of_leaving =
        orientation_of(outline->planar, nodes[n].vertex, nodes[nodes[n].after].vertex, v) > 0;
    return of_arriving == of_leaving ? of_leaving : turn_at(outline, n) < 0;
}

/* Whether no edge of the ring touches the line from vertex v to the ring's vertex w. */
KERNEL_FN bool is_visible(const ear_ring *outline, uint32_t v, uint32_t w) {
    const planar_subdivision *planar = outline->planar;
    rectangle way = rectangle_with(rectangle_with(empty_rectangle(), planar, v), planar, w);
    for (uint32_t n = 0; n < outline->count; n++) {
        uint32_t a = outline->nodes[n].vertex;
        uint32_t b = outline->nodes[outline->nodes[n].after].vertex;
        if ((outcode(&way, planar, a) & outcode(&way, planar, b)) == 0 &&
            !same_vertex(planar, a, w) && !same_vertex(planar, b, w)) {
            int of_a = orientation_of(planar, v, w, a);
            int of_b = orientation_of(planar, v, w, b);
            bool in_line = of_a == 0 && of_b == 0;
            if (in_line
                    ? is_right_of(planar, a, v) && is_right_of(planar, w, a)
                    : of_a * of_b <= 0 &&
                          orientation_of(planar, a, b, v) * orientation_of(planar, a, b, w) <= 0) {
                return false;
            }
        }
    }
    return true;
}

/* The nearest visible node to the right of v. Holes are bridged from right to left, so no hole that
 * is still to come can be in the way. */
KERNEL_FN uint32_t find_bridge_end(const ear_ring *outline, uint32_t v) {
    const planar_subdivision *planar = outline->planar;
    for (uint32_t n = 0; n < outline->count; n++) {
        outline->nodes[n].state = NODE_CONVEX;
    }
    for (;;) {
        uint32_t nearest = NOWHERE;
        double least = INFINITY;
        for (uint32_t n = 0; n < outline->count; n++) {
            uint32_t w = outline->nodes[n].vertex;
            double distance = fabs(planar->vertices[w].xy.x - planar->vertices[v].xy.x) +
                              fabs(planar->vertices[w].xy.y - planar->vertices[v].xy.y);
            if (distance < least && outline->nodes[n].state == NODE_CONVEX &&
                is_right_of(planar, w, v) && faces_vertex(outline, n, v)) {
                nearest = n;
                least = distance;
            }
        }
        if (nearest == NOWHERE || is_visible(outline, v, outline->nodes[nearest].vertex)) {
            return nearest;
        }
        outline->nodes[nearest].state = NODE_NO_EAR;
    }
}

/* The ring goes out along the bridge, round the hole, and back through copies of both ends. */
KERNEL_FN bool bridge_hole(ear_ring *outline, const facet_loop *hole) {
    ring_node *nodes = outline->nodes;
    uint32_t head = find_bridge_end(outline, hole->rightmost);
    if (head == NOWHERE) {
        return false;
    }
    uint32_t foot = add_loop(outline, hole);
    uint32_t back = outline->count;
    ring_node foot_again = {nodes[foot].vertex, nodes[foot].before, back + 1, NODE_CONVEX};
    ring_node head_again = {nodes[head].vertex, back, nodes[head].after, NODE_CONVEX};
    nodes[outline->count++] = foot_again;
    nodes[outline->count++] = head_again;
    nodes[foot_again.before].after = back;
    nodes[head_again.after].before = back + 1;
    nodes[head].after = foot;
    nodes[foot].before = head;
    return true;
}

KERNEL_FN void classify_node(const ear_ring *outline, uint32_t n) {
    outline->nodes[n].state = turn_at(outline, n) > 0 ? NODE_CONVEX : NODE_REFLEX;
}

/* Whether a convex corner is an ear. If the ring enters the triangle at all, it has a reflex node
 * there. */
KERNEL_FN bool is_ear(const ear_ring *outline, triangle ear) {
    const planar_subdivision *planar = outline->planar;
    uint32_t a = ear.corner[0];
    uint32_t b = ear.corner[1];
    uint32_t c = ear.corner[2];
    rectangle bounds = rectangle_with(
        rectangle_with(rectangle_with(empty_rectangle(), planar, a), planar, b), planar, c);
    for (uint32_t n = 0; n < outline->count; n++) {
        uint32_t v = outline->nodes[n].vertex;
        if (outline->nodes[n].state == NODE_REFLEX && outcode(&bounds, planar, v) == 0 &&
            !same_vertex(planar, v, a) && !same_vertex(planar, v, b) &&
            !same_vertex(planar, v, c) && orientation_of(planar, c, a, v) >= 0 &&
            orientation_of(planar, a, b, v) >= 0 && orientation_of(planar, b, c, v) >= 0) {
            return false;
        }
    }
    return true;
}

/* Returns the number of triangles, or 0 if no ear is left too soon. A node that is no ear cannot
 * become one until a neighbour is clipped, so each is tested only a few times. */
KERNEL_FN uint32_t clip_ears(const ear_ring *outline, triangle *out) {
    ring_node *nodes = outline->nodes;
    for (uint32_t n = 0; n < outline->count; n++) {
        classify_node(outline, n);
    }
    uint32_t made = 0;
    for (uint32_t n = 0, passed = 0; made + 2 < outline->count && passed < outline->count - made;) {
        ring_node tip = nodes[n];
        triangle ear = {{nodes[tip.before].vertex, tip.vertex, nodes[tip.after].vertex}};
        if (tip.state == NODE_CONVEX && is_ear(outline, ear)) {
            out[made++] = ear;
            nodes[n].state = NODE_CLIPPED;
            nodes[tip.before].after = tip.after;
            nodes[tip.after].before = tip.before;
            classify_node(outline, tip.before);
            classify_node(outline, tip.after);
            n = nodes[tip.after].after; /* skipping one avoids long fans */
            passed = 0;
        } else {
            nodes[n].state = tip.state == NODE_CONVEX ? (uint32_t)NODE_NO_EAR : tip.state;
            n = tip.after;
            passed++;
        }
    }
    return made + 2 == outline->count ? made : 0;
}

/* Triangulates a face. Returns the number of triangles, or 0 if the loops bound no face after all.
 */
KERNEL_FN uint32_t triangulate(const planar_subdivision *planar, const facet_loop *outer,
                               triangle *out) {
    if (outer->is_convex && outer->next_hole == NOWHERE) {
        for (uint32_t k = 0; k + 2 < outer->count; k++) {
            triangle fan_triangle = {{outer->first, outer->first + k + 1, outer->first + k + 2}};
            out[k] = fan_triangle;
        }
        return outer->count - 2;
    }
    ear_ring outline = {planar, planar->nodes, 0};
    add_loop(&outline, outer);
    for (uint32_t h = outer->next_hole; h != NOWHERE; h = planar->loops[h].next_hole) {
        if (!bridge_hole(&outline, &planar->loops[h])) {
            return 0;
        }
    }
    return clip_ears(&outline, out);
}
