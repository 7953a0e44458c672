/* The model of a file with faces. A body is built once, however many parts place it. */
#include "geometry/distance/builder.h"

typedef struct {
    uint32_t root;
    double gap;
    index_range anchors; /* none until it is built */
} built_body;

/* An arc of 45 degrees stays below this bend, and the squared distance from a point near such a
 * tile can still be shown to be convex. */
static const tiling COARSE_TILING = {
    .most_bend = {0.75, 0.75}, .least_share = 0x1p-3, .longest_cut = INFINITY};

/* Fine tiles and their forms take about 50 KB for each face, and 3 KB for each control point. */
enum { MOST_FINE_FACES = 1 << 14, MOST_FINE_POINTS = 1 << 18 };

/* Points come by the million, so it pays to make tiles in which nearly all need only one look.
 * Finer ones than these cost as much in the tree as they save. */
static tiling tiling_for_points(const brep *given) {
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
    tiling fine = {.most_bend = {0.25, 0.4},
                   .least_share = 0x1p-4,
                   .longest_cut = 0.04 * size,
                   .keeps_forms = true};
    return faces > MOST_FINE_FACES || points > MOST_FINE_POINTS ? COARSE_TILING : fine;
}

static status add_face(face_builder *b, uint32_t number) {
    distance_model *model = b->model;
    TRY(trims_add_face(b->mem, b->scratch, &model->trims, b->face, &b->trims, b->err));
    TRY(PUSH(b->mem, model->faces, b->err,
             (model_face){b->trims.root, number, b->face->is_reversed, b->face->gap}));
    TRY(add_surface_tiles(b));
    TRY(add_edge_tiles(b));
    return PUSH(b->mem, model->anchors, b->err, model->tiles.at[model->tiles.count - 1].panel);
}

/* `blank` has all that its faces share. */
static status add_body(face_builder blank, const brep_body *body, built_body *out) {
    node_list leaves = {0};
    blank.leaves = &leaves;
    out->anchors = (index_range){blank.model->anchors.count, body->faces.count};
    for (uint32_t f = 0; f < body->faces.count; f++) {
        face_builder b = blank;
        b.face = &body->faces.at[f];
        TRY_AT(add_face(&b, f), b.err, "face %u: ", f);
        out->gap = fmax(out->gap, b.face->gap);
        arena_free(b.scratch);
    }
    TRY(plant_tree(blank.mem, blank.model, &leaves, &out->root, blank.err));
    arena_free(blank.for_body);
    return STATUS_OK;
}

status build_faces(arena *mem, arena *scratch, const brep *given, bool is_for_points,
                   distance_model *model, error *err) {
    built_body *bodies;
    tiling grain = is_for_points ? tiling_for_points(given) : COARSE_TILING;
    face_builder blank = {mem, .model = model, .last_shell = NOT_ROUND, .grain = grain, .err = err};
    TRY(arena_within(scratch, &blank.for_body, err));
    TRY(arena_within(scratch, &blank.scratch, err));
    TRY(NEW(scratch, bodies, given->bodies.count, err));
    TRY(NEW(mem, model->part_names, given->parts.count, err));
    TRY(NEW(mem, model->anchors_of_part, given->parts.count, err));
    size_t first_face = 0;
    for (size_t p = 0; p < given->parts.count; p++) {
        const brep_part *part = &given->parts.at[p];
        const brep_body *body = &given->bodies.at[part->body];
        built_body *built = &bodies[part->body];
        if (built->anchors.count == 0) {
            TRY_AT(add_body(blank, body, built), err, "part '%s', ", part->name);
        }
        TRY(PUSH(mem, model->parts, err,
                 (model_part){part->placed, built->root, (uint32_t)first_face, body->is_solid,
                              .gap = built->gap}));
        model->anchors_of_part[p] = built->anchors;
        TRY(HAVE(model->part_names[p] = arena_printf(mem, "%s", part->name), err));
        first_face += body->faces.count;
    }
    return finish_model(mem, scratch, model, err);
}
