/* The controlled perturbation that puts two solids in general position. It has three parts.
 *
 * Each solid gets a *distortion*, which is a random linear map near the identity. That keeps its
 * flat faces flat, but leaves none parallel to a face or edge of the other solid, so that A + A, or
 * two axis-aligned parts, have no more facets than any other pair.
 *
 * One solid *grows* by more than the distortions can take away, so that an exact fit closes.
 *
 * Then each point gets *noise* that is about a thousand times smaller, which ends every degeneracy
 * that is left. */
#include <assert.h>

#include "geometry/mesh/mesh_offset.h"
#include "geometry/minkowski/sum_steps.h"
#include "kernels/boundary/perturbation.h"

/* A tolerance above the default strengthens the distortion, which then also separates faces that
 * are flat only to the rounding of their file. No more of the tolerance is used than this share of
 * the size. */
#define MOST_RELATIVE_DISTORTION 1e-3

/* Shares of the tolerance. Two distortions take 0.05. Faces grow by 0.0625, which is more, and a
 * vertex by up to LONGEST_OFFSET_DIRECTION = 4 times that, or 0.25. The noise in a sum of two
 * points is up to 2 sqrt(3) / 32 = 0.11. With the cleaning that makes 0.91. */
#define DISTORTION_SHARE 0.025
#define GROWTH_SHARE 0.0625
#define NOISE_SHARE (1.0 / 32)
#define CLEANING_SHARE 0.5

/* The first attempt trusts the orientation of a triangle that is wider than this many times the
 * noise, plus what growth may move two of its corners. The margin is a heuristic: a larger one adds
 * facets. Later attempts trust no triangle, since none in the table is WIDER_THAN_ANY. */
enum { SLIVER_NOISES = 64, WIDER_THAN_ANY = 4 };

size_t sum_growing_solid(const sum_request *request) {
    const solid *a = request->solids[0];
    const solid *b = request->solids[1];
    return request->is_erosion || b->is_primitive ||
           b->tables.triangle_count <= a->tables.triangle_count;
}

typedef struct {
    uint64_t state;
    double distortion; /* the farthest that a distortion moves a point */
    double noise;      /* the largest change of a coordinate */
} perturbation;

static matrix3 scaled(matrix3 map, double factor) {
    for (int axis = 0; axis < 3; axis++) {
        map.row[axis] = vec3_scale(map.row[axis], factor);
    }
    return map;
}

/* A random linear map, to be added to the identity, that moves no point of the mapped box by more
 * than `random->distortion`. */
static matrix3 random_distortion(box3 centred, const matrix3 *map, perturbation *random) {
    matrix3 distortion;
    for (int axis = 0; axis < 3; axis++) {
        distortion.row[axis] = random_vector(&random->state, 1);
    }
    /* This floor keeps the map near the identity for a solid that is far smaller than the other. */
    double most = 0.25;
    for (int k = 0; k < 4; k++) {
        vec3 corner = {k & 1 ? centred.upper.x : centred.lower.x,
                       k & 2 ? centred.upper.y : centred.lower.y, centred.upper.z};
        most = fmax(most, vec3_length(matrix_apply(&distortion, matrix_apply(map, corner))));
    }
    return scaled(distortion, random->distortion / most);
}

/* Writes a solid's points into the table: centred, grown, mapped, distorted, and with noise.
 * Returns their greatest x. `growth` is in the solid's own unit. */
static double place_points(const solid *placed, const matrix3 *map, double growth,
                           perturbation *random, vec3 *out) {
    assert(growth == 0 || placed->offset_directions);
    vec3 centre = box3_centre(placed->bounds);
    vec3 half =
        vec3_sub(box3_widen(placed->bounds, LONGEST_OFFSET_DIRECTION * growth).upper, centre);
    matrix3 distortion = random_distortion(box3_of(vec3_scale(half, -1), half), map, random);
    double reach = -INFINITY;
    for (uint32_t v = 0; v < placed->tables.vertex_count; v++) {
        vec3 grown = vec3_sub(placed->points[v], centre);
        grown =
            growth > 0 ? vec3_add(grown, vec3_scale(placed->offset_directions[v], growth)) : grown;
        vec3 mapped = matrix_apply(map, grown);
        vec3 moved = vec3_add(matrix_apply(&distortion, mapped),
                              random_vector(&random->state, random->noise));
        out[v] = on_grid(vec3_add(mapped, moved));
        reach = out[v].x > reach && is_in_use(&placed->tables, v) ? out[v].x : reach;
    }
    return reach;
}

