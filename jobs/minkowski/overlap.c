#include "jobs/minkowski/sum.h"

/* Keeps a launch far below the 2^31 items that it may have. */
enum { MOST_ITEMS = 1 << 26 };

typedef struct {
    court *high;
    arena *mem;
    summand solids[2];
    const double *radii;
    hierarchy trees[2];
    const probe *probes; /* on the device */
    uint32_t *covered;   /* on the host */
    size_t count;
    error *err;
} tester;

static status index_triangles(tester *t, size_t s) {
    device *dev = t->high->dev;
    triangle_box_args args = {t->high->bench.points, .solid = t->solids[s]};
    size_t count = args.solid.count_with_copies;
    TRY(DEVICE_NEW(dev, t->mem, args.boxes, count, t->err));
    TRY(DEVICE_NEW(dev, t->mem, args.indices, count, t->err));
    TRY(DEVICE_LAUNCH(dev, bound_triangles, &args, count, t->err));
    return hierarchy_of(dev, t->mem, args.boxes, (selection){args.indices, count}, t->radii[s],
                        &t->trees[s], t->err);
}

/* Runs one part of the test, with `each` items for every probe that is not yet known to be covered.
 */
static status apply_test(tester *t, kernel_id kernel, size_t asking, size_t each) {
    device *dev = t->high->dev;
    LIST(uint32_t) open = {0};
    for (uint32_t p = 0; p < t->count; p++) {
        TRY(t->covered[p] ? STATUS_OK : PUSH(t->mem, open, t->err, p));
    }
    TRY(open.count > 0 && !t->trees[1 - asking].nodes ? index_triangles(t, 1 - asking) : STATUS_OK);
    size_t most = MOST_ITEMS / each + 1;
    for (size_t first = 0; first < open.count; first += most) {
        size_t count = MIN(most, open.count - first);
        overlap_args args = {.asking = t->solids[asking],
                             .searched = t->solids[1 - asking],
                             .tree = t->trees[1 - asking],
                             .probes = t->probes,
                             .chosen = open.at + first};
        TRY(DEVICE_MIRROR(dev, t->mem, args.chosen, count, t->err));
        TRY(DEVICE_NEW(dev, t->mem, args.covered, count, t->err));
        hearing test = {{kernel, &args, count * each, .heavy = true},
                        &args.court,
                        .reset = {args.covered, 0},
                        count};
        TRY(court_hear(t->high, NULL, test, t->err));
        TRY(DEVICE_FETCH(dev, t->mem, args.covered, count, t->err));
        for (size_t k = 0; k < count; k++) {
            t->covered[open.at[first + k]] = args.covered[k];
        }
    }
    return STATUS_OK;
}

static status test_probes(tester *t) {
    device *dev = t->high->dev;
    size_t smaller = t->solids[1].triangle_count < t->solids[0].triangle_count;
    TRY(DEVICE_MIRROR(dev, t->mem, t->probes, t->count, t->err));
    TRY(solid_upload(dev, t->mem, &t->solids[0], t->err));
    TRY(solid_upload(dev, t->mem, &t->solids[1], t->err));
    TRY(apply_test(t, KERNEL_contain_anchors, smaller, t->solids[smaller].anchor_count));
    TRY(apply_test(t, KERNEL_cross_surfaces, smaller, t->solids[smaller].triangle_count));
    return apply_test(t, KERNEL_contain_anchors, 1 - smaller, t->solids[1 - smaller].anchor_count);
}

status sum_covers(void *perturbed, const probe *probes, size_t count, uint32_t *covered,
                  error *err) {
    const perturbed_sum *own = perturbed;
    arena mem = {0};
    tester t = {own->high,
                &mem,
                {own->summands[0], own->summands[1]},
                own->radii,
                .probes = probes,
                .count = count,
                .err = err};
    t.covered = covered;
    status outcome = test_probes(&t);
    arena_free(&mem);
    return outcome;
}
