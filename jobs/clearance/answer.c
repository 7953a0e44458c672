/* The columns of the result, and the cases in them. */
#include <stdlib.h>

#include "jobs/clearance/clearance.h"
#include "kernels/distance/foot.h"

static status describe_nearest(arena *mem, result_schema *schema, clearance_columns *at,
                               error *err) {
    static const char *const UV[] = {"u", "v"};
    const schema_entry entries[] = {
        {&at->distance, .added = {"distance", .type = COLUMN_REAL}},
        {&at->lower_bound, .added = {"lower_bound", .type = COLUMN_REAL}},
        {&at->contact, .added = {"contact", .type = COLUMN_TEXT}},
        {&at->part[0], .added = {"part_a", .type = COLUMN_TEXT}},
        {&at->part[1], .added = {"part_b", .type = COLUMN_TEXT}},
        {&at->point[0], .added = {"point_a", COLUMN_REAL, 3, .labels = XYZ}},
        {&at->point[1], .added = {"point_b", COLUMN_REAL, 3, .labels = XYZ}},
        {&at->face[0], .added = {"face_a", .type = COLUMN_INTEGER}},
        {&at->face[1], .added = {"face_b", .type = COLUMN_INTEGER}},
        {&at->uv[0], .added = {"uv_a", COLUMN_REAL, 2, .labels = UV}},
        {&at->uv[1], .added = {"uv_b", COLUMN_REAL, 2, .labels = UV}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

status clearance_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    clearance_problem *own = problem;
    const schema_entry of_list[] = {
        {&own->pair_count, .added = {"pairs", .type = COLUMN_INTEGER}},
        {&own->least_distance, .added = {"least_distance", .type = COLUMN_REAL}},
        {&own->pair_rows, .table = "pairs"},
    };
    TRY(own->lists_pairs ? schema_add(mem, schema, of_list, COUNT_OF(of_list), err) : STATUS_OK);
    return describe_nearest(mem, schema, &own->columns, err);
}

/* What the standing of a contest comes to. */
typedef struct {
    const pair_finding *shown;
    double distance, lower_bound;
    const char *contact;
    const char *trouble;
} verdict;

static verdict verdict_of_contact(const clearance_case *given, const standing *state) {
    static const char *const WITHIN[] = {
        [WITHIN_A] = "b_inside_a", [WITHIN_B] = "a_inside_b", [WITHIN_BOTH] = "overlapping"};
    const pair_finding *best = &state->best;
    bool meets = best->kind >= FOUND_CONTACT;
    if (state->within != WITHIN_NEITHER) {
        const pair_finding *inside = &state->inside;
        bool is_alike = meets && best->place[0].part == inside->place[0].part &&
                        best->place[1].part == inside->place[1].part;
        return (verdict){is_alike ? best : inside,
                         .contact = meets ? "overlapping" : WITHIN[state->within],
                         .trouble = state->gave_up && !meets
                                        ? "one reaches inside the other, but their boundaries are "
                                          "too near to tell whether they also meet"
                                        : NULL};
    }
    if (best->kind >= FOUND_CROSSING) {
        return (verdict){best, .contact = "overlapping"};
    }
    if (state->gave_up) {
        return (verdict){best, .contact = "meeting",
                         .trouble = "curved faces fit too closely to tell whether they only touch "
                                    "or also overlap"};
    }
    return (verdict){best,
                     .contact = contest_of(given, state).seeks_overlap ? "touching" : "meeting"};
}

static verdict verdict_of(const clearance_case *given, const standing *state) {
    double distance = state->best.distance;
    if (state->within != WITHIN_NEITHER || state->best.kind >= FOUND_CONTACT) {
        return verdict_of_contact(given, state);
    }
    if (state->may_be_within) {
        return (verdict){&state->best, distance, .contact = "undecided",
                         .trouble = "one lies along the boundary of the other, within the gaps of "
                                    "their faces, and may be inside it"};
    }
    contest of = contest_of(given, state);
    double lower =
        fmin(state->lower, distance - 4 * FINE_SHARE * of.touch.lower) - given->error_bound;
    verdict made = {&state->best, distance, fmax(lower, 0),
                    .contact = lower > 0 ? "apart" : "undecided"};
    if (distance - lower > of.tolerance || lower <= 0) {
        made.trouble = "curved faces are equally near over too wide an area to prove the distance "
                       "within the tolerance; the lower bound is true, and a larger --tolerance "
                       "would do";
    }
    return made;
}

static void put_verdict(const clearance_case *given, const verdict *of, const clearance_columns *at,
                        result *out) {
    result_put_real(out, at->distance, of->distance);
    result_put_real(out, at->lower_bound, of->lower_bound);
    result_put_text(out, at->contact, of->contact);
    for (int k = 0; k < 2; k++) {
        const model_place *place = &of->shown->place[k];
        face_point there = {of->shown->inside, .uv = {NAN, NAN}};
        bool is_on_face = of->shown->kind != FOUND_INSIDE;
        if (is_on_face) {
            model_view model = model_on_host(given->models[k]);
            there = describe_place(&model, place);
            there.point = k ? placement_apply(&given->pose, there.point) : there.point;
        }
        result_put_text(out, at->part[k], given->models[k]->part_names[place->part]);
        result_put_reals(out, at->point[k], &there.point.x, 3);
        result_put_integer(out, at->face[k], is_on_face ? (int64_t)there.face : -1);
        result_put_reals(out, at->uv[k], there.uv, 2);
    }
}

static int by_parts(const void *left, const void *right) {
    const uint32_t *a = ((const standing *)left)->parts;
    const uint32_t *b = ((const standing *)right)->parts;
    int k = a[0] == b[0];
    return (a[k] > b[k]) - (a[k] < b[k]);
}

/* One for each contest, from those of all its tasks. */
static status join_standings(arena *mem, report_list reports, standing_list *out, error *err) {
    TRY(NEW(mem, out->at, reports.count, err));
    for (size_t k = 0; k < reports.count; k++) {
        bytes_get(&reports.at[k], &out->at[k], sizeof(standing));
    }
    qsort(out->at, reports.count, sizeof(standing), by_parts);
    for (const standing *next = out->at; next < out->at + reports.count; next++) {
        if (out->count == 0 || by_parts(next, &out->at[out->count - 1]) != 0) {
            out->at[out->count++] = *next;
        }
        standing *joined = &out->at[out->count - 1];
        joined->best = is_better_finding(&next->best, &joined->best) ? next->best : joined->best;
        joined->lower = fmin(joined->lower, next->lower);
        joined->gave_up |= next->gave_up;
    }
    return STATUS_OK;
}

static status merge_case(const clearance_problem *problem, job_merge *merge, size_t c, error *err) {
    clearance_case given;
    standing_list all = {0};
    TRY(read_clearance_case(problem, &merge->cases, merge->cases.first + c, &given, err));
    TRY(join_standings(merge->mem, merge->reports[c], &all, err));
    const char *trouble = NULL;
    int64_t listed = 0;
    double least = NAN;
    for (const standing *next = all.at; next < all.at + all.count; next++) {
        given.pose = next->pose;
        verdict found = verdict_of(&given, next);
        bool is_near = !given.lists_pairs || found.distance <= given.within + given.error_bound;
        if (is_near && found.shown->kind == FOUND_NOTHING) {
            return FAIL(err, STATUS_INPUT, "no two points were found: the trims may be damaged");
        }
        trouble = found.trouble && (is_near || found.lower_bound <= given.within) ? found.trouble
                                                                                  : trouble;
        if (is_near) {
            put_verdict(&given, &found, &problem->columns, merge->out);
            least = fmin(least, found.distance);
            listed++;
        }
    }
    if (given.lists_pairs) {
        result_put_integer(merge->out, problem->pair_count, listed);
        result_put_real(merge->out, problem->least_distance, least);
        result_put_integer(merge->out, problem->pair_rows, listed);
    }
    job_end_case(merge, trouble ? CASE_INCOMPLETE : CASE_OK, trouble ? trouble : "");
    return STATUS_OK;
}

status clearance_merge(const void *problem, job_merge *merge, error *err) {
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(merge_case(problem, merge, c, err));
    }
    return STATUS_OK;
}
