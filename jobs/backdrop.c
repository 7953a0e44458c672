#include "jobs/backdrop.h"

#include <string.h>

#include "core/hash.h"
#include "core/interval.h"
#include "core/tessellate.h"
#include "geometry/pose.h"
#include "io/file.h"
#include "io/model_file.h"
#include "jobs/assignments.h"

/* Steps across a face: across one as large as its model, and all the faces' squares together. */
enum { MOST_STEPS = 128, LEAST_STEPS = 6, ALL_CELLS = 1 << 17 };

typedef struct {
    arena *mem;
    const input_whereabouts *where;
    const provenance *origin;
    const job *kind;
    batch settings; /* those of the case, as a table of one row */
    case_range row;
    error *err;
} stagehand;

/* The value in the first line "NAME: VALUE" of the settings that has this name, or NULL. */
static const char *option_of(const stagehand *s, const char *name) {
    size_t length = strlen(name);
    for (const char *line = s->origin->settings; *line;) {
        size_t size = strcspn(line, "\n");
        if (strncmp(line, name, length) == 0 && strncmp(line + length, ": ", 2) == 0) {
            return arena_text(s->mem, line + length + 2, size - length - 2);
        }
        line += size + (line[size] == '\n');
    }
    return NULL;
}

/* NULL if there is no such column, or its cell is blank. */
static const char *cell_of(stagehand *s, const char *name) {
    size_t which = batch_find(&s->settings, name);
    return which == NO_SETTING || case_is_blank(&s->row, 0, which) ? NULL
                                                                   : case_text(&s->row, 0, which);
}

static bool is_label(const stagehand *s, const char *name) {
    const char *line = arena_printf(s->mem, "\n--label: %s\n", name);
    return line && strstr(s->origin->settings, line);
}

static status recall_row(stagehand *s, const result_view *one) {
    result_view left;
    buffer *cells;
    TRY(result_copy_view(s->mem, one, &left, s->err));
    TRY(buffer_new(s->mem, 1, &cells, s->err));
    s->settings = SINGLE_CASE;
    for (size_t c = 0; c < schema_find(one->schema, 0, "status"); c++) {
        datum next = result_next(&left, c);
        const char *name = one->schema->columns.at[c].name;
        TRY((is_label(s, name) ? batch_add_label : batch_add_column)(s->mem, &s->settings, name,
                                                                     s->err));
        buffer_put_text(cells, next.text          ? next.text
                               : isnan(next.real) ? ""
                                                  : number_format(next.real).text);
    }
    TRY(buffer_check(cells, s->err));
    s->row = (case_range){&s->settings, .count = 1};
    return case_range_open(s->mem, &s->row, buffer_view(cells), s->err);
}

/* Which of the result's inputs the case has for one of the job's, or SIZE_MAX. A table is the last
 * of them, and its names are relative to it. */
static size_t which_input(stagehand *s, const char *input) {
    const provenance *origin = s->origin;
    const char *name = origin->input_count > 0 ? cell_of(s, input) : NULL;
    const char *path =
        name ? path_beside(s->mem, origin->inputs[origin->input_count - 1], name) : NULL;
    const char *hash = option_of(s, input);
    for (size_t f = 0; hash && f < origin->input_count; f++) {
        if (path ? strcmp(path, origin->inputs[f]) == 0
                 : strcmp(hash, origin->input_hashes[f]) == 0) {
            return f;
        }
    }
    return SIZE_MAX;
}

static status fetch_input(const stagehand *s, size_t f, input_file *out) {
    const job_request *loaded = s->where->loaded;
    if (loaded && f < loaded->files.count) {
        *out = loaded->files.at[f];
        return STATUS_OK;
    }
    const char *path = s->origin->inputs[f];
    const char *places[] = {path, path_beside(s->mem, s->where->result_path, path)};
    buffer *notices;
    TRY(buffer_new(s->mem, 1, &notices, s->err));
    for (size_t k = 0; k < COUNT_OF(places); k++) {
        out->path = places[k];
        if (places[k] && file_is_plain(places[k]) &&
            job_read_file(s->mem, s->kind, out, notices, s->err) == STATUS_OK &&
            strcmp(hash_digest(out->bytes).text, s->origin->input_hashes[f]) == 0) {
            return STATUS_OK;
        }
    }
    return FAIL(s->err, STATUS_INPUT, "%s is gone, or has changed", path);
}

static double size_of_net(const nurbs *surface) {
    return box3_extent(nurbs_bounds(surface));
}

static status add_model(const stagehand *s, const brep *model, const placement *placed,
                        figure *faces, figure *edges) {
    double squares = 0;
    for (size_t p = 0; p < model->parts.count; p++) {
        const brep_body *body = &model->bodies.at[model->parts.at[p].body];
        for (size_t f = 0; f < body->faces.count; f++) {
            squares += pow(size_of_net(&body->faces.at[f].surface), 2);
        }
    }
    for (size_t p = 0; p < model->parts.count; p++) {
        const brep_body *body = &model->bodies.at[model->parts.at[p].body];
        placement whole = placement_compose(placed, &model->parts.at[p].placed);
        for (size_t f = 0; f < body->faces.count; f++) {
            double steps = size_of_net(&body->faces.at[f].surface) * sqrt(ALL_CELLS / squares);
            steps = fmin(fmax(steps, LEAST_STEPS), MOST_STEPS);
            TRY(tessellate_face(s->mem, &body->faces.at[f], &whole, (size_t)steps, faces, edges,
                                s->err));
        }
    }
    return STATUS_OK;
}

