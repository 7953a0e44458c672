/* A picture of a batch. Its ranges are known only at the end, so the numbers wait in a spool. */
#include <string.h>

#include "io/picture/page.h"
#include "io/picture/pictures.h"
#include "io/result_figures.h"
#include "io/spool.h"

enum {
    MOST_PARAMETERS = 16,
    MOST_LEVELS = 400, /* a parameter with more values is not taken for a grid */
    CASE_NUMBER = MOST_PARAMETERS,
};

/* A case in the spool: its scalar, which is NaN unless the case is ok, and its parameters. */
typedef struct {
    double scalar, parameters[MOST_PARAMETERS + 1];
} chart_sample;

typedef struct {
    size_t column;
    interval range;
    size_t level_count; /* the number of distinct values, up to MOST_LEVELS + 1 */
    double levels[MOST_LEVELS + 1];
} chart_variable;

typedef struct {
    arena *mem;
    const result_header *header;
    staged_file *staged;
    size_t status_column, parameter_count, cases, unusable;
    bool are_named; /* --plot names the parameters */
    chart_variable scalar, parameters[MOST_PARAMETERS + 1];
    spool *samples;
} chart;

static void note_value(chart_variable *of, double value) {
    if (!isfinite(value)) {
        return;
    }
    of->range = of->level_count > 0 ? interval_join(of->range, interval_of(value, value))
                                    : interval_of(value, value);
    bool is_known = of->level_count > MOST_LEVELS;
    for (size_t k = of->level_count; k-- > 0 && !is_known;) {
        is_known = of->levels[k] == value;
    }
    if (!is_known) {
        of->levels[of->level_count++] = value;
    }
}

static status take_cases(void *state, result_view *cases, error *err) {
    chart *c = state;
    for (size_t i = 0; i < cases->cases; i++) {
        bool is_ok = result_number_at(cases, c->status_column, i, 0) == CASE_OK;
        double values[MOST_PARAMETERS + 2] = {
            is_ok ? result_number_at(cases, c->scalar.column, i, 0) : NAN,
            (double)(cases->first_case + i)};
        note_value(&c->scalar, values[0]);
        note_value(&c->parameters[CASE_NUMBER], values[1]);
        for (size_t p = 0; p < c->parameter_count; p++) {
            values[2 + p] = result_number_at(cases, c->parameters[p].column, i, 0);
            note_value(&c->parameters[p], values[2 + p]);
        }
        c->unusable += !isfinite(values[0]);
        byte_view bytes = {.data = (const char *)values,
                           .size = (2 + c->parameter_count) * sizeof(double)};
        TRY(spool_put(c->samples, bytes, err));
    }
    c->cases += cases->cases;
    return STATUS_OK;
}

static chart_sample next_sample(const chart *c, byte_view *left) {
    chart_sample next = {.scalar = bytes_get_double(left)};
    next.parameters[CASE_NUMBER] = bytes_get_double(left);
    bytes_get(left, next.parameters, c->parameter_count * sizeof(double));
    spool_pass(c->samples, left->data);
    return next;
}

static plot_axis axis_of(const chart *c, const chart_variable *of, double margin) {
    bool is_number = of == &c->parameters[CASE_NUMBER];
    return (plot_axis){
        is_number ? "case" : c->header->schema->columns.at[of->column].name,
        range_with_margin(of->level_count > 0 ? of->range : interval_of(0, 1), margin)};
}

static vec3 place_at(double across, double up) {
    return vec3_of(PLOT_AREA.lower.x + across * (PLOT_AREA.upper.x - PLOT_AREA.lower.x),
                   PLOT_AREA.upper.y - up * (PLOT_AREA.upper.y - PLOT_AREA.lower.y), IN_FRONT);
}

