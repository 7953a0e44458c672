#include "partition/facet_groups.h"

#include "kernels/boundary/facet.h"

/* A pair of facets that crosses between two parts is worked on in both. So once the parts hold this
 * many copies of each leaf on average, more parts only add work. The value is a heuristic, and no
 * result depends on it. */
enum { MOST_COPIES = 8 };

static const size_t LEAF_BYTES = FACETS_PER_LEAF * sizeof(facet);

size_t group_facet_count(const facet_group *group) {
    return group->facets.size / sizeof(facet);
}

size_t group_leaf_count(const facet_group *group) {
    return group->leaves.size / sizeof(uint32_t);
}

status facet_group_of_all(arena *mem, byte_view facets, facet_group *out, error *err) {
    size_t count = range_pieces_needed(facets.size, LEAF_BYTES);
    uint32_t *leaves;
    TRY(NEW(mem, leaves, count, err));
    for (size_t r = 0; r < count; r++) {
        leaves[r] = (uint32_t)r;
    }
    *out = (facet_group){
        facets, {.data = (const char *)leaves, .size = count * sizeof *leaves}, {0, count}};
    return STATUS_OK;
}

facet_group facet_group_unpack(byte_view bytes) {
    facet_group group;
    group.own.first = bytes_get_u64(&bytes);
    group.own.count = bytes_get_u64(&bytes);
    group.leaves = bytes_get_view(&bytes);
    group.facets = bytes;
    return group;
}

facet_cut facet_cut_plan(const facet_group *parent, size_t longest) {
    size_t length =
        range_pieces_needed(parent->own.count, range_pieces_needed(parent->own.count, longest));
    return (facet_cut){.parent = *parent,
                       .parts = range_pieces_needed(parent->own.count, length),
                       .length = length};
}

bool facet_cut_is_wasteful(const facet_cut *cut) {
    return cut->member_count > MOST_COPIES * group_leaf_count(&cut->parent);
}

bool facet_cut_take(facet_cut *cut, buffer *out) {
    if (cut->member_count == 0) {
        return false;
    }
    const facet_group *parent = &cut->parent;
    size_t leaves = group_leaf_count(parent);
    size_t part = cut->members[0] / leaves;
    size_t base = part * leaves;
    size_t before = 0;
    size_t held = 0;
    for (; held < cut->member_count && cut->members[held] - base < leaves; held++) {
        before += cut->members[held] - base < parent->own.first + part * cut->length;
    }
    out->size = 0;
    buffer_put_u64(out, before);
    buffer_put_u64(out, MIN(cut->length, parent->own.count - part * cut->length));
    buffer_put_u64(out, held * sizeof(uint32_t));
    for (size_t n = 0; n < held; n++) {
        buffer_put(out, parent->leaves.data + (cut->members[n] - base) * sizeof(uint32_t),
                   sizeof(uint32_t));
    }
    for (size_t n = 0; n < held; n++) {
        size_t start = (cut->members[n] - base) * LEAF_BYTES;
        buffer_put(out, parent->facets.data + start, MIN(LEAF_BYTES, parent->facets.size - start));
    }
    cut->members += held;
    cut->member_count -= held;
    return true;
}
