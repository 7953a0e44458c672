#include "jobs/closest/columns.h"

static const char *const UV[] = {"u", "v"};

/* fmin and fmax pass over a NaN. */
static const scan_tally NO_POINTS = {
    .least = NAN, .greatest = NAN, .least_signed = NAN, .greatest_signed = NAN};

status scan_describe(arena *mem, scan_columns *at, layout *shape, error *err) {
    const layout_entry entries[] = {
        {&at->count, .added = {"count", .type = COLUMN_INTEGER}},
        {&at->inside, .added = {"inside", .type = COLUMN_INTEGER}},
        {&at->least, .added = {"least_distance", .type = COLUMN_REAL}},
        {&at->greatest, .added = {"greatest_distance", .type = COLUMN_REAL}},
        {&at->mean, .added = {"mean_distance", .type = COLUMN_REAL}},
        {&at->rms, .added = {"rms_distance", .type = COLUMN_REAL}},
        {&at->least_signed, .added = {"least_signed", .type = COLUMN_REAL}},
        {&at->greatest_signed, .added = {"greatest_signed", .type = COLUMN_REAL}},
        {&at->unsettled, .added = {"unsettled", .type = COLUMN_INTEGER}},
        {&at->undecided, .added = {"undecided", .type = COLUMN_INTEGER}},
        {&at->rows, .table = "points"},
        {&at->distance, .added = {"distance", .type = COLUMN_REAL}},
        {&at->signed_distance, .added = {"signed_distance", .type = COLUMN_REAL}},
        {&at->lower_bound, .added = {"lower_bound", .type = COLUMN_REAL}},
        {&at->point, .added = {"point", COLUMN_REAL, COUNT_OF(XYZ), .labels = XYZ}},
        {&at->face, .added = {"face", .type = COLUMN_INTEGER}},
        {&at->part, .added = {"part", .type = COLUMN_INTEGER}},
        {&at->uv, .added = {"uv", COLUMN_REAL, COUNT_OF(UV), .labels = UV}}};
    return layout_add(mem, shape, entries, COUNT_OF(entries), err);
}

/* Never -0, whose order beside 0 fmin leaves open. */
static double signed_distance(const closest_point *found) {
    if (found->side == SIDE_INSIDE) {
        return 0 - found->distance;
    }
    return found->side == SIDE_OUTSIDE ? found->distance : NAN;
}

void scan_put_rows(const scan_columns *at, const closest_point *found, size_t count, result *out) {
    for (const closest_point *next = found; next < found + count; next++) {
        double point[] = {next->point.x, next->point.y, next->point.z};
        result_put_real(out, at->distance, next->distance);
        result_put_real(out, at->signed_distance, signed_distance(next));
        result_put_real(out, at->lower_bound, next->lower_bound);
        result_put_reals(out, at->point, point, COUNT_OF(point));
        result_put_integer(out, at->face, next->face);
        result_put_integer(out, at->part, next->part);
        result_put_reals(out, at->uv, next->uv, COUNT_OF(next->uv));
    }
}

static void add_tally(scan_tally *to, const scan_tally *more) {
    to->count += more->count;
    to->inside += more->inside;
    to->unsettled += more->unsettled;
    to->undecided += more->undecided;
    to->least = fmin(to->least, more->least);
    to->greatest = fmax(to->greatest, more->greatest);
    to->sum += more->sum;
    to->sum_of_squares += more->sum_of_squares;
    to->least_signed = fmin(to->least_signed, more->least_signed);
    to->greatest_signed = fmax(to->greatest_signed, more->greatest_signed);
}

scan_tally scan_tally_of(const closest_point *found, size_t count) {
    scan_tally all = NO_POINTS;
    for (const closest_point *next = found; next < found + count; next++) {
        add_tally(&all, &(scan_tally){.count = 1,
                                      .inside = next->side == SIDE_INSIDE,
                                      .unsettled = !next->is_settled,
                                      .undecided = next->side == SIDE_UNDECIDED,
                                      .least = next->distance,
                                      .greatest = next->distance,
                                      .sum = next->distance,
                                      .sum_of_squares = next->distance * next->distance,
                                      .least_signed = signed_distance(next),
                                      .greatest_signed = signed_distance(next)});
    }
    return all;
}

static void end_case(const scan_tally *all, job_merge *merge) {
    error unsettled = {""};
    error undecided = {""};
    error message;
    if (all->unsettled > 0) {
        error_set(&unsettled,
                  "the distance of %zu is not proved within the tolerance (see lower_bound)",
                  all->unsettled);
    }
    if (all->undecided > 0) {
        error_set(&undecided, "the side of %zu is undecided (signed_distance is NaN)",
                  all->undecided);
    }
    error_set(&message, "of %zu point%s, %s%s%s", all->count, PLURAL(all->count), unsettled.message,
              all->unsettled > 0 && all->undecided > 0 ? ", and " : "", undecided.message);
    bool is_complete = all->unsettled == 0 && all->undecided == 0;
    job_end_case(merge, is_complete ? CASE_OK : CASE_INCOMPLETE,
                 is_complete ? "" : message.message);
}

void scan_put_case(const scan_columns *at, report_list tallies, job_merge *merge) {
    scan_tally all = NO_POINTS;
    for (size_t t = 0; t < tallies.count; t++) {
        span report = tallies.at[t];
        scan_tally own;
        span_get(&report, &own, sizeof own);
        add_tally(&all, &own);
    }
    result *out = merge->out;
    end_case(&all, merge);
    result_put_integer(out, at->count, (int64_t)all.count);
    result_put_integer(out, at->inside, (int64_t)all.inside);
    result_put_real(out, at->least, all.least);
    result_put_real(out, at->greatest, all.greatest);
    result_put_real(out, at->mean, all.sum / (double)all.count);
    result_put_real(out, at->rms, sqrt(all.sum_of_squares / (double)all.count));
    result_put_real(out, at->least_signed, all.least_signed);
    result_put_real(out, at->greatest_signed, all.greatest_signed);
    result_put_integer(out, at->unsettled, (int64_t)all.unsettled);
    result_put_integer(out, at->undecided, (int64_t)all.undecided);
}
