#include "jobs/distance/model.h"

#include "core/disjoint_sets.h"
#include "core/mesh_close.h"
#include "io/brep_file.h"
#include "io/mesh_file.h"
#include "jobs/distance/builder.h"
#include "kernels/distance/closest.h"

/* Of the model's size. */
#define DEFAULT_TOLERANCE 1e-6

/* Bounds multiply up to six lengths. */
#define LEAST_SIZE 1e-18

typedef struct {
    uint32_t root;
    stretch anchors; /* none until it is built */
} built_body;

/* An arc of 45 degrees stays below this bend, and the squared distance from a point near such a
 * tile can still be shown to be convex. */
static const tiling COARSE_TILING = {
    .most_bend = {0.75, 0.75}, .least_share = 0x1p-3, .longest_cut = INFINITY};

/* Fine tiles and their forms take about 50 KB for each face, and 3 KB for each control point. */
enum { MOST_FINE_FACES = 1 << 14, MOST_FINE_POINTS = 1 << 18 };

static box3 with_control_points(box3 bounds, const nurbs *surface) {
    for (size_t k = 0; k < surface->size[0] * surface->size[1]; k++) {
        const double *point = surface->points + 3 * k;
        bounds = box3_with(bounds, vec3_of(point[0], point[1], point[2]));
    }
    return bounds;
}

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
            bounds = with_control_points(bounds, surface);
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
             (model_face){b->trims.root, number, b->face->is_reversed}));
    TRY(add_surface_tiles(b));
    TRY(add_edge_tiles(b));
    return PUSH(b->mem, model->anchors, b->err, model->tiles.at[model->tiles.count - 1].panel);
}

/* `blank` has all that its faces share. */
static status add_body(face_builder blank, const brep_body *body, built_body *out) {
    node_list leaves = {0};
    blank.leaves = &leaves;
    out->anchors = (stretch){blank.model->anchors.count, body->faces.count};
    for (uint32_t f = 0; f < body->faces.count; f++) {
        face_builder b = blank;
        b.face = &body->faces.at[f];
        TRY_AT(add_face(&b, f), b.err, "face %u: ", f);
        arena_free(b.scratch);
    }
    TRY(plant_tree(blank.mem, blank.model, &leaves, &out->root, blank.err));
    arena_free(blank.for_body);
    return STATUS_OK;
}

/* The box around the leaves, which is tighter than that around the root's. */
static box3 bounds_below(const model_view *model, uint32_t at, const placement *move, box3 so_far) {
    const model_node *node = node_of(model, at);
    oriented_box box = box_of_node(model, at);
    box = box_placed(&box, move);
    vec3 reach = {box_reach(&box, vec3_of(1, 0, 0)), box_reach(&box, vec3_of(0, 1, 0)),
                  box_reach(&box, vec3_of(0, 0, 1))};
    box3 joined =
        box3_join(so_far, box3_of(vec3_sub(box.centre, reach), vec3_add(box.centre, reach)));
    if (node->kind != NODE_FORK ||
        (vec3_equal(joined.lower, so_far.lower) && vec3_equal(joined.upper, so_far.upper))) {
        return joined;
    }
    for (uint32_t k = 0; k < FORK_WIDTH && model->forks[node->link].nodes[k].kind != NODE_NONE;
         k++) {
        so_far = bounds_below(model, node->link * FORK_WIDTH + k, move, so_far);
    }
    return so_far;
}

/* Plants the tree over the parts, whose bodies have theirs. */
static status finish_model(arena *mem, arena *scratch, distance_model *model, error *err) {
    node_list parts = {.count = model->parts.count};
    box3 bounds = box3_empty();
    model_view view = model_on_host(model);
    TRY(NEW(scratch, parts.at, parts.count, err));
    for (size_t p = 0; p < parts.count; p++) {
        const model_part *part = &model->parts.at[p];
        oriented_box body = box_of_node(&view, part->root);
        parts.at[p] =
            (loose_node){box_placed(&body, &part->placed), {(uint32_t)p, NODE_PART, NOT_ROUND}};
        bounds = bounds_below(&view, part->root, &part->placed, bounds);
        model->magnitude = fmax(model->magnitude, vec3_max_norm(part->placed.shift));
        model->solids += part->is_solid;
    }
    model->size = box3_extent(bounds);
    model->magnitude = fmax(model->magnitude, box3_magnitude(bounds));
    model->doubt += 4 * COORDINATE_DOUBT * model->magnitude;
    if (!(model->size >= LEAST_SIZE && model->magnitude + model->doubt <= 1 / LEAST_SIZE)) {
        return FAIL(err, STATUS_INPUT,
                    "its size is %g and its coordinates reach %g; use a unit in which both are "
                    "between %g and %g",
                    model->size, model->magnitude, LEAST_SIZE, 1 / LEAST_SIZE);
    }
    uint32_t first = (uint32_t)model->forks.count * FORK_WIDTH;
    TRY(plant_tree(mem, model, &parts, &model->root, err));
    TRY(NEW(mem, model->part_nodes, parts.count, err));
    view = model_on_host(model);
    for (uint32_t n = first; n <= model->root; n++) {
        if (node_of(&view, n)->kind == NODE_PART) {
            model->part_nodes[node_of(&view, n)->link] = n;
        }
    }
    return STATUS_OK;
}

