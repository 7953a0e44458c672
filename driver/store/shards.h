/* The files of a sharded batch: which is which, and whether they are all there. */
#pragma once

#include "driver/cli/options.h"

/* Gives the paths in the order of their shards. It names every missing, repeated, foreign and
 * unfinished shard on standard error, and then fails. The batch is the one that most files are of.
 */
status shards_in_order(arena *mem, const word_list *paths, word_list *out, error *err);
