#include "io/picture/camera.h"

/* Of the longest side of a box that is to scale: the least that another is drawn as. */
#define FLATTEST_BOX 0.12

enum { ROOM_FOR_LABELS = 40 }; /* in pixels, on each side of a box in space */

static vec3 with_part(vec3 given, int a, double value) {
    return vec3_of(a == 0 ? value : given.x, a == 1 ? value : given.y, a == 2 ? value : given.z);
}

static matrix3 turn_of(const framing *framed) {
    if (framed->dimension < 3) {
        return matrix_of(vec3_of(1, 0, 0), vec3_of(0, -1, 0), vec3_of(0, 0, 1));
    }
    double around = framed->azimuth * M_PI / 180;
    double above = framed->elevation * M_PI / 180;
    vec3 to_eye = {cos(around) * cos(above), sin(around) * cos(above), sin(above)};
    vec3 right = {-sin(around), cos(around), 0};
    return matrix_of(right, vec3_cross(right, to_eye), to_eye);
}

static vec3 sides_to_scale(framing *framed) {
    double longest = 0;
    for (size_t a = 0; a < framed->dimension; a++) {
        longest = fmax(longest, interval_radius(framed->axes[a].range));
    }
    vec3 sides = {0, 0, 0};
    for (int a = 0; a < (int)framed->dimension; a++) {
        interval *range = &framed->axes[a].range;
        double radius = fmax(interval_radius(*range), FLATTEST_BOX * longest);
        *range = interval_of(interval_middle(*range) - radius, interval_middle(*range) + radius);
        sides = with_part(sides, a, radius / longest);
    }
    return sides;
}

camera camera_of(const framing *framed) {
    camera eye = {*framed, .turn = turn_of(framed)};
    vec3 room = vec3_sub(STAGE.upper, STAGE.lower);
    room.x -= framed->dimension == 3 ? 2 * ROOM_FOR_LABELS : 0;
    vec3 stretched[] = {{1, 0.1, 0}, {room.x / room.y, 1, 0}, {1, 1, 0.8}};
    eye.sides = framed->is_to_scale && framed->dimension > 1 ? sides_to_scale(&eye.framed)
                                                             : stretched[framed->dimension - 1];
    double width = vec3_dot(vec3_abs(eye.turn.row[0]), eye.sides);
    double height = vec3_dot(vec3_abs(eye.turn.row[1]), eye.sides);
    eye.sides = vec3_scale(eye.sides, fmin(room.x / width, room.y / height));
    return eye;
}

/* `shares` run from 0 to 1 within the box. */
static vec3 place_of_shares(const camera *eye, vec3 shares) {
    vec3 offset = {(shares.x - 0.5) * eye->sides.x, (shares.y - 0.5) * eye->sides.y,
                   (shares.z - 0.5) * eye->sides.z};
    return vec3_add(box3_centre(STAGE), matrix_apply(&eye->turn, offset));
}

vec3 camera_place(const camera *eye, vec3 point) {
    vec3 shares = {0.5, 0.5, 0.5};
    for (int a = 0; a < (int)eye->framed.dimension; a++) {
        shares = with_part(shares, a, axis_share(&eye->framed.axes[a], vec3_along(point, a)));
    }
    return place_of_shares(eye, shares);
}

/* A lamp over the viewer's left shoulder, and a weaker one at the eye. */
double camera_light(const camera *eye, vec3 normal) {
    static const vec3 LAMP = {-0.42, -0.62, 0.66};
    vec3 turned = matrix_apply(&eye->turn, normal);
    turned = vec3_scale(turned, copysign(1 / vec3_length(turned), turned.z));
    double light = 0.34 + 0.48 * fmax(vec3_dot(turned, LAMP), 0) + 0.24 * turned.z;
    return isnan(light) ? 0.8 : light;
}

/* The corner of the box that is farthest from the eye, as shares. */
static vec3 far_corner(const camera *eye) {
    vec3 to_eye = eye->turn.row[2];
    return vec3_of(to_eye.x < 0, to_eye.y < 0, to_eye.z < 0);
}

/* Lines across the two far walls that an axis runs along. */
static void rule_walls(const camera *eye, canvas *on, int a, double share) {
    vec3 start = with_part(far_corner(eye), a, share);
    for (int k = 1; k < 3; k++) {
        int other = (a + k) % 3;
        vec3 end = with_part(start, other, 1 - vec3_along(start, other));
        canvas_stroke(on, place_of_shares(eye, start), place_of_shares(eye, end),
                      (pen){FAINT, 1, 1});
    }
}

/* A point of the edge that has an axis's labels: a near one of the floor, or the leftmost upright.
 */
static vec3 labelled_edge(const camera *eye, int a, int *outward) {
    vec3 far = far_corner(eye);
    *outward = a < 2 ? 1 - a : 0;
    vec3 edge = with_part(far, *outward, 1 - vec3_along(far, *outward));
    vec3 other = with_part(far, 1, 1 - far.y);
    if (a == 2 && place_of_shares(eye, other).x < place_of_shares(eye, edge).x) {
        *outward = 1;
        return other;
    }
    return edge;
}

static void draw_axis(const camera *eye, canvas *on, int a) {
    const axis *along = &eye->framed.axes[a];
    int outward;
    vec3 edge = labelled_edge(eye, a, &outward);
    vec3 from = place_of_shares(eye, with_part(edge, a, 0));
    vec3 run = vec3_sub(place_of_shares(eye, with_part(edge, a, 1)), from);
    double length = hypot(run.x, run.y);
    vec3 away = {run.y / length, -run.x / length, 0};
    vec3 middle = vec3_add(from, vec3_scale(run, 0.5));
    away = vec3_scale(away, copysign(1, vec3_dot(away, vec3_sub(middle, box3_centre(STAGE)))));
    lettering style = {LABEL_SIZE, 0.5 - 0.5 * fmin(fmax(2 * away.x, -1), 1), .paint = MUTED};
    tick_list ticks = ticks_of(along->range, fmin(fmax(length / 60, 2), 7));
    double widest = 0;
    for (size_t k = 0; k < ticks.count && length > 2 * LABEL_SIZE; k++) {
        double share = axis_share(along, ticks.values[k]);
        rule_walls(eye, on, a, share);
        vec3 place = vec3_add(vec3_add(from, vec3_scale(run, share)), vec3_scale(away, 14));
        canvas_text(on, place, ticks.labels[k], style);
        widest = fmax(widest, text_length(ticks.labels[k], LABEL_SIZE));
    }
    canvas_stroke(on, from, vec3_add(from, run), (pen){MUTED, 1, 1});
    style = (lettering){LABEL_SIZE + 1, style.anchor, .paint = INK};
    double beyond = 34 + widest * fabs(away.x);
    canvas_text(on, vec3_add(middle, vec3_scale(away, beyond)), along->name, style);
}

void camera_draw_axes(const camera *eye, page *on) {
    const framing *framed = &eye->framed;
    if (framed->dimension < 3) {
        box3 within = {place_of_shares(eye, vec3_of(0, 1, 0)),
                       place_of_shares(eye, vec3_of(1, 0, 0))};
        page_frame(on, within, &framed->axes[0], framed->dimension == 2 ? &framed->axes[1] : NULL);
        return;
    }
    for (int a = 0; a < 3; a++) {
        rule_walls(eye, &on->drawn, a, 0);
        rule_walls(eye, &on->drawn, a, 1);
    }
    for (int a = 0; a < 3; a++) {
        draw_axis(eye, &on->drawn, a);
    }
}
