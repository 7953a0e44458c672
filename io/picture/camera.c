#include "io/picture/camera.h"

/* In a view to scale, no side of the box is drawn shorter than this fraction of the longest. */
#define FLATTEST_BOX 0.12

enum { ROOM_FOR_LABELS = 40 }; /* in pixels, on each side of a box in space */

static vec3 with_coordinate(vec3 given, int a, double value) {
    return vec3_of(a == 0 ? value : given.x, a == 1 ? value : given.y, a == 2 ? value : given.z);
}

static matrix3 view_rotation(const view_setup *view) {
    if (view->dimension < 3) {
        return matrix_of(vec3_of(1, 0, 0), vec3_of(0, -1, 0), vec3_of(0, 0, 1));
    }
    double around = view->azimuth * M_PI / 180;
    double above = view->elevation * M_PI / 180;
    vec3 to_eye = {cos(around) * cos(above), sin(around) * cos(above), sin(above)};
    vec3 right = {-sin(around), cos(around), 0};
    return matrix_of(right, vec3_cross(right, to_eye), to_eye);
}

static vec3 sides_to_scale(view_setup *view) {
    double longest = 0;
    for (size_t a = 0; a < view->dimension; a++) {
        longest = fmax(longest, interval_radius(view->axes[a].range));
    }
    vec3 sides = {0, 0, 0};
    for (int a = 0; a < (int)view->dimension; a++) {
        interval *range = &view->axes[a].range;
        double radius = fmax(interval_radius(*range), FLATTEST_BOX * longest);
        *range = interval_of(interval_middle(*range) - radius, interval_middle(*range) + radius);
        sides = with_coordinate(sides, a, radius / longest);
    }
    return sides;
}

camera camera_of(const view_setup *view) {
    camera cam = {.view = *view, .rotation = view_rotation(view)};
    vec3 room = vec3_sub(PLOT_AREA.upper, PLOT_AREA.lower);
    room.x -= view->dimension == 3 ? 2 * ROOM_FOR_LABELS : 0;
    vec3 stretched[] = {{1, 0.1, 0}, {room.x / room.y, 1, 0}, {1, 1, 0.8}};
    cam.sides = view->is_to_scale && view->dimension > 1 ? sides_to_scale(&cam.view)
                                                         : stretched[view->dimension - 1];
    double width = vec3_dot(vec3_abs(cam.rotation.row[0]), cam.sides);
    double height = vec3_dot(vec3_abs(cam.rotation.row[1]), cam.sides);
    cam.sides = vec3_scale(cam.sides, fmin(room.x / width, room.y / height));
    return cam;
}

/* `fractions` run from 0 to 1 across the box, along each axis. */
static vec3 project_fractions(const camera *cam, vec3 fractions) {
    vec3 offset = {(fractions.x - 0.5) * cam->sides.x, (fractions.y - 0.5) * cam->sides.y,
                   (fractions.z - 0.5) * cam->sides.z};
    return vec3_add(box3_centre(PLOT_AREA), matrix_apply(&cam->rotation, offset));
}

vec3 camera_place(const camera *cam, vec3 point) {
    vec3 fractions = {0.5, 0.5, 0.5};
    for (int a = 0; a < (int)cam->view.dimension; a++) {
        fractions =
            with_coordinate(fractions, a, axis_fraction(&cam->view.axes[a], vec3_along(point, a)));
    }
    return project_fractions(cam, fractions);
}

/* A lamp over the viewer's left shoulder, and a weaker one at the eye. */
double camera_light(const camera *cam, vec3 normal) {
    static const vec3 LAMP = {-0.42, -0.62, 0.66};
    vec3 turned = matrix_apply(&cam->rotation, normal);
    turned = vec3_scale(turned, copysign(1 / vec3_length(turned), turned.z));
    double light = 0.34 + 0.48 * fmax(vec3_dot(turned, LAMP), 0) + 0.24 * turned.z;
    return isnan(light) ? 0.8 : light;
}

