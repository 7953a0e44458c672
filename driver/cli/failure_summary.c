#include "driver/cli/printing.h"

#include <stdio.h>

#include "driver/cli/options.h"

static status count_failures(void *state, result_view *cases, error *err) {
    (void)err;
    failure_summary *seen = state;
    size_t status_column = schema_find(cases->schema, 0, "status");
    size_t message_column = schema_find(cases->schema, 0, "message");
    for (size_t i = 0; i < cases->cases; i++) {
        datum outcome = result_next(cases, status_column);
        const char *message = result_next(cases, message_column).text;
        if (outcome.integer != CASE_OK && seen->not_ok++ == 0) {
            error_set(&seen->first, "case %zu is %s: %s", cases->first_case + i, outcome.text,
                      message);
        }
    }
    seen->cases += cases->cases;
    return STATUS_OK;
}

sink failure_summary_sink(failure_summary *seen) {
    return (sink){.state = seen, .write = count_failures};
}

int failure_summary_report(const failure_summary *seen) {
    if (seen->not_ok == 0) {
        return 0;
    }
    (void)fprintf(stderr, "sunder: %s\n", seen->first.message);
    if (seen->not_ok > 1) {
        (void)fprintf(stderr, "sunder: %zu of %zu cases are not ok\n", seen->not_ok, seen->cases);
    }
    return EXIT_NOT_ALL_OK;
}
