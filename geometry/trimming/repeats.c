/* What several pairs of faces have in common is kept for the first. What is in or along an
 * overlap is a part of that. */
#include "geometry/trimming/trimmed.h"

static bool is_in_overlaps(const trimming *t, const piece *of) {
    enum { PROBES = 7 };
    bool is_in = t->areas.count > 0;
    for (int k = 0; k < PROBES && is_in; k++) {
        double sample[SAMPLE_SIZE];
        piece_at(t, of, interval_at(range_of_piece(of), 2.0 * k / (PROBES - 1) - 1), sample);
        is_in = fat_arcs_near(&t->outlines, place_of(sample + 1), PROXIMITY_WIDTHS, of->width) ||
                is_in_area(t, place_of(sample + 1));
    }
    return is_in;
}

/* The part of a piece between two brushes that repeat others. NULL stands for its own end. */
static status keep_between(trimming *t, const piece *whole, const proximity *const *around) {
    interval range = range_of_piece(whole);
    range.lower = around[0] ? around[0]->curve_ends.upper : range.lower;
    range.upper = around[1] ? around[1]->curve_ends.lower : range.upper;
    double width = fmax(around[0] ? around[0]->width : 0, around[1] ? around[1]->width : 0);
    if (range.upper - range.lower <= 2 * width) {
        return STATUS_OK;
    }
    piece part;
    TRY(piece_part(t, whole, range, &part));
    for (size_t end = 0; end < 2; end++) {
        part.reach[end] = around[end] ? 4 * around[end]->width : part.reach[end];
    }
    return is_in_overlaps(t, &part) ? STATUS_OK : PUSH(t->mem, t->pieces, t->err, part);
}

status drop_repeated_pieces(trimming *t) {
    fat_arc_set all;
    TRY(index_pieces(t, &all));
    branch_piece_list wholes = t->pieces;
    t->pieces = (branch_piece_list){0};
    for (size_t p = 0, end = t->outlines.fat_arcs.count; p < wholes.count; p++) {
        size_t first = end;
        while (end < all.fat_arcs.count && all.fat_arcs.at[end].owner == p + 1) {
            end++;
        }
        proximity_list brushes;
        TRY(brushes_of_piece(t, all.fat_arcs.at + first, end - first, &all, p + 1, &brushes));
        const proximity *last = NULL;
        for (size_t k = 0; k < brushes.count; k++) {
            if (between_anchors(&brushes.at[k]) > CROSSING_WIDTHS * brushes.at[k].width) {
                TRY(keep_between(t, &wholes.at[p], (const proximity *[]){last, &brushes.at[k]}));
                last = &brushes.at[k];
            }
        }
        TRY(keep_between(t, &wholes.at[p], (const proximity *[]){last, NULL}));
    }
    return STATUS_OK;
}

/* What was too short on one face to be a piece may still part two ends on another. */
static void reach_over_point(trimming *t, const fat_arc_set *found, const landmark *over) {
    vec3 place = place_of(over->point);
    box3 near = box_about(place, over->radius);
    for (size_t cursor = 0, k; box_tree_next(&found->tree, near, &cursor, &k);) {
        const fat_arc *own = &found->fat_arcs.at[k];
        for (size_t end = 0; end < 2 && own->owner > 0; end++) {
            double *reach = &t->pieces.at[own->owner - 1].reach[end];
            if (own->is_end[end] && vec3_distance(own->ends[end], place) <= over->radius) {
                *reach = fmax(*reach, over->radius);
            }
        }
    }
}

void drop_covered_points(trimming *t, const fat_arc_set *found) {
    landmark *all = t->landmarks.at;
    size_t kept = 0;
    for (size_t p = 0; p < t->landmarks.count; p++) {
        landmark own = all[p];
        vec3 place = place_of(own.point);
        bool is_covered =
            own.is_isolated &&
            (fat_arcs_near(found, place, PROXIMITY_WIDTHS, own.radius) || is_in_area(t, place));
        if (is_covered) {
            reach_over_point(t, found, &own);
        }
        for (size_t k = 0; k < kept && !is_covered; k++) {
            double apart = vec3_distance(place, place_of(all[k].point));
            is_covered =
                all[k].is_isolated == own.is_isolated && apart <= own.radius + all[k].radius;
        }
        all[kept] = own;
        kept += !is_covered;
    }
    t->landmarks.count = kept;
}
