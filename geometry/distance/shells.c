/* Finds the spheres, cylinders, cones and circles among the panels.
 *
 * A shaft in its bore is equally near all round, and boxes would have to be cut fine to show it.
 * Two thin shells show it at once. A shell is guessed from the curvature at a panel's middle, and
 * its thickness is then proved from the panel's terms. */
#include "geometry/distance/builder.h"
#include "kernels/distance/form.h"

/* Of the radius. It allows for files with nine digits, and a thicker shell would settle nothing. */
#define THICKEST_SHELL 0x1p-23

/* In lengths of the panel. A larger radius loses more digits than it is worth. */
#define LARGEST_RADIUS 1e4

enum { MOST_ROUND_DEGREE = 6 };

/* A flatter cone is all but a plane. */
#define LARGEST_TAPER 32

static bool guess_circle(const panel_jet *middle, int along, round_shell *out) {
    vec3 tangent = vec4_point(middle->slope[along]);
    vec3 inward = across_axis(vec4_point(middle->bend[along + along]), unit_or_zero(tangent));
    double radius = vec3_dot(tangent, tangent) / vec3_length(inward);
    matrix3 frame = frame_along(tangent, inward);
    *out = (round_shell){vec3_add(vec4_point(middle->point), vec3_scale(frame.row[1], radius)),
                         frame.row[2], .radius = {radius, radius}};
    return radius < LARGEST_RADIUS * vec3_length(tangent);
}

static bool guess_cone(const panel_jet *middle, int around, round_shell *out) {
    if (!guess_circle(middle, around, out)) {
        return false;
    }
    vec3 ruling = vec4_point(middle->slope[1 - around]);
    vec3 outward = unit_or_zero(vec3_sub(vec4_point(middle->point), out->centre));
    out->taper = vec3_dot(ruling, outward) / vec3_dot(ruling, out->axis);
    return fabs(out->taper) < LARGEST_TAPER;
}

/* A sphere if it bends alike along both axes, or else a cylinder along the straighter one. */
static bool guess_surface(const panel_jet *middle, round_shell *out) {
    vec3 tangent[2] = {vec4_point(middle->slope[0]), vec4_point(middle->slope[1])};
    vec3 normal = unit_or_zero(vec3_cross(tangent[0], tangent[1]));
    double bend[2];
    double curvature[2];
    for (int a = 0; a < 2; a++) {
        bend[a] = vec3_dot(vec4_point(middle->bend[a + a]), normal);
        curvature[a] = bend[a] / vec3_dot(tangent[a], tangent[a]);
    }
    int curved = fabs(curvature[1]) > fabs(curvature[0]);
    bool is_sphere = fabs(curvature[1 - curved]) > 0.5 * fabs(curvature[curved]);
    out->axis = is_sphere ? vec3_of(0, 0, 0) : unit_or_zero(tangent[1 - curved]);
    vec3 around = across_axis(tangent[curved], out->axis);
    double radius = vec3_dot(around, around) / bend[curved];
    out->centre = vec3_add(vec4_point(middle->point), vec3_scale(normal, radius));
    out->radius = (interval){fabs(radius), fabs(radius)};
    out->taper = 0;
    return fabs(radius) < LARGEST_RADIUS * vec3_length(around);
}

/* With N = (P - centre w) across the axis, |N|^2 - R^2 w^2 is w^2 (r - R) (r + R). The sum of its
 * terms bounds r - R. */
static double distance_from_round(const panel *of, const vec4 *terms, const round_shell *shell,
                                  double radius) {
    enum { ORDER = MOST_ROUND_DEGREE + 1 };
    vec4 across[ORDER * ORDER];
    int places[ORDER * ORDER];
    double square[4 * ORDER * ORDER];
    int pitch = of->degree[0] + 1;
    int count = pitch * (of->degree[1] + 1);
    double least_weight = terms[0][3];
    double level = vec3_dot(
        vec3_sub(vec3_scale(vec4_point(terms[0]), 1 / terms[0][3]), shell->centre), shell->axis);
    double stray = 0; /* of the numerator of the height, from that level */
    for (int k = 0; k < count; k++) {
        vec3 centred = vec3_sub(vec4_point(terms[k]), vec3_scale(shell->centre, terms[k][3]));
        double height = vec3_dot(centred, shell->axis);
        stray += fabs(height - level * terms[k][3]);
        across[k] = vec4_from(across_axis(centred, shell->axis),
                              radius * terms[k][3] + shell->taper * height);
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
    double sum = 0x1p-46 * radius * radius * terms[0][3] * terms[0][3];
    for (int k = 0; k < 4 * count; k++) {
        sum += fabs(square[k]);
    }
    double least_radius = radius + shell->taper * level - fabs(shell->taper) * stray / least_weight;
    return least_weight > 0 && least_radius > 0 ? sum / (least_weight * least_weight * least_radius)
                                                : INFINITY;
}

/* Thickens the shell to hold the panel, if that keeps it thin. */
static bool take_in(round_shell *shell, const panel *of, const vec4 *terms, vec3 sample) {
    double radius = interval_middle(shell->radius);
    if (!(shell_distance(shell, sample) <= THICKEST_SHELL * radius)) {
        return false;
    }
    double miss = distance_from_round(of, terms, shell, radius);
    if (!(miss <= THICKEST_SHELL * radius)) {
        return false;
    }
    miss = fmax(miss, interval_radius(shell->radius));
    shell->radius = (interval){radius - miss, radius + miss};
    return true;
}

static bool find_new_shell(const panel *of, const vec4 *all_terms, vec3 sample, round_shell *out) {
    const vec4 *terms = all_terms + of->first_term;
    panel_jet middle = jet_of_panel(of, all_terms, (double[]){0, 0});
    if (panel_is_edge(of)) {
        return guess_circle(&middle, 0, out) && take_in(out, of, terms, sample);
    }
    return (guess_surface(&middle, out) && take_in(out, of, terms, sample)) ||
           (MIN(of->degree[0], of->degree[1]) == 1 &&
            guess_cone(&middle, of->degree[0] == 1, out) && take_in(out, of, terms, sample));
}

status find_shell(face_builder *b, const panel *of, uint32_t *out) {
    distance_model *model = b->model;
    const vec4 *terms = model->terms.at + of->first_term;
    *out = NOT_ROUND;
    bool has_last = b->last_shell != NOT_ROUND;
    if (MAX(of->degree[0], of->degree[1]) > MOST_ROUND_DEGREE || !(of->is_rational || has_last)) {
        return STATUS_OK;
    }
    vec3 sample = vec4_point(jet_of_panel(of, model->terms.at, (double[]){0.9, -0.7}).point);
    if (has_last && take_in(&model->shells.at[b->last_shell], of, terms, sample)) {
        *out = b->last_shell;
        return STATUS_OK;
    }
    round_shell guess;
    if (of->is_rational && find_new_shell(of, model->terms.at, sample, &guess)) {
        *out = b->last_shell = (uint32_t)model->shells.count;
        return PUSH(b->mem, model->shells, b->err, guess);
    }
    return STATUS_OK;
}
