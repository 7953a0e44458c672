/* A piece can only enter or leave a face where it brushes the rim. Between two brushes, one point
 * tells whether it is inside. */
#include <string.h>

#include "geometry/trimming/trimmed.h"

/* Where surfaces cross at a smaller sine than this, a gap between faces is taken to move their
 * curves apart no further. */
#define LEAST_SINE 0x1p-5

typedef struct {
    trimming *t;
    const piece *whole;
    size_t which;
    branch_piece_list *out;
    /* The part that is being kept, if there is one. */
    bool is_open;
    double start, start_reach;
} cropper;

static bool is_inside(const cropper *c, double parameter) {
    double sample[SAMPLE_SIZE];
    piece_at(c->t, c->whole, parameter, sample);
    return face_holds(face_of_source(c->t, c->whole->source, c->which),
                      sample + 1 + POINT_UV + 2 * c->which);
}

/* By bisection, to the rounding of the coordinates. */
static double find_crossing(const cropper *c, double inside, double outside) {
    double first = outside;
    while (fabs(outside - inside) > 0x1p-48 * c->t->all->given->magnitude) {
        double middle = 0.5 * inside + 0.5 * outside;
        if (middle == inside || middle == outside) {
            break;
        }
        *(is_inside(c, middle) ? &inside : &outside) = middle;
    }
    return outside == first ? first : inside;
}

static bool runs_along(const cropper *c, const proximity *at) {
    return between_anchors(at) > fmax(CROSSING_WIDTHS * at->width, blur_of(c->t, c->t->gap));
}

static double reach_over(const cropper *c, const proximity *at) {
    double sample[SAMPLE_SIZE];
    double sine = piece_at(c->t, c->whole, interval_middle(at->range), sample);
    double length = runs_along(c, at) ? 0 : at->range.upper - at->range.lower;
    return length + 2 * at->width / fmax(sine, LEAST_SINE);
}

static void open_part(cropper *c, double start, double reach) {
    c->is_open = true;
    c->start = start;
    c->start_reach = reach;
}

/* `along` is the brush that the part runs along, or NULL. */
static status close_part(cropper *c, double end, double reach, const proximity *along) {
    bool is_kept = c->is_open && end > c->start;
    c->is_open = false;
    if (!is_kept) {
        return STATUS_OK;
    }
    piece part;
    TRY(piece_part(c->t, c->whole, (interval){c->start, end}, &part));
    part.reach[0] = fmax(part.reach[0], c->start_reach);
    part.reach[1] = fmax(part.reach[1], reach);
    if (along) {
        part.width = fmax(part.width, TWIN_WIDTHS * along->width);
        part.is_along = true;
    }
    return PUSH(c->t->mem, *c->out, c->t->err, part);
}

static status add_touch(const cropper *c, const proximity *at) {
    double sample[SAMPLE_SIZE];
    bool has_anchor = at->curve_ends.lower <= at->curve_ends.upper;
    double parameter = interval_middle(has_anchor ? at->curve_ends : at->range);
    piece_at(c->t, c->whole, parameter, sample);
    double radius = fmax(parameter - at->range.lower, at->range.upper - parameter) + at->width;
    landmark found = {c->whole->source, .radius = radius, .is_isolated = true};
    memcpy(found.point, sample + 1, sizeof found.point);
    return crop_landmark(c->t, found);
}

/* `goes_on` says whether the piece is inside after the brush. */
static status pass_brush(cropper *c, const proximity *at, bool goes_on) {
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

/* Brushes are measured and not proved, so the ends must agree with the middle. */
static status judge_clear(const cropper *c, interval clear, const fat_arc_set *path, bool *is_in) {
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

static status crop_piece(trimming *t, const piece *whole, size_t which, branch_piece_list *out) {
    cropper c = {t, whole, which, out, .is_open = false};
    interval range = range_of_piece(whole);
    fat_arc_set path = {0};
    proximity_list brushes;
    TRY(add_fat_arcs(t, whole, 0, &path));
    TRY(brushes_of_piece(t, path.fat_arcs.at, path.fat_arcs.count,
                         &face_of_source(t, whole->source, which)->edge, SIZE_MAX, &brushes));
    for (size_t k = 0; k <= brushes.count; k++) {
        interval clear = {k > 0 ? brushes.at[k - 1].range.upper : range.lower,
                          k < brushes.count ? brushes.at[k].range.lower : range.upper};
        bool is_in = false;
        TRY(clear.lower < clear.upper ? judge_clear(&c, clear, &path, &is_in) : STATUS_OK);
        if (k > 0) {
            TRY(pass_brush(&c, &brushes.at[k - 1], is_in));
        } else if (is_in) {
            open_part(&c, range.lower, 0);
        }
    }
    return close_part(&c, range.upper, 0, NULL);
}

status crop_branch(trimming *t, const curve_branch *whole, size_t source) {
    piece all = {source, whole->sample_count, whole->samples, whole->sample_error,
                 .width = t->gap + 2 * whole->sample_error};
    branch_piece_list within_a = {0};
    TRY(crop_piece(t, &all, 0, &within_a));
    for (size_t p = 0; p < within_a.count; p++) {
        TRY(crop_piece(t, &within_a.at[p], 1, &t->pieces));
    }
    return STATUS_OK;
}

status crop_landmark(trimming *t, landmark found) {
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *own = face_of_source(t, found.source, which);
        const fat_arc *edge =
            fat_arcs_near(&own->edge, place_of(found.point), PROXIMITY_WIDTHS, t->gap);
        if (!edge && !face_holds(own, found.point + POINT_UV + 2 * which)) {
            return STATUS_OK;
        }
        found.radius = fmax(found.radius, edge ? TWIN_WIDTHS * edge->width : 0);
    }
    return PUSH(t->mem, t->landmarks, t->err, found);
}
