/* Crops curves to faces. A subcurve can only enter or leave a face where it is near an edge.
 * Between two such proximity intervals, one point tells whether it is inside. */
#include <string.h>

#include "geometry/trimming/trimmed.h"

/* A gap g between faces moves their curves apart by g over the sine of the angle of crossing. The
 * sine is taken to be at least this, a heuristic that keeps an end from reaching over 64 widths to
 * an unrelated curve. */
#define LEAST_CROSSING_SINE 0x1p-5

/* Bisection stops at this fraction of the largest coordinate, which is 32 unit roundoffs. */
#define BISECTION_ACCURACY 0x1p-48

typedef struct {
    trimming *t;
    const subcurve *whole;
    size_t which;
    subcurve_list *out;
    /* The part that is being kept, if there is one. */
    bool is_open;
    double start, start_reach;
} cropper;

static bool is_inside(const cropper *c, double parameter) {
    double sample[SAMPLE_SIZE];
    subcurve_at(c->t, c->whole, parameter, sample);
    return face_holds(face_of_source(c->t, c->whole->source, c->which),
                      sample + 1 + POINT_UV + 2 * c->which);
}

/* Finds by bisection the parameter at which the subcurve leaves the face. */
static double find_crossing(const cropper *c, double inside, double outside) {
    double first = outside;
    while (fabs(outside - inside) > BISECTION_ACCURACY * c->t->all->given->magnitude) {
        double middle = 0.5 * inside + 0.5 * outside;
        if (middle == inside || middle == outside) {
            break;
        }
        *(is_inside(c, middle) ? &inside : &outside) = middle;
    }
    return outside == first ? first : inside;
}

static bool runs_along(const cropper *c, const proximity *at) {
    return length_between_ends(at) >
           fmax(CROSSING_WIDTHS * at->width, tangency_length(c->t, c->t->gap));
}

static double reach_over(const cropper *c, const proximity *at) {
    double sample[SAMPLE_SIZE];
    double sine = subcurve_at(c->t, c->whole, interval_middle(at->range), sample);
    double length = runs_along(c, at) ? 0 : at->range.upper - at->range.lower;
    return length + 2 * at->width / fmax(sine, LEAST_CROSSING_SINE);
}

static void open_part(cropper *c, double start, double reach) {
    c->is_open = true;
    c->start = start;
    c->start_reach = reach;
}

/* Ends the part that is being kept. `along` is the proximity interval that it runs along, or
 * NULL. */
static status close_part(cropper *c, double end, double reach, const proximity *along) {
    bool is_kept = c->is_open && end > c->start;
    c->is_open = false;
    if (!is_kept) {
        return STATUS_OK;
    }
    subcurve part;
    TRY(subcurve_part(c->t, c->whole, (interval){c->start, end}, &part));
    part.reach[0] = fmax(part.reach[0], c->start_reach);
    part.reach[1] = fmax(part.reach[1], reach);
    if (along) {
        part.width = fmax(part.width, DUPLICATE_WIDTHS * along->width);
        part.is_along = true;
    }
    return PUSH(c->t->mem, *c->out, c->t->err, part);
}

static status add_touch(const cropper *c, const proximity *at) {
    double sample[SAMPLE_SIZE];
    bool has_curve_end = at->curve_ends.lower <= at->curve_ends.upper;
    double parameter = interval_middle(has_curve_end ? at->curve_ends : at->range);
    subcurve_at(c->t, c->whole, parameter, sample);
    double radius = fmax(parameter - at->range.lower, at->range.upper - parameter) + at->width;
    curve_vertex found = {.source = c->whole->source, .radius = radius, .is_isolated = true};
    memcpy(found.point, sample + 1, sizeof found.point);
    return crop_vertex(c->t, found);
}

/* Takes the cropper over one proximity interval. `goes_on` says whether the subcurve is inside
 * after it. */
