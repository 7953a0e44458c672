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
    model_node root;
    stretch anchors;
} built_body;

static status add_face(face_builder *b, model_node *root) {
    distance_model *model = b->model;
    TRY(trims_add_face(b->mem, b->scratch, &model->trims, b->face, &b->trims, b->err));
    model->faces.at[model->faces.count - 1].trims = b->trims.root;
    TRY(add_surface_tiles(b));
    TRY(add_edge_tiles(b));
    return plant_tree(b->mem, model, &b->leaves, root, b->err);
}

static status add_body(arena *mem, arena *scratch, distance_model *model, const brep_body *body,
                       built_body *out, error *err) {
    node_list faces = {.count = body->faces.count};
    arena *for_face;
    out->anchors = (stretch){model->anchors.count, faces.count};
    TRY(NEW(scratch, faces.at, faces.count, err));
    TRY(arena_within(scratch, &for_face, err));
    for (size_t f = 0; f < faces.count; f++) {
        const brep_face *face = &body->faces.at[f];
        face_builder b = {mem, for_face, model, face, .last_shell = NOT_ROUND, .err = err};
        TRY(PUSH(mem, model->faces, err,
                 (model_face){.number = (uint32_t)f, .is_reversed = face->is_reversed}));
        TRY_AT(add_face(&b, &faces.at[f]), err, "face %zu: ", f);
        TRY(PUSH(mem, model->anchors, err, model->tiles.at[model->tiles.count - 1].panel));
        arena_free(for_face);
    }
    return plant_tree(mem, model, &faces, &out->root, err);
}

/* The box around the leaves, which is tighter than that around the root's. */
static box3 bounds_below(const distance_model *model, const model_node *node, const placement *move,
                         box3 so_far) {
    oriented_box box = box_placed(&node->box, move);
    vec3 reach = {box_reach(&box, vec3_of(1, 0, 0)), box_reach(&box, vec3_of(0, 1, 0)),
                  box_reach(&box, vec3_of(0, 0, 1))};
    box3 joined =
        box3_join(so_far, box3_of(vec3_sub(box.centre, reach), vec3_add(box.centre, reach)));
    if (node->kind != NODE_FORK ||
        (vec3_equal(joined.lower, so_far.lower) && vec3_equal(joined.upper, so_far.upper))) {
        return joined;
    }
    so_far = bounds_below(model, &model->nodes.at[node->link], move, so_far);
    return bounds_below(model, &model->nodes.at[node->link + 1], move, so_far);
}

