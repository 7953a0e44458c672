#include "geometry/curves/arcs.h"

status trace_branches(arena *mem, const curve_cover *cover, curve_set *out, error *err) {
    arc_set set = {mem, cover, cover->width, cover->space, .err = err};
    arc_graph graph = {0};
    *out = (curve_set){.width = cover->width, .space = cover->space};
    set.arcs = cover->sampled;
    if (cover->seeds.count > 0) {
        TRY(start_arcs(&set));
        TRY(refine_arcs(&set));
    }
    TRY(clip_arcs(&set));
    TRY(join_arcs(&set, &graph));
    return walk_graph(&set, &graph, out);
}

status trace_curves(arena *mem, const curve_cover *cover, curve_set *out, error *err) {
    TRY(trace_branches(mem, cover, out, err));
    return fit_branches(&(arc_set){mem, cover, cover->width, cover->space, .err = err}, out);
}
