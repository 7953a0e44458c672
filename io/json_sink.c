/* JSON lines. Jansson quotes the text; numbers are written here, in their shortest form. */
#include <jansson.h>
#include <math.h>
#include <stdio.h>

#include "core/number.h"
#include "io/sink.h"

static status print_text(const char *text, error *err) {
    json_t *string = json_string(text);
    if (!string) {
        return FAIL(err, STATUS_INPUT, "--json: '%.60s' is not UTF-8", text);
    }
    json_dumpf(string, stdout, JSON_ENCODE_ANY);
    json_decref(string);
    return STATUS_OK;
}

static status print_value(datum next, error *err) {
    if (next.text) {
        return print_text(next.text, err);
    }
    if (next.type == COLUMN_REAL) {
        printf("%s", isfinite(next.real) ? number_format(next.real).text : "null");
    } else {
        printf("%lld", (long long)next.integer);
    }
    return STATUS_OK;
}

static status print_case(result_view *cases, size_t index, error *err) {
    printf("{\"case\": %zu", index);
    for (size_t c = 0; c < layout_first_column(cases->shape, 1); c++) {
        const column *of = &cases->shape->columns.at[c];
        printf(", ");
        TRY(print_text(of->name, err));
        printf(": %s", of->width > 0 ? "[" : "");
        for (size_t k = 0; k < column_values_per_row(of); k++) {
            printf("%s", k > 0 ? ", " : "");
            TRY(print_value(result_next(cases, c), err));
        }
        printf("%s", of->width > 0 ? "]" : "");
    }
    printf("}\n");
    return STATUS_OK;
}

static status write_json(void *state, result_view *cases, error *err) {
    (void)state;
    for (size_t i = 0; i < cases->cases; i++) {
        TRY(print_case(cases, cases->first_case + i, err));
    }
    return flush_standard_output(err);
}

sink sink_json(void) {
    return (sink){.write = write_json};
}
