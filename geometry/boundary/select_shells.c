#include "geometry/boundary/select_shells.h"

#include <assert.h>

#include "core/disjoint_sets.h"
#include "kernels/boundary/perturbation.h"

/* A cavity with no triangle wider than this, in the scaled coordinates of the table of points, is
 * filled. The width is that of the perturbation's noise, and so below any tolerance. */
#define LEAST_WIDTH PERTURBATION_NOISE

/* An *audit* tests a component that is nearly closed. If it has no solid in front, a facet is
 * missing and the attempt fails. Each case audits at most this many, which bounds the cost of the
 * check. */
enum { MOST_AUDITS = 32 };

typedef struct {
    const fragment *widest; /* its widest fragment; NULL unless this is a root of the forest */
    uint64_t open_edges, edges;
    bool is_outermost, is_tested;
} component;

typedef struct {
    size_t outermost; /* the closed components that reach farthest along x */
    size_t audits;
    bool has_outer;
} case_tally;

static void sum_up_components(const joined_fragments *joined, component *components) {
    for (uint32_t p = 0; p < joined->count; p++) {
        const fragment *part = &joined->fragments[p];
        component *whole = &components[sets_root(joined->parents, p)];
        whole->widest = !whole->widest || part->width > whole->widest->width ? part : whole->widest;
        whole->open_edges += part->open_edges + joined->unmatched[p];
        whole->edges += part->edges;
        whole->is_outermost |= part->is_outermost != 0;
    }
}

/* Decides which components to test, and lists their probes. The outer shell reaches farthest along
 * x, so it needs no test unless another closed component reaches as far. */
static attempt_outcome choose_probes(component *components, size_t count, case_tally *tallies,
                                     facet_probe *probes, size_t *tested) {
    for (const component *own = components; own < components + count; own++) {
        if (own->widest) {
            tallies[own->widest->case_index].outermost += own->is_outermost && own->open_edges == 0;
        }
    }
    for (component *own = components; own < components + count; own++) {
        if (!own->widest || own->widest->width < LEAST_WIDTH) {
            continue;
        }
        case_tally *tally = &tallies[own->widest->case_index];
        if (own->open_edges == 0) {
            own->is_tested = !own->is_outermost || tally->outermost > 1;
        } else {
            own->is_tested =
                is_nearly_closed(own->open_edges, own->edges) && tally->audits++ < MOST_AUDITS;
        }
        if (own->is_tested && !own->widest->probe_is_inside) {
            return ATTEMPT_NO_PROBE;
        }
        probes[*tested] = own->widest->probe;
        *tested += own->is_tested;
    }
    return ATTEMPT_VALID;
}

/* `covered` has a word for each component that was tested, in order. */
static attempt_outcome number_shells(const boundary_attempt *attempt,
                                     const joined_fragments *joined, const component *components,
                                     const uint32_t *covered, case_tally *tallies, uint32_t *shells,
                                     boundary_mesh *out) {
    uint32_t shell_count = 0;
    for (uint32_t f = 0; f < joined->count; f++) {
        const component *own = &components[f];
        if (!own->widest) {
            uint32_t root = sets_root(joined->parents, f);
            assert(root < f);
            shells[f] = shells[root];
            continue;
        }
        bool is_kept = own->is_tested ? !*covered++
                                      : own->is_outermost && own->open_edges == 0 &&
                                            own->widest->width >= LEAST_WIDTH;
        if ((is_kept || attempt->is_full) && own->open_edges > 0) {
            return ATTEMPT_OPEN_SHELL;
        }
        tallies[joined->fragments[f].case_index].has_outer |= is_kept && own->is_outermost;
        out[joined->fragments[f].case_index].shell_count += is_kept;
        shells[f] = is_kept ? shell_count++ : NOWHERE;
    }
    for (size_t c = 0; c < attempt->fused_cases.count; c++) {
        if (!tallies[c].has_outer && !attempt->is_complement && !attempt->is_full) {
            return ATTEMPT_OPEN_OUTER_SHELL;
        }
    }
    return ATTEMPT_VALID;
}

status select_shells(boundary_attempt *attempt, arena *mem, const joined_fragments *joined,
                     uint32_t *shells, boundary_mesh *out, error *err) {
    component *components;
    facet_probe *probes;
    uint32_t *covered;
    case_tally *tallies;
    size_t tested = 0;
    TRY(NEW(mem, tallies, attempt->fused_cases.count, err));
    TRY(NEW(mem, components, joined->count, err));
    TRY(NEW(mem, probes, joined->count, err));
    TRY(NEW(mem, covered, joined->count, err));
    sum_up_components(joined, components);
    attempt->outcome = choose_probes(components, joined->count, tallies, probes, &tested);
    if (attempt->outcome == ATTEMPT_VALID && tested > 0) {
        TRY(attempt->problem->source->test_probes(attempt, probes, tested, covered, err));
    }
    if (attempt->outcome == ATTEMPT_VALID) {
        attempt->outcome =
            number_shells(attempt, joined, components, covered, tallies, shells, out);
    }
    return STATUS_OK;
}