/* The corner of the box that is farthest from the viewer, in fractions of the box. */
static vec3 far_corner(const camera *cam) {
    vec3 to_eye = cam->rotation.row[2];
    return vec3_of(to_eye.x < 0, to_eye.y < 0, to_eye.z < 0);
}

/* Draws a tick's grid lines on the two far walls that axis `a` runs along. */
static void draw_grid_lines(const camera *cam, canvas *on, int a, double fraction) {
    vec3 start = with_coordinate(far_corner(cam), a, fraction);
    for (int k = 1; k < 3; k++) {
        int other = (a + k) % 3;
        vec3 end = with_coordinate(start, other, 1 - vec3_along(start, other));
        canvas_stroke(on, project_fractions(cam, start), project_fractions(cam, end),
                      (pen){FAINT, 1, 1});
    }
}

/* A point on the box edge that carries an axis's labels: a near floor edge, or the leftmost
 * upright. */
static vec3 labelled_edge(const camera *cam, int a, int *outward) {
    vec3 far = far_corner(cam);
    *outward = a < 2 ? 1 - a : 0;
    vec3 edge = with_coordinate(far, *outward, 1 - vec3_along(far, *outward));
    vec3 other = with_coordinate(far, 1, 1 - far.y);
    if (a == 2 && project_fractions(cam, other).x < project_fractions(cam, edge).x) {
        *outward = 1;
        return other;
    }
    return edge;
}

static void draw_axis(const camera *cam, canvas *on, int a) {
    const plot_axis *along = &cam->view.axes[a];
    int outward;
    vec3 edge = labelled_edge(cam, a, &outward);
    vec3 from = project_fractions(cam, with_coordinate(edge, a, 0));
    vec3 run = vec3_sub(project_fractions(cam, with_coordinate(edge, a, 1)), from);
    double length = hypot(run.x, run.y);
    vec3 away = {run.y / length, -run.x / length, 0};
    vec3 middle = vec3_add(from, vec3_scale(run, 0.5));
    away = vec3_scale(away, copysign(1, vec3_dot(away, vec3_sub(middle, box3_centre(PLOT_AREA)))));
    font_style style = {
        .size = LABEL_SIZE, .anchor = 0.5 - 0.5 * fmin(fmax(2 * away.x, -1), 1), .paint = MUTED};
    tick_list ticks = ticks_of(along->range, fmin(fmax(length / 60, 2), 7));
    double widest = 0;
    for (size_t k = 0; k < ticks.count && length > 2 * LABEL_SIZE; k++) {
        double fraction = axis_fraction(along, ticks.values[k]);
        draw_grid_lines(cam, on, a, fraction);
        vec3 place = vec3_add(vec3_add(from, vec3_scale(run, fraction)), vec3_scale(away, 14));
        canvas_text(on, place, ticks.labels[k], style);
        widest = fmax(widest, text_length(ticks.labels[k], LABEL_SIZE));
    }
    canvas_stroke(on, from, vec3_add(from, run), (pen){MUTED, 1, 1});
    style = (font_style){.size = LABEL_SIZE + 1, .anchor = style.anchor, .paint = INK};
    double beyond = 34 + widest * fabs(away.x);
    canvas_text(on, vec3_add(middle, vec3_scale(away, beyond)), along->name, style);
}

void camera_draw_axes(const camera *cam, page *on) {
    const view_setup *view = &cam->view;
    if (view->dimension < 3) {
        box3 within = {project_fractions(cam, vec3_of(0, 1, 0)),
                       project_fractions(cam, vec3_of(1, 0, 0))};
        page_frame(on, within, &view->axes[0], view->dimension == 2 ? &view->axes[1] : NULL);
        return;
    }
    for (int a = 0; a < 3; a++) {
        draw_grid_lines(cam, &on->drawn, a, 0);
        draw_grid_lines(cam, &on->drawn, a, 1);
    }
    for (int a = 0; a < 3; a++) {
        draw_axis(cam, &on->drawn, a);
    }
}
