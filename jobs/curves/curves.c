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
    for (branch *next = out->branches.at; next < out->branches.at + out->branches.count; next++) {
        TRY(fit_branch(&set, next));
        out->length += next->length;
        out->misses_tolerance |= cover->tolerance > 0 && next->fit_error > cover->tolerance;
    }
    return STATUS_OK;
}
