#include "jobs/input_overlay.h"

#include <assert.h>
#include <string.h>

#include "core/hash.h"
#include "core/tessellate.h"
#include "geometry/pose.h"
#include "io/file.h"
#include "io/model_file.h"
#include "io/result_figures.h"
#include "jobs/assignments.h"

/* A model's faces share about ALL_CELLS grid cells by their size, and each face has between
 * LEAST_STEPS and MOST_STEPS across. These trade a picture's smoothness for its time and memory. */
enum { MOST_STEPS = 128, LEAST_STEPS = 6, ALL_CELLS = 1 << 17 };

/* What the case had in one column of the case table, or in one range of --vary. */
typedef struct {
    const char *name, *text;
} recorded_cell;

typedef struct {
    arena *mem;
    const input_search *search;
    const provenance *origin;
    const job *kind;
    LIST(recorded_cell) cells; /* without blank cells and labels */
    error *err;
} overlay_builder;

/* The value of the first line "PREFIXNAME: VALUE" of the result's settings, or NULL. */
static const char *recorded_setting(const overlay_builder *b, const char *prefix,
                                    const char *name) {
    const char *key = arena_printf(b->mem, "\n%s%s: ", prefix, name);
    const char *line = key ? strstr(b->origin->settings, key) : NULL;
    return line ? arena_text(b->mem, line + strlen(key), strcspn(line + strlen(key), "\n")) : NULL;
}

static const char *cell_text(const overlay_builder *b, const char *name) {
    for (size_t c = 0; c < b->cells.count; c++) {
        if (strcmp(b->cells.at[c].name, name) == 0) {
            return b->cells.at[c].text;
        }
    }
    return NULL;
}

/* The columns before `status` hold what varied between the cases. */
static status list_cells(overlay_builder *b, const result_view *one) {
    result_view left;
    TRY(result_copy_view(b->mem, one, &left, b->err));
    for (size_t c = 0; c < schema_find(one->schema, 0, "status"); c++) {
        datum next = result_next(&left, c);
        recorded_cell cell = {one->schema->columns.at[c].name, next.text};
        if (!next.text) {
            cell.text =
                isnan(next.real) ? "" : arena_printf(b->mem, "%s", number_format(next.real).text);
        }
        const char *as_label = arena_printf(b->mem, "\n--label: %s\n", cell.name);
        if (!cell.text || !as_label) {
            return OUT_OF_MEMORY(b->err);
        }
        if (cell.text[0] != '\0' && !strstr(b->origin->settings, as_label)) {
            TRY(PUSH(b->mem, b->cells, b->err, cell));
        }
    }
    return STATUS_OK;
}

/* Reads the case's value of one of the job's parameters into `out`, by the rules of a run: the
 * recorded cells become a batch of one row. */
static status read_parameter(const overlay_builder *b, const char *name, void *out) {
    size_t index = parameter_find(b->kind->parameters, name);
    assert(index != SIZE_MAX);
    job_parameter declared = b->kind->parameters[index];
    declared.offset = 0;
    argument given = {.text = recorded_setting(b, "--", name)};
    batch cases = SINGLE_CASE;
    case_range one = {.all = &cases, .count = 1};
    buffer *row;
    TRY(buffer_new(b->mem, 1, &row, b->err));
    for (size_t c = 0; c < b->cells.count; c++) {
        TRY(batch_add_column(b->mem, &cases, b->cells.at[c].name, b->err));
    }
    TRY(parameter_read_option(b->mem, &declared, given.text, out, b->err));
    TRY(parameter_bind(&declared, &cases, &given, b->err));
    for (size_t c = 0; c < b->cells.count; c++) {
        TRY(batch_decode_cell(&cases.settings.at[c], b->cells.at[c].text, row, b->err));
    }
    TRY(buffer_check(row, b->err));
    TRY(case_range_open(b->mem, &one, buffer_view(row), b->err));
    return parameter_read_case(&declared, &given, &one, 0, out, b->err);
}

/* The index among the result's files of the case's file for an input, or SIZE_MAX. The case table
 * is the last of those files, and the paths in its cells are relative to it. */
