/* Cutting the facets of a boundary into groups that can be worked on independently.
 *
 * The facets are sorted along a Hilbert curve, in *leaves* of FACETS_PER_LEAF. A group owns a range
 * of leaves, and has as its *halo* every other leaf that may touch them. A group can be cut again,
 * and the whole is a group with no halo. */
#pragma once

#include "core/buffer.h"
#include "core/index_range.h"

typedef struct {
    byte_view facets; /* of type `facet`, own and halo together, in their order */
    byte_view leaves; /* each leaf's number in the whole, as uint32_t */
    index_range own;  /* the leaves that the group owns */
} facet_group;

size_t group_facet_count(const facet_group *group);
size_t group_leaf_count(const facet_group *group);

status facet_group_of_all(arena *mem, byte_view facets, facet_group *out, error *err);

/* Reads a group that facet_cut_take has packed. The group points into the bytes. */
facet_group facet_group_unpack(byte_view bytes);

/* A cut of a group into parts. Each part owns `length` leaves, though the last may own fewer.
 * `members` is sorted, and has p * (the parent's number of leaves) + l for each leaf l that part p
 * owns or has in its halo. */
typedef struct {
    facet_group parent;
    size_t parts, length;
    const uint64_t *members;
    size_t member_count;
} facet_cut;

/* Plans a balanced cut into parts of at most `longest` leaves. The caller finds the members. */
facet_cut facet_cut_plan(const facet_group *parent, size_t longest);

/* Whether the halos are so large that fewer, larger parts are better. */
bool facet_cut_is_wasteful(const facet_cut *cut);

/* Packs the next part in place of what `out` held. Returns false if no part is left. */
bool facet_cut_take(facet_cut *cut, buffer *out);
