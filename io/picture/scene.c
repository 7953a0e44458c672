/* A picture of one case. */
#include <string.h>

#include "core/number.h"
#include "io/picture/camera.h"
#include "io/picture/pictures.h"
#include "io/result_figures.h"

/* Of a scan, every second point is dropped whenever this many are held. */
enum { MOST_DOTS = 1 << 19, FEW_DOTS = 400, MOST_SCALARS = 5 };

#define DEFAULT_AZIMUTH (-58.0)
#define DEFAULT_ELEVATION 27.0

static const colour SHAPE_COLOURS[BACKDROP_SHAPES] = {{{176, 200, 226}}, {{232, 214, 178}}};
static const colour CURVE_COLOURS[BACKDROP_SHAPES] = {{{31, 95, 158}}, {{150, 112, 40}}};
static const colour SOLID_COLOUR = {{120, 172, 224}};

/* The figure of a source, and for dots the values that colour them. */
typedef struct {
    const figure_source *source;
    figure drawn;
    size_t shading; /* a column, or SIZE_MAX */
    LIST(double) values;
    size_t seen, stride;
} layer;

typedef struct {
    arena *mem;
    const result_header *header;
    staged_file *staged;
    source_list sources;
    layer *layers;
    backdrop behind;
    buffer *title, *subtitle;
    double angles[2]; /* NaN unless --view gave them */
} scene;

static void halve(layer *dots) {
    dots->drawn.points.count = dots->values.count = (dots->values.count + 1) / 2;
    for (size_t k = 0; k < dots->values.count; k++) {
        dots->drawn.points.at[k] = dots->drawn.points.at[2 * k];
        dots->values.at[k] = dots->values.at[2 * k];
    }
    dots->stride *= 2;
}

/* The first of these that the table has, and that is of any use: a sheet gives no signs. */
static size_t shading_of(const result_view *rows, size_t table) {
    static const char *const NAMES[] = {"signed_distance", "distance", "certified", "radius"};
    for (size_t k = 0; k < COUNT_OF(NAMES) && table > 0; k++) {
        size_t found = layout_find(rows->shape, table, NAMES[k]);
        if (found != SIZE_MAX && is_plain_number(&rows->shape->columns.at[found]) &&
            !isnan(result_number_at(rows, found, 0, 0))) {
            return found;
        }
    }
    return SIZE_MAX;
}

static status keep_dots(arena *mem, arena *scratch, layer *dots, const result_view *rows,
                        error *err) {
    sourced_figure piece;
    TRY(figure_of_source(scratch, dots->source, rows, &piece, err));
    dots->shading = dots->seen == 0 ? shading_of(rows, dots->source->table) : dots->shading;
    for (size_t k = 0; k < piece.origins.count; k++) {
        if (dots->seen++ % dots->stride != 0) {
            continue;
        }
        size_t row = piece.origins.at[k].row;
        TRY(PUSH(mem, dots->drawn.points, err, piece.drawn.points.at[k]));
        TRY(PUSH(mem, dots->values, err,
                 dots->shading == SIZE_MAX ? NAN : result_number_at(rows, dots->shading, row, 0)));
        if (dots->values.count == MOST_DOTS) {
            halve(dots);
        }
    }
    return STATUS_OK;
}

static void word_heading(scene *s, const result_view *one) {
    const layout *shape = one->shape;
    size_t outcome = layout_find(shape, 0, "status");
    buffer_printf(s->title, "sunder %s", s->header->origin.command);
    if (outcome > 0) {
        buffer_printf(s->title, ", case %zu", one->first_case);
    }
    case_status worst = (case_status)result_number_at(one, outcome, 0, 0);
    if (worst != CASE_OK) {
        buffer_printf(s->title, ": %s", case_status_name(worst));
    }
    buffer_printf(s->subtitle, "%s", "");
    for (size_t c = 0, told = 0; c < layout_first_column(shape, 1) && told < MOST_SCALARS; c++) {
        if (is_plain_number(&shape->columns.at[c])) {
            buffer_printf(s->subtitle, "%s %.7g     ", shape->columns.at[c].name,
                          result_number_at(one, c, 0, 0));
            told += c > outcome;
        }
    }
}

