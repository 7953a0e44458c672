/* From faces to shells.
 *
 * A component of faces is the wall of one cell of the arrangement, and a cell is all solid or all
 * empty. The wall of an empty cell is closed, since nothing of it is blocked. So the boundary is
 * the closed components that have no solid in front. */
#include "jobs/boundary/shells.h"

/* A cavity with no triangle wider than this is far below any tolerance, and is filled. */
#define LEAST_WIDTH 0x1p-40

/* An open component with nothing in front would show that a facet is missing. This many are tried.
 */
enum { MOST_AUDITS = 32 };

typedef struct {
    court *high;
    device *dev;
    arena *mem;
    const boundary_parts *parts;
    patchwork all;
    face_counts total;
    size_t component_count;
    component *on_device, *components;
    uint32_t *labels; /* by component */
    error *err;
} stitcher;

static size_t bytes_of(face_counts counts) {
    return counts.faces * sizeof(face) + counts.edges * sizeof(face_edge) +
           counts.triangles * sizeof(triangle) + counts.points * sizeof(vec3);
}

static face_counts counts_added(face_counts a, face_counts b) {
    return (face_counts){a.faces + b.faces, a.edges + b.edges, a.triangles + b.triangles,
                         a.points + b.points};
}

static status count_faces(stitcher *s) {
    for (size_t g = 0; g < s->parts->group_count; g++) {
        for (span rest = s->parts->faces[g]; rest.size > 0;) {
            face_counts counts;
            span_get(&rest, &counts, sizeof counts);
            span_take(&rest, bytes_of(counts));
            TRY(span_check(&rest, s->err));
            s->total = counts_added(s->total, counts);
            if (MAX(s->total.edges, s->total.triangles) >= BOUNDARY_MAX_COUNT) {
                return FAIL(s->err, STATUS_MEMORY, "the faces have over 2^30 edges");
            }
        }
    }
    return STATUS_OK;
}

static status upload_array(const stitcher *s, void *to, span *from, size_t bytes) {
    return device_upload(s->dev, to, span_take(from, bytes).data, bytes, s->err);
}

static status upload_patch(const stitcher *s, span *rest, face_counts *at) {
    const face_arrays *in = &s->all.in;
    face_counts counts;
    span_get(rest, &counts, sizeof counts);
    rebase_args args = {in->faces + at->faces, *at};
    TRY(upload_array(s, args.faces, rest, counts.faces * sizeof(face)));
    TRY(upload_array(s, in->edges + at->edges, rest, counts.edges * sizeof(face_edge)));
    TRY(upload_array(s, in->triangles + at->triangles, rest, counts.triangles * sizeof(triangle)));
    TRY(upload_array(s, in->points + at->points, rest, counts.points * sizeof(vec3)));
    *at = counts_added(*at, counts);
    return DEVICE_LAUNCH(s->dev, rebase_faces, &args, counts.faces, s->err);
}

static status upload_faces(stitcher *s) {
    face_arrays *in = &s->all.in;
    TRY(count_faces(s));
    s->all.face_count = s->total.faces;
    TRY(DEVICE_NEW(s->dev, s->mem, in->faces, s->total.faces + (size_t)1, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, in->edges, s->total.edges, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, in->triangles, s->total.triangles, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, in->points, s->total.points, s->err));
    face_counts at = {0};
    for (size_t g = 0; g < s->parts->group_count; g++) {
        for (span rest = s->parts->faces[g]; rest.size > 0;) {
            TRY(upload_patch(s, &rest, &at));
        }
    }
    face end = {.id = NOWHERE, at.edges, at.triangles, at.points};
    return device_upload(s->dev, in->faces + at.faces, &end, sizeof end, s->err);
}

static status join_faces(stitcher *s) {
    patchwork *all = &s->all;
    size_t faces = all->face_count;
    TRY(DEVICE_FILLED(s->dev, s->mem, all->of_facet, s->parts->facet_count, 0, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->owner, s->total.edges, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->twin, s->total.edges, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->parents, faces, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->labels, faces, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->tallies, faces, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, all->outermost, faces, s->err));
    TRY(DEVICE_LAUNCH(s->dev, index_faces, all, faces, s->err));
    TRY(DEVICE_LAUNCH(s->dev, match_edges, all, faces, s->err));
    return DEVICE_LAUNCH(s->dev, tally_components, all, faces, s->err);
}

