/* A job that does no geometry, for testing and timing the driver. It takes the place of jobs/list.c
 * in a program of its own.
 *
 * A case has --parts tasks after its first. Each reports its number, and the result is their sum
 * plus the case's own number. The table's column `fate` makes a case go wrong. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "io/file.h"
#include "jobs/job.h"

enum { PARTS, PACK, PAUSE };

typedef struct {
    size_t parts, pack;
    double pause;
    size_t fate, sum_column;
} trial;

static status load(arena *mem, job_request *request, void **problem, error *err) {
    trial *t;
    size_t unused;
    const char *const *given = request->options;
    TRY(NEW(mem, t, 1, err));
    *problem = t;
    TRY(given[PARTS] ? number_parse_count(given[PARTS], 0, 1000000, &t->parts, err) : STATUS_OK);
    TRY(given[PACK] ? number_parse_count(given[PACK], 1, 1000000, &t->pack, err) : STATUS_OK);
    TRY(given[PAUSE] ? number_parse_double(given[PAUSE], &t->pause, err) : STATUS_OK);
    TRY(batch_claim(&request->cases, "x", SETTING_NUMBER, &unused, err));
    return batch_claim(&request->cases, "fate", SETTING_TEXT, &t->fate, err);
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)problem, (void)mem, (void)scratch, (void)one, (void)err;
    return STATUS_OK;
}

static status describe(arena *mem, void *problem, layout *shape, error *err) {
    column sum = {"sum", .type = COLUMN_INTEGER};
    return layout_add_column(mem, shape, sum, &((trial *)problem)->sum_column, err);
}

static size_t split(const void *problem, size_t wanted) {
    const trial *t = problem;
    return t->pack > 0 ? t->pack : wanted;
}

static void note_in_file(const char *path, size_t number) {
    FILE *file = fopen(path, "a");
    if (file) {
        (void)fprintf(file, "%zu\n", number);
        (void)fclose(file);
    }
}

/* A fate is a stage (start, part or merge), a space, and what happens in it. */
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
    while (strstr(event, "hangs")) {
        note_in_file("hanging", index);
        pause();
    }
    return strstr(event, "lacks memory") ? HAVE(NULL, err) : STATUS_OK;
}

static status run(const void *problem, job_task *task, error *err) {
    const trial *t = problem;
    size_t first = task->cases.first;
    if (task->work.size > 0) {
        span work = task->work;
        TRY(meet_fate(t, &task->cases, first, "part", err));
        if (t->pause > 0) {
            clock_sleep(t->pause);
            note_in_file("parts", span_get_u64(&work));
        }
        job_report(task, first, task->work);
        return STATUS_OK;
    }
    for (size_t i = first; i < first + task->cases.count; i++) {
        TRY(meet_fate(t, &task->cases, i, "start", err));
        for (uint64_t part = 1; part <= t->parts; part++) {
            job_leave_work(task, i, (span){.data = (const char *)&part, .size = sizeof part});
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
            span report = joined->reports[c].at[r];
            sum += span_get_u64(&report);
        }
        job_end_case(joined, CASE_OK, "");
        result_put_integer(joined->out, t->sum_column, (int64_t)sum);
    }
    return STATUS_OK;
}

static const job TRIAL_JOB = {
    .name = "trial",
    .summary = "add up numbers, or fail on demand",
    .options = {[PARTS] = {"parts", "N", "tasks for each case, after its first"},
                [PACK] = {"pack", "N", "cases in a pack"},
                [PAUSE] = {"pause", "SECONDS", "that a part takes, before it is noted in ./parts"}},
    .details = "",
    .examples = "  sunder trial --vary x=0:1:1000 --parts 10 -o sums.h5\n",
    .load = load,
    .check = check,
    .describe = describe,
    .split = split,
    .run = run,
    .merge = merge,
};

const job *const JOBS[] = {&TRIAL_JOB, NULL};
