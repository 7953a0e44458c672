/* Jobs that do no geometry, for testing and timing the driver. They take the place of jobs/list.c
 * in a program of their own.
 *
 * A case of `trial` has --parts tasks after its first. Each reports its number, and the result is
 * their sum plus the case's own number. `echo` streams points into its table, and its sum is also
 * of their x. The table's column `fate` makes a case go wrong. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/vec3.h"
#include "io/file.h"
#include "io/point_file.h"
#include "jobs/job.h"

enum { POINTS_PER_TASK = 1000 };

typedef struct {
    size_t parts, chunk;
    double pause, tolerance;
    size_t fate, sum_column, point_column;
} trial;

static status load(arena *mem, job_request *request, void **problem, error *err) {
    trial *t = *problem = request->values;
    size_t unused;
    (void)mem;
    TRY(batch_bind(&request->cases, "x", SETTING_NUMBER, &unused, err));
    return batch_bind(&request->cases, "fate", SETTING_TEXT, &t->fate, err);
}

static status describe(arena *mem, void *problem, result_schema *schema, error *err) {
    column sum = {"sum", .type = COLUMN_INTEGER};
    return schema_add_column(mem, schema, sum, &((trial *)problem)->sum_column, err);
}

static size_t split(const void *problem, size_t wanted) {
    const trial *t = problem;
    return t->chunk > 0 ? t->chunk : wanted;
}

static void note_in_file(const char *path, size_t number) {
    FILE *file = fopen(path, "a");
    if (file) {
        (void)fprintf(file, "%zu\n", number);
        (void)fclose(file);
    }
}

static void spin_until_file_exists(const char *path) {
    while (!file_exists(path)) {
    }
}

/* A fate is a stage (check, start, part or merge), a space, and what happens in it. */
static status meet_fate(const trial *t, case_range *cases, size_t index, const char *stage,
                        error *err) {
    const char *fate = t->fate != NO_SETTING ? case_text(cases, index, t->fate) : "";
    if (strncmp(fate, stage, strlen(stage)) != 0) {
        return STATUS_OK;
    }
    const char *event = strchr(fate, ' ') + 1;
    if (strstr(event, " once")) {
        if (file_exists("happened")) {
            return STATUS_OK;
        }
        note_in_file("happened", index);
    }
    if (strstr(event, "crashes")) {
        abort();
    }
    if (strstr(event, "is killed")) {
        (void)raise(SIGKILL);
    }
    if (strstr(event, "is suspended")) {
        (void)raise(SIGSTOP);
    }
    if (strstr(event, "spins")) {
        note_in_file("spinning", index);
        spin_until_file_exists("enough");
    }
    while (strstr(event, "hangs")) {
        note_in_file("hanging", index);
        pause();
    }
    return strstr(event, "lacks memory") ? HAVE(NULL, err) : STATUS_OK;
}

/* This is the one stage that runs in rank 0 itself, and not in a worker. */
static status check(const void *problem, job_check *one, error *err) {
    return meet_fate(problem, one->cases, one->cases->first, "check", err);
}

static status do_part(const trial *t, case_range *cases, size_t number, error *err) {
    TRY(meet_fate(t, cases, cases->first, "part", err));
    if (t->pause > 0) {
        clock_sleep(t->pause);
        note_in_file("parts", number);
    }
    return STATUS_OK;
}

static status run(const void *problem, job_task *task, error *err) {
    const trial *t = problem;
    size_t first = task->cases.first;
    if (task->work.size > 0) {
        byte_view work = task->work;
        TRY(do_part(t, &task->cases, bytes_get_u64(&work), err));
        task_report(task, first, NO_BYTES, task->work);
        return STATUS_OK;
    }
    for (size_t i = first; i < first + task->cases.count; i++) {
        TRY(meet_fate(t, &task->cases, i, "start", err));
        for (uint64_t part = 1; part <= t->parts; part++) {
            task_spawn(task, i, NO_BYTES,
                       (byte_view){.data = (const char *)&part, .size = sizeof part});
        }
    }
    return STATUS_OK;
}