static status build_faces(arena *mem, arena *scratch, const brep *given, tiling grain,
                          distance_model *model, error *err) {
    built_body *bodies;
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
                 (model_part){part->placed, built->root, (uint32_t)first_face, body->is_solid}));
        model->anchors_of_part[p] = built->anchors;
        TRY(HAVE(model->part_names[p] = arena_printf(mem, "%s", part->name), err));
        first_face += body->faces.count;
    }
    return finish_model(mem, scratch, model, err);
}

/* Along its longest side. */
static oriented_box box_of_triangle(const model_triangle *of) {
    vec3 sides[3];
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        sides[k] = vec3_sub(of->corner[(k + 1) % 3], of->corner[k]);
        longest =
            vec3_dot(sides[k], sides[k]) > vec3_dot(sides[longest], sides[longest]) ? k : longest;
    }
    matrix3 axes = frame_along(sides[longest], sides[(longest + 1) % 3]);
    box3 local = box3_empty();
    for (int k = 0; k < 3; k++) {
        local = box3_with(local, matrix_apply(&axes, vec3_sub(of->corner[k], of->corner[0])));
    }
    return (oriented_box){vec3_add(of->corner[0], matrix_undo(&axes, box3_centre(local))), axes,
                          vec3_scale(vec3_sub(local.upper, local.lower), 0.5)};
}

static status anchor_shells(arena *mem, arena *scratch, const mesh *given, distance_model *model,
                            error *err) {
    uint32_t *parents;
    bool *has_anchor;
    TRY(sets_new(scratch, given->point_count, &parents, err));
    TRY(NEW(scratch, has_anchor, given->point_count, err));
    for (size_t t = 0; t < given->triangle_count; t++) {
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[1]);
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[2]);
    }
    for (size_t t = 0; t < given->triangle_count; t++) {
        uint32_t shell = sets_root(parents, given->triangles[t].corner[0]);
        TRY(has_anchor[shell] ? STATUS_OK : PUSH(mem, model->anchors, err, (uint32_t)t));
        has_anchor[shell] = true;
    }
    TRY(NEW(mem, model->anchors_of_part, 1, err));
    model->anchors_of_part->count = model->anchors.count;
    return STATUS_OK;
}

static status build_triangles(arena *mem, arena *scratch, const mesh *given, bool is_solid,
                              distance_model *model, error *err) {
    node_list leaves = {.count = given->triangle_count};
    model->triangles.count = leaves.count;
    TRY(NEW(scratch, leaves.at, leaves.count, err));
    TRY(NEW(mem, model->triangles.at, leaves.count, err));
    for (size_t t = 0; t < leaves.count; t++) {
        model_triangle *own = &model->triangles.at[t];
        for (int k = 0; k < 3; k++) {
            own->corner[k] = given->points[given->triangles[t].corner[k]];
        }
        leaves.at[t] = (loose_node){box_of_triangle(own), {(uint32_t)t, NODE_TRIANGLE, NOT_ROUND}};
    }
    uint32_t root;
    TRY(plant_tree(mem, model, &leaves, &root, err));
    TRY(PUSH(mem, model->parts, err, (model_part){placement_identity(), root, 0, is_solid}));
    TRY(NEW(mem, model->part_names, 1, err));
    model->part_names[0] = "mesh";
    TRY(anchor_shells(mem, scratch, given, model, err));
    return finish_model(mem, scratch, model, err);
}

