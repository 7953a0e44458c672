/* JSON lines. Numbers are written in their shortest form. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/number.h"
#include "driver/cli/printing.h"
#include "io/text.h"

/* Prints a JSON string (RFC 8259). Only the quotation mark, the backslash and control characters
 * are escaped. */
static status print_text(const char *text, error *err) {
    static const char ESCAPED[] = "\"\\\b\f\n\r\t";
    static const char LETTERS[] = "\"\\bfnrt";
    if (!text_is_utf8(text)) {
        return FAIL(err, STATUS_INPUT, "--json: '%.60s' is not UTF-8", text);
    }
    putchar('"');
    for (const char *next = text; *next; next++) {
        const char *special = strchr(ESCAPED, *next);
        if (special) {
            printf("\\%c", LETTERS[special - ESCAPED]);
        } else if ((unsigned char)*next < ' ') {
            printf("\\u%04X", (unsigned)*next);
        } else {
            putchar(*next);
        }
    }
    putchar('"');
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
    for (size_t c = 0; c < schema_first_column(cases->schema, 1); c++) {
        const column *of = &cases->schema->columns.at[c];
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
