/* Cutting the facets of a boundary into groups that can be worked on apart.
 *
 * The facets lie along a space-filling curve, in runs of FACETS_PER_LEAF. A group owns a stretch of
 * runs, and has as its halo every other run that may touch them. A group can be cut again, and the
 * whole is a group with no halo. */
#pragma once

#include "core/buffer.h"
#include "core/index_range.h"

typedef struct {
    byte_view facets; /* of type `facet`, own and halo together, in their order */
    byte_view leaves; /* the number of each in the whole, as uint32_t */
    index_range own;  /* of these runs */
} facet_group;

size_t group_facet_count(const facet_group *group);
size_t group_leaf_count(const facet_group *group);

status facet_group_of_all(arena *mem, byte_view facets, facet_group *out, error *err);

/* The group refers to the bytes. */
facet_group facet_group_unpack(byte_view bytes);

/* Part p owns `length` runs, but for the last part. `members` is in rising order, and has p times
 * the parent's number of runs plus each run that part p holds. */
typedef struct {
    facet_group parent;
    size_t parts, length;
    const uint64_t *members;
    size_t member_count;
} facet_cut;

/* A balanced cut into parts of at most this many runs. The caller finds its needs. */
facet_cut facet_cut_plan(const facet_group *parent, size_t longest);

/* Whether the parts hold so many copies between them that fewer, larger ones are better. */
bool facet_cut_is_wasteful(const facet_cut *cut);

/* Packs the next part, in place of what `out` held. False if none is left. */
bool facet_cut_take(facet_cut *cut, buffer *out);
