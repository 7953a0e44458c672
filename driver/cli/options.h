/* The command line. Every rank parses its own copy. */
#pragma once

#include "jobs/execution/setup.h"

/* The options that are not a job's own. The ranks of a run must agree on those before
 * OPTION_JSON. */
typedef enum {
    OPTION_OUTPUT,
    OPTION_EACH,
    OPTION_LABEL,
    OPTION_VARY,
    OPTION_SHARD,
    OPTION_SUMMARY_ONLY,
    OPTION_TIME_LIMIT,
    OPTION_FORCE,
    OPTION_PROFILE,
    OPTION_JSON,
    OPTION_QUIET,
    OPTION_PLOT,
    OPTION_VIEW,
    OPTION_DEVICE,
    OPTION_THREADS,
    OPTION_LANES,
    OPTION_MEMORY,
    OPTION_CASE,
    OPTION_HELP,
    COMMON_OPTIONS,
} common_option;

/* Only the name, the placeholder and the help of each are set. */
extern const job_parameter COMMON[COMMON_OPTIONS];

#define TAKES(which) (1U << (which))

typedef struct command command;

typedef struct {
    const command *chosen; /* NULL if the line names none */
    bool wants_version, wants_manual;
    word_list words;                  /* the whole line */
    word_list operands;               /* what is not an option */
    word_list common[COMMON_OPTIONS]; /* each time it was given: its value, or "" */
    word_list *own;                   /* the same, for each parameter of the command's job */
} command_line;

typedef struct communicator communicator;

/* The exit status, besides these, is 0. */
enum { EXIT_NOT_ALL_OK = 1, EXIT_BAD_INPUT = 2, EXIT_BROKE_OFF = 3, EXIT_STOPPED = 75 };

typedef struct {
    int code;
    const char *meaning; /* NULL ends the list */
} exit_meaning;

extern const exit_meaning EXIT_MEANINGS[];

typedef struct {
    arena *mem;
    const command_line *line;
    communicator *ranks;
    int exit_status; /* if the command fails while this is 0, it is EXIT_BAD_INPUT */
} invocation;

struct command {
    const char *name, *operands, *summary, *details, *examples;
    unsigned takes; /* of the common options */
    const job *computes;
    status (*run)(invocation *call, error *err);
};

typedef LIST(command) command_list;

status parse_command_line(arena *mem, const command_list *commands, char *const *argv,
                          command_line *out, error *err);

/* Says on standard error which common options were given several values. The last one counts, so
 * that a script can override what it was handed. */
void report_overridden_options(const command_line *line);

/* The last value given, or NULL. */
const char *option_value(const command_line *line, common_option which);

/* A hash of what the ranks of one run must agree on. */
uint64_t command_line_digest(const command_line *line);

/* From --device, --threads, --lanes, --memory and --profile. `threads` stays 0 if not given. */
status read_device_options(const command_line *line, device_request *out, error *err);

void print_overview_help(const command_list *commands);
void print_command_help(const command *chosen);
void print_manual_page(const command_list *commands);
