#include "geometry/boundary/select_shells.h"

#include "core/disjoint_sets.h"

/* A cavity with no triangle wider than this is thinner than any tolerance, and is filled. */
#define LEAST_WIDTH 0x1p-42

/* An open component with nothing in front would show that a facet is missing. This many are tried.
 */
enum { MOST_AUDITS = 32 };

typedef struct {
    const fragment *widest; /* NULL unless this is a root */
    uint64_t open_edges, edges;
    bool is_outermost, is_tested;
} component;

typedef struct {
    size_t outermost; /* closed components */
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

/* The outer shell reaches farthest. If no other closed component does, it needs no test. */
static status choose_probes(component *components, size_t count, case_tally *tallies,
                            facet_probe *probes, size_t *tested, error *err) {
    for (const component *own = components; own < components + count; own++) {
        if (own->widest) {
            tallies[own->widest->case_index].outermost += own->is_outermost && own->open_edges == 0;
        }
    }
    *tested = 0;
    for (component *own = components; own < components + count; own++) {
        if (!own->widest || own->widest->width < LEAST_WIDTH) {
            continue;
        }
        case_tally *tally = &tallies[own->widest->case_index];
        own->is_tested = own->open_edges == 0 ? !own->is_outermost || tally->outermost > 1
                                              : is_nearly_closed(own->open_edges, own->edges) &&
                                                    tally->audits++ < MOST_AUDITS;
        if (own->is_tested && !own->widest->probe_is_inside) {
            return FAIL(err, STATUS_DEGENERATE, "no point was found inside a face");
        }
        probes[*tested] = own->widest->probe;
        *tested += own->is_tested;
    }
    return STATUS_OK;
}

status choose_shells(arena *mem, const joined_fragments *joined, const boundary_parts *parts,
                     uint32_t *shells, boundary *out, error *err) {
    component *components;
    facet_probe *probes;
    uint32_t *covered;
    case_tally *tallies;
    size_t tested;
    TRY(NEW(mem, tallies, parts->fused_cases.count, err));
    TRY(NEW(mem, components, joined->count, err));
    TRY(NEW(mem, probes, joined->count, err));
    TRY(NEW(mem, covered, joined->count, err));
    sum_up_components(joined, components);
    TRY(choose_probes(components, joined->count, tallies, probes, &tested, err));
    TRY(tested > 0 ? parts->is_covered(parts->solid, probes, tested, covered, err) : STATUS_OK);
    uint32_t shell_count = 0;
    for (uint32_t p = 0; p < joined->count; p++) {
        const component *own = &components[p];
        bool kept = own->is_tested ? !*covered++
                                   : own->is_outermost && own->open_edges == 0 &&
                                         own->widest->width >= LEAST_WIDTH;
        if ((kept || parts->is_full) && own->open_edges > 0) {
            return FAIL(err, STATUS_DEGENERATE, "a shell is open");
        }
        tallies[joined->fragments[p].case_index].has_outer |= kept && own->is_outermost;
        out[joined->fragments[p].case_index].shell_count += kept;
        shells[p] = kept          ? shell_count++
                    : own->widest ? NOWHERE
                                  : shells[sets_root(joined->parents, p)];
    }
    for (size_t s = 0; s < parts->fused_cases.count; s++) {
        if (!tallies[s].has_outer && !parts->is_unbounded && !parts->is_full) {
            return FAIL(err, STATUS_DEGENERATE, "the outer shell is open");
        }
    }
    return STATUS_OK;
}
