/* Builds the model of a B-rep. A body is built once, however many parts place it. */
#include "geometry/distance/builder.h"

typedef struct {
    uint32_t root;
    double gap;
    index_range samples; /* empty until the body is built */
} built_body;

/* A circular arc of 45 degrees stays below this curvature, and the squared distance from a point
 * near such a cell can still be shown to be convex. */
static const subdivision_rule COARSE_CELLS = {
    .most_curvature = {0.75, 0.75}, .least_share = 0x1p-3, .longest_cut = INFINITY};

/* Fine cells and their enclosures take about 50 KB for each face, and 3 KB for each control point.
 * These limits keep either under a gigabyte. */
enum { MOST_FINE_FACES = 1 << 14, MOST_FINE_POINTS = 1 << 18 };

/* Points come by the million, so it pays to make leaf cells that nearly no point has to halve.
 * Finer cells than these cost as much in the BVH as they save. */
static subdivision_rule rule_for_points(const brep *given) {
    size_t faces = 0;
    size_t points = 0;
    double size = 0;
    for (const brep_body *body = given->bodies.at; body < given->bodies.at + given->bodies.count;
         body++) {
        box3 bounds = box3_empty();
        for (size_t f = 0; f < body->faces.count; f++) {
            const nurbs *surface = &body->faces.at[f].surface;
            bounds = box3_join(bounds, nurbs_bounds(surface));
            points += surface->size[0] * surface->size[1];
        }
        faces += body->faces.count;
        size = fmax(size, box3_extent(bounds));
    }
    subdivision_rule fine = {.most_curvature = {0.25, 0.4},
                             .least_share = 0x1p-4,
                             .longest_cut = 0.04 * size,
                             .keeps_enclosures = true};
    return faces > MOST_FINE_FACES || points > MOST_FINE_POINTS ? COARSE_CELLS : fine;
}

static status add_face(face_builder *b, uint32_t number) {
    distance_model *model = b->model;
    TRY(trims_add_face(b->mem, b->scratch, &model->trims, b->face, &b->trims, b->err));
    TRY(PUSH(b->mem, model->faces, b->err,
             (model_face){b->trims.root, number, b->face->is_reversed, b->face->gap}));
    TRY(add_surface_cells(b));
    TRY(add_edge_cells(b));
    return PUSH(b->mem, model->samples, b->err, model->cells.at[model->cells.count - 1].patch);
}

/* `blank` is a builder with all that the body's faces share. */
static status add_body(face_builder blank, const brep_body *body, built_body *out) {
    node_list leaves = {0};
    blank.leaves = &leaves;
    out->samples = (index_range){blank.model->samples.count, body->faces.count};
    for (uint32_t f = 0; f < body->faces.count; f++) {
        face_builder b = blank;
        b.face = &body->faces.at[f];
        TRY(stop_hook_poll(b.stop, b.err));
        TRY_AT(add_face(&b, f), b.err, "face %u: ", f);
        out->gap = fmax(out->gap, b.face->gap);
        arena_free(b.scratch);
    }
    TRY(build_bvh4(blank.mem, blank.model, &leaves, blank.stop, &out->root, blank.err));
    arena_free(blank.for_body);
    return STATUS_OK;
}

status distance_model_of_brep(arena *mem, const brep *given, distance_model_use use, stop_hook stop,
                              distance_model *out, error *err) {
    arena *scratch;
    built_body *bodies;
    *out = (distance_model){0};
    TRY(arena_within(mem, &scratch, err));
    subdivision_rule rule = use == MODEL_FOR_POINTS ? rule_for_points(given) : COARSE_CELLS;
    face_builder blank = {.mem = mem,
                          .model = out,
                          .last_round_index = NO_ROUND_BOUND,
                          .rule = rule,
                          .stop = stop,
                          .err = err};
    TRY(arena_within(scratch, &blank.for_body, err));
    TRY(arena_within(scratch, &blank.scratch, err));
    TRY(NEW(scratch, bodies, given->bodies.count, err));
    TRY(NEW(mem, out->part_names, given->parts.count, err));
    TRY(NEW(mem, out->samples_of_part, given->parts.count, err));
    size_t first_face = 0;
    for (size_t p = 0; p < given->parts.count; p++) {
        const brep_part *part = &given->parts.at[p];
        const brep_body *body = &given->bodies.at[part->body];
        built_body *built = &bodies[part->body];
        if (built->samples.count == 0) {
            TRY_AT(add_body(blank, body, built), err, "part '%s', ", part->name);
        }
        TRY(PUSH(mem, out->parts, err,
                 (model_part){.placed = part->placed,
                              .root = built->root,
                              .first_face = (uint32_t)first_face,
                              .is_solid = body->is_solid,
                              .gap = built->gap}));
        out->samples_of_part[p] = built->samples;
        TRY(HAVE(out->part_names[p] = arena_printf(mem, "%s", part->name), err));
        first_face += body->faces.count;
    }
    status outcome = finish_model(mem, scratch, out, err);
    arena_free(scratch);
    return outcome;
}