/* A power of two that keeps every sum in [-1, 1]^3, with room for the perturbation. */
static double choose_unit(const sum_request *sum) {
    box3 b = sum->solids[1]->bounds;
    double widths =
        box3_extent(sum->solids[0]->bounds) + sum->scale * vec3_length(vec3_sub(b.upper, b.lower));
    return ldexp(2, ilogb(widths / 2 * (1 + 2 * MOST_RELATIVE_DISTORTION)));
}

static void describe_summands(const sum_request *sum, const fused_case *own, summand *out) {
    for (int s = 0; s < 2; s++) {
        out[s] = sum->solids[s]->tables;
        out[s].key_scale =
            2 * own->unit / ((s ? sum->scale : 1) * box3_extent(sum->solids[s]->bounds));
    }
    out[0].is_mirrored = out[0].is_complement = sum->is_erosion;
    out[1].is_mirrored = sum->is_reflected != sum->is_erosion;
    out[0].first_point = out[1].other_point = own->first_point;
    out[1].first_point = out[0].other_point = own->first_point + out[0].vertex_count;
}

/* Writes the points of one case from `own->first_point` on, and fills in the rest of `own`.
 * `summands` are A and B. */
static void perturb_case(const sum_request *sum, size_t attempt_number, fused_case *own,
                         summand *summands, vec3 *points) {
    const solid *const *solids = sum->solids;
    double unit = own->unit = choose_unit(sum);
    describe_summands(sum, own, summands);
    matrix3 maps[2] = {
        matrix_identity(),
        scaled(pose_rotation(&sum->placed), summands[1].is_mirrored ? -sum->scale : sum->scale)};
    vec3 shift = vec3_scale(sum->placed.shift, sum->is_erosion ? -1 : 1);
    own->origin = vec3_add(box3_centre(solids[0]->bounds),
                           vec3_add(matrix_apply(&maps[1], box3_centre(solids[1]->bounds)), shift));

    double resolution = sum_resolution(sum);
    own->bound = fmax(resolution, fmin(sum->tolerance, MOST_RELATIVE_DISTORTION * sum_size(sum)));
    own->slack = CLEANING_SHARE * own->bound;
    own->reach = sum->is_erosion ? INFINITY : 0;
    perturbation random = {.state = random_state(sum->seed, attempt_number),
                           .distortion = DISTORTION_SHARE * own->bound / unit,
                           .noise = fmin(PERTURBATION_NOISE, NOISE_SHARE * (resolution / unit))};
    for (size_t s = 0; s < 2; s++) {
        double growth = s == sum_growing_solid(sum) ? GROWTH_SHARE * own->bound : 0;
        matrix3 map = scaled(maps[s], 1 / unit);
        own->reach += place_points(solids[s], &map, growth / (s ? sum->scale : 1), &random,
                                   points + summands[s].first_point);
        double sliver = SLIVER_NOISES * (random.noise + GRID_STEP) +
                        2 * LONGEST_OFFSET_DIRECTION * growth / unit;
        summands[s].sliver_width = attempt_number == 0 ? sliver : WIDER_THAN_ANY;
    }
}

status perturb_sum(boundary_attempt *attempt, arena *mem, error *err) {
    const sum_request *sums = attempt->problem->request;
    fused_case_list cases = attempt->fused_cases;
    device_begin_stage(attempt->dev, "convolve");
    size_t point_count = 0;
    for (size_t c = 0; c < cases.count; c++) {
        assert(sums[c].is_erosion == sums->is_erosion);
        cases.at[c].first_point = (uint32_t)point_count;
        point_count +=
            (size_t)sums[c].solids[0]->tables.vertex_count + sums[c].solids[1]->tables.vertex_count;
    }
    if (point_count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_LIMIT, "there are over 2^30 vertices");
    }
    perturbed_sum *state;
    vec3 *points;
    TRY(NEW(mem, state, 1, err));
    TRY(NEW(mem, state->summands[LARGER_SUMMAND], cases.count, err));
    TRY(NEW(mem, state->summands[SMALLER_SUMMAND], cases.count, err));
    TRY(NEW(mem, points, point_count, err));
    for (size_t c = 0; c < cases.count; c++) {
        summand both[2];
        perturb_case(&sums[c], attempt->number, &cases.at[c], both, points);
        bool is_b_larger = both[1].edge_count > both[0].edge_count;
        state->summands[LARGER_SUMMAND][c] = both[is_b_larger];
        state->summands[SMALLER_SUMMAND][c] = both[!is_b_larger];
    }
    attempt->source_state = state;
    attempt->is_complement = sums->is_erosion;
    attempt->has_replaced_solid = sums->solids[0]->is_replaced || sums->solids[1]->is_replaced;
    return attempt_set_points(attempt, mem, points, point_count, err);
}
