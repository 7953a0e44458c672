#include "jobs/solve/findings.h"

#include <float.h>
#include <stdlib.h>

#include "jobs/solve/group.h"
#include "jobs/solve/settle.h"

/* A cluster wider than this share of its scale is no answer, and makes the case incomplete. */
#define WIDEST_CLUSTER 0x1p-8

/* Up to this many, comparing all pairs of enclosures costs less than grouping them. */
enum { FEW_ROOTS = 16 };

/* The distance from `point` to the farther end, rounded up. */
static double radius_about(double point, interval range) {
    double radius = fmax(range.upper - point, point - range.lower);
    return radius > 0 ? nextafter(radius, INFINITY) : 0;
}

static void centre_on(root *found, size_t j, double point, interval range) {
    found->point[j] = point;
    found->radius[j] = radius_about(point, range);
}

static bool contains(interval range, double point) {
    return range.lower <= point && point <= range.upper;
}

/* The decimal of 12 digits next to `x`, if that is within a few doubles of it, else `x`. */
static double tidied(double x) {
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int decimals = MIN(MAX(11 - ilogb(x) * 3 / 10, 0), (int)COUNT_OF(TENS) - 1);
    double decimal = rint(x * TENS[decimals]) / TENS[decimals];
    return fabs(decimal - x) <= 4 * DBL_EPSILON * fabs(x) ? decimal : x;
}

/* Any point of an enclosure will do, since three times its width holds no other root. So a root
 * that may be 0 or 2.5 is given as that. */
root root_in(const cell *box, size_t n, bool certified) {
    root found = {.certified = certified};
    for (size_t j = 0; j < n; j++) {
        interval range = box->axis[j];
        double middle = 0.5 * range.lower + 0.5 * range.upper;
        double plainest = contains(range, 0) ? 0 : tidied(middle);
        centre_on(&found, j, contains(range, plainest) ? plainest : middle, range);
    }
    return found;
}

static bool meets_face(const solve_case *current, const cell *box) {
    for (size_t j = 0; j < current->n; j++) {
        if (box->axis[j].lower <= current->box[j].inner_lower ||
            box->axis[j].upper >= current->box[j].inner_upper) {
            return true;
        }
    }
    return false;
}

static status try_to_isolate(examiner *with, const cell *box, const cell **enclosure,
                             bool *isolated, error *err) {
    cell_list one;
    cell *fresh;
    TRY(cell_list_new(with->mem, with->current->n, &one, err));
    const system_plan *plan = &with->current->system->plan.tables;
    bool is_square = plan->constraints == plan->unknowns;
    TRY(cell_add(&one, 0, is_square ? CELL_ROOT : CELL_CANDIDATE, &fresh, err));
    TRY(precise_prepare(with->lasting, with->current, &with->precise, err));
    *isolated = isolate_root(with->precise, box, fresh);
    *enclosure = fresh;
    return STATUS_OK;
}

static bool is_within_tolerance(const solve_case *current, const root *found) {
    for (size_t j = 0; j < current->n && current->tolerance > 0; j++) {
        if (found->radius[j] > current->tolerance) {
            return false;
        }
    }
    return true;
}

static status add_certified(examiner *with, const cell *enclosure, findings *out, error *err) {
    const solve_case *current = with->current;
    root found = root_in(enclosure, current->n, true);
    if (!is_within_tolerance(current, &found)) {
        const cell *tightest;
        bool isolated;
        TRY(try_to_isolate(with, enclosure, &tightest, &isolated, err));
        enclosure = isolated ? tightest : enclosure;
        found = root_in(enclosure, current->n, true);
    }
    if (enclosure->state == CELL_CANDIDATE || meets_face(current, enclosure)) {
        TRY(precise_prepare(with->lasting, with->current, &with->precise, err));
        root_place place = locate_root(with->precise, enclosure);
        if (place.side == ROOT_OUTSIDE) {
            return STATUS_OK;
        }
        found.on_face = place.side == ROOT_ON_BOUNDARY;
        found.on_inequality = place.is_on_inequality;
        for (size_t j = 0; j < current->n && found.on_face; j++) {
            double end = number_round(&current->box[j].ends[place.face[j] > 0]);
            if (place.face[j] != 0 && contains(enclosure->axis[j], end)) {
                centre_on(&found, j, end, enclosure->axis[j]);
            }
        }
    }
    if (current->system->plan.tables.equations > current->n) {
        TRY(solve_case_vanishes_at(with->current, with->mem, found.point, &found.certified, err));
    }
    out->misses_tolerance |= !is_within_tolerance(current, &found);
    return PUSH(with->mem, out->roots, err, found);
}

