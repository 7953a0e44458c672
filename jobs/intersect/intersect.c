#include "geometry/intersect/intersect.h"

#include "geometry/brep/faces.h"

/* Those whose boxes meet. One model gives each two of its spans once, and each with itself. */
static status list_pairs(workbench *bench, const spline_case *given, buffer *keys) {
    device_begin_stage(bench->dev, "pair spans");
    const spline_model *a = given->models[0];
    const spline_model *b = given->models[given->count - 1];
    for (uint32_t i = 0; i < a->spans; i++) {
        box3 near = box3_widen(a->features.at[i].bounds, intersection_gap(given));
        for (size_t cursor = 0, k;
             span_is_used(a, i) && box_tree_next(&b->tree, near, &cursor, &k);) {
            if (k < b->spans && span_is_used(b, k) && (given->count == 2 || k >= i)) {
                buffer_put(keys, &(span_pair){{i, (uint32_t)k}}, sizeof(span_pair));
            }
        }
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 2, 3, false, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {.key_size = sizeof(span_pair),
                                    .keys_per_task = 8192,
                                    .accept = accept_model,
                                    .describe = describe_intersection,
                                    .list = list_pairs,
                                    .solve = find_strip,
                                    .read = read_intersection};
    return application_load(mem, &OWN, request, problem, err);
}

static const job_parameter PARAMETERS[] = {
    ROTATE_PARAMETER(spline_parameters, placed.degrees),
    TRANSLATE_PARAMETER(spline_parameters, placed.shift),
    {.name = "gap",
     .placeholder = "G",
     .help =
         "surfaces this near touch; by default, 1e-13 of their coordinates, or 1e-8 in CAD files",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(spline_parameters, gap),
     .limits = NOT_NEGATIVE},
    TOLERANCE_PARAMETER(spline_parameters, tolerance),
    {0}};

const job INTERSECT_JOB = {
    .name = "intersect",
    .summary = "find every curve and point in which surfaces or CAD models meet",
    .inputs = {{"a", NEEDS_CAD | NEEDS_SPLINES}, {"b", NEEDS_CAD | NEEDS_SPLINES}},
    .optional_inputs = 1,
    .parameters = PARAMETERS,
    .values_size = sizeof(spline_parameters),
    .details =
        "A and B are trimmed models in STEP or IGES, or surfaces in geomdl's JSON. Without B, it\n"
        "finds where the surfaces of a JSON file meet themselves, other than at seams and poles.\n"
        "\n"
        "Each branch is fitted with cubic B-splines, in space and in both parameter domains,\n"
        "within --tolerance or 1e-7 of its size. Points of contact and overlaps are listed too.\n",
    .examples =
        "  sunder intersect hull.json deck.json -o sheer.json -o sheer.obj\n"
        "  sunder intersect pump.step pipe.igs --translate-b 0,0,40 -o joint.h5\n"
        "  sunder intersect hull.json water.json --vary translate-b.z=0:4:401 -o lines.h5\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