static size_t file_of_input(const overlay_builder *b, const char *input) {
    const provenance *origin = b->origin;
    const char *name = origin->input_count > 0 ? cell_text(b, input) : NULL;
    const char *path =
        name ? path_beside(b->mem, origin->inputs[origin->input_count - 1], name) : NULL;
    const char *hash = recorded_setting(b, "", input);
    for (size_t f = 0; hash && f < origin->input_count; f++) {
        if (path ? strcmp(path, origin->inputs[f]) == 0
                 : strcmp(hash, origin->input_hashes[f]) == 0) {
            return f;
        }
    }
    return SIZE_MAX;
}

/* Release 0.2.0 converted STEP and IGES to other bytes, and recorded the hash of those. */
static bool has_hash(const input_file *file, const char *recorded) {
    hash_text hash = hash_digest(file->bytes);
    if (strcmp(hash.text, recorded) != 0 && model_file_is_cad(file->bytes) &&
        model_file_hash_of_release_0_2(file->path, &hash, &(error){0}) != STATUS_OK) {
        return false;
    }
    return strcmp(hash.text, recorded) == 0;
}

static status fetch_file(const overlay_builder *b, size_t f, input_file *out) {
    const job_request *loaded = b->search->loaded;
    if (loaded && f < loaded->files.count) {
        *out = loaded->files.at[f];
        return STATUS_OK;
    }
    const char *path = b->origin->inputs[f];
    const char *candidates[] = {path, path_beside(b->mem, b->search->result_path, path)};
    buffer *ignored_notices;
    TRY(buffer_new(b->mem, 1, &ignored_notices, b->err));
    for (size_t k = 0; k < COUNT_OF(candidates); k++) {
        out->path = candidates[k];
        if (out->path && file_is_plain(out->path) &&
            job_read_file(b->mem, b->kind, out, ignored_notices, b->err) == STATUS_OK &&
            has_hash(out, b->origin->input_hashes[f])) {
            return STATUS_OK;
        }
    }
    return FAIL(b->err, STATUS_INPUT, "%s is gone, or has changed", path);
}

static double face_size(const brep_face *face) {
    return box3_extent(nurbs_bounds(&face->surface));
}

static status add_brep(const overlay_builder *b, const brep *model, const placement *placed,
                       overlay_shape *shape) {
    double squares = 0;
    for (size_t p = 0; p < model->parts.count; p++) {
        const brep_body *body = &model->bodies.at[model->parts.at[p].body];
        for (size_t f = 0; f < body->faces.count; f++) {
            squares += pow(face_size(&body->faces.at[f]), 2);
        }
    }
    for (size_t p = 0; p < model->parts.count; p++) {
        const brep_body *body = &model->bodies.at[model->parts.at[p].body];
        placement whole = placement_compose(placed, &model->parts.at[p].placed);
        for (size_t f = 0; f < body->faces.count; f++) {
            double steps = face_size(&body->faces.at[f]) * sqrt(ALL_CELLS / squares);
            steps = fmin(fmax(steps, LEAST_STEPS), MOST_STEPS);
            TRY(tessellate_face(b->mem, &body->faces.at[f], &whole, (size_t)steps, &shape->faces,
                                &shape->edges, b->err));
        }
    }
    return STATUS_OK;
}

static status add_mesh(const overlay_builder *b, const mesh *model, const placement *placed,
                       figure *faces) {
    uint32_t first = (uint32_t)faces->points.count;
    for (size_t k = 0; k < model->point_count; k++) {
        TRY(PUSH(b->mem, faces->points, b->err, placement_apply(placed, model->points[k])));
    }
    for (size_t k = 0; k < 3 * model->triangle_count; k++) {
        TRY(PUSH(b->mem, faces->corners, b->err, first + model->triangles[k / 3].corner[k % 3]));
    }
    return STATUS_OK;
}