/* In a batch of several systems, a point is NaN in the unknowns that its own lacks. */
static void choose_coordinates(scene *s, const result_view *one) {
    projection own = {0};
    for (size_t k = 0; k < s->sources.count && own.count == 0; k++) {
        size_t position = s->sources.at[k].position;
        for (size_t a = 0; a < one->shape->columns.at[position].width && own.count < 3; a++) {
            own.at[own.count] = a;
            own.count += !isnan(result_number_at(one, position, 0, a));
        }
    }
    s->behind.shown = own.count > 0 ? own : s->sources.at[0].shown;
    for (size_t k = 0; k < s->sources.count; k++) {
        s->sources.at[k].shown = s->behind.shown;
    }
}

static status take_case(void *state, result_view *one, error *err) {
    scene *s = state;
    const picture_options *options = &s->header->pictures;
    if (one->cases > 0) {
        word_heading(s, one);
        choose_coordinates(s, one);
        TRY(options->find_backdrop
                ? options->find_backdrop(options->inputs, s->mem, &s->header->origin, one,
                                         &s->behind, err)
                : STATUS_OK);
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        layer *next = &s->layers[k];
        if (next->source->kind == SOURCE_DOTS) {
            arena scratch = {0};
            status outcome = keep_dots(s->mem, &scratch, next, one, err);
            arena_free(&scratch);
            TRY(outcome);
        } else if (one->cases > 0) {
            sourced_figure whole;
            TRY(figure_of_source(s->mem, next->source, one, &whole, err));
            next->drawn = whole.drawn;
        }
    }
    return STATUS_OK;
}

static box3 with_figure(box3 around, const figure *added) {
    for (size_t k = 0; k < added->points.count; k++) {
        around = isfinite(vec3_max_norm(added->points.at[k]))
                     ? box3_with(around, added->points.at[k])
                     : around;
    }
    return around;
}

/* The nearest points of two parts show only from the side. */
static double azimuth_for(const scene *s) {
    for (size_t k = 0; k < s->sources.count; k++) {
        const figure *drawn = &s->layers[k].drawn;
        if (s->sources.at[k].kind == SOURCE_SEGMENTS && drawn->points.count > 0) {
            vec3 gap = vec3_sub(drawn->points.at[1], drawn->points.at[0]);
            double across = atan2(gap.y, gap.x) * 180 / M_PI + 90;
            bool is_level = hypot(gap.x, gap.y) > fabs(gap.z);
            return DEFAULT_AZIMUTH + (is_level ? remainder(across - DEFAULT_AZIMUTH, 180) : 0);
        }
    }
    return DEFAULT_AZIMUTH;
}

static framing frame_scene(const scene *s) {
    box3 around = s->behind.domain;
    bool has_domain = around.lower.x <= around.upper.x;
    for (size_t k = 0; k < BACKDROP_SHAPES; k++) {
        around = with_figure(with_figure(around, &s->behind.shapes[k].faces),
                             &s->behind.shapes[k].curves);
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        around = with_figure(around, &s->layers[k].drawn);
    }
    const column *points = &s->header->shape->columns.at[s->sources.at[0].position];
    bool is_space = strcmp(s->header->origin.command, "solve") != 0;
    bool is_flat = is_space && around.lower.z == 0 && around.upper.z == 0;
    framing framed = {is_flat ? 2 : s->behind.shown.count, .is_to_scale = is_space,
                      .azimuth = isnan(s->angles[0]) ? azimuth_for(s) : s->angles[0],
                      .elevation = isnan(s->angles[1]) ? DEFAULT_ELEVATION : s->angles[1]};
    for (int a = 0; a < (int)framed.dimension; a++) {
        interval range = {vec3_along(around.lower, a), vec3_along(around.upper, a)};
        bool needs_margin = !has_domain && (framed.dimension < 3 || !is_space);
        /* A flat shape is widened by the camera, and to scale. */
        bool is_thin = is_space && range.lower == range.upper && box3_extent(around) > 0;
        framed.axes[a] =
            (axis){points->labels ? points->labels[s->behind.shown.at[a]] : XYZ[a],
                   is_thin ? range : range_with_margin(range, needs_margin ? 0.04 : 0)};
    }
    return framed;
}

