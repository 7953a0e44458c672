/* `sunder contact`: where a surface that moves and scales touches another.
 *
 * At time t, A is at scale(t) A + path(t). A feature of A meets one of B in three equations. Each
 * unknown beyond three gets a tangent of one feature that must lie in the tangent plane of the
 * other, so two faces touch in five equations, and a corner meets a face in three. The earliest
 * solution of all is the first contact.
 *
 * With the time fixed at the start, the same rule finds surfaces that cross already: at an edge, or
 * where a closed curve of crossing turns. */
#include "jobs/applications/contact.h"

static void touch(algebra *f, const patch_signature *forms, size_t count) {
    (void)count;
    rational_point sides[2] = {take_operand(f, A)};
    sides[B] = take_operand(f, B);
    rational_point path = take_operand(f, MOTION);
    vector scaled = times(f, sides[A].times_weight, path.extra);
    rational_point moved = {
        .times_weight = vector_sum(f, scaled, times(f, path.times_weight, sides[A].weight))};
    moved.weight = product(f, sides[A].weight, path.weight);
    vector gap = offset(f, moved, sides[B]);
    for (size_t c = 0; c < 3; c++) {
        require_zero(f, gap.of[c]);
    }
    size_t unknowns = (size_t)forms[A].axes + forms[B].axes + forms[MOTION].axes;
    size_t face = forms[B].axes == 2 ? B : A;
    if (unknowns > 3) {
        vector first = tangent(f, sides[face], 0);
        vector normal = cross(f, first, tangent(f, sides[face], 1));
        for (size_t a = 0; a < unknowns - 3; a++) {
            require_zero(f, dot(f, normal, tangent(f, sides[1 - face], a)));
        }
    }
}

status post_encounter(workbench *bench, const spline_case *given, const encounter *of,
                      const patch *during) {
    const patch *operands[] = {feature_in(given, of, A), feature_in(given, of, B), during};
    return system_batch_post(bench->systems, touch, operands, 3, bench->err);
}

static interval scales_over(const nurbs *motion, const patch *during) {
    size_t last =
        knot_span(motion->knots[0], motion->degree[0], motion->size[0], during->range[0].lower);
    interval scales = {INFINITY, 0};
    for (size_t k = last - motion->degree[0]; k <= last; k++) {
        double scale = motion->dimension > 3 ? motion->points[4 * k + 3] : 1;
        scales = (interval){fmin(scales.lower, scale), fmax(scales.upper, scale)};
    }
    return scales;
}

static box3 swept_box(box3 own, interval scales, box3 path) {
    box3 small = box3_of(vec3_scale(own.lower, scales.lower), vec3_scale(own.upper, scales.lower));
    box3 large = box3_of(vec3_scale(own.lower, scales.upper), vec3_scale(own.upper, scales.upper));
    box3 scaled = box3_join(small, large);
    return box3_of(vec3_add(scaled.lower, path.lower), vec3_add(scaled.upper, path.upper));
}

/* With fewer unknowns, it is a special case of an encounter of larger features. */
static bool needs_solving(const spline_case *given, const encounter *of) {
    const patch *a = feature_in(given, of, A);
    const patch *b = feature_in(given, of, B);
    return a->signature.axes + b->signature.axes + feature_in(given, of, MOTION)->signature.axes >=
               3 &&
           !patch_is_collapsed(a) && !patch_is_collapsed(b);
}

/* The motion's first corner, which is its start, comes right after its spans. */
static status list(workbench *bench, const spline_case *given, buffer *keys) {
    (void)bench;
    const spline_model *motion = given->models[MOTION];
    for (encounter next = {{0}}; next.of[MOTION] <= motion->spans; next.of[MOTION]++) {
        const patch *during = feature_in(given, &next, MOTION);
        interval scales = scales_over(&motion->shapes.at[0], during);
        for (next.of[A] = 0; next.of[A] < given->models[A]->features.count; next.of[A]++) {
            box3 reach = swept_box(feature_in(given, &next, A)->bounds, scales, during->bounds);
            for (size_t cursor = 0;
                 box_tree_next(&given->models[B]->tree, reach, &cursor, &next.of[B]);) {
                buffer_put(keys, &next, needs_solving(given, &next) ? sizeof next : 0);
            }
        }
    }
    return STATUS_OK;
}

static status post(workbench *bench, const spline_case *given, const void *key) {
    return post_encounter(bench, given, key, feature_in(given, key, MOTION));
}

static status solve(workbench *bench, const share *shares, size_t count) {
    return solve_each_key(bench, shares, count, sizeof(encounter), post);
}

static status read_answer(workbench *bench, const spline_case *given, const void *found,
                          size_t bytes, answer *to) {
    const nurbs *motion = &given->models[MOTION]->shapes.at[0];
    const contact_record *records = found;
    contact_case own = {
        bench,
        given,
        records,
        bytes > 0 ? records + bytes / sizeof *records : records,
        .duration = motion->knots[0][motion->size[0]] - motion->knots[0][motion->degree[0]],
        .size = fmin(box3_extent(given->models[A]->bounds), box3_extent(given->models[B]->bounds)),
        .trouble = &to->trouble};
    meeting_list tangencies = {0};
    meeting first;
    TRY(list_tangencies(&own, &tangencies));
    TRY(find_first_contact(&own, &first));
    put_tangencies(to, &tangencies);
    return put_first_contact(to, &own, &first);
}

static status accept_model(const void *model, size_t input, error *err) {
    if (input != MOTION) {
        return require_shapes(model, 2, 3, false, err);
    }
    TRY(require_shapes(model, 1, 4, true, err));
    const nurbs *motion = &((const spline_model *)model)->shapes.at[0];
    for (size_t k = 0; k < motion->size[0] && motion->dimension == 4; k++) {
        if (motion->points[4 * k + 3] <= 0) {
            return FAIL(err, STATUS_INPUT,
                        "shape.data[0].control_points.points[%zu][3]: a scale must be above 0", k);
        }
    }
    return STATUS_OK;
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {.key_size = sizeof(encounter),
                                    .keys_per_task = 4096,
                                    .splines = {2, 3, .labels = XYZ},
                                    .accept = accept_model,
                                    .describe = describe_contacts,
                                    .list = list,
                                    .solve = solve,
                                    .read = read_answer};
    return application_load(mem, &OWN, request, problem, err);
}

static const job_parameter PARAMETERS[] = {ROTATE_PARAMETER(spline_parameters, placed.degrees),
                                           TRANSLATE_PARAMETER(spline_parameters, placed.shift),
                                           TOLERANCE_PARAMETER(spline_parameters, tolerance),
                                           {0}};

const job CONTACT_JOB = {
    .name = "contact",
    .summary = "find when and where a moving surface touches another",
    .inputs = {{"a", NEEDS_SPLINES}, {"b", NEEDS_SPLINES}, {"motion", NEEDS_SPLINES}},
    .parameters = PARAMETERS,
    .values_size = sizeof(spline_parameters),
    .details =
        "A and B are surfaces in geomdl's JSON. MOTION is a curve of x,y,z or x,y,z,scale, whose\n"
        "parameter is the time. A is scaled about its origin and then moved.\n"
        "\n"
        "It lists every tangential contact, and gives the first contact of any kind, edges and\n"
        "corners included. A .json output gets A at that moment.\n",
    .examples =
        "  sunder contact tool.json part.json path.json\n"
        "  sunder contact tool.json part.json path.json --vary translate-b.x=-1:1:201 -o t.csv\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
