#include "driver/store/shards.h"

#include <stdio.h>

#include "core/key_set.h"
#include "driver/store/provenance.h"
#include "driver/store/run_log.h"
#include "io/file.h"
#include "io/result_file.h"

typedef struct {
    size_t batch; /* KEY_ABSENT if the file is not a shard */
    shard part;
} found_shard;

typedef struct {
    size_t files;
    const char *first_path;
    int64_t shards;
} found_batch;

typedef struct {
    arena *mem;
    key_set *settings; /* the settings of each batch, with its number of shards */
    LIST(found_batch) batches;
    found_shard *files;
    size_t problems;
    error *err;
} shard_survey;

static void report_problem(shard_survey *s, const error *what) {
    (void)fprintf(stderr, "sunder: %s\n", what->message);
    s->problems++;
}

static status open_shard(arena *scratch, const char *path, stored_result *out, error *err) {
    const char *journal_path = run_log_path(scratch, path);
    TRY(HAVE(journal_path, err));
    if (!file_exists(path) && file_exists(journal_path)) {
        return FAIL(err, STATUS_INPUT, "%s: its run has not finished", path);
    }
    TRY(result_file_open(scratch, path, out, err));
    if (out->header.part.count <= 0 || !range_has((index_range){0, (size_t)out->header.part.count},
                                                  (size_t)out->header.part.index)) {
        return FAIL(err, STATUS_INPUT, "%s is foreign: it was made without --shard", path);
    }
    return STATUS_OK;
}

static status survey_file(shard_survey *s, arena *scratch, const char *path, found_shard *out) {
    stored_result stored;
    error problem;
    out->batch = KEY_ABSENT;
    if (open_shard(scratch, path, &stored, &problem) != STATUS_OK) {
        report_problem(s, &problem);
        return STATUS_OK;
    }
    const provenance *origin = &stored.header.origin;
    out->part = stored.header.part;
    const char *key = arena_printf(scratch, "%.*sthe number of shards: %lld\nthe version: %s\n",
                                   (int)settings_of_batch(origin->settings), origin->settings,
                                   (long long)out->part.count, origin->version);
    TRY(HAVE(key, s->err));
    TRY(key_set_add_text(s->settings, key, &out->batch, s->err));
    if (out->batch == s->batches.count) {
        TRY(PUSH(s->mem, s->batches, s->err, (found_batch){0, path, out->part.count}));
    }
    s->batches.at[out->batch].files++;
    return STATUS_OK;
}

static status report_foreign(shard_survey *s, const char *path, size_t own, size_t chosen) {
    arena scratch = {0};
    stored_result stored;
    status outcome = result_file_open(&scratch, path, &stored, s->err);
    if (outcome == STATUS_OK) {
        error what;
        stored.header.origin.settings = key_set_key(s->settings, own);
        describe_difference(&stored.header.origin, key_set_key(s->settings, chosen), &what);
        error_prefix(&what, "%s is foreign: from %s it differs in ", path,
                     s->batches.at[chosen].first_path);
        report_problem(s, &what);
    }
    arena_free(&scratch);
    return outcome;
}

static void report_missing(shard_survey *s, const word_list *by_index) {
    for (size_t first = 0, end; first < by_index->count; first = end + 1) {
        for (end = first; end < by_index->count && !by_index->at[end];) {
            end++;
        }
        error what;
        if (end == first + 1) {
            error_set(&what, "shard %zu of %zu is missing", first, by_index->count);
        } else {
            error_set(&what, "shards %zu to %zu of %zu are missing", first, end - 1,
                      by_index->count);
        }
        if (end > first) {
            report_problem(s, &what);
        }
    }
}

static status place_files(shard_survey *s, const word_list *paths, word_list *by_index) {
    size_t chosen = 0;
    for (size_t b = 0; b < s->batches.count; b++) {
        chosen = s->batches.at[b].files > s->batches.at[chosen].files ? b : chosen;
    }
    by_index->count = (size_t)s->batches.at[chosen].shards;
    TRY(NEW(s->mem, by_index->at, by_index->count, s->err));
    for (size_t f = 0; f < paths->count; f++) {
        const found_shard *file = &s->files[f];
        if (file->batch != chosen) {
            if (file->batch != KEY_ABSENT) {
                TRY(report_foreign(s, paths->at[f], file->batch, chosen));
            }
        } else if (by_index->at[file->part.index]) {
            error what;
            error_set(&what, "shard %lld is repeated: %s and %s", (long long)file->part.index,
                      by_index->at[file->part.index], paths->at[f]);
            report_problem(s, &what);
        } else {
            by_index->at[file->part.index] = paths->at[f];
        }
    }
    report_missing(s, by_index);
    return STATUS_OK;
}

status shards_in_order(arena *mem, const word_list *paths, word_list *out, error *err) {
    shard_survey s = {.mem = mem, .err = err};
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(key_set_new(mem, 1, &s.settings, err));
    TRY(NEW(mem, s.files, paths->count, err));
    for (size_t f = 0; f < paths->count; f++) {
        TRY(survey_file(&s, scratch, paths->at[f], &s.files[f]));
        arena_free(scratch);
    }
    if (s.batches.count > 0) {
        TRY(place_files(&s, paths, out));
    }
    return s.problems == 0 ? STATUS_OK : FAIL(err, STATUS_INPUT, "nothing is merged");
}
