/* `sunder bisector`: the points that are as far from one surface as from another.
 *
 * At a point P of A with normal n, the ball that touches A there and passes through Q has the
 * signed radius |d|^2 / (2 n.d), where d = Q - P. Its centre is a foot's distance from B if
 *
 *     n |d|^2 - 2 (n.d) d,
 *
 * which points from Q to the centre, is normal to B (Elber and Kim, "A computational model for
 * nonrational bisector surfaces"). On each side the smallest such ball is kept, unless A or an edge
 * of B reaches into it. */
#include "jobs/applications/bisector.h"
#include "geometry/spline/nearest.h"

/* These three are of the size. A larger ball hangs on a height above the tangent plane that has
 * under ten digits. */
#define LARGEST_RADIUS 1e6

/* A point of A this near to B is on it. The square of that distance is lost in noise. */
#define ON_BOTH 1e-6

/* What must reach into a ball to spoil it, with the same share of its radius: well above the error
 * of its centre. */
#define INTRUSION 1e-8

#define NO_FACE UINT64_MAX

/* The number of a grid point. */
typedef uint32_t key;

typedef struct {
    const share *from;
    vec3 point, normal;
    ball sides[2];
    size_t first_system, end_system;
    bool is_on_both, has_singular_feet;
} site;

static void equidistant(algebra *f, const patch_signature *forms, size_t count) {
    (void)forms;
    (void)count;
    rational_point point = take_operand(f, 0);
    vector normal = take_operand(f, 1).times_weight;
    rational_point other = take_operand(f, 2);
    vector chord = offset(f, point, other);
    tensor square = dot(f, chord, chord);
    tensor height = dot(f, normal, chord);
    tensor twice = sum(f, height, height);
    for (size_t a = 0; a < 2; a++) {
        vector along = tangent(f, other, a);
        tensor outward = product(f, square, dot(f, normal, along));
        require_zero(f, difference(f, outward, product(f, twice, dot(f, chord, along))));
    }
}

static double grid_parameter(const nurbs *of, size_t a, size_t k, size_t samples) {
    interval domain = nurbs_domain(of, a);
    return fmin(interval_at(domain, 2 * (double)k / (double)(samples - 1) - 1), domain.upper);
}

static site site_of(const share *from, key number) {
    const spline_case *given = from->given;
    const spline_model *a = given->models[0];
    double uv[2] = {grid_parameter(a->shapes.at, 0, number / given->samples[1], given->samples[0]),
                    grid_parameter(a->shapes.at, 1, number % given->samples[1], given->samples[1])};
    double at[2];
    const patch *on = model_locate(a, uv, at);
    site made = {from, patch_evaluate(on, at).point, .normal = patch_normal(on, at)};
    for (size_t side = 0; side < 2; side++) {
        made.sides[side] =
            (ball){2 * (uint64_t)number + side, .radius = LARGEST_RADIUS * given->size,
                   .uv = {uv[0], uv[1]}, .face = NO_FACE};
    }
    return made;
}

static double signed_radius(const site *of, vec3 through) {
    vec3 chord = vec3_sub(through, of->point);
    return vec3_dot(chord, chord) / (2 * vec3_dot(of->normal, chord));
}

static vec3 centre_of(const site *of, size_t side, double radius) {
    return vec3_add(of->point, vec3_scale(of->normal, side ? -radius : radius));
}

static void set_ball(site *of, size_t side, double radius, const patch *on, const double *at) {
    ball *own = &of->sides[side];
    own->radius = radius;
    own->centre = centre_of(of, side, radius);
    own->face = on->shape;
    patch_parameters(on, at, own->st);
}

/* Where the surfaces cross or coincide, a ball of no radius serves both sides. */
static status find_sites_on_both(workbench *bench, site *sites, size_t count) {
    nearest_query *queries;
    TRY(NEW(bench->mem, queries, count, bench->err));
    for (size_t k = 0; k < count; k++) {
        const spline_case *given = sites[k].from->given;
        queries[k] = (nearest_query){given->models[1], sites[k].point,
                                     .nearest = {.distance = ON_BOTH * given->size}};
    }
    TRY(find_nearest(bench->systems, queries, count, bench->err));
    for (size_t k = 0; k < count; k++) {
        const foot *near = &queries[k].nearest;
        sites[k].is_on_both = near->on != NULL;
        for (size_t side = 0; side < 2 && near->on; side++) {
            set_ball(&sites[k], side, 0, near->on, near->at);
        }
    }
    return STATUS_OK;
}

typedef LIST(size_t) index_list;

/* The ball through any point of B holds the smallest, so only patches that enter it count. */
static status post_site(workbench *bench, site *of, index_list *patches) {
    const spline_case *given = of->from->given;
    const spline_model *b = given->models[1];
    double most[2] = {of->sides[0].radius, of->sides[1].radius};
    for (size_t k = 0; k < b->spans; k++) {
        double radius = signed_radius(of, patch_middle(&b->features.at[k]));
        most[radius < 0] = MIN(fabs(radius), most[radius < 0]);
    }
    patch point = patch_constant(&of->point.x, 3, 4 * UNIT_ROUNDOFF * given->magnitude);
    patch normal = patch_constant(&of->normal.x, 3, 4 * UNIT_ROUNDOFF);
    of->first_system = patches->count;
    for (size_t k = 0; k < b->spans && !of->is_on_both && vec3_max_norm(of->normal) > 0; k++) {
        const patch *on = &b->features.at[k];
        bool is_reached = false;
        for (size_t side = 0; side < 2; side++) {
            double room = most[side] + INTRUSION * (given->size + most[side]);
            is_reached |= box3_distance(on->bounds, centre_of(of, side, most[side])) <= room;
        }
        if (is_reached && !patch_is_collapsed(on)) {
            const patch *operands[] = {&point, &normal, on};
            TRY(system_batch_post(bench->systems, equidistant, operands, 3, bench->err));
            TRY(PUSH(bench->mem, *patches, bench->err, k));
        }
    }
    of->end_system = patches->count;
    return STATUS_OK;
}