static status add_model(const overlay_builder *b, const input_file *file, const placement *placed,
                        overlay_shape *shape) {
    parsed_model model;
    TRY(model_parse(b->mem, file->path, file->bytes, NEEDS_MODEL, &model, b->err));
    if (model.kind == MODEL_IS_MESH) {
        return add_mesh(b, &model.triangles, placed, &shape->faces);
    }
    if (model.kind == MODEL_IS_SPLINES && model.splines.at[0].axes == 1) {
        for (size_t k = 0; k < model.splines.count; k++) {
            TRY(tessellate_curve(b->mem, &model.splines.at[k], placed, &shape->curves, b->err));
        }
        return STATUS_OK;
    }
    TRY(model_splines_to_brep(b->mem, file->path, &model, b->err));
    return add_brep(b, &model.faces, placed, shape);
}

static status add_input(const overlay_builder *b, size_t input, input_overlay *out) {
    const job_input *declared = &b->kind->inputs[input];
    size_t f = file_of_input(b, declared->name);
    if (f == SIZE_MAX) {
        return STATUS_OK;
    }
    input_file file = {.input = input};
    pose moved = {0};
    TRY(fetch_file(b, f, &file));
    if (declared->shown == SHOWN_POSED) {
        TRY(read_parameter(b, "rotate-b", &moved.degrees));
        TRY(read_parameter(b, "translate-b", &moved.shift));
    }
    placement placed = placement_of(pose_rotation(&moved), moved.shift);
    overlay_shape *shape = &out->shapes[input % OVERLAY_SHAPES];
    shape->names = shape->names ? arena_printf(b->mem, "%s, %s", shape->names, declared->name)
                                : declared->name;
    return add_model(b, &file, &placed, shape);
}

/* An unknown's range is that of the column box.NAME, else of the column box, else of the option. */
static status add_search_box(const overlay_builder *b, const column *unknowns, input_overlay *out) {
    assignment_list of_option = {0};
    assignment_list of_case = {0};
    TRY(read_parameter(b, "box", &of_option));
    TRY(parse_assignments(b->mem, cell_text(b, "box"), ASSIGNS_RANGE, &of_case, b->err));
    interval sides[3] = {0};
    for (size_t a = 0; a < out->shown.count; a++) {
        const char *name = unknowns->labels[out->shown.at[a]];
        const char *own_column = arena_printf(b->mem, "box.%s", name);
        assignment_list own = {0};
        TRY(HAVE(own_column, b->err));
        TRY(parse_assignments(b->mem, cell_text(b, own_column), ASSIGNS_RANGE, &own, b->err));
        const rational *ends = range_for(&own, name);
        ends = ends ? ends : range_for(&of_case, name);
        ends = ends ? ends : range_for(&of_option, name);
        sides[a] = ends ? interval_of(number_round(&ends[0]), number_round(&ends[1]))
                        : interval_of(INFINITY, -INFINITY);
    }
    out->domain = box3_of(vec3_of(sides[0].lower, sides[1].lower, sides[2].lower),
                          vec3_of(sides[0].upper, sides[1].upper, sides[2].upper));
    return STATUS_OK;
}

status find_overlay(const void *state, arena *mem, const provenance *origin, const result_view *one,
                    input_overlay *out, error *err) {
    overlay_builder b = {.mem = mem,
                         .search = state,
                         .origin = origin,
                         .kind = job_find(origin->command),
                         .err = err};
    const column *unknowns = schema_unknowns(one->schema);
    TRY(list_cells(&b, one));
    for (size_t input = 0; b.kind && b.kind->inputs[input].name; input++) {
        input_display shown = b.kind->inputs[input].shown;
        status outcome = STATUS_OK;
        if (shown == SHOWN_AS_GIVEN || shown == SHOWN_POSED) {
            outcome = add_input(&b, input, out);
        } else if (shown == SHOWN_AS_SEARCH_BOX && unknowns) {
            outcome = add_search_box(&b, unknowns, out);
        }
        if (outcome == STATUS_INPUT) {
            buffer_printf(b.search->notices, "the picture of case %zu lacks an input: %s\n",
                          one->first_case, err->message);
        } else if (outcome != STATUS_OK) {
            return outcome;
        }
    }
    return STATUS_OK;
}