static void draw_triangles(canvas *on, const camera *eye, const figure *drawn, colour paint) {
    for (size_t t = 0; t < drawn->corners.count; t += 3) {
        const uint32_t *corner = &drawn->corners.at[t];
        const vec3 *points = drawn->points.at;
        vec3 flat = vec3_cross(vec3_sub(points[corner[1]], points[corner[0]]),
                               vec3_sub(points[corner[2]], points[corner[0]]));
        vec3 places[3];
        double light[3];
        for (int k = 0; k < 3; k++) {
            places[k] = camera_place(eye, points[corner[k]]);
            light[k] =
                camera_light(eye, drawn->normals.count > 0 ? drawn->normals.at[corner[k]] : flat);
        }
        canvas_triangle(on, places, light, paint);
    }
}

static void draw_lines(canvas *on, const camera *eye, const figure *drawn, pen with) {
    const vec3 *points = drawn->points.at;
    for (size_t l = 0, k = 0; l < drawn->ends.count; k = drawn->ends.at[l++]) {
        for (; k + 1 < drawn->ends.at[l]; k++) {
            canvas_stroke(on, camera_place(eye, points[k]), camera_place(eye, points[k + 1]), with);
        }
    }
}

/* In space, a line down to the floor shows where a point is. */
static void draw_marker(canvas *on, const camera *eye, vec3 point, colour paint, bool has_stem) {
    vec3 place = camera_place(eye, point);
    if (has_stem && eye->framed.dimension == 3) {
        vec3 foot = camera_place(eye, vec3_of(point.x, point.y, eye->framed.axes[2].range.lower));
        canvas_stroke(on, place, foot, (pen){MUTED, 0.7, 1});
        canvas_stroke(on, foot, foot, (pen){MUTED, 4, 1});
    }
    canvas_stroke(on, place, place, (pen){{{255, 255, 255}}, 13, 0.6});
    canvas_stroke(on, place, place, (pen){paint, 10, 0.6});
}

static void draw_dots(const scene *s, page *on, const camera *eye, const layer *dots) {
    const layout *shape = s->header->shape;
    const column *columns = shape->columns.at;
    bool is_graded = dots->shading != SIZE_MAX && columns[dots->shading].type == COLUMN_REAL;
    interval range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < dots->values.count; k++) {
        range = interval_of(fmin(range.lower, dots->values.at[k]),
                            fmax(range.upper, dots->values.at[k]));
    }
    colour_scale scale = {
        {is_graded ? columns[dots->shading].name : "", range_with_margin(range, 0)},
        .is_signed = true};
    size_t table = dots->source->table;
    colour plain = table > 0 ? RED : INK;
    size_t count = dots->values.count;
    double width = fmin(fmax(500 / sqrt((double)count), 2), 7);
    for (size_t k = 0; k < count; k++) {
        double value = dots->values.at[k];
        colour paint = is_graded ? scale_colour(&scale, value) : value == 0 ? AMBER : plain;
        if (count <= FEW_DOTS) {
            draw_marker(&on->drawn, eye, dots->drawn.points.at[k], paint, !eye->framed.is_to_scale);
        } else {
            canvas_disc(&on->drawn, camera_place(eye, dots->drawn.points.at[k]),
                        (pen){paint, width, 0});
        }
    }
    if (is_graded) {
        page_colour_bar(on, &scale);
        return;
    }
    const char *name = table > 0 ? shape->tables.at[table] : columns[dots->source->position].name;
    page_legend(on, plain, name);
    if (range.lower == 0) {
        page_legend(on, AMBER, "not certified");
    }
}

static void draw_layer(const scene *s, page *on, const camera *eye, const layer *next) {
    const figure *drawn = &next->drawn;
    source_kind kind = next->source->kind;
    if (kind == SOURCE_DOTS) {
        draw_dots(s, on, eye, next);
    } else if (kind == SOURCE_BOXES) {
        draw_lines(&on->drawn, eye, drawn, (pen){AMBER, 1.5, 0.5});
        page_legend(on, AMBER, s->header->shape->tables.at[next->source->table]);
    } else {
        draw_lines(&on->drawn, eye, drawn, (pen){RED, kind == SOURCE_SPLINES ? 1.5 : 2.6, 0.16});
    }
    for (size_t k = 0; kind == SOURCE_SEGMENTS && k < drawn->points.count; k++) {
        draw_marker(&on->drawn, eye, drawn->points.at[k], k % 2 ? RED : BLUE, false);
    }
    if (kind == SOURCE_SEGMENTS) {
        page_legend(on, BLUE, "point_a");
        page_legend(on, RED, "point_b");
    }
}

