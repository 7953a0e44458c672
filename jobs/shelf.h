/* What a job has made of its input files, each read once, and which of them a case names. Those
 * of a streamed input are left to the driver. */
#pragma once

#include "core/key_set.h"
#include "jobs/job.h"

typedef struct {
    size_t item_size;
    status (*read)(arena *mem, const input_file *file, buffer *notices, void *item, error *err);
    /* Refuses an item that does not suit the input that names it. May be NULL. */
    status (*accept)(const void *item, size_t input, error *err);
} shelf_kind;

typedef struct {
    size_t item_size, item_count;
    char *items; /* one whose file has a fault may be unfinished */
    size_t input_count;
    struct {
        key_set *names;
        LIST(size_t) items;
        size_t setting;
    } inputs[JOB_MAX_INPUTS];
} shelf;

status shelf_load(arena *mem, const job *command, job_request *request, shelf_kind kind, shelf *out,
                  error *err);

const void *shelf_item(const shelf *from, size_t input, case_range *cases, size_t index);