static status pass_proximity(cropper *c, const proximity *at, bool goes_on) {
    double reach = reach_over(c, at);
    if (runs_along(c, at)) {
        TRY(close_part(c, at->curve_ends.lower, reach, NULL));
        open_part(c, at->curve_ends.lower, reach);
        TRY(close_part(c, at->curve_ends.upper, reach, at));
        if (goes_on) {
            open_part(c, at->curve_ends.upper, reach);
        }
    } else if (c->is_open && !goes_on) {
        TRY(close_part(c, find_crossing(c, at->range.lower, at->range.upper), reach, NULL));
    } else if (goes_on && !c->is_open) {
        open_part(c, find_crossing(c, at->range.upper, at->range.lower), reach);
    } else if (!goes_on) {
        TRY(add_touch(c, at));
    }
    return STATUS_OK;
}

/* Decides whether a range that is near no edge is inside. Proximity is measured and not proved, so
 * the range is undecided unless its ends agree with its middle. */
static status classify_clear_range(const cropper *c, interval clear, const fat_arc_set *path,
                                   bool *is_in) {
    *is_in = is_inside(c, interval_middle(clear));
    if (is_inside(c, clear.lower) == *is_in && is_inside(c, clear.upper) == *is_in) {
        return STATUS_OK;
    }
    box3 bounds = box3_empty();
    for (const fat_arc *next = path->fat_arcs.at; next < path->fat_arcs.at + path->fat_arcs.count;
         next++) {
        bounds = intervals_meet(next->range, clear) ? box3_join(bounds, next->bounds) : bounds;
    }
    return add_undecided(c->t, region_of(c->t->all, bounds, c->whole->source));
}

static status crop_subcurve(trimming *t, const subcurve *whole, size_t which, subcurve_list *out) {
    cropper c = {.t = t, .whole = whole, .which = which, .out = out, .is_open = false};
    interval range = subcurve_range(whole);
    fat_arc_set path = {0};
    proximity_list proximities;
    TRY(add_fat_arcs(t, whole, 0, &path));
    TRY(proximities_of_subcurve(t, path.fat_arcs.at, path.fat_arcs.count,
                                &face_of_source(t, whole->source, which)->edge, SIZE_MAX,
                                &proximities));
    for (size_t k = 0; k <= proximities.count; k++) {
        interval clear = {k > 0 ? proximities.at[k - 1].range.upper : range.lower,
                          k < proximities.count ? proximities.at[k].range.lower : range.upper};
        bool is_in = false;
        if (clear.lower < clear.upper) {
            TRY(classify_clear_range(&c, clear, &path, &is_in));
        }
        if (k > 0) {
            TRY(pass_proximity(&c, &proximities.at[k - 1], is_in));
        } else if (is_in) {
            open_part(&c, range.lower, 0);
        }
    }
    return close_part(&c, range.upper, 0, NULL);
}

status crop_branch(trimming *t, const curve_branch *whole, size_t source) {
    subcurve all = {.source = source,
                    .count = whole->sample_count,
                    .samples = whole->samples,
                    .error = whole->sample_error,
                    .width = t->gap + 2 * whole->sample_error};
    subcurve_list within_a = {0};
    TRY(crop_subcurve(t, &all, 0, &within_a));
    for (size_t p = 0; p < within_a.count; p++) {
        TRY(crop_subcurve(t, &within_a.at[p], 1, &t->subcurves));
    }
    return STATUS_OK;
}

status crop_vertex(trimming *t, curve_vertex found) {
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *own = face_of_source(t, found.source, which);
        const fat_arc *edge =
            fat_arcs_near(&own->edge, place_of(found.point), PROXIMITY_WIDTHS, t->gap);
        if (!edge && !face_holds(own, found.point + POINT_UV + 2 * which)) {
            return STATUS_OK;
        }
        found.radius = fmax(found.radius, edge ? DUPLICATE_WIDTHS * edge->width : 0);
    }
    return PUSH(t->mem, t->vertices, t->err, found);
}
