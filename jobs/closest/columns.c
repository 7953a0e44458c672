#include "jobs/closest/columns.h"

#include <string.h>

#include "node/arrays.h"

static const char *const UV[] = {"u", "v"};

static const scan_tally NO_POINTS = {
    .least = INFINITY, .least_signed = INFINITY, .greatest_signed = -INFINITY};

status scan_describe(arena *mem, scan_columns *at, result_schema *schema, error *err) {
    const schema_entry entries[] = {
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
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

/* A NaN is passed over. */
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

static scan_tally tally_of(const foot_columns *found, size_t count) {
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

/* Replaces a pointer to device memory by one to a copy, which is all that a column holds. */
static status fetch_column(job_task *task, size_t index, size_t bytes, void *pointer, error *err) {
    void *from;
    void *to = buffer_extend(&task->rows->columns[index], bytes);
    TRY(HAVE(to, err));
    memcpy((void *)&from, pointer, sizeof from);
    memcpy(pointer, (const void *)&to, sizeof to);
    return device_download(task->dev, to, from, bytes, err);
}

#define FETCH_COLUMN(task, index, pointer, count, err)                                             \
    fetch_column(task, index, (count) * sizeof *(pointer), (void *)&(pointer), err)

status scan_put_rows(const scan_columns *at, foot_columns found, size_t count, job_task *task,
                     scan_tally *tally, error *err) {
    TRY(FETCH_COLUMN(task, at->distance, found.distance, count, err));
    TRY(FETCH_COLUMN(task, at->signed_distance, found.signed_distance, count, err));
    TRY(FETCH_COLUMN(task, at->lower_bound, found.lower_bound, count, err));
    TRY(FETCH_COLUMN(task, at->point, found.point, count, err));
    TRY(FETCH_COLUMN(task, at->face, found.face, count, err));
    TRY(FETCH_COLUMN(task, at->part, found.part, count, err));
    TRY(FETCH_COLUMN(task, at->uv, found.uv, COUNT_OF(UV) * count, err));
    TRY(DEVICE_FETCH(task->dev, task->mem, found.marks, count, err));
    *tally = tally_of(&found, count);
    return STATUS_OK;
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
        bytes_get(&report, &own, sizeof own);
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
