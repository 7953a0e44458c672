/* The controlled perturbation, in three parts.
 *
 * Each solid gets a random linear map near the identity. That keeps its flat faces flat, but makes
 * none parallel to a face or edge of the other solid, so that A + A or two axis-aligned parts have
 * no more facets than any others. One solid grows by more than the maps can take away, so that an
 * exact fit closes. Then each point gets noise that is a thousand times smaller, which ends every
 * degeneracy that is left. */
#include "geometry/mesh/mesh_offset.h"
#include "geometry/minkowski/sum.h"
#include "kernels/boundary/perturbation.h"

/* Of the size. A tolerance above the default strengthens the maps, up to this, which also parts
 * faces that are flat only to the rounding of their file. */
#define MOST_RELATIVE_DISTORTION 1e-3

/* Shares of the tolerance: how far each map moves any point, how far faces grow, and what is left
 * to cleaning once the growth has been LONGEST_OFFSET_DIRECTION times as far and the noise has had
 * its part.
 */
#define DISTORTION_SHARE 0.025
#define GROWTH_SHARE 0.0625
#define CLEANING_SHARE 0.5

enum { SLIVER_NOISES = 64 };

double sum_size(const sum_request *sum) {
    return fmax(box3_extent(sum->solids[0]->bounds),
                sum->scale * box3_extent(sum->solids[1]->bounds));
}

double sum_resolution(const sum_request *sum) {
    double usual = SUM_DEFAULT_TOLERANCE * sum_size(sum);
    return sum->tolerance > 0 ? fmin(sum->tolerance, usual) : usual;
}

typedef struct {
    uint64_t state;
    double distortion; /* the most that a map moves a point */
    double noise;      /* the most of a coordinate */
} perturbation;

static matrix3 scaled(matrix3 map, double factor) {
    for (int axis = 0; axis < 3; axis++) {
        map.row[axis] = vec3_scale(map.row[axis], factor);
    }
    return map;
}

/* A random map that moves no point of the mapped box by more than the shaker allows. */
static matrix3 random_distortion(box3 centred, const matrix3 *map, perturbation *random) {
    matrix3 distortion;
    for (int axis = 0; axis < 3; axis++) {
        distortion.row[axis] = random_vector(&random->state, 1);
    }
    /* A solid far smaller than the other is strained no more than that. */
    double most = 0.25;
    for (int k = 0; k < 4; k++) {
        vec3 corner = {k & 1 ? centred.upper.x : centred.lower.x,
                       k & 2 ? centred.upper.y : centred.lower.y, centred.upper.z};
        most = fmax(most, vec3_length(matrix_apply(&distortion, matrix_apply(map, corner))));
    }
    return scaled(distortion, random->distortion / most);
}

/* Gives the greatest x. `growth` is in the solid's own unit. */
static double place_points(const solid *placed, const matrix3 *map, double growth,
                           perturbation *random, vec3 *out) {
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

/* The fused case has its first point. `summands` are A and B. */
static void perturb_fused_case(const sum_request *sum, size_t number, fused_case *own,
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

    double fine = sum_resolution(sum);
    double coarse = fmax(fine, fmin(sum->tolerance, MOST_RELATIVE_DISTORTION * sum_size(sum)));
    perturbation random = {random_state(sum->seed, number), DISTORTION_SHARE * coarse / unit,
                           fmin(PERTURBATION_NOISE, fine / unit / 32)};
    int grown = sum->is_erosion || !solids[0]->offset_directions ||
                summands[1].triangle_count <= summands[0].triangle_count;
    own->reach = sum->is_erosion ? INFINITY : 0;
    for (int s = 0; s < 2; s++) {
        double growth = s == grown ? GROWTH_SHARE * coarse : 0;
        matrix3 map = scaled(maps[s], 1 / unit);
        own->reach += place_points(solids[s], &map, growth / (s ? sum->scale : 1), &random,
                                   points + summands[s].first_point);
        double sliver = SLIVER_NOISES * (random.noise + GRID_STEP) +
                        2 * LONGEST_OFFSET_DIRECTION * growth / unit;
        summands[s].sliver_width = number == 0 ? sliver : 4;
    }
    own->bound = coarse;
    own->slack = CLEANING_SHARE * coarse;
}

status perturb_sum(const void *request, arena *mem, boundary_attempt *out, error *err) {
    const sum_request *sums = request;
    fused_case_list fused_cases = out->fused_cases;
    device_begin_stage(out->dev, "convolve");
    for (size_t s = 0; s < fused_cases.count; s++) {
        fused_cases.at[s].first_point = (uint32_t)out->point_count;
        out->point_count +=
            (size_t)sums[s].solids[0]->tables.vertex_count + sums[s].solids[1]->tables.vertex_count;
    }
    if (out->point_count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 vertices");
    }
    perturbed_sum *own;
    vec3 *points;
    TRY(NEW(mem, own, 1, err));
    TRY(NEW(mem, own->summands[LARGER_SUMMAND], fused_cases.count, err));
    TRY(NEW(mem, own->summands[SMALLER_SUMMAND], fused_cases.count, err));
    TRY(NEW(mem, points, out->point_count, err));
    for (size_t s = 0; s < fused_cases.count; s++) {
        summand both[2];
        perturb_fused_case(&sums[s], out->number, &fused_cases.at[s], both, points);
        bool is_b_larger = both[1].edge_count > both[0].edge_count;
        own->summands[LARGER_SUMMAND][s] = both[is_b_larger];
        own->summands[SMALLER_SUMMAND][s] = both[!is_b_larger];
    }
    TRY(exact_predicates_new(out->dev, mem, points, out->point_count, &own->exact, err));
    own->exact->fused_cases = fused_cases;
    out->exact = own->exact;
    out->is_complement = sums->is_erosion;
    out->has_replaced_solid = sums->solids[0]->is_replaced || sums->solids[1]->is_replaced;
    out->own = own;
    return STATUS_OK;
}
