/* The result of `sunder hausdorff`. */
#include "jobs/applications/hausdorff.h"

enum {
    DISTANCE,
    ONE_WAY,
    ON_A = ONE_WAY + 2,
    ON_B = ON_A + 2,
    PARAMETERS = ON_B + 2,
    CURVES = PARAMETERS + 2
};

static void put_farthest(const spline_case *given, const farthest *best, answer *to) {
    vec3 points[2];
    for (size_t curve = 0; curve < 2; curve++) {
        size_t end = curve != best->from;
        const patch *on = &given->models[curve]->features.at[best->features[end]];
        double parameters[2];
        patch_parameters(on, &best->at[end], parameters);
        points[end] = patch_evaluate(on, &best->at[end]).point;
        put_vec3(to, (curve ? ON_B : ON_A) + best->from, points[end]);
        result_put_real(to->out, to->at[PARAMETERS + best->from], parameters[0]);
        result_put_integer(to->out, to->at[CURVES + best->from], (int64_t)on->shape);
    }
    result_put_real(to->out, to->at[ONE_WAY + best->from], best->distance);
    put_polyline(to, points, 2);
}

void put_distances(const spline_case *given, const farthest best[2], answer *to) {
    put_farthest(given, &best[0], to);
    put_farthest(given, &best[1], to);
    result_put_real(to->out, to->at[DISTANCE], fmax(best[0].distance, best[1].distance));
}

status describe_distances(arena *mem, size_t inputs, result_schema *schema, size_t *at,
                          error *err) {
    (void)inputs;
    static const char *const BOTH[] = {"a", "b"};
    const schema_entry entries[] = {
        {&at[DISTANCE], .added = {"distance", .type = COLUMN_REAL}},
        {&at[ONE_WAY], .added = {"a_to_b", .type = COLUMN_REAL}},
        {&at[ONE_WAY + 1], .added = {"b_to_a", .type = COLUMN_REAL}},
        {&at[ON_A], .added = {"a_to_b_on_a", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[ON_B], .added = {"a_to_b_on_b", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[PARAMETERS], .added = {"a_to_b_parameters", COLUMN_REAL, 2, .labels = BOTH}},
        {&at[CURVES], .added = {"a_to_b_curves", COLUMN_INTEGER, 2, .labels = BOTH}},
        {&at[ON_A + 1], .added = {"b_to_a_on_a", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[ON_B + 1], .added = {"b_to_a_on_b", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[PARAMETERS + 1], .added = {"b_to_a_parameters", COLUMN_REAL, 2, .labels = BOTH}},
        {&at[CURVES + 1], .added = {"b_to_a_curves", COLUMN_INTEGER, 2, .labels = BOTH}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}
