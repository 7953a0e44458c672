/* Chooses the view for the picture of one case, and draws it. */

#include "io/picture/camera.h"
#include "io/picture/case_picture.h"

/* Up to this many dots are drawn as large markers. */
enum { FEW_DOTS = 400 };

#define DEFAULT_AZIMUTH (-58.0)
#define DEFAULT_ELEVATION 27.0

static const colour SHAPE_COLOURS[OVERLAY_SHAPES] = {{{176, 200, 226}}, {{232, 214, 178}}};
static const colour CURVE_COLOURS[OVERLAY_SHAPES] = {{{31, 95, 158}}, {{150, 112, 40}}};
static const colour SOLID_COLOUR = {{120, 172, 224}};

static box3 with_figure(box3 around, const figure *added) {
    for (size_t k = 0; k < added->points.count; k++) {
        around = isfinite(vec3_max_norm(added->points.at[k]))
                     ? box3_with(around, added->points.at[k])
                     : around;
    }
    return around;
}

/* A segment between two nearest points is best seen from the side, so the view turns to face it. */
static double azimuth_for(const case_picture *s) {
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

static view_setup choose_view(const case_picture *s) {
    box3 around = s->overlay.domain;
    bool has_domain = around.lower.x <= around.upper.x;
    for (size_t k = 0; k < OVERLAY_SHAPES; k++) {
        around = with_figure(with_figure(around, &s->overlay.shapes[k].faces),
                             &s->overlay.shapes[k].curves);
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        around = with_figure(around, &s->layers[k].drawn);
    }
    const column *points = &s->header->schema->columns.at[s->sources.at[0].position];
    bool is_model_space = !schema_unknowns(s->header->schema);
    bool is_flat = is_model_space && around.lower.z == 0 && around.upper.z == 0;
    view_setup view = {.dimension = is_flat ? 2 : s->overlay.shown.count,
                       .is_to_scale = is_model_space,
                       .azimuth = isnan(s->angles[0]) ? azimuth_for(s) : s->angles[0],
                       .elevation = isnan(s->angles[1]) ? DEFAULT_ELEVATION : s->angles[1]};
    for (int a = 0; a < (int)view.dimension; a++) {
        interval range = {vec3_along(around.lower, a), vec3_along(around.upper, a)};
        bool needs_margin = !has_domain && (view.dimension < 3 || !is_model_space);
        /* A flat shape is widened by the camera, and to scale. */
        bool is_thin = is_model_space && range.lower == range.upper && box3_extent(around) > 0;
        view.axes[a] =
            (plot_axis){points->labels ? points->labels[s->overlay.shown.at[a]] : XYZ[a],
                        is_thin ? range : range_with_margin(range, needs_margin ? 0.04 : 0)};
    }
    return view;
}

static void draw_triangles(canvas *on, const camera *cam, const figure *drawn, colour paint) {
    for (size_t t = 0; t < drawn->corners.count; t += 3) {
        const uint32_t *corner = &drawn->corners.at[t];
        const vec3 *points = drawn->points.at;
        vec3 flat = vec3_cross(vec3_sub(points[corner[1]], points[corner[0]]),
                               vec3_sub(points[corner[2]], points[corner[0]]));
        vec3 places[3];
        double light[3];
        for (int k = 0; k < 3; k++) {
            places[k] = camera_place(cam, points[corner[k]]);
            light[k] =
                camera_light(cam, drawn->normals.count > 0 ? drawn->normals.at[corner[k]] : flat);
        }
        canvas_triangle(on, places, light, paint);
    }
}

static void draw_lines(canvas *on, const camera *cam, const figure *drawn, pen with) {
    const vec3 *points = drawn->points.at;
    for (size_t l = 0, k = 0; l < drawn->ends.count; k = drawn->ends.at[l++]) {
        for (; k + 1 < drawn->ends.at[l]; k++) {
            canvas_stroke(on, camera_place(cam, points[k]), camera_place(cam, points[k + 1]), with);
        }
    }
}

/* In space, a line down to the floor shows where a point is. */
static void draw_marker(canvas *on, const camera *cam, vec3 point, colour paint, bool has_stem) {
    vec3 place = camera_place(cam, point);
    if (has_stem && cam->view.dimension == 3) {
        vec3 foot = camera_place(cam, vec3_of(point.x, point.y, cam->view.axes[2].range.lower));
        canvas_stroke(on, place, foot, (pen){MUTED, 0.7, 1});
        canvas_stroke(on, foot, foot, (pen){MUTED, 4, 1});
    }
    canvas_stroke(on, place, place, (pen){{{255, 255, 255}}, 13, 0.6});
    canvas_stroke(on, place, place, (pen){paint, 10, 0.6});
}

static void draw_dots(const case_picture *s, page *on, const camera *cam,
                      const picture_layer *dots) {
    const result_schema *schema = s->header->schema;
    const column *columns = schema->columns.at;
    bool is_graded = dots->shading != SIZE_MAX && columns[dots->shading].type == COLUMN_REAL;
    interval range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < dots->values.count; k++) {
        range = interval_of(fmin(range.lower, dots->values.at[k]),
                            fmax(range.upper, dots->values.at[k]));
    }
    colour_scale scale = {
        .values = {is_graded ? columns[dots->shading].name : "", range_with_margin(range, 0)},
        .is_signed = true};
    size_t table = dots->source->table;
    colour plain = table > 0 ? RED : INK;
    size_t count = dots->values.count;
    double width = fmin(fmax(500 / sqrt((double)count), 2), 7);
    for (size_t k = 0; k < count; k++) {
        double value = dots->values.at[k];
        colour paint = is_graded ? scale_colour(&scale, value) : value == 0 ? AMBER : plain;
        if (count <= FEW_DOTS) {
            draw_marker(&on->drawn, cam, dots->drawn.points.at[k], paint, !cam->view.is_to_scale);
        } else {
            canvas_disc(&on->drawn, camera_place(cam, dots->drawn.points.at[k]),
                        (pen){paint, width, 0});
        }
    }
    if (is_graded) {
        page_colour_bar(on, &scale);
        return;
    }
    const char *name = table > 0 ? schema->tables.at[table] : columns[dots->source->position].name;
    page_legend(on, plain, name);
    if (range.lower == 0) {
        page_legend(on, AMBER, "not certified");
    }
}

