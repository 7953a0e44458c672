/* A job made ready to run: its inputs read, its problem loaded, and its result laid out.
 *
 * Rank 0 reads and checks everything. It packs what the engines need, once, and they load from
 * that. */
#pragma once

#include "core/hash.h"
#include "driver/cli/options.h"
#include "driver/cluster/stream.h"
#include "driver/input/faulty_files.h"
#include "io/sink.h"
#include "io/spool.h"

typedef struct {
    const job *kind;
    job_request request;
    void *problem;
    result_schema schema; /* column s of it is setting s */
    result_schema kept;   /* as much of that as goes into the outputs */
    size_t status_column, message_column;
    faulty_files faulty;
    stream_index stream;

    /* On rank 0 only. */
    shard part;
    index_range cases; /* of the batch, that this run is for */
    double time_limit; /* INFINITY for none */
    spool *rows;       /* of the table for those cases, as partition/batch.h has them */
    const char *table_path;
    hash_text table_hash;
} job_setup;

status setup_from_files(arena *mem, const command_line *line, job_setup *out, error *err);
void setup_pack(const job_setup *setup, buffer *out);

/* The setup keeps pointers into `packed`. */
status setup_from_pack(arena *mem, const command_line *line, byte_view packed, job_setup *out,
                       error *err);

/* Fills in the columns that say what varied. */
status setup_put_settings(case_range *cases, result *out, error *err);
