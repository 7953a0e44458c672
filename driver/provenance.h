/* Where a result came from. */
#pragma once

#include "driver/setup.h"
#include "io/sink.h"

/* Everything that decides the result, a line each: the command, its options, and the hashes of its
 * inputs. Two runs compute the same result if their settings are equal. */
status describe_settings(arena *mem, const command_line *line, const job_setup *setup,
                         const char **out, error *err);

/* The first thing in which two settings differ, such as "--box" or "system". */
span first_difference(const char *settings, const char *other);

/* The attributes of a result file. */
status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           const char *settings, attribute_list *out, error *err);
