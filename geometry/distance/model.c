#include "geometry/distance/model.h"

#include "kernels/distance/closest.h"
#include "kernels/distance/pair_query.h"

/* The default tolerance, as a share of a model's size. docs/distance.md promises it. */
#define DEFAULT_DISTANCE_SHARE CONTACT_SHARE

model_view model_on_host(const distance_model *of) {
    return (model_view){.blocks = of->blocks.at,
                        .parts = of->parts.at,
                        .faces = of->faces.at,
                        .patches = of->patches.at,
                        .terms = of->terms.at,
                        .cells = of->cells.at,
                        .enclosures = of->enclosures.at,
                        .triangles = of->triangles.at,
                        .round_bounds = of->round_bounds.at,
                        .trims = trims_on_host(&of->trims),
                        .root = of->root,
                        .is_mesh = of->triangles.count > 0,
                        .error_bound = of->error_bound};
}

status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err) {
    *out = model_on_host(of);
    TRY(DEVICE_MAP(dev, mem, out->blocks, of->blocks.count, err));
    TRY(DEVICE_MAP(dev, mem, out->parts, of->parts.count, err));
    TRY(DEVICE_MAP(dev, mem, out->faces, of->faces.count, err));
    TRY(DEVICE_MAP(dev, mem, out->patches, of->patches.count, err));
    TRY(DEVICE_MAP(dev, mem, out->terms, of->terms.count, err));
    TRY(DEVICE_MAP(dev, mem, out->cells, of->cells.count, err));
    if (out->enclosures) {
        TRY(DEVICE_MAP(dev, mem, out->enclosures, of->enclosures.count, err));
    }
    TRY(DEVICE_MAP(dev, mem, out->triangles, of->triangles.count, err));
    TRY(DEVICE_MAP(dev, mem, out->round_bounds, of->round_bounds.count, err));
    TRY(DEVICE_MAP(dev, mem, out->trims.nodes, of->trims.nodes.count, err));
    TRY(DEVICE_MAP(dev, mem, out->trims.arcs, of->trims.arcs.count, err));
    return DEVICE_MAP(dev, mem, out->trims.terms, of->trims.terms.count, err);
}

/* The factor of 2 leaves as much again for the error of a target's own coordinates. */
double least_distance_tolerance(double error_bound) {
    return 2 * LEAST_TOLERANCE_IN_ERROR_BOUNDS * error_bound;
}

double distance_tolerance(double wanted, double size, double error_bound) {
    return fmax(wanted > 0 ? wanted : DEFAULT_DISTANCE_SHARE * size,
                least_distance_tolerance(error_bound));
}