static status add_mesh(const stagehand *s, mesh read, const placement *placed, figure *faces) {
    size_t first = faces->points.count;
    for (size_t k = 0; k < read.point_count; k++) {
        TRY(PUSH(s->mem, faces->points, s->err, placement_apply(placed, read.points[k])));
    }
    for (size_t k = 0; k < 3 * read.triangle_count; k++) {
        TRY(PUSH(s->mem, faces->corners, s->err,
                 (uint32_t)first + read.triangles[k / 3].corner[k % 3]));
    }
    return STATUS_OK;
}

static status place_input(stagehand *s, const char *input, placement *out) {
    static const job_parameter POSE[] = {ROTATE_PARAMETER(pose, degrees),
                                         TRANSLATE_PARAMETER(pose, shift)};
    const char *texts[] = {option_of(s, "--rotate-b"), option_of(s, "--translate-b")};
    pose placed = {0};
    for (size_t p = 0; p < COUNT_OF(POSE) && strcmp(input, "b") == 0; p++) {
        const char *whole = cell_of(s, POSE[p].name);
        double *vector = (double *)((char *)&placed + POSE[p].offset);
        TRY(parameter_read_option(s->mem, &POSE[p], whole ? whole : texts[p], &placed, s->err));
        for (int k = 0; k < 3; k++) {
            const char *component = cell_of(s, POSE[p].components[k]);
            if (component) {
                TRY(number_parse_double(component, &vector[k], s->err));
            }
        }
    }
    *out = placement_of(pose_rotation(&placed), placed.shift);
    return STATUS_OK;
}

static status add_input(stagehand *s, size_t input, input_overlay *out) {
    size_t f = which_input(s, s->kind->inputs[input].name);
    if (f == SIZE_MAX) {
        return STATUS_OK;
    }
    input_file file = {.input = input};
    placement placed;
    TRY(fetch_input(s, f, &file));
    TRY(place_input(s, s->kind->inputs[input].name, &placed));
    overlay_shape *shape = &out->shapes[input % OVERLAY_SHAPES];
    shape->names = arena_printf(s->mem, "%s%s%s", shape->names ? shape->names : "",
                                shape->names ? ", " : "", s->kind->inputs[input].name);
    parsed_model loaded;
    TRY(model_parse(s->mem, file.path, file.bytes, NEEDS_MODEL, &loaded, s->err));
    if (loaded.kind == MODEL_IS_MESH) {
        return add_mesh(s, loaded.triangles, &placed, &shape->faces);
    }
    nurbs_list splines = loaded.splines;
    if (splines.count > 0 && splines.at[0].axes == 1) {
        for (size_t k = 0; k < splines.count; k++) {
            TRY(tessellate_curve(s->mem, &splines.at[k], &placed, &shape->curves, s->err));
        }
        return STATUS_OK;
    }
    TRY(model_splines_to_brep(s->mem, file.path, &loaded, s->err));
    return add_model(s, &loaded.faces, &placed, &shape->faces, &shape->edges);
}

/* As `solve` has it: the column box.NAME, then the column box, and then the option. */
static status recall_range(stagehand *s, const char *name, interval *out) {
    const char *column_name = arena_printf(s->mem, "box.%s", name);
    TRY(HAVE(column_name, s->err));
    const char *texts[] = {cell_of(s, column_name), cell_of(s, "box"), option_of(s, "--box")};
    for (size_t k = 0; k < COUNT_OF(texts); k++) {
        assignment_list ranges = {0};
        TRY(parse_ranges(s->mem, texts[k], &ranges, s->err));
        const rational *ends = range_for(&ranges, name);
        if (ends) {
            *out = interval_of(number_round(&ends[0]), number_round(&ends[1]));
            break;
        }
    }
    return STATUS_OK;
}

static status add_domain(stagehand *s, const column *corners, input_overlay *out) {
    interval sides[3] = {{0, 0}, {0, 0}, {0, 0}};
    for (size_t a = 0; a < out->shown.count && corners->labels; a++) {
        sides[a] = interval_of(INFINITY, -INFINITY);
        TRY(recall_range(s, corners->labels[out->shown.at[a]], &sides[a]));
    }
    out->domain = box3_of(vec3_of(sides[0].lower, sides[1].lower, sides[2].lower),
                          vec3_of(sides[0].upper, sides[1].upper, sides[2].upper));
    return STATUS_OK;
}

/* A mesh covers its inputs, and a result has the shape that moved where it ended. */
static bool is_shown(const stagehand *s, const result_schema *schema, size_t input) {
    bool moves = input == 0 && option_of(s, "motion");
    return !moves && !job_streams_input(s->kind, input) &&
           schema_find_table(schema, "triangles") == SIZE_MAX;
}

status find_overlay(const void *state, arena *mem, const provenance *origin, const result_view *one,
                    input_overlay *out, error *err) {
    stagehand s = {mem, state, origin, job_find(origin->command), .err = err};
    TRY(recall_row(&s, one));
    if (option_of(&s, "system")) {
        size_t corners =
            schema_find(one->schema, schema_find_table(one->schema, "undecided"), "lower");
        return corners != SIZE_MAX ? add_domain(&s, &one->schema->columns.at[corners], out)
                                   : STATUS_OK;
    }
    for (size_t input = 0; s.kind && s.kind->inputs[input].name; input++) {
        status outcome = is_shown(&s, one->schema, input) ? add_input(&s, input, out) : STATUS_OK;
        TRY(outcome == STATUS_INPUT ? STATUS_OK : outcome);
        if (outcome == STATUS_INPUT) {
            buffer_printf(s.where->notices, "the picture of case %zu lacks an input: %s\n",
                          one->first_case, err->message);
        }
    }
    return STATUS_OK;
}
