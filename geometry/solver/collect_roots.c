#include "geometry/solver/collect_roots.h"

#include <assert.h>

#include "geometry/solver/cell_groups.h"

/* A cluster wider than this share of its scale is an undecided region and not a root. The value is
 * a convention, which docs/solve.md states. */
#define WIDEST_CLUSTER 0x1p-8

/* Up to this many enclosures, all pairs are compared in place of grouping them. The value affects
 * only speed. */
enum { FEW_ROOTS = 16 };

/* Allocates room for all the certified roots, which come before the clusters. */
static status make_room(root_certifier *certifier, size_t count, part_roots *out, error *err) {
    out->roots.capacity = count;
    return NEW(certifier->mem, out->roots.at, count, err);
}

static status add_certified(root_certifier *certifier, const solver_cell *enclosure,
                            part_roots *out, error *err) {
    system_root *found = &out->roots.at[out->roots.count];
    bool is_kept;
    TRY(certify_root(certifier, enclosure, found, &is_kept, err));
    out->misses_tolerance |= is_kept && !is_within_tolerance(certifier->current, found);
    out->roots.count += is_kept;
    return STATUS_OK;
}

/* Whether `inner` lies in the tripled enclosure, where the root is alone. */
static bool is_in_tripled(const solver_cell *enclosure, const solver_cell *inner, size_t n) {
    for (size_t j = 0; j < n; j++) {
        interval own = enclosure->axis[j];
        double width = own.upper - own.lower;
        if (own.lower - inner->axis[j].lower > width || inner->axis[j].upper - own.upper > width) {
            return false;
        }
    }
    return true;
}

/* Tries to certify a simple root in each group of undecided cells. A cell's bounds are doubles, so
 * beside a second root there may be no cell of the right shape to certify it. A box about a centre
 * in multiple precision has no such limit. */
static status isolate_undecided(root_certifier *certifier, cell_list *undecided,
                                cell_list *enclosures, error *err) {
    cell_grouping groups;
    TRY(group_cells(certifier->mem, certifier->current, undecided, 0, &groups, err));
    TRY(cell_list_new(certifier->mem, undecided->n, undecided, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const solver_cell *hull = cell_at(&groups.hulls, g);
        const solver_cell *enclosure;
        bool isolated;
        TRY(try_to_isolate(certifier, hull, &enclosure, &isolated, err));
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
static status add_each_root_once(root_certifier *certifier, const cell_list *enclosures,
                                 cell_list *undecided, part_roots *out, error *err) {
    cell_grouping groups;
    const solver_cell **best;
    TRY(group_cells(certifier->mem, certifier->current, enclosures, 0, &groups, err));
    size_t count = cell_count(&groups.hulls);
    TRY(make_room(certifier, count, out, err));
    TRY(HAVE(best = arena_alloc(certifier->mem, count, sizeof(const solver_cell *)), err));
    for (size_t i = cell_count(enclosures); i-- > 0;) {
        size_t g = groups.group_of[i];
        const solver_cell *enclosure = cell_at(enclosures, i);
        if (!best[g] || is_in_tripled(enclosure, cell_at(&groups.hulls, g), enclosures->n)) {
            best[g] = enclosure;
        }
    }
    for (size_t g = 0; g < count; g++) {
        const solver_cell *hull = cell_at(&groups.hulls, g);
        bool single = is_in_tripled(best[g], hull, enclosures->n);
        if (!single) {
            TRY(try_to_isolate(certifier, hull, &best[g], &single, err));
        }
        if (single) {
            TRY(add_certified(certifier, best[g], out, err));
        } else {
            TRY(cell_append(undecided, hull, err));
        }
    }
    return STATUS_OK;
}

bool absorb_into_region(const cell_list *regions, const solver_cell *cluster) {
    for (size_t r = 0; r < cell_count(regions); r++) {
        if (cells_touch(cell_at(regions, r), cluster, regions->n)) {
            cell_widen(cell_at(regions, r), cluster, regions->n);
            return true;
        }
    }
    return false;
}

/* Whether a cluster holds a certified root, which it would report a second time if it were listed
 * as a root. */
static bool covers_certified(const part_roots *so_far, const solver_cell *cluster, size_t n) {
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

bool is_narrow_cluster(const solve_case *current, const solver_cell *cluster) {
    return relative_size(current, cluster) <= WIDEST_CLUSTER;
}

static status add_clusters(root_certifier *certifier, const cell_list *undecided, part_roots *out,
                           error *err) {
    const solve_case *current = certifier->current;
    cell_grouping groups;
    TRY(group_clusters(certifier->mem, current, undecided, &groups, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        solver_cell *cluster = cell_at(&groups.hulls, g);
        bool is_narrow = is_narrow_cluster(current, cluster);
        part_map_cell(current, cluster);
        if (absorb_into_region(&out->undecided, cluster)) {
            continue;
        }
        if (!is_narrow || covers_certified(out, cluster, current->n)) {
            TRY(cell_append(&out->undecided, cluster, err));
            continue;
        }
        system_root found;
        root_in(cluster->axis, current->n, &found);
        found.on_boundary = meets_face(current->whole, cluster->axis, current->n);
        TRY(PUSH(certifier->mem, out->roots, err, found));
    }
    return STATUS_OK;
}

/* Whether the cells are a few certified roots of which none touches another, as in most cases of a
 * batch. */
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

static status collect_mixed(root_certifier *certifier, const cell_list *kept, part_roots *out,
                            error *err) {
    cell_list enclosures;
    cell_list undecided;
    cell_list on_curve;
    TRY(cell_list_new(certifier->mem, kept->n, &enclosures, err));
    TRY(cell_list_new(certifier->mem, kept->n, &undecided, err));
    TRY(cell_list_new(certifier->mem, kept->n, &on_curve, err));
    cell_list *list_for[] = {[CELL_ROOT] = &enclosures,
                             [CELL_CANDIDATE] = &enclosures,
                             [CELL_UNDECIDED] = &undecided,
                             [CELL_ON_CURVE] = &on_curve};
    for (size_t i = 0; i < cell_count(kept); i++) {
        assert(cell_at(kept, i)->state >= CELL_ROOT && cell_at(kept, i)->state <= CELL_ON_CURVE);
        TRY(cell_append(list_for[cell_at(kept, i)->state], cell_at(kept, i), err));
    }
    TRY(isolate_undecided(certifier, &undecided, &enclosures, err));
    TRY(add_each_root_once(certifier, &enclosures, &undecided, out, err));

    cell_grouping regions;
    TRY(group_cells(certifier->mem, certifier->current, &on_curve, 0, &regions, err));
    out->undecided = regions.hulls;
    for (size_t r = 0; r < cell_count(&out->undecided); r++) {
        part_map_cell(certifier->current, cell_at(&out->undecided, r));
    }
    out->has_curve = cell_count(&on_curve) > 0;
    return add_clusters(certifier, &undecided, out, err);
}

status collect_roots(root_certifier *certifier, const cell_list *kept, part_roots *out,
                     error *err) {
    *out = (part_roots){0};
    if (!is_plain(kept)) {
        return collect_mixed(certifier, kept, out, err);
    }
    TRY(make_room(certifier, cell_count(kept), out, err));
    for (size_t i = 0; i < cell_count(kept); i++) {
        TRY(add_certified(certifier, cell_at(kept, i), out, err));
    }
    return cell_list_new(certifier->mem, kept->n, &out->undecided, err);
}
