#include "core/box_tree.h"

#include <assert.h>

struct box_node {
    box3 bounds;
    uint32_t end;  /* the first node after this subtree; for a leaf, the next node */
    uint32_t item; /* the index of a leaf's box */
};

size_t split_boxes(const box3 *boxes, uint32_t *items, size_t count, size_t depth) {
    assert(depth < BOX_TREE_DEPTH);
    if (count > (size_t)1 << (BOX_TREE_DEPTH - 1 - depth)) {
        return count / 2;
    }
    box3 centres = box3_empty();
    for (size_t i = 0; i < count; i++) {
        centres = box3_with(centres, box3_centre(boxes[items[i]]));
    }
    int axis = vec3_main_axis(vec3_sub(centres.upper, centres.lower));
    double middle = vec3_along(box3_centre(centres), axis);
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t item = items[i];
        if (vec3_along(box3_centre(boxes[item]), axis) < middle) {
            items[i] = items[below];
            items[below++] = item;
        }
    }
    return below > 0 && below < count ? below : count / 2;
}

static box3 add_subtree(box_tree *tree, const box3 *boxes, uint32_t *items, size_t count,
                        size_t depth) {
    box_node *node = &tree->nodes[tree->count++];
    if (count == 1) {
        node->item = items[0];
        node->bounds = boxes[items[0]];
    } else {
        size_t below = split_boxes(boxes, items, count, depth);
        box3 first = add_subtree(tree, boxes, items, below, depth + 1);
        node->bounds =
            box3_join(first, add_subtree(tree, boxes, items + below, count - below, depth + 1));
    }
    node->end = (uint32_t)tree->count;
    return node->bounds;
}

status box_tree_build(arena *mem, const box3 *boxes, size_t count, box_tree *out, error *err) {
    *out = (box_tree){0};
    if (count == 0) {
        return STATUS_OK;
    }
    uint32_t *items;
    TRY(NEW(mem, items, count, err));
    TRY(NEW(mem, out->nodes, 2 * count - 1, err));
    for (size_t i = 0; i < count; i++) {
        items[i] = (uint32_t)i;
    }
    add_subtree(out, boxes, items, count, 0);
    assert(out->count == 2 * count - 1);
    return STATUS_OK;
}

bool box_tree_next(const box_tree *tree, box3 query, size_t *cursor, size_t *found) {
    while (*cursor < tree->count) {
        const box_node *node = &tree->nodes[*cursor];
        if (!box3_meet(node->bounds, query)) {
            *cursor = node->end;
        } else if (++*cursor == node->end) {
            *found = node->item;
            return true;
        }
    }
    return false;
}

size_t box_tree_near(const box_tree *tree, vec3 point) {
    assert(tree->count > 0);
    size_t at = 0;
    while (tree->nodes[at].end > at + 1) {
        size_t second = tree->nodes[at + 1].end;
        bool is_nearer = box3_distance(tree->nodes[second].bounds, point) <
                         box3_distance(tree->nodes[at + 1].bounds, point);
        at = is_nearer ? second : at + 1;
    }
    return tree->nodes[at].item;
}