/* Whether `inner` lies in the tripled enclosure, where the root is alone. */
static bool within_reach(const cell *enclosure, const cell *inner, size_t n) {
    for (size_t j = 0; j < n; j++) {
        interval own = enclosure->axis[j];
        double width = own.upper - own.lower;
        if (own.lower - inner->axis[j].lower > width || inner->axis[j].upper - own.upper > width) {
            return false;
        }
    }
    return true;
}

/* A cell's bounds are doubles, and beside a second root that can leave no cell of the right shape
 * to certify a simple one. Boxes about a centre in multiple precision have no such limit. */
static status rescue_simple_roots(examiner *with, cell_list *undecided, cell_list *enclosures,
                                  error *err) {
    grouping groups;
    TRY(group_cells(with->mem, with->current, undecided, 0, &groups, err));
    TRY(cell_list_new(with->mem, undecided->n, undecided, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const cell *hull = cell_at(&groups.hulls, g);
        const cell *enclosure;
        bool isolated;
        TRY(try_to_isolate(with, hull, &enclosure, &isolated, err));
        if (!isolated) {
            TRY(cell_append(undecided, hull, err));
        } else if (cells_touch(enclosure, hull, undecided->n)) {
            TRY(cell_append(enclosures, enclosure, err));
        }
    }
    return STATUS_OK;
}

/* A root near a cut is found from both sides. Enclosures that touch are one root if their hull
 * holds no more than one; if that cannot be shown, the hull is undecided. */
static status add_each_root_once(examiner *with, const cell_list *enclosures, cell_list *undecided,
                                 findings *out, error *err) {
    grouping groups;
    const cell **best;
    TRY(group_cells(with->mem, with->current, enclosures, 0, &groups, err));
    size_t count = cell_count(&groups.hulls);
    TRY(HAVE(best = arena_alloc(with->mem, count, sizeof(const cell *)), err));
    for (size_t i = cell_count(enclosures); i-- > 0;) {
        size_t g = groups.group_of[i];
        const cell *enclosure = cell_at(enclosures, i);
        if (!best[g] || within_reach(enclosure, cell_at(&groups.hulls, g), enclosures->n)) {
            best[g] = enclosure;
        }
    }
    for (size_t g = 0; g < count; g++) {
        const cell *hull = cell_at(&groups.hulls, g);
        bool single = within_reach(best[g], hull, enclosures->n);
        TRY(single ? STATUS_OK : try_to_isolate(with, hull, &best[g], &single, err));
        TRY(single ? add_certified(with, best[g], out, err) : cell_append(undecided, hull, err));
    }
    return STATUS_OK;
}

/* Widens the first region that `cluster` touches to hold it, if there is one. */
static bool absorb(const cell_list *regions, const cell *cluster) {
    for (size_t r = 0; r < cell_count(regions); r++) {
        if (cells_touch(cell_at(regions, r), cluster, regions->n)) {
            cell_widen(cell_at(regions, r), cluster, regions->n);
            return true;
        }
    }
    return false;
}

/* As a row of its own, such a cluster would report that root a second time. */
static bool covers_certified(const findings *so_far, const cell *cluster, size_t n) {
    for (size_t r = 0; r < so_far->roots.count; r++) {
        bool covered = so_far->roots.at[r].certified;
        for (size_t j = 0; j < n && covered; j++) {
            covered = contains(cluster->axis[j], so_far->roots.at[r].point[j]);
        }
        if (covered) {
            return true;
        }
    }
    return false;
}

bool is_narrow_cluster(const solve_case *current, const cell *cluster) {
    return relative_size(current, cluster) <= WIDEST_CLUSTER;
}

static status add_clusters(examiner *with, const cell_list *undecided, findings *out, error *err) {
    const solve_case *current = with->current;
    grouping groups;
    TRY(group_clusters(with->mem, current, undecided, &groups, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const cell *cluster = cell_at(&groups.hulls, g);
        if (absorb(&out->undecided, cluster)) {
            continue;
        }
        if (!is_narrow_cluster(current, cluster) || covers_certified(out, cluster, current->n)) {
            TRY(cell_append(&out->undecided, cluster, err));
            continue;
        }
        root found = root_in(cluster, current->n, false);
        found.on_face = meets_face(current, cluster);
        TRY(PUSH(with->mem, out->roots, err, found));
    }
    return STATUS_OK;
}

/* Rounds to 27 bits, by Veltkamp's splitting. Coordinates are too small to overflow here. */
static double leading_bits(double x) {
    double spread = x * (0x1p26 + 1);
    return spread - (spread - x);
}

/* Coordinates are compared by their leading bits first, so that roots which share one are ordered
 * by the next, and not by its last bits. */
static int by_coordinates(const void *left, const void *right) {
    const root *a = left;
    const root *b = right;
    for (int exact = 0; exact < 2; exact++) {
        for (size_t j = 0; j < SOLVE_MAX_UNKNOWNS; j++) {
            double x = exact ? a->point[j] : leading_bits(a->point[j]);
            double y = exact ? b->point[j] : leading_bits(b->point[j]);
            if (x != y) {
                return x < y ? -1 : 1;
            }
        }
    }
    return (int)a->certified - (int)b->certified;
}

void sort_roots(findings *found) {
    if (found->roots.count > 1) {
        qsort(found->roots.at, found->roots.count, sizeof(root), by_coordinates);
    }
}

/* The usual case of a sweep: a few certified roots, none of which touches another. */
static bool is_plain(const cell_list *kept) {
    size_t count = cell_count(kept);
    bool plain = count <= FEW_ROOTS;
    for (size_t i = 0; i < count && plain; i++) {
        plain = cell_at(kept, i)->state == CELL_ROOT || cell_at(kept, i)->state == CELL_CANDIDATE;
        for (size_t k = 0; k < i && plain; k++) {
            plain = !cells_touch(cell_at(kept, i), cell_at(kept, k), kept->n);
        }
    }
    return plain;
}

static status sort_out(examiner *with, const cell_list *kept, findings *out, error *err) {
    cell_list enclosures;
    cell_list undecided;
    cell_list on_curve;
    TRY(cell_list_new(with->mem, kept->n, &enclosures, err));
    TRY(cell_list_new(with->mem, kept->n, &undecided, err));
    TRY(cell_list_new(with->mem, kept->n, &on_curve, err));
    cell_list *list_for[] = {[CELL_ROOT] = &enclosures,
                             [CELL_CANDIDATE] = &enclosures,
                             [CELL_UNDECIDED] = &undecided,
                             [CELL_ON_CURVE] = &on_curve};
    for (size_t i = 0; i < cell_count(kept); i++) {
        TRY(cell_append(list_for[cell_at(kept, i)->state], cell_at(kept, i), err));
    }
    TRY(rescue_simple_roots(with, &undecided, &enclosures, err));
    TRY(add_each_root_once(with, &enclosures, &undecided, out, err));

    grouping regions;
    TRY(group_cells(with->mem, with->current, &on_curve, 0, &regions, err));
    out->undecided = regions.hulls;
    out->has_curve = cell_count(&on_curve) > 0;
    return add_clusters(with, &undecided, out, err);
}

status collect_findings(examiner *with, const cell_list *kept, findings *out, error *err) {
    *out = (findings){0};
    if (is_plain(kept)) {
        TRY(cell_list_new(with->mem, kept->n, &out->undecided, err));
        for (size_t i = 0; i < cell_count(kept); i++) {
            TRY(add_certified(with, cell_at(kept, i), out, err));
        }
    } else {
        TRY(sort_out(with, kept, out, err));
    }
    sort_roots(out);
    return STATUS_OK;
}
