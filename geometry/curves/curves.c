#include <assert.h>

#include "geometry/curves/arcs.h"

status trace_branches(arena *mem, const curve_cover *cover, curve_set *out, error *err) {
    arc_set set = {mem, cover, cover->width, cover->space, cover->sampled, err};
    assert(cover->space <= cover->width && cover->width <= CURVE_MAX_WIDTH);
    assert(cover->domains <= CURVE_MAX_DOMAINS);
    arc_graph graph = {0};
    *out = (curve_set){.width = cover->width, .space = cover->space};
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
    return fit_branches(&(arc_set){mem, cover, cover->width, cover->space, {0}, err}, out);
}
