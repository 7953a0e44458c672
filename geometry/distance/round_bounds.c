/* Finds the spheres, cylinders, cones and circles among the patches.
 *
 * A shaft in its bore is equally near all round, and boxes would have to be cut very fine to show
 * that. Two thin round bounds show it at once. A round bound is guessed from the curvature at a
 * patch's middle, and its thickness is then proved from the patch's terms. So the limits below
 * decide only which patches get one, and are heuristic. */
#include "geometry/distance/builder.h"
#include "kernels/distance/taylor.h"

/* The greatest thickness, as a share of the radius. It allows for files with nine digits, and a
 * thicker bound would settle nothing. */
#define THICKEST_BOUND 0x1p-23

/* The greatest radius, in lengths of the patch. A larger one loses more digits than it is worth. */
#define LARGEST_BOUND_RADIUS 1e4

enum { MOST_ROUND_DEGREE = 6 };

/* A cone with a greater taper is all but a plane. */
#define LARGEST_TAPER 32

/* |N|^2 - R^2 w^2 below cancels from a size of about R^2 w^2. This share of that size allows 128
 * roundings of 2^-53 for its products and sums. */
#define RESIDUAL_ROUNDING 0x1p-46

static bool guess_circle(const simd_jet *middle, int along, round_bound *out) {
    vec3 tangent = vec4_point(middle->tangent[along]);
    vec3 inward = across_axis(vec4_point(middle->hessian[along + along]), unit_or_zero(tangent));
    double radius = vec3_dot(tangent, tangent) / vec3_length(inward);
    matrix3 frame = frame_along(tangent, inward);
    *out = (round_bound){.centre =
                             vec3_add(vec4_point(middle->point), vec3_scale(frame.row[1], radius)),
                         .axis = frame.row[2],
                         .radius = {radius, radius}};
    return radius < LARGEST_BOUND_RADIUS * vec3_length(tangent);
}

static bool guess_cone(const simd_jet *middle, int around, round_bound *out) {
    if (!guess_circle(middle, around, out)) {
        return false;
    }
    vec3 ruling = vec4_point(middle->tangent[1 - around]);
    vec3 outward = unit_or_zero(vec3_sub(vec4_point(middle->point), out->centre));
    out->taper = vec3_dot(ruling, outward) / vec3_dot(ruling, out->axis);
    return fabs(out->taper) < LARGEST_TAPER;
}

/* Guesses a sphere if the surface curves alike along both axes, or else a cylinder along the
 * straighter one. */
static bool guess_surface(const simd_jet *middle, round_bound *out) {
    vec3 tangent[2] = {vec4_point(middle->tangent[0]), vec4_point(middle->tangent[1])};
    vec3 normal = unit_or_zero(vec3_cross(tangent[0], tangent[1]));
    double second[2];
    double curvature[2];
    for (int a = 0; a < 2; a++) {
        second[a] = vec3_dot(vec4_point(middle->hessian[a + a]), normal);
        curvature[a] = second[a] / vec3_dot(tangent[a], tangent[a]);
    }
    int curved = fabs(curvature[1]) > fabs(curvature[0]);
    bool is_sphere = fabs(curvature[1 - curved]) > 0.5 * fabs(curvature[curved]);
    out->axis = is_sphere ? vec3_of(0, 0, 0) : unit_or_zero(tangent[1 - curved]);
    vec3 around = across_axis(tangent[curved], out->axis);
    double radius = vec3_dot(around, around) / second[curved];
    out->centre = vec3_add(vec4_point(middle->point), vec3_scale(normal, radius));
    out->radius = (interval){fabs(radius), fabs(radius)};
    out->taper = 0;
    return fabs(radius) < LARGEST_BOUND_RADIUS * vec3_length(around);
}

/* Bounds |r - R|, where r is a point's distance from the axis or centre, and R the radius there.
 * With N = (P - centre w) across the axis, |N|^2 - R^2 w^2 is w^2 (r - R) (r + R), and the
 * magnitudes of its terms bound it. */
