#include "driver/cli/printing.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/number.h"

typedef struct {
    arena *mem;
    LIST(const char *) cells; /* row by row, the headings first */
    size_t width;
    error *err;
} grid;

static status add(grid *g, const char *text) {
    TRY(HAVE(text, g->err));
    return PUSH(g->mem, g->cells, g->err, text);
}

const char *summary_text(arena *mem, datum shown) {
    if (shown.type == COLUMN_FLAG) {
        return shown.integer ? "yes" : "no";
    }
    if (shown.text) {
        return shown.text;
    }
    if (shown.type == COLUMN_REAL) {
        return isnan(shown.real) ? "-" : arena_printf(mem, "%s", number_format(shown.real).text);
    }
    return arena_printf(mem, "%lld", (long long)shown.integer);
}

/* The summary shows the radii of a point as one upper bound on them all, in two digits. */
static bool is_radius(const column *of) {
    return of->labels && strcmp(of->name, "radius") == 0;
}

static const char *radius_text(grid *g, result_view *view, size_t c) {
    double radius = 0;
    for (size_t k = 0; k < view->schema->columns.at[c].width; k++) {
        radius = fmax(radius, result_next(view, c).real);
    }
    /* Rounding to two digits takes off less than 5%. */
    return arena_printf(g->mem, "%.1e", 1.05 * radius);
}

static status add_row(grid *g, result_view *view, size_t first, size_t end, bool headings) {
    for (size_t c = first; c < end; c++) {
        const column *of = &view->schema->columns.at[c];
        if (is_radius(of)) {
            TRY(add(g, headings ? of->name : radius_text(g, view, c)));
            continue;
        }
        bool is_point = of->labels && strcmp(of->name, "point") == 0;
        for (size_t k = 0; k < column_values_per_row(of); k++) {
            if (headings) {
                TRY(add(g, is_point ? of->labels[k] : column_heading(g->mem, of, k)));
            } else {
                TRY(add(g, summary_text(g->mem, result_next(view, c))));
            }
        }
    }
    return STATUS_OK;
}

static status print_grid(const grid *g) {
    int *widths;
    TRY(NEW(g->mem, widths, g->width, g->err));
    for (size_t first = 0; first < g->cells.count; first += g->width) {
        for (size_t c = 0; c < g->width; c++) {
            widths[c] = MAX(widths[c], (int)strlen(g->cells.at[first + c]));
        }
    }
    for (size_t first = 0; first < g->cells.count; first += g->width) {
        for (size_t c = 0; c < g->width; c++) {
            bool last = c + 1 == g->width;
            printf("  %-*s%s", last ? 0 : widths[c], g->cells.at[first + c], last ? "\n" : "");
        }
    }
    return STATUS_OK;
}

static status print_table(grid *g, result_view *view, size_t table, size_t rows) {
    size_t first = schema_first_column(view->schema, table) + (table > 0);
    size_t end = schema_first_column(view->schema, table + 1);
    TRY(add_row(g, view, first, end, true));
    g->width = g->cells.count;
    for (size_t r = 0; r < rows; r++) {
        TRY(add_row(g, view, first, end, false));
    }
    return g->width > 0 ? print_grid(g) : STATUS_OK;
}

status summary_print_table(result_view *view, size_t table, size_t rows, error *err) {
    arena mem = {0};
    status outcome = print_table(&(grid){.mem = &mem, .err = err}, view, table, rows);
    arena_free(&mem);
    return outcome;
}
