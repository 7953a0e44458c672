/* The files of a sharded batch: which is which, and whether they are all there. */
#pragma once

#include "driver/cli/options.h"

/* Gives the paths in the order of their shards. If any shard is missing, repeated, foreign or
 * unfinished, it names each on standard error and fails. The batch that has the most files is taken
 * to be the intended one. */
status shards_in_order(arena *mem, const word_list *paths, word_list *out, error *err);
