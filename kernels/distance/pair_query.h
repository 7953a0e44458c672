/* A *pair query* asks for the distance between two placed models, or between two of their parts.
 * Its open pairs of nodes or cells are all that may still hold nearer points than the best two so
 * far. */
#pragma once

#include "kernels/distance/model.h"

/* A query as it stood when the level began, so that no item depends on another. */
typedef struct {
    model_view models[2];
    uint32_t roots[2]; /* the node of each model, or of each part */
    placement pose;    /* places the second model */
    double best, tolerance;
    /* Two parts are in contact within their contact distance. This is the range of the contact
     * distances of all pairs of parts in the query. */
    interval touch;
    double gaps; /* the sum of the widest gaps of the two sides */
    bool is_in_contact;
    bool seeks_overlap; /* after contact, the search goes on to look for an overlap */
    bool is_over;
} pair_query;

/* The contact distance, as a share of the smaller part's size. docs/distance.md promises it. */
#define CONTACT_SHARE 1e-6

KERNEL_FN double contact_distance(const pair_query *of, uint32_t first, uint32_t second) {
    double size = least_of(of->models[0].parts[first].size, of->models[1].parts[second].size);
    return clamped(CONTACT_SHARE * size, of->touch.lower, of->touch.upper);
}

/* pair_side and open_pair have no padding, so that they can be sorted by their bytes. Journals hold
 * open_pair and pair_finding, so their layout is fixed. */
typedef struct {
    model_branch at;
    interval box[2]; /* the cell, once the leaf has been halved */
} pair_side;

typedef struct {
    uint32_t query;
    uint32_t halvings; /* 0 for whole nodes */
    uint32_t is_cut[2];
    double lower;
    pair_side side[2];
} open_pair;

typedef enum {
    FOUND_NOTHING,
    FOUND_POINTS,
    FOUND_CONTACT,  /* points within the contact distance of their parts */
    FOUND_CROSSING, /* points of contact, beside which the models overlap */
    FOUND_INSIDE,   /* `inside` is in both parts, and the places name only those */
} finding_kind;

typedef struct {
    uint32_t query, kind;
    double distance;
    model_place place[2];
    vec3 inside;
} pair_finding;

typedef struct {
    uint64_t open;
    uint64_t settled; /* the least bound of the settled pairs, with its bits inverted */
} query_tally;

typedef struct {
    uint64_t pairs, findings;
} level_counts;

typedef struct {
    const pair_query *queries;
    const open_pair *pairs;
    level_counts *counts;
    query_tally *tallies;
    pair_finding *findings; /* room for one from each pair, in any order */
    open_pair *next;        /* in any order; what does not fit is still counted */
    uint64_t capacity;
} clearance_args;

/* The state of one item. */
typedef struct {
    const clearance_args *args;
    const pair_query *of;
    pair_finding found; /* its distance is the best so far, even if nothing is found */
    double settled;
    uint32_t parts[2];  /* the parts for which `relative` holds */
    placement relative; /* from the frame of the second part to that of the first */
} clearance_search;

KERNEL_FN bool is_in_contact(const clearance_search *s) {
    return s->of->is_in_contact || s->found.kind >= FOUND_CONTACT;
}

/* The motion from the frame of a part, or with NOWHERE of its model, to the frame of the first
 * model. */
KERNEL_FN placement placement_of_part(const pair_query *of, int which, uint32_t part) {
    if (part == NOWHERE) {
        return which ? of->pose : placement_identity();
    }
    const placement *own = &of->models[which].parts[part].placed;
    return which ? placement_compose(&of->pose, own) : *own;
}