/* A case with no value is marked along the lower edge. */
static void draw_graph(const chart *c, page *on, size_t p) {
    plot_axis x = axis_of(c, &c->parameters[p], 0.03);
    plot_axis y = axis_of(c, &c->scalar, 0.05);
    page_frame(on, PLOT_AREA, &x, &y);
    double width = fmin(fmax(110 / sqrt((double)c->cases), 2), 9);
    for (byte_view left = c->samples->bytes; left.size > 0;) {
        chart_sample next = next_sample(c, &left);
        bool has_value = isfinite(next.scalar);
        vec3 place = place_at(axis_fraction(&x, next.parameters[p]),
                              has_value ? axis_fraction(&y, next.scalar) : 0.012);
        canvas_stroke(&on->drawn, place, place,
                      (pen){has_value ? BLUE : RED, fmax(width, has_value ? 0 : 5), 1});
    }
    page_legend(on, BLUE, y.name);
}

/* The number of a heat map's cells along a parameter: one for each value if they are evenly
 * spaced. */
static size_t cells_along(const chart *c, const chart_variable *of) {
    bool is_even = of->level_count <= MOST_LEVELS;
    for (size_t k = 0; k < of->level_count && is_even && of->level_count > 1; k++) {
        double place =
            (interval_place(of->range, of->levels[k]) + 1) / 2 * (double)(of->level_count - 1);
        is_even = fabs(place - round(place)) < 0.01;
    }
    return is_even ? MAX(of->level_count, 1)
                   : (size_t)fmin(fmax(sqrt((double)c->cases / 2), 40), 200);
}

typedef struct {
    double sum;
    size_t usable, all;
} map_cell;

static status draw_map(const chart *c, page *on, const size_t chosen[2], error *err) {
    plot_axis axes[2];
    size_t counts[2];
    for (int a = 0; a < 2; a++) {
        counts[a] = cells_along(c, &c->parameters[chosen[a]]);
        axes[a] = axis_of(c, &c->parameters[chosen[a]], 0.5 / (double)MAX(counts[a] - 1, 1));
    }
    map_cell *cells;
    TRY(NEW(c->mem, cells, counts[0] * counts[1], err));
    for (byte_view left = c->samples->bytes; left.size > 0;) {
        chart_sample next = next_sample(c, &left);
        double across = axis_fraction(&axes[0], next.parameters[chosen[0]]) * (double)counts[0];
        double up = axis_fraction(&axes[1], next.parameters[chosen[1]]) * (double)counts[1];
        if (across >= 0 && up >= 0 && isfinite(across + up)) {
            map_cell *own = &cells[MIN((size_t)up, counts[1] - 1) * counts[0] +
                                   MIN((size_t)across, counts[0] - 1)];
            own->sum += isfinite(next.scalar) ? next.scalar : 0;
            own->usable += isfinite(next.scalar) != 0;
            own->all++;
        }
    }
    page_frame(on, PLOT_AREA, &axes[0], &axes[1]);
    colour_scale scale = {.values = axis_of(c, &c->scalar, 0), .is_signed = true};
    bool has_means = false;
    for (size_t k = 0; k < counts[0] * counts[1]; k++) {
        size_t row = k / counts[0];
        vec3 step = {1 / (double)counts[0], 1 / (double)counts[1], 0};
        vec3 corner = {(double)(k % counts[0]) * step.x, (double)row * step.y, 0};
        has_means |= cells[k].all > 1;
        if (cells[k].all > 0) {
            canvas_block(&on->drawn, place_at(corner.x, corner.y),
                         place_at(corner.x + step.x, corner.y + step.y),
                         cells[k].usable < cells[k].all
                             ? RED
                             : scale_colour(&scale, cells[k].sum / (double)cells[k].all));
        }
    }
    page_colour_bar(on, &scale);
    if (has_means) {
        page_legend(on, FAINT, "a cell shows the mean of its cases");
    }
    return STATUS_OK;
}

