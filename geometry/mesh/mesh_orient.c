/* Turning shells that are inside out.
 *
 * Shells are oriented from the largest volume down. A shell that lies in the solid of the larger
 * ones is turned if the shell around it was turned, so a cavity stays a cavity. Any other shell
 * must face outward. Where a shell lies is tested at six probes, just inside it at its extremes
 * along the axes. */
#include <float.h>
#include <stdlib.h>

#include "geometry/mesh/mesh_close_steps.h"

/* A shell has no volume if moving its faces by this much of its largest coordinate, which is a few
 * roundings, could account for all of it. */
static const double ROUNDING_THICKNESS = 4 * DBL_EPSILON;

/* A probe lies on a triangle, this far towards its other two corners from the extreme one. The
 * shares have no simple ratio, so that the probe misses the edges of regular shapes. */
static const double PROBE_SHARES[] = {0.0137, 0.0089};

/* A probe is moved inside its shell by this share of the shell's mean thickness. The value is a
 * heuristic: enough to get clear of a face that the shell touches, and too little to come out on
 * the shell's other side. */
static const double PROBE_DEPTH = 1e-4;

enum { PROBES = 6 };

typedef struct {
    const mesh *surface;
    size_t number;      /* its index among the mesh_shells */
    double volume;      /* signed, before any turning */
    double thickness;   /* volume over area, with the volume's sign */
    box_tree triangles; /* built when first needed */
    bool turned;
} shell;

typedef struct {
    mesh_closer *work;
    shell *shells; /* the shells that have volume, the largest first */
    size_t count;
    box_tree bounds;
} nesting;

static int larger_first(const void *first, const void *second) {
    const shell *a = first;
    const shell *b = second;
    return fabs(a->volume) != fabs(b->volume) ? COMPARE(fabs(b->volume), fabs(a->volume))
                                              : COMPARE(a->number, b->number);
}

static status measure_shells(nesting *all, const mesh_shells *found) {
    mesh_closer *work = all->work;
    TRY(NEW(work->mem, all->shells, found->count, work->err));
    for (size_t s = 0; s < found->count; s++) {
        const mesh *surface = &found->shells[s];
        double volume = mesh_volume(surface);
        double area = mesh_area(surface);
        if (area > 0 &&
            fabs(volume) > area * ROUNDING_THICKNESS * box3_magnitude(mesh_bounds(surface))) {
            all->shells[all->count++] = (shell){
                .surface = surface, .number = s, .volume = volume, .thickness = volume / area};
        }
    }
    if (all->count == 0) {
        return FAIL(work->err, STATUS_INPUT,
                    "the mesh encloses no volume: it is flat, or has each face in both directions");
    }
    qsort(all->shells, all->count, sizeof *all->shells, larger_first);
    return STATUS_OK;
}

static status build_bounds(nesting *all) {
    box3 *boxes;
    TRY(NEW(all->work->mem, boxes, all->count, all->work->err));
    for (size_t s = 0; s < all->count; s++) {
        boxes[s] = mesh_bounds(all->shells[s].surface);
    }
    return box_tree_build(all->work->mem, boxes, all->count, &all->bounds, all->work->err);
}

/* The side that starts farthest along the axis. Of several, it is that of the largest triangle. */
static uint32_t extreme_side(const mesh *surface, int axis, double sign) {
    uint32_t best = 0;
    double furthest = -INFINITY;
    double largest = 0;
    for (uint32_t side = 0; side < 3 * surface->triangle_count; side++) {
        double reach = sign * vec3_along(surface->points[side_from(surface, side)], axis);
        double size = reach >= furthest ? vec3_length(mesh_normal(surface, side / 3)) : 0;
        if (size > (reach > furthest ? 0 : largest)) {
            best = side;
            furthest = reach;
            largest = size;
        }
    }
    return best;
}

static vec3 probe_of(const shell *of, int probe) {
    const mesh *surface = of->surface;
    uint32_t side = extreme_side(surface, probe / 2, probe % 2 ? -1 : 1);
    vec3 extreme = surface->points[side_from(surface, side)];
    vec3 normal = mesh_normal(surface, side / 3);
    vec3 offset = vec3_scale(normal, -PROBE_DEPTH * of->thickness / vec3_length(normal));
    for (uint32_t k = 0; k < 2; k++) {
        vec3 other = surface->points[surface->triangles[side / 3].corner[(side + 1 + k) % 3]];
        offset = vec3_add(offset, vec3_scale(vec3_sub(other, extreme), PROBE_SHARES[k]));
    }
    return vec3_add(extreme, offset);
}

/* Finds the smallest of the first `oriented` shells that winds around the point, or NULL if the
 * point is not in their solid. */
static status shell_around(nesting *all, size_t oriented, vec3 point, const shell **around) {
    int total = 0;
    size_t smallest = 0;
    size_t s;
    for (size_t cursor = 0; box_tree_next(&all->bounds, (box3){point, point}, &cursor, &s);) {
        shell *other = &all->shells[s];
        if (s >= oriented) {
            continue;
        }
        if (other->triangles.count == 0) {
            TRY(mesh_triangle_tree(all->work->mem, other->surface, &other->triangles,
                                   all->work->err));
        }
        int winding = mesh_winding(other->surface, &other->triangles, point);
        total += other->turned ? -winding : winding;
        smallest = winding != 0 ? MAX(smallest, s) : smallest;
    }
    *around = total > 0 ? &all->shells[smallest] : NULL;
    return STATUS_OK;
}

static status orient_shell(nesting *all, size_t s) {
    shell *own = &all->shells[s];
    bool among_turned = true;
    own->turned = own->volume < 0;
    for (int probe = 0; probe < PROBES; probe++) {
        const shell *around;
        TRY(shell_around(all, s, probe_of(own, probe), &around));
        if (!around) {
            return STATUS_OK;
        }
        among_turned &= around->turned;
    }
    own->turned = among_turned;
    return STATUS_OK;
}

status orient_shells(mesh_closer *work) {
    mesh_shells found;
    nesting all = {.work = work};
    bool *is_turned;
    TRY(mesh_shells_find(work->mem, work->solid, &work->edges, &found, work->err));
    TRY(measure_shells(&all, &found));
    TRY(build_bounds(&all));
    TRY(NEW(work->mem, is_turned, found.count, work->err));
    for (size_t s = 0; s < all.count; s++) {
        if (all.shells[s].volume < 0 || work->repairs->turned_shells > 0) {
            TRY(orient_shell(&all, s));
            is_turned[all.shells[s].number] = all.shells[s].turned;
            work->repairs->turned_shells += all.shells[s].turned;
        }
    }
    if (work->repairs->turned_shells == 0) {
        return STATUS_OK;
    }
    for (size_t t = 0; t < work->solid->triangle_count; t++) {
        if (is_turned[found.shell_of[t]]) {
            work->solid->triangles[t] = triangle_reversed(work->solid->triangles[t]);
        }
    }
    mesh_edges_update(work->solid, &work->edges);
    return STATUS_OK;
}