static void consider(site *of, const patch *on, const solution *found) {
    double radius = signed_radius(of, patch_evaluate(on, found->at).point);
    size_t side = radius < 0;
    of->has_singular_feet |= found->kind != SOLUTION_SIMPLE;
    if (fabs(radius) < of->sides[side].radius) {
        set_ball(of, side, fabs(radius), on, found->at);
        of->sides[side].is_undecided = found->kind == SOLUTION_UNDECIDED;
    }
}

/* Asks what of A (0) or B (1) reaches into a ball. If all feet are simple, no span of B does. */
static nearest_query intrusion_query(const site *of, const ball *own, size_t surface) {
    const spline_case *given = of->from->given;
    double reach = own->radius - INTRUSION * (given->size + own->radius);
    return (nearest_query){given->models[surface], own->centre,
                           surface == 1 && !of->has_singular_feet, .nearest = {.distance = reach}};
}

static status report_empty_balls(workbench *bench, site *sites, size_t count) {
    nearest_query *queries;
    TRY(NEW(bench->mem, queries, 4 * count, bench->err));
    nearest_query *next = queries;
    for (size_t k = 0; k < 2 * count; k++) {
        const ball *own = &sites[k / 2].sides[k % 2];
        for (size_t surface = 0; surface < 2 && own->face != NO_FACE; surface++) {
            *next++ = intrusion_query(&sites[k / 2], own, surface);
        }
    }
    TRY(find_nearest(bench->systems, queries, (size_t)(next - queries), bench->err));
    next = queries;
    for (size_t k = 0; k < 2 * count; k++) {
        ball *own = &sites[k / 2].sides[k % 2];
        if (own->face == NO_FACE) {
            continue;
        }
        bool is_empty = !next[0].nearest.on && !next[1].nearest.on;
        own->is_undecided |= is_empty && (next[0].is_undecided || next[1].is_undecided);
        buffer_put(sites[k / 2].from->found, own, is_empty || own->is_undecided ? sizeof *own : 0);
        next += 2;
    }
    return STATUS_OK;
}

static status solve(workbench *bench, const share *shares, size_t count) {
    LIST(site) sites = {0};
    index_list patches = {0};
    for (size_t s = 0; s < count; s++) {
        sites.capacity += shares[s].count;
    }
    TRY(NEW(bench->mem, sites.at, sites.capacity, bench->err));
    for (const share *from = shares; from < shares + count; from++) {
        for (size_t k = 0; k < from->count; k++) {
            sites.at[sites.count++] = site_of(from, ((const key *)from->keys)[k]);
        }
    }
    TRY(find_sites_on_both(bench, sites.at, sites.count));
    for (size_t k = 0; k < sites.count; k++) {
        TRY(post_site(bench, &sites.at[k], &patches));
    }
    TRY(system_batch_solve(bench->systems, bench->err));
    for (site *next = sites.at; next < sites.at + sites.count; next++) {
        for (size_t i = next->first_system; i < next->end_system; i++) {
            solution_list found = system_batch_solutions(bench->systems, i);
            for (size_t k = 0; k < found.count; k++) {
                consider(next, &next->from->given->models[1]->features.at[patches.at[i]],
                         &found.at[k]);
            }
        }
    }
    system_batch_clear(bench->systems);
    return report_empty_balls(bench, sites.at, sites.count);
}

static status list(workbench *bench, const spline_case *given, buffer *keys) {
    (void)bench;
    for (key number = 0; number < given->samples[0] * given->samples[1]; number++) {
        buffer_put(keys, &number, sizeof number);
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    return require_shapes(model, 2, 3, input == 0, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {.key_size = sizeof(key),
                                    .keys_per_task = 2048,
                                    .splines = {2, 3, .labels = XYZ},
                                    .accept = accept_model,
                                    .describe = describe_bisector,
                                    .list = list,
                                    .solve = solve,
                                    .read = read_bisector};
    return application_load(mem, &OWN, request, problem, err);
}

static const job_parameter PARAMETERS[] = {
    ROTATE_PARAMETER(spline_parameters, placed.degrees),
    TRANSLATE_PARAMETER(spline_parameters, placed.shift),
    {.name = "sample",
     .placeholder = "COUNTS",
     .help = "the grid on A: u=80,v=80, which is the default",
     .type = PARAMETER_GRID,
     .offset = offsetof(spline_parameters, sample)},
    TOLERANCE_PARAMETER(spline_parameters, tolerance),
    {0}};

const job BISECTOR_JOB = {
    .name = "bisector",
    .summary = "sample and fit the surface that is equally far from two others",
    .inputs = {{"a", NEEDS_SPLINES}, {"b", NEEDS_SPLINES}},
    .parameters = PARAMETERS,
    .values_size = sizeof(spline_parameters),
    .details =
        "A and B are surfaces in geomdl's JSON. For each point of a grid on A, and each side, it\n"
        "finds the ball that touches A there, touches B, and cuts neither. Each side's centres\n"
        "are fitted with a bicubic B-spline, which aims at --tolerance or 1e-6 of the size.\n",
    .examples = "  sunder bisector floor.json ball.json --sample 200 -o between.json\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
