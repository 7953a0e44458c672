/* A *contest* is one question of clearance: between two models in a pose, or two of their parts.
 * Its open pairs are all that may still hold nearer points than the best two so far. */
#pragma once

#include "kernels/distance/model.h"

/* As it stood when the level began, so that no item depends on another. */
typedef struct {
    model_view models[2];
    uint32_t roots[2]; /* the node of each model, or of each part */
    placement pose;    /* of the second model */
    double best, tolerance;
    /* Two parts are in contact within their contact distance. These are the least and the greatest
     * that any two parts of the contest have. */
    interval touch;
    double gaps; /* the widest gap of each side, added */
    bool is_in_contact;
    bool seeks_overlap; /* once they are, it goes on to tell whether they overlap */
    bool is_over;
} contest;

/* As a share of the smaller part's size. */
#define CONTACT_SHARE 1e-6

KERNEL_FN double contact_distance(const contest *of, uint32_t first, uint32_t second) {
    double size = least_of(of->models[0].parts[first].size, of->models[1].parts[second].size);
    return clamped(CONTACT_SHARE * size, of->touch.lower, of->touch.upper);
}

/* These have no padding, so that they can be put in order by their bytes. */
typedef struct {
    model_branch at;
    interval box[2]; /* of a tile, once it is cut */
} pair_side;

typedef struct {
    uint32_t contest;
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
    uint32_t contest, kind;
    double distance;
    model_place place[2];
    vec3 inside;
} pair_finding;

typedef struct {
    uint64_t open;
    uint64_t settled; /* the complement of the bits of the least bound of the pairs that settled */
} contest_tally;

typedef struct {
    uint64_t pairs, findings;
} level_counts;

typedef struct {
    const contest *contests;
    const open_pair *pairs;
    level_counts *counts;
    contest_tally *tallies;
    pair_finding *findings; /* room for one from each pair, in any order */
    open_pair *next;        /* in any order; what does not fit is still counted */
    uint64_t capacity;
} clearance_args;

/* The state of one item. */
typedef struct {
    const clearance_args *args;
    const contest *of;
    pair_finding found; /* its distance is the best so far, even if nothing is found */
    double settled;
    uint32_t parts[2];  /* for which `relative` holds */
    placement relative; /* from the frame of the second to that of the first */
} pair_search;

KERNEL_FN bool is_in_contact(const pair_search *s) {
    return s->of->is_in_contact || s->found.kind >= FOUND_CONTACT;
}

/* From the frame of a part, or with NOWHERE of its model, to that of the first model. */
KERNEL_FN placement placement_of_part(const contest *of, int which, uint32_t part) {
    if (part == NOWHERE) {
        return which ? of->pose : placement_identity();
    }
    const placement *own = &of->models[which].parts[part].placed;
    return which ? placement_compose(&of->pose, own) : *own;
}