static status merge(const void *problem, job_merge *joined, error *err) {
    const trial *t = problem;
    for (size_t c = 0; c < joined->cases.count; c++) {
        uint64_t sum = joined->cases.first + c;
        TRY(meet_fate(t, &joined->cases, sum, "merge", err));
        for (size_t r = 0; r < joined->reports[c].count; r++) {
            byte_view report = joined->reports[c].at[r];
            sum += bytes_get_u64(&report);
        }
        job_end_case(joined, CASE_OK, "");
        result_put_integer(joined->out, t->sum_column, (int64_t)sum);
    }
    return STATUS_OK;
}

static const job_parameter PARAMETERS[] = {
    {.name = "pack",
     .placeholder = "N",
     .help = "cases in a chunk",
     .type = PARAMETER_COUNT,
     .offset = offsetof(trial, chunk),
     .limits = {.least = 1, .most = 1e6}},
    {.name = "pause",
     .placeholder = "SECONDS",
     .help = "that a part takes, before it is noted in ./parts",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(trial, pause)},
    {.name = "parts",
     .placeholder = "N",
     .help = "tasks for each case of trial, after its first",
     .type = PARAMETER_COUNT,
     .offset = offsetof(trial, parts),
     .limits = {.most = 1e6}},
    TOLERANCE_PARAMETER(trial, tolerance),
    {0}};

static const job TRIAL_JOB = {
    .name = "trial",
    .summary = "add up numbers, or fail on demand",
    .parameters = PARAMETERS,
    .values_size = sizeof(trial),
    .details = "",
    .examples = "  sunder trial --vary x=0:1:1000 --parts 10 -o sums.h5\n",
    .load = load,
    .check = check,
    .describe = describe,
    .chunk_size = split,
    .run = run,
    .merge = merge,
};

static status describe_echo(arena *mem, void *problem, result_schema *schema, error *err) {
    column point = {"point", COLUMN_REAL, COUNT_OF(XYZ), .labels = XYZ};
    TRY(describe(mem, problem, schema, err));
    TRY(schema_add_table(mem, schema, "points", err));
    return schema_add_column(mem, schema, point, &((trial *)problem)->point_column, err);
}

/* A part's number is the x of its first point. Only part 0 meets the fate of its case, so the rows
 * of other parts are in the journal by then. */
static status run_echo(const void *problem, job_task *task, error *err) {
    trial t = *(const trial *)problem;
    byte_view first = task->items;
    size_t number = (size_t)llround(bytes_get_double(&first));
    t.fate = number == 0 ? t.fate : NO_SETTING;
    TRY(do_part(&t, &task->cases, number, err));
    uint64_t sum = 0;
    while (task->items.size > 0) {
        double point[COUNT_OF(XYZ)];
        bytes_get(&task->items, point, sizeof point);
        result_put_reals(task->rows, t.point_column, point, COUNT_OF(point));
        sum += (uint64_t)llround(point[0]);
    }
    task_report(task, task->cases.first, NO_BYTES,
                (byte_view){.data = (const char *)&sum, .size = sizeof sum});
    return STATUS_OK;
}

static const job ECHO_JOB = {
    .name = "echo",
    .summary = "stream points into the result, or fail on demand",
    .inputs = {{"points", NEEDS_POINTS, NOT_SHOWN}},
    .parameters = PARAMETERS,
    .values_size = sizeof(trial),
    .details = "",
    .examples = "  sunder echo scan.csv -o scan.h5\n",
    .stream = &(job_stream){0, sizeof(vec3), POINTS_PER_TASK, point_file_read},
    .load = load,
    .check = check,
    .describe = describe_echo,
    .chunk_size = split,
    .run = run_echo,
    .merge = merge,
};

const job *const JOBS[] = {&TRIAL_JOB, &ECHO_JOB, NULL};
