/* Rank 0's account of the results: the journal that keeps them safe, and the outputs they go to.
 *
 * A finished chunk goes into the journal at once, in whatever order. From there chunks are poured
 * into the outputs in order, so that memory holds one at a time. When the outputs are in place the
 * journal is removed. A run goes on from the journal that an earlier one of its settings left. */
#pragma once

#include "driver/input/run_setup.h"
#include "driver/store/logbook.h"
#include "driver/store/output_watch.h"
#include "driver/store/outputs.h"

typedef struct {
    result_header header;
    outputs out;
    output_watch watch;
    logbook book;      /* not in use if an output holds the result already */
    const char *path;  /* of the journal; NULL if there is no output to put it beside */
    run_totals before; /* of the runs that this one goes on from */
    bool is_resumed, is_spent;
} ledger;

/* Finds whatever would stop the outputs from being written, as far as that can be known now. */
status ledger_open(arena *mem, const command_line *line, const job_setup *setup, size_t ranks,
                   ledger **out, error *err);

bool ledger_is_poured(const ledger *account);

/* Whether the journal was removed or moved during the run. */
bool ledger_has_lost_journal(const ledger *account);

/* Adds to the message of a run that ends early what the same command would go on from. */
void ledger_describe_saved_work(const ledger *account, error *err);

/* After that: puts the outputs in place. */
status ledger_close(ledger *account, const run_record *run, error *err);
