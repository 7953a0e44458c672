/* The columns of the result, and the cases in them. */
#include "jobs/clearance/clearance.h"

static const char *const CONTACTS[] = {[CLEARANCE_APART] = "apart",
                                       [CLEARANCE_TOUCHING] = "touching",
                                       [CLEARANCE_OVERLAPPING] = "overlapping",
                                       [CLEARANCE_A_INSIDE_B] = "a_inside_b",
                                       [CLEARANCE_B_INSIDE_A] = "b_inside_a",
                                       [CLEARANCE_MEETING] = "meeting",
                                       [CLEARANCE_UNDECIDED] = "undecided"};

static const char *const SHORTFALLS[] = {
    [CLEARANCE_COMPLETE] = "",
    [CLEARANCE_MAY_ALSO_MEET] = "one reaches inside the other, but their boundaries are too near "
                                "to tell whether they also meet",
    [CLEARANCE_MAY_OVERLAP] =
        "curved faces fit too closely to tell whether they only touch or also overlap",
    [CLEARANCE_MAY_BE_INSIDE] = "one lies along the boundary of the other, within the gaps of "
                                "their faces, and may be inside it",
    [CLEARANCE_BOUND_TOO_WEAK] =
        "curved faces are equally near over too wide an area to prove the distance within the "
        "tolerance; the lower bound is true, and a larger --tolerance would do"};

static status describe_nearest(arena *mem, result_schema *schema, clearance_columns *at,
                               error *err) {
    static const char *const UV[] = {"u", "v"};
    const schema_entry entries[] = {
        {.index = &at->distance, .added = {.name = "distance", .type = COLUMN_REAL}},
        {.index = &at->lower_bound, .added = {.name = "lower_bound", .type = COLUMN_REAL}},
        {.index = &at->contact, .added = {.name = "contact", .type = COLUMN_TEXT}},
        {.index = &at->part[0], .added = {.name = "part_a", .type = COLUMN_TEXT}},
        {.index = &at->part[1], .added = {.name = "part_b", .type = COLUMN_TEXT}},
        {.index = &at->point[0],
         .added = {.name = "point_a", .type = COLUMN_REAL, .width = 3, .labels = XYZ}},
        {.index = &at->point[1],
         .added = {.name = "point_b", .type = COLUMN_REAL, .width = 3, .labels = XYZ}},
        {.index = &at->face[0], .added = {.name = "face_a", .type = COLUMN_INTEGER}},
        {.index = &at->face[1], .added = {.name = "face_b", .type = COLUMN_INTEGER}},
        {.index = &at->uv[0],
         .added = {.name = "uv_a", .type = COLUMN_REAL, .width = 2, .labels = UV}},
        {.index = &at->uv[1],
         .added = {.name = "uv_b", .type = COLUMN_REAL, .width = 2, .labels = UV}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

status clearance_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    clearance_problem *own = problem;
    const schema_entry of_list[] = {
        {.index = &own->columns.pair_count, .added = {.name = "pairs", .type = COLUMN_INTEGER}},
        {.index = &own->columns.least_distance,
         .added = {.name = "least_distance", .type = COLUMN_REAL}},
        {.index = &own->columns.pair_rows, .table = "pairs"},
    };
    if (own->lists_pairs) {
        TRY(schema_add(mem, schema, of_list, COUNT_OF(of_list), err));
    }
    return describe_nearest(mem, schema, &own->columns, err);
}

static void put_pair(const clearance_case *given, const clearance_pair *pair,
                     const clearance_columns *at, result *out) {
    result_put_real(out, at->distance, pair->distance);
    result_put_real(out, at->lower_bound, pair->lower_bound);
    result_put_text(out, at->contact, CONTACTS[pair->contact]);
    for (int k = 0; k < 2; k++) {
        const face_point *there = &pair->points[k];
        result_put_text(out, at->part[k], given->models[k]->part_names[there->part]);
        result_put_reals(out, at->point[k], &there->point.x, 3);
        result_put_integer(out, at->face[k], pair->is_on_faces ? (int64_t)there->face : -1);
        result_put_reals(out, at->uv[k], there->uv, 2);
    }
}

static status merge_case(const clearance_problem *problem, job_merge *merge, size_t c, error *err) {
    const clearance_columns *at = &problem->columns;
    clearance_case given;
    clearance_result found;
    query_state_list states = {.count = merge->reports[c].count};
    TRY(read_clearance_case(problem, &merge->cases, merge->cases.first + c, false, &given, err));
    TRY(NEW(merge->mem, states.at, states.count, err));
    for (size_t k = 0; k < states.count; k++) {
        byte_view report = merge->reports[c].at[k];
        TAKE_HEAD(&report, states.at[k]);
    }
    TRY(conclude_clearance(merge->mem, &given, states, &found, err));
    double least = NAN;
    for (size_t k = 0; k < found.pairs.count; k++) {
        put_pair(&given, &found.pairs.at[k], at, merge->out);
        least = fmin(least, found.pairs.at[k].distance);
    }
    if (given.lists_pairs) {
        result_put_integer(merge->out, at->pair_count, (int64_t)found.pairs.count);
        result_put_real(merge->out, at->least_distance, least);
        result_put_integer(merge->out, at->pair_rows, (int64_t)found.pairs.count);
    }
    job_end_case(merge, found.shortfall == CLEARANCE_COMPLETE ? CASE_OK : CASE_INCOMPLETE,
                 SHORTFALLS[found.shortfall]);
    return STATUS_OK;
}

status clearance_merge(const void *problem, job_merge *merge, error *err) {
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(merge_case(problem, merge, c, err));
    }
    return STATUS_OK;
}