static void draw_layer(const case_picture *s, page *on, const camera *cam,
                       const picture_layer *next) {
    const figure *drawn = &next->drawn;
    source_kind kind = next->source->kind;
    if (kind == SOURCE_DOTS) {
        draw_dots(s, on, cam, next);
    } else if (kind == SOURCE_BOXES) {
        draw_lines(&on->drawn, cam, drawn, (pen){AMBER, 1.5, 0.5});
        page_legend(on, AMBER, s->header->schema->tables.at[next->source->table]);
    } else {
        draw_lines(&on->drawn, cam, drawn, (pen){RED, kind == SOURCE_SPLINES ? 1.5 : 2.6, 0.16});
    }
    for (size_t k = 0; kind == SOURCE_SEGMENTS && k < drawn->points.count; k++) {
        draw_marker(&on->drawn, cam, drawn->points.at[k], k % 2 ? RED : BLUE, false);
    }
    if (kind == SOURCE_SEGMENTS) {
        page_legend(on, BLUE, "point_a");
        page_legend(on, RED, "point_b");
    }
}

/* Surfaces are drawn first, since lines are tested against their depths. */
void case_picture_draw(const case_picture *s, page *on) {
    view_setup view = choose_view(s);
    camera cam = camera_of(&view);
    camera_draw_axes(&cam, on);
    for (size_t k = 0; k < OVERLAY_SHAPES; k++) {
        draw_triangles(&on->drawn, &cam, &s->overlay.shapes[k].faces, SHAPE_COLOURS[k]);
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        draw_triangles(&on->drawn, &cam, &s->layers[k].drawn, SOLID_COLOUR);
    }
    for (size_t k = 0; k < OVERLAY_SHAPES; k++) {
        draw_lines(&on->drawn, &cam, &s->overlay.shapes[k].edges, (pen){MUTED, 0.8, 0});
        draw_lines(&on->drawn, &cam, &s->overlay.shapes[k].curves,
                   (pen){CURVE_COLOURS[k], 2.2, 0.2});
    }
    for (size_t k = 0; k < OVERLAY_SHAPES; k++) {
        const overlay_shape *shape = &s->overlay.shapes[k];
        if (shape->names) {
            page_legend(on, (shape->faces.points.count > 0 ? SHAPE_COLOURS : CURVE_COLOURS)[k],
                        shape->names);
        }
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        if (s->layers[k].drawn.points.count > 0) {
            draw_layer(s, on, &cam, &s->layers[k]);
        }
    }
}