/* Plants the tree over the parts, whose bodies have theirs. */
static status finish_model(arena *mem, arena *scratch, distance_model *model, error *err) {
    node_list parts = {.count = model->parts.count};
    box3 bounds = box3_empty();
    TRY(NEW(scratch, parts.at, parts.count, err));
    for (size_t p = 0; p < parts.count; p++) {
        const model_part *part = &model->parts.at[p];
        const model_node *body = &model->nodes.at[part->root];
        parts.at[p] =
            (model_node){box_placed(&body->box, &part->placed), (uint32_t)p, NODE_PART, NOT_ROUND};
        bounds = bounds_below(model, body, &part->placed, bounds);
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
    size_t first = model->nodes.count;
    model_node root;
    TRY(plant_tree(mem, model, &parts, &root, err));
    model->root = (uint32_t)model->nodes.count;
    TRY(PUSH(mem, model->nodes, err, root));
    TRY(NEW(mem, model->part_nodes, parts.count, err));
    for (size_t n = first; n < model->nodes.count; n++) {
        if (model->nodes.at[n].kind == NODE_PART) {
            model->part_nodes[model->nodes.at[n].link] = (uint32_t)n;
        }
    }
    return STATUS_OK;
}

static status build_faces(arena *mem, arena *scratch, const brep *given, distance_model *model,
                          error *err) {
    built_body *bodies;
    uint32_t *roots; /* 0 until the body is built, and then 1 more than its root */
    TRY(NEW(scratch, bodies, given->bodies.count, err));
    TRY(NEW(scratch, roots, given->bodies.count, err));
    TRY(NEW(mem, model->part_names, given->parts.count, err));
    TRY(NEW(mem, model->anchors_of_part, given->parts.count, err));
    size_t first_face = 0;
    for (size_t p = 0; p < given->parts.count; p++) {
        const brep_part *part = &given->parts.at[p];
        const brep_body *body = &given->bodies.at[part->body];
        built_body *built = &bodies[part->body];
        if (roots[part->body] == 0) {
            TRY_AT(add_body(mem, scratch, model, body, built, err), err, "part '%s', ", part->name);
            TRY(PUSH(mem, model->nodes, err, built->root));
            roots[part->body] = (uint32_t)model->nodes.count;
        }
        TRY(PUSH(mem, model->parts, err,
                 (model_part){part->placed, roots[part->body] - 1, (uint32_t)first_face,
                              body->is_solid}));
        model->anchors_of_part[p] = built->anchors;
        TRY(HAVE(model->part_names[p] = arena_printf(mem, "%s", part->name), err));
        first_face += body->faces.count;
    }
    return finish_model(mem, scratch, model, err);
}

status distance_model_of_brep(arena *mem, const brep *given, distance_model *out, error *err) {
    arena scratch = {0};
    *out = (distance_model){0};
    status outcome = build_faces(mem, &scratch, given, out, err);
    arena_free(&scratch);
    return outcome;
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
        leaves.at[t] = (model_node){box_of_triangle(own), (uint32_t)t, NODE_TRIANGLE, NOT_ROUND};
    }
    model_node root;
    TRY(plant_tree(mem, model, &leaves, &root, err));
    TRY(PUSH(mem, model->parts, err,
             (model_part){placement_identity(), (uint32_t)model->nodes.count, 0, is_solid}));
    TRY(PUSH(mem, model->nodes, err, root));
    TRY(NEW(mem, model->part_names, 1, err));
    model->part_names[0] = "mesh";
    TRY(anchor_shells(mem, scratch, given, model, err));
    return finish_model(mem, scratch, model, err);
}

status distance_model_of_mesh(arena *mem, const mesh *given, bool is_solid, distance_model *out,
                              error *err) {
    arena scratch = {0};
    *out = (distance_model){0};
    status outcome = build_triangles(mem, &scratch, given, is_solid, out, err);
    arena_free(&scratch);
    return outcome;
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

static status read_with(arena *mem, arena *scratch, const input_file *file, buffer *notices,
                        distance_model *out, error *err) {
    if (model_file_has_faces(file->path, file->bytes)) {
        brep faces;
        TRY(brep_parse(scratch, file->path, file->bytes, &faces, err));
        TRY_AT(distance_model_of_brep(mem, &faces, out, err), err, "%s: ", file->path);
        return STATUS_OK;
    }
    mesh triangles;
    bool is_solid;
    TRY(read_mesh(scratch, file, notices, &triangles, &is_solid, err));
    TRY_AT(distance_model_of_mesh(mem, &triangles, is_solid, out, err), err, "%s: ", file->path);
    return STATUS_OK;
}

static status read_model(arena *mem, const input_file *file, buffer *notices, void *item,
                         error *err) {
    arena scratch = {0};
    status outcome = read_with(mem, &scratch, file, notices, item, err);
    arena_free(&scratch);
    return outcome;
}

const shelf_kind DISTANCE_MODELS = {sizeof(distance_model), .read = read_model};

model_view model_on_host(const distance_model *of) {
    return (model_view){of->nodes.at,     of->parts.at,           of->faces.at,
                        of->panels.at,    of->terms.at,           of->tiles.at,
                        of->triangles.at, of->shells.at,          trims_on_host(&of->trims),
                        of->root,         of->triangles.count > 0};
}

status model_on_device(device *dev, arena *mem, const distance_model *of, model_view *out,
                       error *err) {
    *out = model_on_host(of);
    TRY(DEVICE_LEND(dev, mem, out->nodes, of->nodes.count, err));
    TRY(DEVICE_LEND(dev, mem, out->parts, of->parts.count, err));
    TRY(DEVICE_LEND(dev, mem, out->faces, of->faces.count, err));
    TRY(DEVICE_LEND(dev, mem, out->panels, of->panels.count, err));
    TRY(DEVICE_LEND(dev, mem, out->terms, of->terms.count, err));
    TRY(DEVICE_LEND(dev, mem, out->tiles, of->tiles.count, err));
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