/* Those that are closed, or nearly so. */
static status find_components(stitcher *s) {
    component_args args = {.all = s->all};
    selection roots;
    TRY(DEVICE_NEW(s->dev, s->mem, args.flags, s->all.face_count, s->err));
    TRY(DEVICE_LAUNCH(s->dev, flag_components, &args, s->all.face_count, s->err));
    TRY(select_flagged(s->dev, s->mem, args.flags, s->all.face_count, &roots, s->err));
    args.roots = roots.at;
    TRY(DEVICE_NEW(s->dev, s->mem, args.components, roots.count, s->err));
    TRY(DEVICE_LAUNCH(s->dev, list_components, &args, roots.count, s->err));
    s->component_count = roots.count;
    s->components = s->on_device = args.components;
    TRY(DEVICE_FETCH(s->dev, s->mem, s->components, roots.count, s->err));
    return NEW(s->mem, s->labels, roots.count, s->err);
}

static status publish_labels(const stitcher *s) {
    label_args args = {s->all, s->on_device, s->labels};
    TRY(DEVICE_MIRROR(s->dev, s->mem, args.labels, s->component_count, s->err));
    return DEVICE_LAUNCH(s->dev, label_components, &args, s->component_count, s->err);
}

/* The outer shell reaches farthest. If no other closed component does, it needs no test. */
static status choose_for_testing(const stitcher *s, size_t *count) {
    size_t outermost = 0;
    for (size_t c = 0; c < s->component_count; c++) {
        outermost += s->components[c].is_closed && s->components[c].is_outermost;
    }
    size_t audits = 0;
    *count = 0;
    for (size_t c = 0; c < s->component_count; c++) {
        const component *own = &s->components[c];
        bool tested = own->is_closed ? !own->is_outermost || outermost > 1 : audits++ < MOST_AUDITS;
        s->labels[c] = tested ? (uint32_t)(*count)++ : NOWHERE;
    }
    return outermost > 0 ? STATUS_OK : FAIL(s->err, STATUS_DEGENERATE, "the outer shell is open");
}

/* Sets a word for each component that is tested: whether it is to be dropped. */
static status test_components(const stitcher *s, size_t count, uint32_t *dropped) {
    sample_args args = {.all = s->all};
    TRY(publish_labels(s));
    TRY(DEVICE_FILLED(s->dev, s->mem, args.widest, count, 0, s->err));
    TRY(DEVICE_NEW(s->dev, s->mem, args.samples, count, s->err));
    TRY(DEVICE_LAUNCH(s->dev, rank_faces, &args, s->all.face_count, s->err));
    TRY(DEVICE_LAUNCH(s->dev, take_samples, &args, count, s->err));
    TRY(DEVICE_FETCH(s->dev, s->mem, args.samples, count, s->err));
    probe *probes;
    TRY(NEW(s->mem, probes, count, s->err));
    for (size_t i = 0; i < count; i++) {
        if (!args.samples[i].is_inside && args.samples[i].width >= LEAST_WIDTH) {
            return FAIL(s->err, STATUS_DEGENERATE, "no point was found inside a face");
        }
        probes[i] = args.samples[i].point;
        dropped[i] = args.samples[i].width < LEAST_WIDTH;
    }
    return s->parts->is_covered(s->parts->solid, probes, count, dropped, s->err);
}

static status number_shells(const stitcher *s, const uint32_t *dropped, size_t *shells) {
    bool has_outer = false;
    *shells = 0;
    for (size_t c = 0; c < s->component_count; c++) {
        const component *own = &s->components[c];
        bool kept = s->labels[c] != NOWHERE ? !dropped[s->labels[c]] : own->is_closed;
        if (kept && !own->is_closed) {
            return FAIL(s->err, STATUS_DEGENERATE, "a shell is open");
        }
        has_outer |= kept && own->is_outermost;
        s->labels[c] = kept ? (uint32_t)(*shells)++ : NOWHERE;
    }
    return has_outer ? publish_labels(s)
                     : FAIL(s->err, STATUS_DEGENERATE, "the outer shell is open");
}

status boundary_stitch(court *high, arena *mem, const boundary_parts *parts, boundary *out,
                       error *err) {
    stitcher s = {high, high->dev, .parts = parts,
                  .all = {high->bench.points, .reach = parts->reach}, .err = err};
    size_t tested;
    uint32_t *dropped;
    TRY(arena_within(mem, &s.mem, err));
    TRY(upload_faces(&s));
    TRY(join_faces(&s));
    TRY(find_components(&s));
    TRY(choose_for_testing(&s, &tested));
    TRY(NEW(s.mem, dropped, tested, err));
    TRY(tested > 0 ? test_components(&s, tested, dropped) : STATUS_OK);
    TRY(number_shells(&s, dropped, &out->shell_count));
    mesh_args args = {s.all, .origin = parts->origin, .unit = parts->unit};
    TRY(write_shells(s.dev, mem, args, s.total.edges, out, err));
    arena_free(s.mem);
    return STATUS_OK;
}
