/* Cutting a face into triangles: each hole is bridged to the outer loop, and ears are clipped from
 * the one ring that results. See Eberly, "Triangulation by ear clipping". */
#pragma once

#include "kernels/boundary/drawing.h"

typedef enum { NODE_CONVEX, NODE_NO_EAR, NODE_REFLEX, NODE_CLIPPED } node_state;

/* The nodes in use are the first `count` of the drawing's. */
typedef struct {
    const drawing *sheet;
    ring_node *nodes;
    uint32_t count;
} ring;

/* Adds a loop as a ring of its own, and gives the node of its rightmost vertex. */
KERNEL_FN uint32_t add_loop(ring *outline, const loop *added) {
    uint32_t shift = outline->count - added->first;
    for (uint32_t v = added->first; v < added->first + added->count; v++) {
        ring_node node = {v, vertex_before(added, v) + shift, vertex_after(added, v) + shift,
                          NODE_CONVEX};
        outline->nodes[outline->count++] = node;
    }
    return added->rightmost + shift;
}

KERNEL_FN int turn_at(const ring *outline, uint32_t n) {
    const ring_node *nodes = outline->nodes;
    return turn(outline->sheet, nodes[nodes[n].before].vertex, nodes[n].vertex,
                nodes[nodes[n].after].vertex);
}

/* Whether the way from a node to vertex v starts inside the face. */
KERNEL_FN bool faces_vertex(const ring *outline, uint32_t n, uint32_t v) {
    const ring_node *nodes = outline->nodes;
    bool of_arriving = turn(outline->sheet, nodes[nodes[n].before].vertex, nodes[n].vertex, v) > 0;
    bool of_leaving = turn(outline->sheet, nodes[n].vertex, nodes[nodes[n].after].vertex, v) > 0;
    return of_arriving == of_leaving ? of_leaving : turn_at(outline, n) < 0;
}

/* Whether no edge of the ring touches the way from vertex v to the ring's vertex w. */
KERNEL_FN bool is_in_sight(const ring *outline, uint32_t v, uint32_t w) {
    const drawing *sheet = outline->sheet;
    rectangle way = stretched(stretched(no_rectangle(), sheet, v), sheet, w);
    for (uint32_t n = 0; n < outline->count; n++) {
        uint32_t a = outline->nodes[n].vertex;
        uint32_t b = outline->nodes[outline->nodes[n].after].vertex;
        if ((beyond(&way, sheet, a) & beyond(&way, sheet, b)) == 0 && !same_vertex(sheet, a, w) &&
            !same_vertex(sheet, b, w)) {
            int of_a = turn(sheet, v, w, a);
            int of_b = turn(sheet, v, w, b);
            bool in_line = of_a == 0 && of_b == 0;
            if (in_line ? is_right_of(sheet, a, v) && is_right_of(sheet, w, a)
                        : of_a * of_b <= 0 && turn(sheet, a, b, v) * turn(sheet, a, b, w) <= 0) {
                return false;
            }
        }
    }
    return true;
}

/* The nearest node to the right of v that is in sight. No hole still to come reaches so far. */
KERNEL_FN uint32_t find_bridgehead(const ring *outline, uint32_t v) {
    const drawing *sheet = outline->sheet;
    for (uint32_t n = 0; n < outline->count; n++) {
        outline->nodes[n].state = NODE_CONVEX;
    }
    for (;;) {
        uint32_t nearest = NOWHERE;
        double least = INFINITY;
        for (uint32_t n = 0; n < outline->count; n++) {
            uint32_t w = outline->nodes[n].vertex;
            double distance = fabs(sheet->vertices[w].seen.x - sheet->vertices[v].seen.x) +
                              fabs(sheet->vertices[w].seen.y - sheet->vertices[v].seen.y);
            if (distance < least && outline->nodes[n].state == NODE_CONVEX &&
                is_right_of(sheet, w, v) && faces_vertex(outline, n, v)) {
                nearest = n;
                least = distance;
            }
        }
        if (nearest == NOWHERE || is_in_sight(outline, v, outline->nodes[nearest].vertex)) {
            return nearest;
        }
        outline->nodes[nearest].state = NODE_NO_EAR;
    }
}

/* The ring goes out along the bridge, round the hole, and back through copies of both ends. */
KERNEL_FN bool bridge_hole(ring *outline, const loop *hole) {
    ring_node *nodes = outline->nodes;
    uint32_t head = find_bridgehead(outline, hole->rightmost);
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

KERNEL_FN void classify_node(const ring *outline, uint32_t n) {
    outline->nodes[n].state = turn_at(outline, n) > 0 ? NODE_CONVEX : NODE_REFLEX;
}

/* If the ring enters the triangle at all, it has a reflex node there. */
KERNEL_FN bool is_ear(const ring *outline, triangle ear) {
    const drawing *sheet = outline->sheet;
    uint32_t a = ear.corner[0];
    uint32_t b = ear.corner[1];
    uint32_t c = ear.corner[2];
    rectangle bounds =
        stretched(stretched(stretched(no_rectangle(), sheet, a), sheet, b), sheet, c);
    for (uint32_t n = 0; n < outline->count; n++) {
        uint32_t v = outline->nodes[n].vertex;
        if (outline->nodes[n].state == NODE_REFLEX && beyond(&bounds, sheet, v) == 0 &&
            !same_vertex(sheet, v, a) && !same_vertex(sheet, v, b) && !same_vertex(sheet, v, c) &&
            turn(sheet, c, a, v) >= 0 && turn(sheet, a, b, v) >= 0 && turn(sheet, b, c, v) >= 0) {
            return false;
        }
    }
    return true;
}

/* A node that is no ear stays none until a neighbour goes, so each is tested a few times only. */
KERNEL_FN uint32_t clip_ears(const ring *outline, triangle *out) {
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

/* Gives the number of triangles, or 0 if the loops bound no face after all. */
KERNEL_FN uint32_t triangulate(const drawing *sheet, const loop *outer, triangle *out) {
    if (outer->is_convex && outer->next_hole == NOWHERE) {
        for (uint32_t k = 0; k + 2 < outer->count; k++) {
            triangle blade = {{outer->first, outer->first + k + 1, outer->first + k + 2}};
            out[k] = blade;
        }
        return outer->count - 2;
    }
    ring outline = {sheet, sheet->nodes, 0};
    add_loop(&outline, outer);
    for (uint32_t h = outer->next_hole; h != NOWHERE; h = sheet->loops[h].next_hole) {
        if (!bridge_hole(&outline, &sheet->loops[h])) {
            return 0;
        }
    }
    return clip_ears(&outline, out);
}
