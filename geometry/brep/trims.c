#include "geometry/brep/trims.h"

#include "core/index_range.h"

size_t span_holding(const span_list *spans, double x) {
    size_t low = 0;
    for (size_t high = spans->count - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        if (spans->at[middle].lower <= x) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return low;
}

/* Fills in a BVH whose nodes are allocated already. `next` is the first that is still blank. */
typedef struct {
    trim_store *store;
    size_t next;
    const index_range *loops;
    const box3 *boxes; /* of the loops */
} trim_bvh_builder;

static trim_node parent_of(const trim_node *first, const trim_node *second) {
    return (trim_node){.box = {interval_join(first->box[0], second->box[0]),
                               interval_join(first->box[1], second->box[1])},
                       .end = second->end};
}

static const trim_node *build_run(trim_bvh_builder *p, index_range arcs) {
    trim_node *node = &p->store->nodes.at[p->next++];
    const trim_arc *first = &p->store->arcs.at[arcs.first];
    if (arcs.count == 1) {
        *node = (trim_node){.end = (uint32_t)p->next, .arc = (uint32_t)arcs.first};
        for (int axis = 0; axis < 2; axis++) {
            double from = first->ends[0][axis];
            double to = first->ends[1][axis];
            node->box[axis] = (interval){MIN(from, to), MAX(from, to)};
        }
    } else {
        const trim_node *before = build_run(p, range_piece_of(arcs, 2, 0));
        *node = parent_of(before, build_run(p, range_piece_of(arcs, 2, 1)));
    }
    node->v_start = first->ends[0][1];
    node->v_end = first[arcs.count - 1].ends[1][1];
    return node;
}

static const trim_node *build_loops(trim_bvh_builder *p, uint32_t *loops, size_t count,
                                    size_t depth) {
    if (count == 1) {
        return build_run(p, p->loops[loops[0]]);
    }
    trim_node *node = &p->store->nodes.at[p->next++];
    size_t below = split_boxes(p->boxes, loops, count, depth);
    const trim_node *before = build_loops(p, loops, below, depth + 1);
    *node = parent_of(before, build_loops(p, loops + below, count - below, depth + 1));
    return node;
}

static box3 box_of_loop(const trim_store *store, index_range arcs) {
    box3 box = box3_empty();
    for (size_t k = 0; k < arcs.count; k++) {
        const double *start = store->arcs.at[arcs.first + k].ends[0];
        box = box3_with(box, vec3_of(start[0], start[1], 0));
    }
    return box;
}

status trims_add_face(arena *mem, arena *scratch, trim_store *store, const brep_face *face,
                      face_trims *out, error *err) {
    *out = (face_trims){.root = (uint32_t)store->nodes.count, .first_arc = store->arcs.count};
    TRY(list_spans(scratch, &face->surface, 0, &out->spans[0], err));
    TRY(list_spans(scratch, &face->surface, 1, &out->spans[1], err));
    LIST(index_range) loops = {0};
    LIST(box3) boxes = {0};
    LIST(uint32_t) order = {0};
    gapped_loop given = {.gaps = face->trim_gaps, .closing_gap = face->gap};
    for (size_t k = 0; k < MAX(face->loops.count, 1); k++) {
        size_t first = store->arcs.count;
        given.trims = face->loops.count > 0 ? &face->loops.at[k] : NULL;
        TRY(add_loop_arcs(mem, scratch, store, out->spans, &given, err));
        if (given.trims && given.gaps) {
            given.gaps += given.trims->count;
        }
        index_range arcs = {first, store->arcs.count - first};
        if (arcs.count > 0) {
            TRY(PUSH(scratch, order, err, (uint32_t)loops.count));
            TRY(PUSH(scratch, loops, err, arcs));
            TRY(PUSH(scratch, boxes, err, box_of_loop(store, arcs)));
        }
    }
    if (loops.count == 0) {
        return FAIL(err, STATUS_INPUT, "its trims enclose nothing");
    }
    out->arc_count = store->arcs.count - out->first_arc;
    for (size_t k = 1; k < 2 * out->arc_count; k++) {
        TRY(PUSH(mem, store->nodes, err, (trim_node){0}));
    }
    build_loops(&(trim_bvh_builder){store, out->root, loops.at, boxes.at}, order.at, loops.count,
                0);
    return STATUS_OK;
}
