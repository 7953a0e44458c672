#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/number.h"
#include "driver/cli/printing.h"
#include "io/file.h"
#include "io/result_figures.h"

/* The summary cuts a table off after this many rows, which is more than anyone reads on a
 * screen. */
enum { MOST_ROWS = 1000 };

/* A streamed table gets few rows, so that the scalars, which say more, stay on the screen. */
enum { MOST_STREAMED_ROWS = 10 };

typedef struct {
    double least, most, sum;
    size_t count;
} tally;

typedef struct {
    arena *mem;
    const result_header *header;
    size_t scalars, status_column, message_column;
    int name_width;
    tally *tallies; /* one for each scalar column */
    size_t by_status[CASE_STATUSES];
    buffer *failures; /* a line for each of the first cases that are not ok */
    size_t failure_count, most_listed;
    size_t rows_to_come; /* a single case's streamed rows, until the first are printed */
} summary;

status flush_standard_output(error *err) {
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return system_error(err, "standard output", "write");
    }
    return STATUS_OK;
}

/* Lists a system's unknowns, so that the user notices a parameter that was given no value. */
static void print_unknowns(const summary *s) {
    const column *unknowns = schema_unknowns(s->header->schema);
    if (!unknowns) {
        return;
    }
    printf("%-*s", s->name_width + 1, "unknowns");
    for (size_t k = 0; k < unknowns->width; k++) {
        printf("%s%s", k == 0 ? " " : ", ", unknowns->labels[k]);
    }
    printf("\n");
}

static status print_scalars(const summary *s, result_view *one, error *err) {
    for (size_t c = 0; c < s->scalars; c++) {
        const column *of = &one->schema->columns.at[c];
        if (c == s->message_column && one->columns[c].size <= 1) {
            continue;
        }
        printf("%-*s", s->name_width, of->name);
        for (size_t k = 0; k < column_values_per_row(of); k++) {
            const char *text = summary_text(s->mem, result_next(one, c));
            TRY(HAVE(text, err));
            printf("  %s", text);
        }
        printf("\n");
    }
    return STATUS_OK;
}

/* Whether a table holds geometry, so that the summary gives only its number of rows. */
static bool is_geometry(const char *table) {
    static const char *const NAMES[] = {"vertices", "triangles", "samples", "knots",
                                        "control_points"};
    bool is_listed = false;
    for (size_t k = 0; k < COUNT_OF(NAMES); k++) {
        is_listed |= strstr(table, NAMES[k]) != NULL;
    }
    return is_listed;
}

static status print_rows(result_view *from, size_t table, size_t shown, size_t rows, error *err) {
    if (shown > 0) {
        printf("\n%s:\n", from->schema->tables.at[table]);
        TRY(summary_print_table(from, table, shown, err));
    }
    if (shown > 0 && rows > shown) {
        printf("  and %zu more, which a result file (-o) holds\n", rows - shown);
    }
    return STATUS_OK;
}

static status print_streamed_case(void *state, result_view *piece, error *err) {
    summary *s = state;
    if (piece->cases > 0) {
        TRY(print_scalars(s, piece, err));
        s->rows_to_come = (size_t)result_next(piece, s->scalars).integer;
    }
    size_t shown = MIN(MIN(s->rows_to_come, MOST_STREAMED_ROWS), result_streamed_rows(piece));
    TRY(print_rows(piece, 1, shown, s->rows_to_come, err));
    s->rows_to_come = shown > 0 ? 0 : s->rows_to_come;
    return flush_standard_output(err);
}

static status print_one_case(void *state, result_view *one, error *err) {
    const summary *s = state;
    TRY(print_scalars(s, one, err));
    print_unknowns(s);
    for (size_t table = 1; table < one->schema->tables.count; table++) {
        const char *name = one->schema->tables.at[table];
        if (is_geometry(name) && schema_find(one->schema, 0, name) == SIZE_MAX) {
            int64_t rows = result_next(one, schema_first_column(one->schema, table)).integer;
            printf("%-*s  %lld\n", s->name_width, name, (long long)rows);
        }
    }
    for (size_t table = 1; table < one->schema->tables.count; table++) {
        int64_t rows = is_geometry(one->schema->tables.at[table])
                           ? 0
                           : result_next(one, schema_first_column(one->schema, table)).integer;
        TRY(print_rows(one, table, (size_t)MIN(rows, MOST_ROWS), (size_t)rows, err));
    }
    return flush_standard_output(err);
}

