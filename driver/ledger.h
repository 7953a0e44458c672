/* Rank 0's account of the results: the journal that keeps them safe, and the outputs they go to.
 *
 * A finished pack goes into the journal at once, in whatever order. From there packs are delivered
 * to the outputs in order, so that memory holds one at a time. When the outputs are in place the
 * journal is removed. A run goes on from the journal that an earlier one of its settings left.
 *
 * The journal's first record is the settings and the number of packs. Each later one is a pack's
 * number and its result (core/result.h). */
#pragma once

#include "driver/setup.h"
#include "driver/troubles.h"
#include "io/journal.h"
#include "io/result_file.h"

typedef struct {
    size_t packs;
    uint64_t *places; /* by pack: of its record in the journal, or 0 */
    size_t recorded, recorded_cases;
    stored_result earlier; /* its `file` is set if an output holds this result already */

    troubles seen;

    result_header header;
    journal *log;
    bool keep_journal;
    sink_list sinks;
    size_t delivered;
} ledger;

/* Finds whatever would stop the outputs from being written, as far as that can be known now. */
status ledger_open(arena *mem, const command_line *line, const job_setup *setup, ledger **out,
                   error *err);

/* NULL if out of memory. */
const char *ledger_journal_path(arena *mem, const char *output);

status ledger_record(ledger *book, span record, error *err);

/* Whether the next pack in order has been recorded, and so can be delivered. */
bool ledger_can_deliver(const ledger *book);
status ledger_deliver(ledger *book, error *err);

/* Delivers the rest, from the journal or the earlier result, and puts the outputs in place. */
status ledger_close(ledger *book, const run_record *run, error *err);
