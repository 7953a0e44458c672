#include "geometry/solver/findings.h"

#include "geometry/solver/group.h"

/* A cluster wider than this share of its scale is no answer, and makes the case incomplete. */
#define WIDEST_CLUSTER 0x1p-8

/* Up to this many, comparing all pairs of enclosures costs less than grouping them. */
enum { FEW_ROOTS = 16 };

/* For all the certified roots, which come first. */
static status make_room(examiner *with, size_t count, findings *out, error *err) {
    out->roots.capacity = count;
    return NEW(with->mem, out->roots.at, count, err);
}

static status add_certified(examiner *with, const cell *enclosure, findings *out, error *err) {
    root *found = &out->roots.at[out->roots.count];
    bool is_kept;
    TRY(certify_root(with, enclosure, found, &is_kept, err));
    out->misses_tolerance |= is_kept && !is_within_tolerance(with->current, found);
    out->roots.count += is_kept;
    return STATUS_OK;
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
    TRY(make_room(with, count, out, err));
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

bool absorb(const cell_list *regions, const cell *cluster) {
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
            double point = so_far->roots.at[r].point[j];
            covered = cluster->axis[j].lower <= point && point <= cluster->axis[j].upper;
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
        cell *cluster = cell_at(&groups.hulls, g);
        bool is_narrow = is_narrow_cluster(current, cluster);
        part_map_cell(current, cluster);
        if (absorb(&out->undecided, cluster)) {
            continue;
        }
        if (!is_narrow || covers_certified(out, cluster, current->n)) {
            TRY(cell_append(&out->undecided, cluster, err));
            continue;
        }
        root found;
        root_in(cluster->axis, current->n, &found);
        found.on_boundary = meets_face(current->whole, cluster->axis, current->n);
        TRY(PUSH(with->mem, out->roots, err, found));
    }
    return STATUS_OK;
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
    for (size_t r = 0; r < cell_count(&out->undecided); r++) {
        part_map_cell(with->current, cell_at(&out->undecided, r));
    }
    out->has_curve = cell_count(&on_curve) > 0;
    return add_clusters(with, &undecided, out, err);
}

status collect_findings(examiner *with, const cell_list *kept, findings *out, error *err) {
    *out = (findings){0};
    if (!is_plain(kept)) {
        return sort_out(with, kept, out, err);
    }
    TRY(make_room(with, cell_count(kept), out, err));
    for (size_t i = 0; i < cell_count(kept); i++) {
        TRY(add_certified(with, cell_at(kept, i), out, err));
    }
    return cell_list_new(with->mem, kept->n, &out->undecided, err);
}
