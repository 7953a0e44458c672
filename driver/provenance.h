/* Where a result came from. */
#pragma once

#include "driver/setup.h"
#include "io/sink.h"

/* The attributes of a result file. Among them is `settings`: everything that decides the result, a
 * line each, which is the command, its options, and the hashes of its inputs. Two runs compute the
 * same result if their settings are equal. */
status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           const char **settings, attribute_list *out, error *err);

/* The first thing in which two settings differ, such as "--box" or "system". */
span first_difference(const char *settings, const char *other);
