#include "jobs/closest/columns.h"

static const char *const UV[] = {"u", "v"};

static const scan_tally NO_POINTS = {
    .least = INFINITY, .least_signed = INFINITY, .greatest_signed = -INFINITY};

status scan_describe(arena *mem, scan_columns *at, result_schema *schema, error *err) {
    const schema_entry entries[] = {
        {.index = &at->count, .added = {.name = "count", .type = COLUMN_INTEGER}},
        {.index = &at->inside, .added = {.name = "inside", .type = COLUMN_INTEGER}},
        {.index = &at->least, .added = {.name = "least_distance", .type = COLUMN_REAL}},
        {.index = &at->greatest, .added = {.name = "greatest_distance", .type = COLUMN_REAL}},
        {.index = &at->mean, .added = {.name = "mean_distance", .type = COLUMN_REAL}},
        {.index = &at->rms, .added = {.name = "rms_distance", .type = COLUMN_REAL}},
        {.index = &at->least_signed, .added = {.name = "least_signed", .type = COLUMN_REAL}},
        {.index = &at->greatest_signed, .added = {.name = "greatest_signed", .type = COLUMN_REAL}},
        {.index = &at->unsettled, .added = {.name = "unsettled", .type = COLUMN_INTEGER}},
        {.index = &at->undecided, .added = {.name = "undecided", .type = COLUMN_INTEGER}},
        {.index = &at->rows, .table = "points"},
        {.index = &at->distance, .added = {.name = "distance", .type = COLUMN_REAL}},
        {.index = &at->signed_distance, .added = {.name = "signed_distance", .type = COLUMN_REAL}},
        {.index = &at->lower_bound, .added = {.name = "lower_bound", .type = COLUMN_REAL}},
        {.index = &at->point,
         .added = {.name = "point", .type = COLUMN_REAL, .width = COUNT_OF(XYZ), .labels = XYZ}},
        {.index = &at->face, .added = {.name = "face", .type = COLUMN_INTEGER}},
        {.index = &at->part, .added = {.name = "part", .type = COLUMN_INTEGER}},
        {.index = &at->uv,
         .added = {.name = "uv", .type = COLUMN_REAL, .width = COUNT_OF(UV), .labels = UV}}};
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

/* Minima and maxima pass over a NaN, which is a point with no side. */
static inline void add_tally(scan_tally *to, const scan_tally *more) {
    to->count += more->count;
    to->inside += more->inside;
    to->unsettled += more->unsettled;
    to->undecided += more->undecided;
    to->least = least_of(more->least, to->least);
    to->greatest = most_of(more->greatest, to->greatest);
    to->sum += more->sum;
    to->sum_of_squares += more->sum_of_squares;
    to->least_signed = least_of(more->least_signed, to->least_signed);
    to->greatest_signed = most_of(more->greatest_signed, to->greatest_signed);
}

scan_tally scan_tally_of(const closest_columns *found, size_t count) {
    scan_tally all = NO_POINTS;
    for (size_t i = 0; i < count; i++) {
        double distance = found->distance[i];
        add_tally(&all, &(scan_tally){.count = 1,
                                      .inside = (found->marks[i] & POINT_INSIDE) != 0,
                                      .unsettled = (found->marks[i] & POINT_UNSETTLED) != 0,
                                      .undecided = (found->marks[i] & POINT_UNDECIDED) != 0,
                                      .least = distance,
                                      .greatest = distance,
                                      .sum = distance,
                                      .sum_of_squares = distance * distance,
                                      .least_signed = found->signed_distance[i],
                                      .greatest_signed = found->signed_distance[i]});
    }
    return all;
}

status scan_add_rows(const scan_columns *at, result *rows, size_t count, closest_columns *out,
                     error *err) {
    buffer *columns = rows->columns;
    *out = (closest_columns){
        .distance = buffer_extend(&columns[at->distance], count * sizeof(double)),
        .signed_distance = buffer_extend(&columns[at->signed_distance], count * sizeof(double)),
        .lower_bound = buffer_extend(&columns[at->lower_bound], count * sizeof(double)),
        .point = buffer_extend(&columns[at->point], count * sizeof(vec3)),
        .face = buffer_extend(&columns[at->face], count * sizeof(int64_t)),
        .part = buffer_extend(&columns[at->part], count * sizeof(int64_t)),
        .uv = buffer_extend(&columns[at->uv], count * COUNT_OF(UV) * sizeof(double))};
    bool has_room = out->distance && out->signed_distance && out->lower_bound && out->point &&
                    out->face && out->part && out->uv;
    return has_room ? STATUS_OK : OUT_OF_MEMORY(err);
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
        byte_view report = tallies.at[t];
        scan_tally own;
        TAKE_HEAD(&report, own);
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
    bool has_side = all.least_signed <= all.greatest_signed;
    result_put_real(out, at->least_signed, has_side ? all.least_signed : NAN);
    result_put_real(out, at->greatest_signed, has_side ? all.greatest_signed : NAN);
    result_put_integer(out, at->unsettled, (int64_t)all.unsettled);
    result_put_integer(out, at->undecided, (int64_t)all.undecided);
}