/* A mesh that is no solid is still a surface, and is taken as the file has it. */
static status read_mesh(arena *scratch, const input_file *file, buffer *notices, mesh *out,
                        bool *is_solid, error *err) {
    mesh_repairs repairs;
    TRY(mesh_parse(scratch, file->path, file->bytes, out, err));
    status closing = mesh_close(scratch, out, &repairs, err);
    *is_solid = closing == STATUS_OK;
    if (closing == STATUS_INPUT) {
        buffer_printf(notices, "%s has no inside: %s\n", file->path, err->message);
        return mesh_parse(scratch, file->path, file->bytes, out, err);
    }
    TRY(closing);
    const char *repaired = mesh_repairs_text(scratch, &repairs);
    TRY(HAVE(repaired, err));
    if (repaired[0] != '\0') {
        buffer_printf(notices, "%s: %s\n", file->path, repaired);
    }
    return STATUS_OK;
}

static status read_with(arena *mem, arena *scratch, const input_file *file, bool is_for_points,
                        buffer *notices, distance_model *out, error *err) {
    if (model_file_has_faces(file->path, file->bytes)) {
        brep faces;
        TRY(brep_parse(scratch, file->path, file->bytes, &faces, err));
        tiling grain = is_for_points ? tiling_for_points(&faces) : COARSE_TILING;
        TRY_AT(build_faces(mem, scratch, &faces, grain, out, err), err, "%s: ", file->path);
        return STATUS_OK;
    }
    mesh triangles;
    bool is_solid;
    TRY(read_mesh(scratch, file, notices, &triangles, &is_solid, err));
    TRY_AT(build_triangles(mem, scratch, &triangles, is_solid, out, err), err, "%s: ", file->path);
    return STATUS_OK;
}

static status read_for_points(arena *mem, const input_file *file, buffer *notices, void *item,
                              error *err) {
    arena scratch = {0};
    status outcome = read_with(mem, &scratch, file, true, notices, item, err);
    arena_free(&scratch);
    return outcome;
}

static status read_for_pairs(arena *mem, const input_file *file, buffer *notices, void *item,
                             error *err) {
    arena scratch = {0};
    status outcome = read_with(mem, &scratch, file, false, notices, item, err);
    arena_free(&scratch);
    return outcome;
}

const shelf_kind MODELS_FOR_POINTS = {sizeof(distance_model), .read = read_for_points};
const shelf_kind MODELS_FOR_PAIRS = {sizeof(distance_model), .read = read_for_pairs};

model_view model_on_host(const distance_model *of) {
    return (model_view){of->forks.at,  of->parts.at,
                        of->faces.at,  of->panels.at,
                        of->terms.at,  of->tiles.at,
                        of->forms.at,  of->triangles.at,
                        of->shells.at, trims_on_host(&of->trims),
                        of->root,      of->triangles.count > 0};
}

status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err) {
    *out = model_on_host(of);
    TRY(DEVICE_LEND(dev, mem, out->forks, of->forks.count, err));
    TRY(DEVICE_LEND(dev, mem, out->parts, of->parts.count, err));
    TRY(DEVICE_LEND(dev, mem, out->faces, of->faces.count, err));
    TRY(DEVICE_LEND(dev, mem, out->panels, of->panels.count, err));
    TRY(DEVICE_LEND(dev, mem, out->terms, of->terms.count, err));
    TRY(DEVICE_LEND(dev, mem, out->tiles, of->tiles.count, err));
    TRY(out->forms ? DEVICE_LEND(dev, mem, out->forms, of->forms.count, err) : STATUS_OK);
    TRY(DEVICE_LEND(dev, mem, out->triangles, of->triangles.count, err));
    TRY(DEVICE_LEND(dev, mem, out->shells, of->shells.count, err));
    TRY(DEVICE_LEND(dev, mem, out->trims.nodes, of->trims.nodes.count, err));
    TRY(DEVICE_LEND(dev, mem, out->trims.arcs, of->trims.arcs.count, err));
    return DEVICE_LEND(dev, mem, out->trims.terms, of->trims.terms.count, err);
}

status distance_tolerance(double size, double doubt, double *tolerance, error *err) {
    double least = 2 * LEAST_TOLERANCE_IN_DOUBTS * doubt;
    if (*tolerance > 0 && *tolerance < least) {
        return FAIL(err, STATUS_INPUT,
                    "with these coordinates, double precision needs a --tolerance of at least %.1e",
                    1.1 * least);
    }
    *tolerance = *tolerance > 0 ? *tolerance : fmax(DEFAULT_TOLERANCE * size, least);
    return STATUS_OK;
}
