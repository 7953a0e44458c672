/* Removes duplicates. A curve that several pairs of faces have in common is kept for the first
 * pair. A curve or a point that is in or along an overlap is a part of the overlap. */
#include "geometry/trimming/trimmed.h"

static bool is_in_overlaps(const trimming *t, const subcurve *of) {
    enum { PROBES = 7 };
    bool is_in = t->areas.count > 0;
    for (int k = 0; k < PROBES && is_in; k++) {
        double sample[SAMPLE_SIZE];
        subcurve_at(t, of, interval_at(subcurve_range(of), 2.0 * k / (PROBES - 1) - 1), sample);
        is_in = fat_arcs_near(&t->outlines, place_of(sample + 1), PROXIMITY_WIDTHS, of->width) ||
                is_in_area(t, place_of(sample + 1));
    }
    return is_in;
}

/* Keeps the part of a subcurve between two intervals in which it duplicates others. NULL stands for
 * the subcurve's own end. */
static status keep_between(trimming *t, const subcurve *whole, const proximity *const *around) {
    interval range = subcurve_range(whole);
    range.lower = around[0] ? around[0]->curve_ends.upper : range.lower;
    range.upper = around[1] ? around[1]->curve_ends.lower : range.upper;
    double width = fmax(around[0] ? around[0]->width : 0, around[1] ? around[1]->width : 0);
    if (range.upper - range.lower <= 2 * width) {
        return STATUS_OK;
    }
    subcurve part;
    TRY(subcurve_part(t, whole, range, &part));
    for (size_t end = 0; end < 2; end++) {
        part.reach[end] = around[end] ? 4 * around[end]->width : part.reach[end];
    }
    if (!is_in_overlaps(t, &part)) {
        TRY(PUSH(t->mem, t->subcurves, t->err, part));
    }
    return STATUS_OK;
}

status drop_duplicate_subcurves(trimming *t) {
    fat_arc_set all;
    TRY(index_subcurves(t, &all));
    subcurve_list wholes = t->subcurves;
    t->subcurves = (subcurve_list){0};
    for (size_t p = 0, end = t->outlines.fat_arcs.count; p < wholes.count; p++) {
        size_t first = end;
        while (end < all.fat_arcs.count && all.fat_arcs.at[end].owner == p + 1) {
            end++;
        }
        proximity_list proximities;
        TRY(proximities_of_subcurve(t, all.fat_arcs.at + first, end - first, &all, p + 1,
                                    &proximities));
        const proximity *last = NULL;
        for (size_t k = 0; k < proximities.count; k++) {
            if (length_between_ends(&proximities.at[k]) >
                CROSSING_WIDTHS * proximities.at[k].width) {
                TRY(keep_between(t, &wholes.at[p],
                                 (const proximity *[]){last, &proximities.at[k]}));
                last = &proximities.at[k];
            }
        }
        TRY(keep_between(t, &wholes.at[p], (const proximity *[]){last, NULL}));
    }
    return STATUS_OK;
}

/* Lets the ends near a dropped point reach across it. A curve that was too short on one face to be
 * a subcurve may still lie between two ends on other faces. */
static void reach_over_point(trimming *t, const fat_arc_set *found, const curve_vertex *over) {
    vec3 place = place_of(over->point);
    box3 near = box_about(place, over->radius);
    for (size_t cursor = 0, k; box_tree_next(&found->tree, near, &cursor, &k);) {
        const fat_arc *own = &found->fat_arcs.at[k];
        for (size_t end = 0; end < 2 && own->owner > 0; end++) {
            double *reach = &t->subcurves.at[own->owner - 1].reach[end];
            if (own->is_end[end] && vec3_distance(own->ends[end], place) <= over->radius) {
                *reach = fmax(*reach, over->radius);
            }
        }
    }
}

void drop_covered_points(trimming *t, const fat_arc_set *found) {
    curve_vertex *all = t->vertices.at;
    size_t kept = 0;
    for (size_t p = 0; p < t->vertices.count; p++) {
        curve_vertex own = all[p];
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
    t->vertices.count = kept;
}
