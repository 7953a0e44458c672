#include "geometry/brep/faces.h"

#include "geometry/brep/edges.h"

/* The rounding of a file's coordinates, as a share of the largest: IGES files often have nine
 * digits. It is at most MOST_ROUNDING of the model's size, since a model that is far from the
 * origin was written with more digits, or is of no use. */
#define FILE_ROUNDING 1e-8
#define MOST_ROUNDING 1e-6

/* The widest gaps between neighbouring faces, as shares of a body's size. They cover what the
 * reader accepts as one sheet and as one solid, beyond the tolerance that the file states. */
#define SHEET_GAP 2e-4
#define SOLID_GAP 1e-2

/* A box of parameters is widened by this share of its sides, so that a face just beside it counts
 * (heuristic). A larger value only keeps more spans. */
#define BESIDE 0x1p-8

bool face_meets(const face_set *set, const face_boundary *of, const interval *box) {
    interval wider[2];
    for (size_t a = 0; a < 2; a++) {
        interval own = of->trims.spans[a].at[span_holding(&of->trims.spans[a], box[a].lower)];
        double margin = BESIDE * (box[a].upper - box[a].lower + BESIDE * (own.upper - own.lower));
        wider[a] = (interval){box[a].lower - margin, box[a].upper + margin};
    }
    trim_tables tables = trims_on_host(&set->store);
    chord_list chords;
    return trims_cover(&tables, of->trims.root, wider, &chords) != COVER_NONE;
}

static size_t spans_of(const face_boundary *of) {
    return of->trims.spans[0].count * of->trims.spans[1].count;
}

static status bound_face(arena *mem, face_set *set, const brep_face *given, face_boundary *out,
                         error *err) {
    TRY(trims_add_face(mem, mem, &set->store, given, &out->trims, err));
    TRY(NEW(mem, out->is_used, spans_of(out), err));
    const span_list *spans = out->trims.spans;
    for (size_t k = 0; k < spans_of(out); k++) {
        interval box[2] = {spans[0].at[k / spans[1].count], spans[1].at[k % spans[1].count]};
        out->is_used[k] = face_meets(set, out, box);
    }
    return STATUS_OK;
}

static status add_use(arena *mem, face_set *set, face_boundary *boundary, size_t part, error *err) {
    const face_use *last = set->uses.count > 0 ? &set->uses.at[set->uses.count - 1] : NULL;
    face_use added = {boundary, last ? last->first_span + spans_of(last->boundary) : 0, part};
    return PUSH(mem, set->uses, err, added);
}

static status place_faces(arena *mem, const brep *given, spline_model *out, error *err) {
    nurbs_list shapes = {0};
    for (const brep_part *part = given->parts.at; part < given->parts.at + given->parts.count;
         part++) {
        const brep_body *body = &given->bodies.at[part->body];
        for (size_t f = 0; f < body->faces.count; f++) {
            nurbs moved;
            TRY(shape_placed(mem, &body->faces.at[f].surface, 1, &part->placed, &moved, err));
            TRY(PUSH(mem, shapes, err, moved));
        }
    }
    return model_of_shapes(mem, shapes, out, err);
}

/* `boundaries` are those of the part's body, or NULL before the first use of that body. */
static status add_part(arena *mem, face_set *set, const spline_model *model, const brep *given,
                       size_t part, face_boundary **boundaries, error *err) {
    const brep_body *body = &given->bodies.at[given->parts.at[part].body];
    index_range faces = {set->uses.count, body->faces.count};
    bool is_new = !*boundaries;
    if (is_new) {
        TRY(NEW(mem, *boundaries, faces.count, err));
    }
    box3 bounds = box3_empty();
    for (size_t f = 0; f < faces.count; f++) {
        if (is_new) {
            TRY_AT(bound_face(mem, set, &body->faces.at[f], *boundaries + f, err), err,
                   "face %zu: ", faces.first + f);
        }
        TRY(add_use(mem, set, *boundaries + f, part, err));
        bounds = box3_join(bounds, face_in_model(set, model, faces.first + f).bounds);
    }
    if (!is_new) {
        return STATUS_OK;
    }
    double widest = (body->is_solid ? SOLID_GAP : SHEET_GAP) * box3_extent(bounds);
    gap_limits limits = {faces, set->rounding, widest, body->is_solid};
    return find_edges(mem, set, model, limits, err);
}