/* Surfaces come first, since lines look behind them. */
static void draw_scene(const scene *s, page *on) {
    framing framed = frame_scene(s);
    camera eye = camera_of(&framed);
    camera_draw_axes(&eye, on);
    for (size_t k = 0; k < BACKDROP_SHAPES; k++) {
        draw_triangles(&on->drawn, &eye, &s->behind.shapes[k].faces, SHAPE_COLOURS[k]);
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        draw_triangles(&on->drawn, &eye, &s->layers[k].drawn, SOLID_COLOUR);
    }
    for (size_t k = 0; k < BACKDROP_SHAPES; k++) {
        draw_lines(&on->drawn, &eye, &s->behind.shapes[k].edges, (pen){MUTED, 0.8, 0});
        draw_lines(&on->drawn, &eye, &s->behind.shapes[k].curves,
                   (pen){CURVE_COLOURS[k], 2.2, 0.2});
    }
    for (size_t k = 0; k < BACKDROP_SHAPES; k++) {
        const backdrop_shape *shape = &s->behind.shapes[k];
        if (shape->names) {
            page_legend(on, (shape->faces.points.count > 0 ? SHAPE_COLOURS : CURVE_COLOURS)[k],
                        shape->names);
        }
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        if (s->layers[k].drawn.points.count > 0) {
            draw_layer(s, on, &eye, &s->layers[k]);
        }
    }
}

static status finish_scene(void *state, const run_record *run, error *err) {
    (void)run;
    scene *s = state;
    page drawn;
    TRY(buffer_check(s->title, err));
    TRY(buffer_check(s->subtitle, err));
    TRY(page_new(s->mem, buffer_span(s->title).data, buffer_span(s->subtitle).data, &drawn, err));
    draw_scene(s, &drawn);
    TRY(canvas_write_png(s->mem, &drawn.drawn, s->staged->stream, err));
    return staged_commit(s->staged, err);
}

static status parse_view(arena *mem, const char *text, double angles[2], error *err) {
    size_t length = strcspn(text, ",");
    const char *azimuth = arena_text(mem, text, length);
    TRY(HAVE(azimuth, err));
    if (text[length] != ',' || number_parse_double(azimuth, &angles[0], err) != STATUS_OK ||
        number_parse_double(text + length + 1, &angles[1], err) != STATUS_OK) {
        return FAIL(err, STATUS_INPUT, "--view: '%.60s' is not two angles, such as -60,30", text);
    }
    return STATUS_OK;
}

status sink_open_scene(arena *mem, const char *path, const result_header *header, sink *out,
                       error *err) {
    scene *s;
    TRY(NEW(mem, s, 1, err));
    *s = (scene){mem, header, .behind.domain = box3_empty(), .angles = {NAN, NAN}};
    TRY(header->pictures.view ? parse_view(mem, header->pictures.view, s->angles, err) : STATUS_OK);
    TRY(figure_sources(mem, header->shape, &s->sources, err));
    if (s->sources.count == 0) {
        return FAIL(err, STATUS_INPUT, "-o %s: one case that is --summary-only has nothing to draw",
                    path);
    }
    s->behind.shown = s->sources.at[0].shown;
    TRY(NEW(mem, s->layers, s->sources.count, err));
    for (size_t k = 0; k < s->sources.count; k++) {
        s->layers[k] = (layer){&s->sources.at[k], .stride = 1};
    }
    TRY(buffer_new(mem, 1, &s->title, err));
    TRY(buffer_new(mem, 1, &s->subtitle, err));
    *out = (sink){s, take_case, finish_scene, .keeps_rows = true};
    return staged_begin_stream(mem, path, &s->staged, err);
}
