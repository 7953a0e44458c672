#include "io/picture/canvas.h"

#include <string.h>

/* A depth bias in pixels, so that a line on a surface shows although each is tessellated alone. */
#define DEPTH_BIAS 3.0

/* A long stroke is drawn in pieces of this many samples, each within a small box. */
enum { PIECE_LENGTH = 24 };

colour colour_between(colour from, colour to, double share) {
    for (int k = 0; k < 3; k++) {
        from.channel[k] =
            (uint8_t)(0.5 + from.channel[k] + share * (to.channel[k] - from.channel[k]));
    }
    return from;
}

status canvas_new(arena *mem, canvas *out, error *err) {
    size_t count = (size_t)CANVAS_WIDTH * CANVAS_HEIGHT;
    TRY(NEW(mem, out->colours, count, err));
    TRY(NEW(mem, out->depths, count, err));
    memset(out->colours, 255, count * sizeof *out->colours);
    for (size_t k = 0; k < count; k++) {
        out->depths[k] = -INFINITY;
    }
    return STATUS_OK;
}

/* The centres of samples are at whole numbers. */
static vec3 in_samples(vec3 place) {
    return vec3_of(SUPERSAMPLES * place.x - 0.5, SUPERSAMPLES * place.y - 0.5, place.z);
}

typedef struct {
    int left, top, right, bottom; /* `right` and `bottom` are exclusive */
} sample_window;

static int clamped(double x, int most) {
    return (int)fmin(fmax(x, 0), most);
}

static sample_window samples_within(box3 box) {
    return (sample_window){clamped(ceil(box.lower.x), CANVAS_WIDTH),
                           clamped(ceil(box.lower.y), CANVAS_HEIGHT),
                           clamped(floor(box.upper.x) + 1, CANVAS_WIDTH),
                           clamped(floor(box.upper.y) + 1, CANVAS_HEIGHT)};
}

static double twice_area(vec3 a, vec3 b, double x, double y) {
    return (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
}

void canvas_triangle(canvas *on, const vec3 corners[3], const double light[3], colour paint) {
    vec3 a = in_samples(corners[0]);
    vec3 b = in_samples(corners[1]);
    vec3 c = in_samples(corners[2]);
    double whole = twice_area(a, b, c.x, c.y);
    if (!isnormal(whole)) {
        return;
    }
    sample_window w = samples_within(box3_with(box3_with(box3_of(a, a), b), c));
    for (int y = w.top; y < w.bottom; y++) {
        for (int x = w.left; x < w.right; x++) {
            vec3 barycentric = {twice_area(b, c, x, y) / whole, twice_area(c, a, x, y) / whole,
                                twice_area(a, b, x, y) / whole};
            size_t at = (size_t)y * CANVAS_WIDTH + (size_t)x;
            double z = vec3_dot(barycentric, vec3_of(a.z, b.z, c.z));
            if (barycentric.x >= 0 && barycentric.y >= 0 && barycentric.z >= 0 &&
                z > on->depths[at]) {
                double lit = vec3_dot(barycentric, vec3_of(light[0], light[1], light[2]));
                on->colours[at] = colour_between((colour){{0}}, paint, fmin(fmax(lit, 0), 1));
                on->depths[at] = (float)z;
            }
        }
    }
}

/* Draws the samples whose nearest point on the stroke has its parameter within `part`. */
static void stroke_part(canvas *on, vec3 from, vec3 along, double part[2], pen with) {
    double radius = SUPERSAMPLES * with.width / 2;
    double square = along.x * along.x + along.y * along.y;
    vec3 start = vec3_add(from, vec3_scale(along, part[0]));
    vec3 end = vec3_add(from, vec3_scale(along, part[1]));
    sample_window w = samples_within(box3_widen(box3_with(box3_of(start, start), end), radius + 1));
    for (int y = w.top; y < w.bottom; y++) {
        for (int x = w.left; x < w.right; x++) {
            double t = square > 0 ? ((x - from.x) * along.x + (y - from.y) * along.y) / square : 0;
            t = fmin(fmax(t, 0), 1);
            vec3 near = vec3_add(from, vec3_scale(along, t));
            double cover = fmin(radius + 0.5 - hypot(x - near.x, y - near.y), 1);
            size_t at = (size_t)y * CANVAS_WIDTH + (size_t)x;
            if (cover > 0 && t >= part[0] && t <= part[1]) {
                bool shows = near.z + DEPTH_BIAS + with.width >= on->depths[at];
                on->colours[at] = colour_between(on->colours[at], with.paint,
                                                 cover * (shows ? 1 : with.when_hidden));
            }
        }
    }
}

void canvas_stroke(canvas *on, vec3 from, vec3 to, pen with) {
    vec3 along = vec3_sub(in_samples(to), in_samples(from));
    double length = hypot(along.x, along.y);
    int pieces = isfinite(length) ? 1 + clamped(length / PIECE_LENGTH, CANVAS_WIDTH) : 0;
    for (int k = 0; k < pieces; k++) {
        double part[2] = {(double)k / pieces, (double)(k + 1) / pieces};
        stroke_part(on, in_samples(from), along, part, with);
    }
}

void canvas_disc(canvas *on, vec3 centre, pen with) {
    vec3 middle = in_samples(centre);
    double radius = SUPERSAMPLES * with.width / 2;
    double z = centre.z + DEPTH_BIAS;
    sample_window w = samples_within(box3_widen(box3_of(middle, middle), radius));
    for (int y = w.top; y < w.bottom; y++) {
        for (int x = w.left; x < w.right; x++) {
            size_t at = (size_t)y * CANVAS_WIDTH + (size_t)x;
            if (hypot(x - middle.x, y - middle.y) <= radius && z > on->depths[at]) {
                on->colours[at] = with.paint;
                on->depths[at] = (float)z;
            }
        }
    }
}

void canvas_block(canvas *on, vec3 corner, vec3 opposite, colour paint) {
    sample_window w = samples_within(
        box3_with(box3_of(in_samples(corner), in_samples(corner)), in_samples(opposite)));
    for (int y = w.top; y < w.bottom; y++) {
        for (int x = w.left; x < w.right; x++) {
            on->colours[(size_t)y * CANVAS_WIDTH + (size_t)x] = paint;
        }
    }
}