static void count_value(tally *of, datum next) {
    double x = next.type == COLUMN_REAL ? next.real : (double)next.integer;
    if (!next.text && !isnan(x)) {
        of->least = of->count > 0 ? fmin(of->least, x) : x;
        of->most = of->count > 0 ? fmax(of->most, x) : x;
        of->sum += x;
        of->count++;
    }
}

static status count_cases(void *state, result_view *cases, error *err) {
    summary *s = state;
    for (size_t i = 0; i < cases->cases; i++) {
        datum outcome = result_next(cases, s->status_column);
        const char *message = result_next(cases, s->message_column).text;
        s->by_status[MIN(outcome.integer, CASE_STATUSES - 1)]++;
        if (outcome.integer != CASE_OK && s->failure_count++ < s->most_listed) {
            buffer_printf(s->failures, "  case %zu  %s: %s\n", cases->first_case + i, outcome.text,
                          message);
        }
    }
    for (size_t c = 0; c < s->scalars; c++) {
        while (cases->schema->columns.at[c].width == 0 && cases->columns[c].size > 0) {
            count_value(&s->tallies[c], result_next(cases, c));
        }
    }
    return buffer_check(s->failures, err);
}

static status print_overview(void *state, const run_record *run, error *err) {
    (void)run;
    const summary *s = state;
    printf("%-*s  %zu", s->name_width, "cases", s->header->cases);
    const char *before = ": ";
    for (case_status outcome = 0; outcome < CASE_STATUSES; outcome++) {
        if (s->by_status[outcome] > 0) {
            printf("%s%zu %s", before, s->by_status[outcome], case_status_name(outcome));
            before = ", ";
        }
    }
    printf("\n");
    for (size_t c = 0; c < s->scalars; c++) {
        const column *of = &s->header->schema->columns.at[c];
        const tally *seen = &s->tallies[c];
        if (seen->count > 0) {
            printf("%-*s  %s to %s", s->name_width, of->name, number_format(seen->least).text,
                   number_format(seen->most).text);
            printf(of->type == COLUMN_INTEGER ? ", %.0f in all\n" : "\n", seen->sum);
        }
    }
    print_unknowns(s);
    if (s->failure_count > 0) {
        printf("\nnot ok:\n%s", s->failures->data);
    }
    if (s->failure_count > s->most_listed) {
        printf("  and %zu more, which 'sunder show --json' lists\n",
               s->failure_count - s->most_listed);
    }
    return flush_standard_output(err);
}

status sink_open_summary(arena *mem, const result_header *header, size_t most_listed, sink *out,
                         error *err) {
    summary *s;
    TRY(NEW(mem, s, 1, err));
    *s = (summary){.mem = mem,
                   .header = header,
                   .most_listed = most_listed,
                   .scalars = schema_first_column(header->schema, 1),
                   .status_column = schema_find(header->schema, 0, "status"),
                   .message_column = schema_find(header->schema, 0, "message")};
    for (size_t t = 1; t < header->schema->tables.count; t++) {
        const char *name = header->schema->tables.at[t];
        s->name_width = MAX(s->name_width, is_geometry(name) ? (int)strlen(name) : 0);
    }
    TRY(NEW(mem, s->tallies, s->scalars, err));
    TRY(buffer_new(mem, 1, &s->failures, err));
    for (size_t c = 0; c < s->scalars; c++) {
        s->name_width = MAX(s->name_width, (int)strlen(header->schema->columns.at[c].name));
    }
    sink single = {.state = s,
                   .write =
                       schema_is_streamed(header->schema) ? print_streamed_case : print_one_case};
    sink overview = {.state = s, .write = count_cases, .finish = print_overview};
    *out = header->cases == 1 ? single : overview;
    return STATUS_OK;
}
