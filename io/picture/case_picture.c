/* The sink that collects what the picture of one case shows, and then writes the picture. */
#include "io/picture/case_picture.h"

#include <string.h>

#include "core/number.h"

/* A long scan is thinned: every second dot is dropped whenever MOST_DOTS are held. */
enum { MOST_DOTS = 1 << 19, MOST_SCALARS = 5 };

static void halve(picture_layer *dots) {
    dots->drawn.points.count = dots->values.count = (dots->values.count + 1) / 2;
    for (size_t k = 0; k < dots->values.count; k++) {
        dots->drawn.points.at[k] = dots->drawn.points.at[2 * k];
        dots->values.at[k] = dots->values.at[2 * k];
    }
    dots->stride *= 2;
}

/* The column that colours the dots: the first of NAMES that the table has and that is not NaN, as
 * the signed distance from an open sheet is. */
static size_t shading_of(const result_view *rows, size_t table) {
    static const char *const NAMES[] = {"signed_distance", "distance", "certified", "radius"};
    for (size_t k = 0; k < COUNT_OF(NAMES) && table > 0; k++) {
        size_t found = schema_find(rows->schema, table, NAMES[k]);
        if (found != SIZE_MAX && is_plain_number(&rows->schema->columns.at[found]) &&
            !isnan(result_number_at(rows, found, 0, 0))) {
            return found;
        }
    }
    return SIZE_MAX;
}

static status keep_dots(arena *mem, arena *scratch, picture_layer *dots, const result_view *rows,
                        error *err) {
    sourced_figure piece;
    TRY(figure_of_source(scratch, dots->source, rows, &piece, err));
    dots->shading = dots->seen == 0 ? shading_of(rows, dots->source->table) : dots->shading;
    for (size_t k = 0; k < piece.origins.count; k++) {
        if (dots->seen++ % dots->stride != 0) {
            continue;
        }
        size_t row = piece.origins.at[k].row;
        TRY(PUSH(mem, dots->drawn.points, err, piece.drawn.points.at[k]));
        TRY(PUSH(mem, dots->values, err,
                 dots->shading == SIZE_MAX ? NAN : result_number_at(rows, dots->shading, row, 0)));
        if (dots->values.count == MOST_DOTS) {
            halve(dots);
        }
    }
    return STATUS_OK;
}

static void write_heading(case_picture *s, const result_view *one) {
    const result_schema *schema = one->schema;
    size_t outcome = schema_find(schema, 0, "status");
    buffer_printf(s->title, "sunder %s", s->header->origin.command);
    if (outcome > 0) {
        buffer_printf(s->title, ", case %zu", one->first_case);
    }
    case_status worst = (case_status)result_number_at(one, outcome, 0, 0);
    if (worst != CASE_OK) {
        buffer_printf(s->title, ": %s", case_status_name(worst));
    }
    buffer_printf(s->subtitle, "%s", "");
    for (size_t c = 0, told = 0; c < schema_first_column(schema, 1) && told < MOST_SCALARS; c++) {
        if (is_plain_number(&schema->columns.at[c])) {
            buffer_printf(s->subtitle, "%s %.7g     ", schema->columns.at[c].name,
                          result_number_at(one, c, 0, 0));
            told += c > outcome;
        }
    }
}

/* In a batch of several systems, a point is NaN in the unknowns that its own lacks. */
static void choose_coordinates(case_picture *s, const result_view *one) {
    projection own = {0};
    for (size_t k = 0; k < s->sources.count && own.count == 0; k++) {
        size_t position = s->sources.at[k].position;
        for (size_t a = 0; a < one->schema->columns.at[position].width && own.count < 3; a++) {
            own.at[own.count] = a;
            own.count += !isnan(result_number_at(one, position, 0, a));
        }
    }
    s->overlay.shown = own.count > 0 ? own : s->sources.at[0].shown;
    for (size_t k = 0; k < s->sources.count; k++) {
        s->sources.at[k].shown = s->overlay.shown;
    }
}

static status take_case(void *state, result_view *one, error *err) {
    case_picture *s = state;
    const picture_options *options = &s->header->pictures;
    if (one->cases > 0) {
        write_heading(s, one);
        choose_coordinates(s, one);
        if (options->find_overlay) {
            TRY(options->find_overlay(options->inputs, s->mem, &s->header->origin, one, &s->overlay,
                                      err));
        }
    }
    for (size_t k = 0; k < s->sources.count; k++) {
        picture_layer *next = &s->layers[k];
        if (next->source->kind == SOURCE_DOTS) {
            arena scratch = {0};
            status outcome = keep_dots(s->mem, &scratch, next, one, err);
            arena_free(&scratch);
            TRY(outcome);
        } else if (one->cases > 0) {
            sourced_figure whole;
            TRY(figure_of_source(s->mem, next->source, one, &whole, err));
            next->drawn = whole.drawn;
        }
    }
    return STATUS_OK;
}

static status finish_picture(void *state, const run_record *run, error *err) {
    (void)run;
    case_picture *s = state;
    page drawn;
    TRY(buffer_check(s->title, err));
    TRY(buffer_check(s->subtitle, err));
    TRY(page_new(s->mem, buffer_view(s->title).data, buffer_view(s->subtitle).data, &drawn, err));
    case_picture_draw(s, &drawn);
    TRY(canvas_write_png(s->mem, &drawn.drawn, s->staged->stream, err));
    return staged_commit(s->staged, err);
}

static status parse_view(arena *mem, const char *text, double angles[2], error *err) {
    size_t length = strcspn(text, ",");
    const char *azimuth = arena_text(mem, text, length);
    TRY(HAVE(azimuth, err));
    if (text[length] != ',' || number_parse_double(azimuth, &angles[0], err) != STATUS_OK ||
        number_parse_double(text + length + 1, &angles[1], err) != STATUS_OK) {
        return FAIL(err, STATUS_INPUT, "--view: '%.60s' is not two angles, such as -60,30", text);
    }
    return STATUS_OK;
}

status sink_open_case_picture(arena *mem, const char *path, const result_header *header, sink *out,
                              error *err) {
    case_picture *s;
    TRY(NEW(mem, s, 1, err));
    *s = (case_picture){
        .mem = mem, .header = header, .overlay.domain = box3_empty(), .angles = {NAN, NAN}};
    if (header->pictures.view) {
        TRY(parse_view(mem, header->pictures.view, s->angles, err));
    }
    TRY(figure_sources(mem, header->schema, &s->sources, err));
    if (s->sources.count == 0) {
        return FAIL(err, STATUS_INPUT, "-o %s: one case that is --summary-only has nothing to draw",
                    path);
    }
    s->overlay.shown = s->sources.at[0].shown;
    TRY(NEW(mem, s->layers, s->sources.count, err));
    for (size_t k = 0; k < s->sources.count; k++) {
        s->layers[k] = (picture_layer){.source = &s->sources.at[k], .stride = 1};
    }
    TRY(buffer_new(mem, 1, &s->title, err));
    TRY(buffer_new(mem, 1, &s->subtitle, err));
    *out = (sink){.state = s, .write = take_case, .finish = finish_picture, .keeps_rows = true};
    return staged_begin_stream(mem, path, &s->staged, err);
}
