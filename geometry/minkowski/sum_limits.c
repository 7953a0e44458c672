/* The sizes and tolerances of a sum, and whether double precision can meet them. */
#include <assert.h>

#include "geometry/minkowski/sum_steps.h"

/* The least tolerance, as a share of the size. It is 4,500 GRID_STEP, or about 70 times the error
 * of a located vertex. */
#define LEAST_TOLERANCE 1e-12

/* The tolerance must also be this many roundings of the result's largest coordinate. */
#define LEAST_ROUNDINGS 16

/* The default tolerance with a ball is a share of the size, but at most a share of the radius. The
 * ball's triangles grow as the reciprocal of the tolerance, so the usual default is too fine. */
#define BALL_TOLERANCE 1e-3
#define BALL_RADIUS_TOLERANCE 0.02

double sum_size(const sum_request *sum) {
    return fmax(box3_extent(sum->solids[0]->bounds),
                sum->scale * box3_extent(sum->solids[1]->bounds));
}

double sum_resolution(const sum_request *sum) {
    double usual = SUM_DEFAULT_TOLERANCE * sum_size(sum);
    return sum->tolerance > 0 ? fmin(sum->tolerance, usual) : usual;
}

/* Turns a request for a ball into one for a scaled unit ball, whose solid has only its bounds so
 * far. At most a sixteenth of the tolerance stays with the sum. Returns the rest, which is how far
 * the unit ball's triangles may sag. */
static double share_tolerance_with_ball(sum_request *sum) {
    static const solid BOUNDS_ONLY = {.bounds = {{-1, -1, -1}, {1, 1, 1}}};
    assert(!sum->solids[1]);
    sum->scale *= sum->ball_radius;
    sum->solids[1] = &BOUNDS_ONLY;
    double usual = fmin(BALL_TOLERANCE * sum_size(sum), BALL_RADIUS_TOLERANCE * sum->scale);
    double tolerance = sum->tolerance > 0 ? sum->tolerance : usual;
    sum->tolerance = fmin(tolerance / 16, SUM_DEFAULT_TOLERANCE * sum_size(sum));
    return (tolerance - sum->tolerance) / sum->scale;
}

status sum_add_ball(arena *mem, sum_request *request, unit_ball *ball, error *err) {
    TRY(ball_refit(mem, share_tolerance_with_ball(request), ball, err));
    request->solids[1] = ball->shape;
    return STATUS_OK;
}

/* A tolerance that is suggested has a tenth or two to spare, so that it still does once a message
 * has rounded it to two digits. */
sum_limits sum_limits_of(const sum_request *request) {
    sum_request sum = *request;
    if (!sum.solids[1] && !(share_tolerance_with_ball(&sum) >= LEAST_BALL_SAG)) {
        return (sum_limits){.fault = SUM_BALL_TOO_FINE,
                            .enough_tolerance = 1.2 * LEAST_BALL_SAG * sum.scale};
    }
    box3 a = sum.solids[0]->bounds;
    box3 b = sum.solids[1]->bounds;
    sum_limits limits = {.size = sum_size(&sum),
                         .smaller_size = fmin(box3_extent(a), sum.scale * box3_extent(b)),
                         .resolution = sum_resolution(&sum),
                         .farthest = sum.scale * box3_magnitude(b) + box3_magnitude(a) +
                                     vec3_max_norm(sum.placed.shift)};
    double least =
        fmax(LEAST_TOLERANCE * limits.size, LEAST_ROUNDINGS * UNIT_ROUNDOFF * limits.farthest);
    limits.enough_tolerance = 1.1 * least;
    if (!(limits.size >= SUM_LEAST_SIZE && limits.size <= SUM_GREATEST_SIZE)) {
        limits.fault = SUM_SIZE_OUT_OF_RANGE;
    } else if (limits.smaller_size < limits.resolution) {
        limits.fault = SUM_SOLID_TOO_SMALL;
    } else if (least > (sum.tolerance > 0 ? sum.tolerance : SUM_DEFAULT_TOLERANCE * limits.size)) {
        limits.fault = SUM_TOLERANCE_TOO_FINE;
    }
    return limits;
}
