#include "geometry/trimming/trimmed.h"

#include <assert.h>
#include <string.h>

#include "geometry/curves/arcs.h"

/* A cut that is within this fraction of the gap of a sample is made at the sample, so that no step
 * is of almost no length. With the gap of a CAD file, that is about 2e-12 of the coordinates. */
#define AT_SAMPLE 0x1p-12

/* A surface is continued by this fraction of its domain, so that a foot can land outside and show
 * that a point is not over the face. Any value well above rounding serves. */
#define BEYOND_DOMAIN 0x1p-20

/* Where surfaces meet at a smaller sine than this, a sample stays on its cubic. Intersecting the
 * tangent planes would multiply rounding errors by over 2^16. */
#define LEAST_SINE 0x1p-16

static vec3 unit(vec3 direction) {
    double length = vec3_length(direction);
    return length > 0 ? vec3_scale(direction, 1 / length) : direction;
}

static vec3 normal_of(const patch_point *here) {
    return unit(vec3_cross(here->tangent[0], here->tangent[1]));
}

static void put_place(double *to, vec3 place) {
    memcpy(to, (double[]){place.x, place.y, place.z}, 3 * sizeof *to);
}

static patch_point foot_on(const trimmed_face *of, vec3 place, double *uv) {
    interval limits[2];
    for (size_t a = 0; a < 2; a++) {
        double margin = BEYOND_DOMAIN * (of->domain[a].upper - of->domain[a].lower);
        limits[a] = (interval){of->domain[a].lower - margin, of->domain[a].upper + margin};
    }
    return face_project(of, place, limits, uv);
}

/* Moves a sample onto both surfaces, and returns the sine of the angle between them. The cubic is
 * accurate in space, but not in the parameters. So each round takes the feet of the point, and then
 * moves it to the line in which the tangent planes there meet. */
static double project_sample(const trimming *t, const subcurve *of, double *sample) {
    vec3 place = place_of(sample + 1);
    vec3 tangent = unit(place_of(sample + 1 + POINT_WIDTH));
    double sine = 0;
    for (int round = 0; round < 2; round++) {
        vec3 normals[2];
        double heights[2];
        for (size_t which = 0; which < 2; which++) {
            double *uv = sample + 1 + POINT_UV + 2 * which;
            patch_point foot = foot_on(face_of_source(t, of->source, which), place, uv);
            gauss_newton_step(&foot, tangent, uv + POINT_WIDTH);
            normals[which] = normal_of(&foot);
            heights[which] = vec3_dot(normals[which], vec3_sub(foot.point, place));
        }
        put_place(sample + 1, place);
        put_place(sample + 1 + POINT_WIDTH, tangent);
        vec3 along = vec3_cross(normals[0], normals[1]);
        sine = vec3_length(along);
        vec3 move = vec3_add(vec3_scale(vec3_cross(normals[1], along), heights[0]),
                             vec3_scale(vec3_cross(along, normals[0]), heights[1]));
        if (sine < LEAST_SINE || vec3_length(move) > sine * sine * of->width) {
            break;
        }
        place = vec3_add(place, vec3_scale(move, 1 / (sine * sine)));
    }
    return sine;
}

/* The index of the step that holds a parameter, which is that of the sample at its start. */
static size_t step_holding(const subcurve *of, double parameter) {
    size_t low = 0;
    for (size_t high = of->count - 1; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(subcurve_sample(of, middle)[0] <= parameter ? &low : &high) = middle;
    }
    return low;
}

/* Over a pole the parameters jump. So if the cubic's do not lead to the point, within the domain,
 * those of each end of the step are tried. */
static void choose_start(const trimming *t, const trimmed_face *on, const double *before,
                         size_t first, double *sample) {
    vec3 place = place_of(sample + 1);
    double least = INFINITY;
    for (size_t k = 0; k < 3 && least > AT_SAMPLE * t->gap; k++) {
        const double *start = (k == 0 ? sample : before + (k - 1) * SAMPLE_SIZE) + first;
        double uv[2];
        for (size_t a = 0; a < 2; a++) {
            uv[a] = clamped(start[a], on->domain[a].lower, on->domain[a].upper);
        }
        double distance = vec3_distance(face_project(on, place, on->domain, uv).point, place);
        if (distance < 0.5 * least) {
            memcpy(sample + first, uv, sizeof uv);
            least = distance;
        }
    }
}

