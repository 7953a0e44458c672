#include "geometry/swept/motion.h"

#include <assert.h>
#include <mpfr.h>

#include "geometry/pose.h"

/* A leg does not turn if the sine of half its angle is below this. That is 32 unit roundoffs, which
 * covers the rounding of two keys and of their quotient. */
#define LEAST_TURN 0x1p-48

/* A leg of 180 degrees has two shortest arcs, and the signs of the keys pick one. A leg counts as
 * such if the cosine of half its angle is within this margin of 0, far above its rounding. */
#define HALF_TURN_MARGIN 0x1p-40

/* Axes within this many radians count as one. Only the size of the part's triangles depends on
 * that. */
#define SAME_AXIS 1e-3

static quaternion quaternion_product(quaternion a, quaternion b) {
    return (quaternion){
        a.w * b.w - vec3_dot(a.v, b.v),
        vec3_add(vec3_add(vec3_scale(b.v, a.w), vec3_scale(a.v, b.w)), vec3_cross(a.v, b.v))};
}

static quaternion normalised(quaternion q) {
    double inverse = 1 / sqrt(q.w * q.w + vec3_dot(q.v, q.v));
    return (quaternion){q.w * inverse, vec3_scale(q.v, inverse)};
}

static quaternion rotation_about(vec3 axis, double degrees) {
    sine_and_cosine half = of_degrees(degrees / 2);
    return (quaternion){half.cosine, vec3_scale(axis, half.sine)};
}

static matrix3 matrix_of_quaternion(quaternion q) {
    vec3 v = q.v;
    vec3 twice = vec3_scale(v, 2);
    return matrix_of(vec3_of(1 - twice.y * v.y - twice.z * v.z, twice.x * v.y - twice.z * q.w,
                             twice.x * v.z + twice.y * q.w),
                     vec3_of(twice.x * v.y + twice.z * q.w, 1 - twice.x * v.x - twice.z * v.z,
                             twice.y * v.z - twice.x * q.w),
                     vec3_of(twice.x * v.z - twice.y * q.w, twice.y * v.z + twice.x * q.w,
                             1 - twice.x * v.x - twice.y * v.y));
}

static quaternion rotation_of_key(const key_pose *key) {
    quaternion q = {key->quaternion[0],
                    {key->quaternion[1], key->quaternion[2], key->quaternion[3]}};
    matrix3 axes = matrix_identity();
    for (int axis = 0; axis < 3; axis++) {
        q = quaternion_product(rotation_about(axes.row[axis], vec3_along(key->degrees, axis)), q);
    }
    return normalised(q);
}

static double exact_atan2(double sine, double cosine) {
    MPFR_DECL_INIT(y, 53);
    MPFR_DECL_INIT(x, 53);
    mpfr_set_d(y, sine, MPFR_RNDN);
    mpfr_set_d(x, cosine, MPFR_RNDN);
    mpfr_atan2(y, y, x, MPFR_RNDN);
    return mpfr_get_d(y, MPFR_RNDN);
}

static motion_leg leg_between(quaternion start, quaternion end, vec3 from, vec3 to) {
    quaternion turn = quaternion_product((quaternion){start.w, vec3_scale(start.v, -1)}, end);
    double sign = turn.w < -HALF_TURN_MARGIN ? -1 : 1;
    double sine = vec3_length(turn.v);
    motion_leg leg = {.start = start, .from = from, .to = to};
    if (sine > LEAST_TURN) {
        leg.axis = vec3_scale(turn.v, sign / sine);
        leg.angle = 2 * exact_atan2(sine, sign * turn.w);
    }
    return leg;
}

static void sum_up_turns(motion *of) {
    bool has_one_axis = true;
    for (const motion_leg *leg = of->legs.at; leg < of->legs.at + of->legs.count; leg++) {
        has_one_axis &= vec3_length(vec3_cross(of->common_axis, leg->axis)) <= SAME_AXIS;
        of->common_axis = of->largest_angle == 0 ? leg->axis : of->common_axis;
        of->largest_angle = fmax(of->largest_angle, leg->angle);
    }
    of->common_axis = vec3_scale(of->common_axis, has_one_axis);
}

status motion_of_keys(arena *mem, const key_pose *keys, size_t count, motion *out, error *err) {
    assert(count >= 1);
    *out = (motion){0};
    quaternion start = rotation_of_key(&keys[0]);
    for (size_t k = 0; k < count; k++) {
        quaternion end = rotation_of_key(&keys[k]);
        motion_leg leg = leg_between(start, end, keys[k - (k > 0)].shift, keys[k].shift);
        bool is_pause = leg.angle == 0 && vec3_equal(leg.from, leg.to);
        bool would_be_empty = k + 1 == count && out->legs.count == 0;
        if (!is_pause || would_be_empty) {
            TRY(PUSH(mem, out->legs, err, leg));
        }
        start = end;
    }
    sum_up_turns(out);
    return STATUS_OK;
}

void poses_along(const motion_leg *leg, size_t steps, placement *out) {
    quaternion step = rotation_about(leg->axis, leg->angle / (double)steps * (180 / M_PI));
    quaternion turn = leg->start;
    for (size_t k = 0; k <= steps; k++) {
        vec3 way = vec3_scale(vec3_sub(leg->to, leg->from), (double)k / (double)steps);
        out[k] = placement_of(matrix_of_quaternion(turn),
                              k < steps ? vec3_add(leg->from, way) : leg->to);
        turn = normalised(quaternion_product(turn, step));
    }
}
