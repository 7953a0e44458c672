/* The controlled perturbation, in two parts.
 *
 * Each solid gets a random linear map near the identity. That keeps its flat faces flat, but makes
 * none parallel to a face or edge of the other solid, so that A + A or two axis-aligned parts have
 * no more facets than any others. Then each point gets noise that is thousands of times smaller,
 * which ends every degeneracy that is left. */
#include "jobs/minkowski/sum.h"

/* Of the size. A tolerance above the default strengthens the maps, up to this, which also parts
 * faces that are flat only to the rounding of their file. */
#define MOST_DISTORTION 1e-3

#define NOISE_SHARE 0x1p-13

/* Noise below this would send most signs of nearly flat faces past the filter in double. */
#define LEAST_NOISE 0x1p-42

enum { SLIVER_NOISES = 64 };

/* Steele, Lea and Flood, "Fast splittable pseudorandom number generators". */
static uint64_t next_random(uint64_t *state) {
    uint64_t mixed = *state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebU;
    return mixed ^ mixed >> 31;
}

/* Each coordinate is in [-most, most]. */
static vec3 random_vector(uint64_t *state, double most) {
    uint64_t bits = next_random(state);
    vec3 whole =
        vec3_of((double)(bits & 0x1fffff), (double)(bits >> 21 & 0x1fffff), (double)(bits >> 43));
    return vec3_scale(vec3_sub(whole, vec3_of(0x1p20, 0x1p20, 0x1p20)), most * 0x1p-20);
}

/* Doubles from 1 to 2 are GRID_STEP apart. */
static double on_grid(double value) {
    double shift = copysign(1, value);
    return (value + shift) - shift;
}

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
    double strain, noise; /* the most of an entry of the map, and of a coordinate */
} shaker;

/* Gives the greatest x. */
static double place_points(const solid *placed, const matrix3 *map, shaker *shake, vec3 *out) {
    matrix3 strain;
    for (int axis = 0; axis < 3; axis++) {
        strain.row[axis] = random_vector(&shake->state, shake->strain);
    }
    vec3 centre = box3_centre(placed->bounds);
    double reach = -INFINITY;
    for (uint32_t v = 0; v < placed->tables.vertex_count; v++) {
        vec3 point = matrix_apply(map, vec3_sub(placed->points[v], centre));
        point = vec3_add(point, vec3_add(matrix_apply(&strain, point),
                                         random_vector(&shake->state, shake->noise)));
        out[v] = vec3_of(on_grid(point.x), on_grid(point.y), on_grid(point.z));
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

static matrix3 scaled(matrix3 map, double factor) {
    for (int axis = 0; axis < 3; axis++) {
        map.row[axis] = vec3_scale(map.row[axis], factor);
    }
    return map;
}

/* The maps move a sum by at most 3 sqrt(3) times the strain, which is under half the tolerance, and
 * the noise moves it by under an eighth. */
static shaker shaker_for(const sum_request *sum, size_t number, double unit) {
    double fine = sum_resolution(sum) / unit;
    double coarse = fmax(fine, fmin(sum->tolerance, MOST_DISTORTION * sum_size(sum)) / unit);
    shaker shake = {sum->seed, coarse / 11, fmin(fmax(fine * NOISE_SHARE, LEAST_NOISE), fine / 32)};
    shake.state = next_random(&shake.state) + number;
    shake.state = next_random(&shake.state);
    return shake;
}

status attempt_open(device *dev, arena *mem, const sum_request *sum, size_t number, attempt *out,
                    error *err) {
    const solid *a = sum->solids[0];
    const solid *b = sum->solids[1];
    size_t count = (size_t)a->tables.vertex_count + b->tables.vertex_count;
    if (count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 vertices");
    }
    *out = (attempt){.summands = {a->tables, b->tables}, .unit = choose_unit(sum)};
    out->radii[0] = box3_extent(a->bounds) / 2 / out->unit;
    out->radii[1] = sum->scale * box3_extent(b->bounds) / 2 / out->unit;
    out->summands[1].first_point = a->tables.vertex_count;
    out->summands[1].is_mirrored = sum->is_reflected;

    matrix3 of_a = scaled(pose_rotation(&(pose){0}), 1 / out->unit);
    matrix3 of_b =
        scaled(pose_rotation(&sum->placed), sum->is_reflected ? -sum->scale : sum->scale);
    out->origin =
        vec3_add(box3_centre(a->bounds),
                 vec3_add(matrix_apply(&of_b, box3_centre(b->bounds)), sum->placed.shift));
    of_b = scaled(of_b, 1 / out->unit);

    shaker shake = shaker_for(sum, number, out->unit);
    vec3 *points;
    TRY(NEW(mem, points, count, err));
    double reach = place_points(a, &of_a, &shake, points);
    reach += place_points(b, &of_b, &shake, points + a->tables.vertex_count);
    out->sliver_width = number == 0 ? SLIVER_NOISES * (shake.noise + GRID_STEP) : 4;
    TRY(court_open(dev, mem, points, count, &out->high, err));
    out->high->reach = reach;
    return STATUS_OK;
}