double subcurve_at(const trimming *t, const subcurve *of, double parameter, double *sample) {
    const double *before = subcurve_sample(of, step_holding(of, parameter));
    interpolate(POINT_WIDTH, before, before + SAMPLE_SIZE, parameter, sample);
    for (size_t which = 0; which < 2; which++) {
        choose_start(t, face_of_source(t, of->source, which), before, 1 + POINT_UV + 2 * which,
                     sample);
    }
    return project_sample(t, of, sample);
}

/* At a seam or a corner two samples have one parameter. An end takes the one on its own side. */
status subcurve_part(const trimming *t, const subcurve *whole, interval range, subcurve *out) {
    assert(whole->count >= 2 && range.lower <= range.upper);
    double near = fmin(AT_SAMPLE * t->gap, (range.upper - range.lower) / 4);
    size_t first = step_holding(whole, range.lower + near);
    size_t last = step_holding(whole, range.upper - near) + 1;
    *out = *whole;
    out->count = last - first + 1;
    TRY(NEW(t->mem, out->samples, out->count * SAMPLE_SIZE, t->err));
    memcpy(out->samples, subcurve_sample(whole, first), out->count * SAMPLE_SIZE * sizeof(double));
    for (size_t end = 0; end < 2; end++) {
        double parameter = end ? range.upper : range.lower;
        if (fabs(subcurve_end(out, end)[0] - parameter) > near) {
            subcurve_at(t, whole, parameter, subcurve_end(out, end));
        }
        out->reach[end] = parameter == subcurve_end(whole, end)[0] ? whole->reach[end] : 0;
    }
    return STATUS_OK;
}

/* Guesses the parameters of a point on a face. If it is not over the face, it is beside an edge. */
static void guess_foot(const trimmed_face *on, vec3 place, double width, double *uv) {
    if (face_is_under(on, place, DUPLICATE_WIDTHS * width, uv)) {
        return;
    }
    const fat_arc *edge = fat_arcs_near(&on->edge, place, 0, CONTACT_WIDTHS * width);
    double distance;
    for (size_t a = 0; a < 2 && !edge; a++) {
        uv[a] = interval_middle(on->domain[a]);
    }
    if (edge) {
        fat_arc_parameters(edge, fat_arc_project(edge, place, &distance), uv);
    }
}

double sample_on_edge(const trimming *t, const edge_run *run, const fat_arc *edge, double at,
                      double *sample) {
    vec3 velocity;
    vec3 place = fat_arc_at(edge, at, &velocity);
    vec3 normals[2];
    sample[0] = at;
    put_place(sample + 1, place);
    put_place(sample + 1 + POINT_WIDTH, velocity);
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *on = face_of_source(t, run->source, which);
        double *uv = sample + 1 + POINT_UV + 2 * which;
        if (which == run->which) {
            fat_arc_parameters(edge, at, uv);
        } else {
            guess_foot(on, place, edge->width, uv);
        }
        patch_point foot = foot_on(on, place, uv);
        gauss_newton_step(&foot, velocity, uv + POINT_WIDTH);
        normals[which] = normal_of(&foot);
    }
    return vec3_length(vec3_cross(normals[0], normals[1]));
}

typedef struct {
    const trimming *t;
    const edge_run *run;
    const fat_arc *edge;
    LIST(double) samples;
    double length, error;
} edge_sampler;

static status put_sample(edge_sampler *s, const double *by_length) {
    for (size_t c = 0; c < SAMPLE_SIZE; c++) {
        TRY(PUSH(s->t->mem, s->samples, s->t->err, by_length[c]));
    }
    s->length = by_length[0];
    return STATUS_OK;
}

/* Adds the samples after `a`, up to `b`. A step is halved until its cubic predicts its middle. The
 * cubics of its halves are then 16 times better, of which a factor of 8 is claimed. */
