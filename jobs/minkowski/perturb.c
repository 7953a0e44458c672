/* The controlled perturbation, in three parts.
 *
 * Each solid gets a random linear map near the identity. That keeps its flat faces flat, but makes
 * none parallel to a face or edge of the other solid, so that A + A or two axis-aligned parts have
 * no more facets than any others. One solid grows by more than the maps can take away, so that an
 * exact fit closes. Then each point gets noise that is a thousand times smaller, which ends every
 * degeneracy that is left. */
#include "core/mesh_outward.h"
#include "jobs/boundary/shake.h"
#include "jobs/minkowski/sum.h"

/* Of the size. A tolerance above the default strengthens the maps, up to this, which also parts
 * faces that are flat only to the rounding of their file. */
#define MOST_DISTORTION 1e-3

/* Shares of the tolerance: how far each map moves any point, how far faces grow, and what is left
 * to cleaning once the growth has been LONGEST_OUTWARD times as far and the noise has had its part.
 */
#define STRAIN_SHARE 0.025
#define GROWTH_SHARE 0.0625
#define CLEANING_SHARE 0.5

enum { SLIVER_NOISES = 64 };

double sum_size(const sum_request *sum) {
    return fmax(box3_extent(sum->solids[0]->bounds),
                sum->scale * box3_extent(sum->solids[1]->bounds));
}

double sum_resolution(const sum_request *sum) {
    double usual = DEFAULT_TOLERANCE * sum_size(sum);
    return sum->tolerance > 0 ? fmin(sum->tolerance, usual) : usual;
}

typedef struct {
    uint64_t state;
    double strain; /* the most that a map moves a point */
    double noise;  /* the most of a coordinate */
} shaker;

static matrix3 scaled(matrix3 map, double factor) {
    for (int axis = 0; axis < 3; axis++) {
        map.row[axis] = vec3_scale(map.row[axis], factor);
    }
    return map;
}

/* Gives the greatest x. `growth` is in the solid's own unit. */
static double place_points(const solid *placed, const matrix3 *map, double growth, shaker *shake,
                           vec3 *out) {
    matrix3 strain;
    for (int axis = 0; axis < 3; axis++) {
        strain.row[axis] = random_vector(&shake->state, 1);
    }
    vec3 centre = box3_centre(placed->bounds);
    /* A solid far smaller than the other is strained no more than that. */
    double most = 1.0 / 16;
    for (uint32_t v = 0; v < placed->tables.vertex_count; v++) {
        vec3 grown =
            vec3_add(vec3_sub(placed->points[v], centre), vec3_scale(placed->outward[v], growth));
        out[v] = matrix_apply(map, grown);
        vec3 moved = matrix_apply(&strain, out[v]);
        most = MAX(most, vec3_dot(moved, moved));
    }
    strain = scaled(strain, shake->strain / sqrt(most));
    double reach = -INFINITY;
    for (uint32_t v = 0; v < placed->tables.vertex_count; v++) {
        vec3 moved =
            vec3_add(matrix_apply(&strain, out[v]), random_vector(&shake->state, shake->noise));
        out[v] = on_grid(vec3_add(out[v], moved));
        reach = out[v].x > reach && is_in_use(&placed->tables, v) ? out[v].x : reach;
    }
    return reach;
}

/* A power of two that keeps every sum in [-1, 1]^3, with room for the perturbation. */
static double choose_unit(const sum_request *sum) {
    box3 b = sum->solids[1]->bounds;
    double widths =
        box3_extent(sum->solids[0]->bounds) + sum->scale * vec3_length(vec3_sub(b.upper, b.lower));
    return ldexp(2, ilogb(widths / 2 * (1 + 2 * MOST_DISTORTION)));
}

static void describe_summands(const sum_request *sum, double unit, perturbed_sum *out) {
    for (int s = 0; s < 2; s++) {
        out->summands[s] = sum->solids[s]->tables;
        out->radii[s] = (s ? sum->scale : 1) * box3_extent(sum->solids[s]->bounds) / 2 / unit;
    }
    out->summands[0].is_mirrored = out->summands[0].is_complement = sum->is_erosion;
    out->summands[1].is_mirrored = sum->is_reflected != sum->is_erosion;
    out->summands[1].first_point = out->summands[0].vertex_count;
}

status perturb_sum(const void *request, arena *mem, attempt *out, error *err) {
    const sum_request *sum = request;
    const solid *const *solids = sum->solids;
    out->point_count = (size_t)solids[0]->tables.vertex_count + solids[1]->tables.vertex_count;
    if (out->point_count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 vertices");
    }
    perturbed_sum *own;
    vec3 *points;
    TRY(NEW(mem, own, 1, err));
    TRY(NEW(mem, points, out->point_count, err));
    double unit = choose_unit(sum);
    describe_summands(sum, unit, own);
    matrix3 maps[2] = {matrix_identity(),
                       scaled(pose_rotation(&sum->placed),
                              own->summands[1].is_mirrored ? -sum->scale : sum->scale)};
    vec3 shift = vec3_scale(sum->placed.shift, sum->is_erosion ? -1 : 1);
    out->origin = vec3_add(box3_centre(solids[0]->bounds),
                           vec3_add(matrix_apply(&maps[1], box3_centre(solids[1]->bounds)), shift));

    double fine = sum_resolution(sum);
    double coarse = fmax(fine, fmin(sum->tolerance, MOST_DISTORTION * sum_size(sum)));
    shaker shake = {random_state(sum->seed, out->number), STRAIN_SHARE * coarse / unit,
                    fmin(USUAL_NOISE, fine / unit / 32)};
    int grown =
        sum->is_erosion || solids[1]->tables.triangle_count <= solids[0]->tables.triangle_count;
    double reach = 0;
    for (int s = 0; s < 2; s++) {
        double growth = s == grown ? GROWTH_SHARE * coarse : 0;
        matrix3 map = scaled(maps[s], 1 / unit);
        reach += place_points(solids[s], &map, growth / (s ? sum->scale : 1), &shake,
                              points + own->summands[s].first_point);
        double sliver =
            SLIVER_NOISES * (shake.noise + GRID_STEP) + 2 * LONGEST_OUTWARD * growth / unit;
        own->sliver_widths[s] = out->number == 0 ? sliver : 4;
    }
    TRY(court_open(out->dev, mem, points, out->point_count, &own->high, err));
    own->high->reach = sum->is_erosion ? INFINITY : reach;
    out->high = own->high;
    out->unit = unit;
    out->bound = coarse;
    out->slack = CLEANING_SHARE * coarse;
    out->is_complement = sum->is_erosion;
    out->own = own;
    return STATUS_OK;
}
