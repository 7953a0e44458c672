#include "jobs/curves/arcs.h"

status trace_curves(arena *mem, const curve_cover *cover, curve_set *out, error *err) {
    arc_set set = {mem, cover, cover->width, cover->space, .err = err};
    arc_graph graph = {0};
    *out = (curve_set){.width = cover->width, .space = cover->space};
    TRY(start_arcs(&set));
    TRY(refine_arcs(&set));
    TRY(clip_arcs(&set));
    TRY(join_arcs(&set, &graph));
    TRY(walk_graph(&set, &graph, out));
    for (size_t b = 0; b < out->branches.count; b++) {
        TRY(fit_branch(&set, b, out));
        out->length += out->branches.at[b].length;
    }
    for (size_t k = 0; k < out->fits[0].count && cover->tolerance > 0; k++) {
        out->misses_tolerance |= out->fits[0].at[k].error > cover->tolerance;
    }
    return STATUS_OK;
}