static status sample_step(edge_sampler *s, const double *a, const double *b, int halvings) {
    enum { MOST_HALVINGS = 12 };
    double middle[SAMPLE_SIZE];
    sample_on_edge(s->t, s->run, s->edge, 0.5 * a[0] + 0.5 * b[0], middle);
    const double *own[3] = {a, middle, b};
    double by_length[3][SAMPLE_SIZE];
    double length = s->length;
    for (size_t k = 0; k < 3; k++) {
        length += k > 0 ? segment_length(POINT_WIDTH, POINT_UV, own[k - 1], own[k]) : 0;
        to_arc_length(POINT_WIDTH, POINT_UV, own[k], length, 1, by_length[k]);
    }
    double predicted[SAMPLE_SIZE];
    interpolate(POINT_WIDTH, by_length[0], by_length[2], by_length[1][0], predicted);
    double off = distance_in(POINT_UV, predicted + 1, by_length[1] + 1);
    double tolerance = s->t->all->given->tolerance;
    double allowed = tolerance > 0 ? fmin(tolerance, s->t->gap) : s->t->gap;
    if (halvings == 0 || (off > allowed && halvings < MOST_HALVINGS)) {
        TRY(sample_step(s, a, middle, halvings + 1));
        return sample_step(s, middle, b, halvings + 1);
    }
    s->error = fmax(s->error, off / 8);
    TRY(put_sample(s, by_length[1]));
    return put_sample(s, by_length[2]);
}

status subcurve_of_edge(const trimming *t, const edge_run *run, subcurve *out) {
    edge_sampler s = {.t = t, .run = run, .edge = run->fat_arcs};
    double width = 0;
    for (; s.edge < run->fat_arcs + run->count; s.edge++) {
        double ends[3][SAMPLE_SIZE];
        sample_on_edge(t, run, s.edge, s.edge->range.lower, ends[0]);
        sample_on_edge(t, run, s.edge, s.edge->range.upper, ends[1]);
        to_arc_length(POINT_WIDTH, POINT_UV, ends[0], s.length, 1, ends[2]);
        TRY(put_sample(&s, ends[2]));
        TRY(sample_step(&s, ends[0], ends[1], 0));
        width = fmax(width, DUPLICATE_WIDTHS * s.edge->width);
    }
    *out = (subcurve){.source = run->source,
                      .count = s.samples.count / SAMPLE_SIZE,
                      .samples = s.samples.at,
                      .error = s.error,
                      .width = width,
                      .is_along = true};
    return STATUS_OK;
}

status add_fat_arcs(const trimming *t, const subcurve *of, size_t owner, fat_arc_set *to) {
    interval whole = subcurve_range(of);
    for (size_t k = 0; k + 1 < of->count; k++) {
        const double *a = subcurve_sample(of, k);
        const double *b = a + SAMPLE_SIZE;
        if (a[0] < b[0]) {
            vec3 velocities[2] = {place_of(a + 1 + POINT_WIDTH), place_of(b + 1 + POINT_WIDTH)};
            fat_arc step = fat_arc_through((interval){a[0], b[0]},
                                           (vec3[]){place_of(a + 1), place_of(b + 1)}, velocities);
            step.width = of->width;
            step.owner = owner;
            step.is_end[0] = a[0] == whole.lower;
            step.is_end[1] = b[0] == whole.upper;
            fat_arc_measure(&step);
            TRY(PUSH(t->mem, to->fat_arcs, t->err, step));
        }
    }
    return STATUS_OK;
}

status proximities_of_subcurve(const trimming *t, const fat_arc *path, size_t count,
                               const fat_arc_set *others, size_t owners, proximity_list *out) {
    TRY(find_proximities(t->mem, path, count, others, owners, out, t->err));
    for (proximity *next = out->at; next < out->at + out->count; next++) {
        double longest_touch = tangency_length(t, next->width);
        interval held = next->curve_ends;
        if (held.lower > held.upper) {
            held.lower = held.upper = interval_middle(next->range);
        }
        if (held.lower - next->range.lower > longest_touch) {
            next->curve_ends.lower = next->range.lower;
        }
        if (next->range.upper - held.upper > longest_touch) {
            next->curve_ends.upper = next->range.upper;
        }
    }
    return STATUS_OK;
}

status index_subcurves(const trimming *t, fat_arc_set *out) {
    *out = (fat_arc_set){0};
    for (size_t k = 0; k < t->outlines.fat_arcs.count; k++) {
        TRY(PUSH(t->mem, out->fat_arcs, t->err, t->outlines.fat_arcs.at[k]));
        out->fat_arcs.at[k].owner = 0;
    }
    for (size_t p = 0; p < t->subcurves.count; p++) {
        TRY(add_fat_arcs(t, &t->subcurves.at[p], p + 1, out));
    }
    return fat_arcs_index(t->mem, out, t->err);
}