static double distance_from_round(const simd_patch *of, const vec4 *terms, const round_bound *bound,
                                  double radius) {
    enum { ORDER = MOST_ROUND_DEGREE + 1 };
    vec4 across[ORDER * ORDER];
    int places[ORDER * ORDER];
    double square[4 * ORDER * ORDER];
    int pitch = of->degree[0] + 1;
    int count = pitch * (of->degree[1] + 1);
    double least_weight = terms[0][3];
    double level = vec3_dot(
        vec3_sub(vec3_scale(vec4_point(terms[0]), 1 / terms[0][3]), bound->centre), bound->axis);
    double stray = 0; /* bounds w (height - level) */
    for (int k = 0; k < count; k++) {
        vec3 centred = vec3_sub(vec4_point(terms[k]), vec3_scale(bound->centre, terms[k][3]));
        double height = vec3_dot(centred, bound->axis);
        stray += fabs(height - level * terms[k][3]);
        across[k] = vec4_from(across_axis(centred, bound->axis),
                              radius * terms[k][3] + bound->taper * height);
        places[k] = k / pitch * 2 * pitch + k % pitch;
        bool is_even = k / pitch % 2 == 0 && k % pitch % 2 == 0;
        least_weight += is_even ? fmin(terms[k][3], 0) : -fabs(terms[k][3]);
    }
    for (int k = 0; k < 4 * count; k++) {
        square[k] = 0;
    }
    for (int k = 0; k < count; k++) {
        for (int i = 0; i <= k; i++) {
            double product = vec4_dot(across[k], across[i]) - across[k][3] * across[i][3];
            square[places[k] + places[i]] += i < k ? 2 * product : product;
        }
    }
    double sum = RESIDUAL_ROUNDING * radius * radius * terms[0][3] * terms[0][3];
    for (int k = 0; k < 4 * count; k++) {
        sum += fabs(square[k]);
    }
    double least_radius = radius + bound->taper * level - fabs(bound->taper) * stray / least_weight;
    return least_weight > 0 && least_radius > 0 ? sum / (least_weight * least_weight * least_radius)
                                                : INFINITY;
}

/* Thickens the round bound to hold the patch, if that keeps it thin. */
static bool thicken_to_hold(round_bound *bound, const simd_patch *of, const vec4 *terms,
                            vec3 sample) {
    double radius = interval_middle(bound->radius);
    if (!(round_bound_distance(bound, sample) <= THICKEST_BOUND * radius)) {
        return false;
    }
    double miss = distance_from_round(of, terms, bound, radius);
    if (!(miss <= THICKEST_BOUND * radius)) {
        return false;
    }
    miss = fmax(miss, interval_radius(bound->radius));
    bound->radius = (interval){radius - miss, radius + miss};
    return true;
}

static bool guess_round_bound(const simd_patch *of, const vec4 *all_terms, vec3 sample,
                              round_bound *out) {
    const vec4 *terms = all_terms + of->first_term;
    simd_jet middle = jet_of_patch(of, all_terms, (double[]){0, 0});
    if (is_edge_patch(of)) {
        return guess_circle(&middle, 0, out) && thicken_to_hold(out, of, terms, sample);
    }
    return (guess_surface(&middle, out) && thicken_to_hold(out, of, terms, sample)) ||
           (MIN(of->degree[0], of->degree[1]) == 1 &&
            guess_cone(&middle, of->degree[0] == 1, out) &&
            thicken_to_hold(out, of, terms, sample));
}

status find_round_bound(face_builder *b, const simd_patch *of, uint32_t *out) {
    distance_model *model = b->model;
    const vec4 *terms = model->terms.at + of->first_term;
    *out = NO_ROUND_BOUND;
    bool has_last = b->last_round_index != NO_ROUND_BOUND;
    if (MAX(of->degree[0], of->degree[1]) > MOST_ROUND_DEGREE || !(of->is_rational || has_last)) {
        return STATUS_OK;
    }
    vec3 sample = vec4_point(jet_of_patch(of, model->terms.at, (double[]){0.9, -0.7}).point);
    if (has_last &&
        thicken_to_hold(&model->round_bounds.at[b->last_round_index], of, terms, sample)) {
        *out = b->last_round_index;
        return STATUS_OK;
    }
    round_bound guess;
    if (of->is_rational && guess_round_bound(of, model->terms.at, sample, &guess)) {
        *out = b->last_round_index = (uint32_t)model->round_bounds.count;
        return PUSH(b->mem, model->round_bounds, b->err, guess);
    }
    return STATUS_OK;
}