status model_of_brep(arena *mem, const brep *given, spline_model *out, error *err) {
    face_set *set;
    face_boundary **boundaries;
    TRY(NEW(mem, set, 1, err));
    TRY(HAVE(boundaries = arena_alloc(mem, given->bodies.count, sizeof(face_boundary *)), err));
    TRY(place_faces(mem, given, out, err));
    set->rounding =
        fmin(FILE_ROUNDING * box3_magnitude(out->bounds), MOST_ROUNDING * box3_extent(out->bounds));
    for (size_t p = 0; p < given->parts.count; p++) {
        TRY(add_part(mem, set, out, given, p, &boundaries[given->parts.at[p].body], err));
    }
    out->faces = set;
    return STATUS_OK;
}

status faces_of_surfaces(arena *mem, const spline_model *model, double gap, const face_set **out,
                         error *err) {
    face_set *set;
    face_boundary *boundaries;
    TRY(NEW(mem, set, 1, err));
    TRY(NEW(mem, boundaries, model->shapes.count, err));
    for (size_t f = 0; f < model->shapes.count; f++) {
        TRY(bound_face(mem, set, &(brep_face){.surface = model->shapes.at[f]}, &boundaries[f],
                       err));
        TRY(add_use(mem, set, &boundaries[f], f, err));
    }
    *out = set;
    return find_edges(mem, set, model, (gap_limits){{0, set->uses.count}, gap, gap, false}, err);
}

bool span_is_used(const spline_model *model, size_t span_index) {
    if (!model->faces) {
        return true;
    }
    const face_use *use = &model->faces->uses.at[model->features.at[span_index].shape];
    return use->boundary->is_used[span_index - use->first_span];
}

trimmed_face face_in_model(const face_set *set, const spline_model *model, size_t index) {
    const face_use *use = &set->uses.at[index];
    trimmed_face made = {.set = set,
                         .boundary = use->boundary,
                         .model = model,
                         .index = index,
                         .spans = model->features.at + use->first_span,
                         .bounds = box3_empty()};
    for (size_t a = 0; a < 2; a++) {
        const span_list *spans = &use->boundary->trims.spans[a];
        made.domain[a] = (interval){spans->at[0].lower, spans->at[spans->count - 1].upper};
    }
    for (size_t k = 0; k < spans_of(use->boundary); k++) {
        if (use->boundary->is_used[k]) {
            made.bounds = box3_join(made.bounds, made.spans[k].bounds);
        }
    }
    return made;
}

size_t face_span_holding(const face_boundary *of, const double *uv) {
    const span_list *spans = of->trims.spans;
    return span_holding(&spans[0], uv[0]) * spans[1].count + span_holding(&spans[1], uv[1]);
}

patch_point face_at(const trimmed_face *of, const double *uv) {
    const patch *own = &of->spans[face_span_holding(of->boundary, uv)];
    double at[2] = {interval_place(own->range[0], uv[0]), interval_place(own->range[1], uv[1])};
    patch_point here = patch_evaluate(own, at);
    for (size_t a = 0; a < 2; a++) {
        here.tangent[a] = vec3_scale(here.tangent[a], 1 / interval_radius(own->range[a]));
    }
    return here;
}

static patch_point evaluate_face(const void *of, const double *uv) {
    return face_at(of, uv);
}

patch_point face_project(const trimmed_face *of, vec3 point, const interval *limits, double *uv) {
    surface_projector with = {
        .evaluate = evaluate_face, .surface = of, .limits = limits, .rule = SURFACE_DAMPED};
    patch_point here;
    project_onto_surface(&with, point, uv, &here);
    return here;
}

bool face_holds(const trimmed_face *of, const double *uv) {
    trim_tables tables = trims_on_host(&of->set->store);
    return trims_hold(&tables, of->boundary->trims.root, uv[0], uv[1]);
}

bool face_is_under(const trimmed_face *of, vec3 point, double reach, double *projection) {
    box3 near = box3_widen(box3_of(point, point), reach);
    for (size_t cursor = 0, k; box_tree_next(&of->model->tree, near, &cursor, &k);) {
        const patch *own = &of->model->features.at[k];
        double uv[2] = {interval_middle(own->range[0]), interval_middle(own->range[1])};
        if (k < of->model->spans && own->shape == of->index &&
            vec3_distance(face_project(of, point, own->range, uv).point, point) <= reach &&
            face_holds(of, uv)) {
            for (size_t a = 0; a < 2 && projection; a++) {
                projection[a] = uv[a];
            }
            return true;
        }
    }
    return false;
}