static status finish_chart(void *state, const run_record *run, error *err) {
    (void)run;
    chart *c = state;
    size_t chosen[2] = {CASE_NUMBER, CASE_NUMBER};
    size_t count = 0;
    for (size_t p = 0; p < c->parameter_count && count < 2; p++) {
        chosen[count] = c->are_named || c->parameters[p].level_count > 1 ? p : chosen[count];
        count += chosen[count] == p;
    }
    error title;
    error subtitle;
    error_set(&title, "sunder %s: %s", c->header->origin.command, axis_of(c, &c->scalar, 0).name);
    error_set(&subtitle, "%zu case%s", c->cases, PLURAL(c->cases));
    page drawn;
    TRY(spool_seal(c->samples, err));
    TRY(page_new(c->mem, title.message, subtitle.message, &drawn, err));
    if (count == 2) {
        TRY(draw_map(c, &drawn, chosen, err));
    } else {
        draw_graph(c, &drawn, chosen[0]);
    }
    if (c->unusable > 0) {
        error_set(&subtitle, "%zu not ok, or with no value", c->unusable);
        page_legend(&drawn, RED, subtitle.message);
    }
    TRY(canvas_write_png(c->mem, &drawn.drawn, c->staged->stream, err));
    return staged_commit(c->staged, err);
}

/* Takes a name off the front of `*list`, and finds the numeric column of that name. */
static status find_number(const result_schema *schema, const char **list, size_t *out, error *err) {
    size_t length = strcspn(*list, ",");
    error known = {""};
    for (*out = 0; *out < schema_first_column(schema, 1); ++*out) {
        const column *of = &schema->columns.at[*out];
        if (is_plain_number(of) && strlen(of->name) == length &&
            strncmp(of->name, *list, length) == 0) {
            *list += length + ((*list)[length] == ',');
            return STATUS_OK;
        }
        error before = known;
        if (is_plain_number(of)) {
            error_set(&known, "%.800s %.60s", before.message, of->name);
        }
    }
    return FAIL(err, STATUS_INPUT, "--plot: the cases have no number '%.*s', but these:%.900s",
                (int)MIN(length, 60), *list, known.message);
}

/* The default is the result's first scalar, unless it has one of these more telling ones. */
static const char *default_scalar(const result_schema *schema, size_t status_column) {
    static const char *const TELLING[] = {"volume", "rms_distance"};
    for (size_t k = 0; k < COUNT_OF(TELLING); k++) {
        size_t found = schema_find(schema, 0, TELLING[k]);
        if (found != SIZE_MAX && found > status_column) {
            return TELLING[k];
        }
    }
    for (size_t k = status_column; k < schema_first_column(schema, 1); k++) {
        if (is_plain_number(&schema->columns.at[k])) {
            return schema->columns.at[k].name;
        }
    }
    return "";
}

/* By default the scalar is drawn over the first settings that vary. */
static status choose_columns(chart *c, error *err) {
    const result_schema *schema = c->header->schema;
    const char *list = c->header->pictures.plot;
    list = list ? list : default_scalar(schema, c->status_column);
    TRY(find_number(schema, &list, &c->scalar.column, err));
    for (; *list && c->parameter_count < 2; c->are_named = true) {
        TRY(find_number(schema, &list, &c->parameters[c->parameter_count++].column, err));
    }
    for (size_t k = 0; k < c->status_column && !c->are_named; k++) {
        if (is_plain_number(&schema->columns.at[k]) && c->parameter_count < MOST_PARAMETERS) {
            c->parameters[c->parameter_count++].column = k;
        }
    }
    return *list ? FAIL(err, STATUS_INPUT, "--plot takes a scalar, and at most two parameters")
                 : STATUS_OK;
}

status sink_open_chart(arena *mem, const char *path, const result_header *header, sink *out,
                       error *err) {
    chart *c;
    TRY(NEW(mem, c, 1, err));
    c->mem = mem;
    c->header = header;
    c->status_column = schema_find(header->schema, 0, "status");
    TRY(choose_columns(c, err));
    TRY(spool_new(mem, true, &c->samples, err));
    *out = (sink){.state = c, .write = take_cases, .finish = finish_chart};
    return staged_begin_stream(mem, path, &c->staged, err);
}
