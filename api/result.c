#include "api/result.h"

#include <stdlib.h>

_Static_assert((int)SUNDER_CASE_INCOMPLETE == CASE_INCOMPLETE &&
                   (int)SUNDER_CASE_FAILED == CASE_FAILED &&
                   (int)SUNDER_CASE_TIMED_OUT == CASE_TIMED_OUT,
               "the public statuses of a case are the stored ones");

status result_object_new(sunder_result **out, error *err) {
    TRY(HAVE(*out = malloc(sizeof **out), err));
    **out = (sunder_result){.lock = PTHREAD_MUTEX_INITIALIZER, .has_tables = true};
    return STATUS_OK;
}

void sunder_result_free(sunder_result *self) {
    if (self) {
        arena_free(&self->mem);
        free(self);
    }
}

status result_keep_if_ok(status outcome, sunder_result **made) {
    if (outcome != STATUS_OK) {
        sunder_result_free(*made);
        *made = NULL;
    }
    return outcome;
}

/* Replaces a text by a copy, and NULL by an empty text. */
static status own_text(arena *mem, const char **text, error *err) {
    const char *given = *text ? *text : "";
    return HAVE(*text = arena_text(mem, given, strlen(given)), err);
}

static status own_texts(arena *mem, const char ***texts, size_t count, error *err) {
    const char **given = *texts;
    TRY(NEW(mem, *texts, count, err));
    for (size_t k = 0; k < count; k++) {
        (*texts)[k] = given[k];
        TRY(own_text(mem, &(*texts)[k], err));
    }
    return STATUS_OK;
}

static status own_origin(arena *mem, provenance *origin, error *err) {
    const char **texts[] = {&origin->command,  &origin->version, &origin->command_line,
                            &origin->settings, &origin->notices, &origin->working_folder};
    for (size_t k = 0; k < COUNT_OF(texts); k++) {
        TRY(own_text(mem, texts[k], err));
    }
    TRY(own_texts(mem, &origin->inputs, origin->input_count, err));
    return own_texts(mem, &origin->input_hashes, origin->input_count, err);
}

status result_take_header(sunder_result *to, const result_header *header, error *err) {
    arena *mem = &to->mem;
    buffer *packed;
    TRY(buffer_new(mem, 1, &packed, err));
    schema_pack(header->schema, packed);
    TRY(buffer_check(packed, err));
    byte_view bytes = buffer_view(packed);
    TRY(schema_unpack(mem, &bytes, &to->schema, err));
    to->header = *header;
    to->header.schema = &to->schema;
    TRY(own_origin(mem, &to->header.origin, err));

    TRY(NEW(mem, to->arrays, to->schema.columns.count, err));
    for (size_t c = 0; c < to->schema.columns.count; c++) {
        const column *of = &to->schema.columns.at[c];
        to->arrays[c].name = arena_printf(mem, "%s/%s", to->schema.tables.at[of->table],
                                          of->type == COLUMN_ROW_COUNT ? "offsets" : of->name);
        TRY(HAVE(to->arrays[c].name, err));
    }
    TRY(result_new(mem, &to->schema, &to->data, err));
    to->data.first_case = header->first_case;
    return STATUS_OK;
}

sunder_status result_judge_cases(const sunder_result *judged) {
    const result *data = &judged->data;
    const char *statuses = data->columns[schema_find(data->schema, 0, "status")].data;
    byte_view messages = buffer_view(&data->columns[schema_find(data->schema, 0, "message")]);
    size_t not_ok = 0;
    error first;
    for (size_t c = 0; c < data->cases; c++) {
        const char *message = bytes_get_text(&messages);
        if (statuses[c] != CASE_OK && not_ok++ == 0) {
            error_set(&first, "case %zu is %s: %s", c, case_status_name((case_status)statuses[c]),
                      message);
        }
    }
    if (not_ok == 0) {
        return SUNDER_OK;
    }
    if (data->cases > 1) {
        error_prefix(&first, "%zu of %zu cases %s not ok; ", not_ok, data->cases,
                     not_ok == 1 ? "is" : "are");
    }
    call_keep_message(&first);
    return SUNDER_NOT_ALL_OK;
}

static status append_cases(void *state, result_view *cases, error *err) {
    return result_append(state, cases, err);
}

sink sink_into_result(result *to) {
    return (sink){.state = to, .write = append_cases, .keeps_rows = true};
}

static status deliver_from_memory(arena *mem, const sunder_result *from, index_range cases,
                                  const sink_list *sinks, error *err) {
    result_view rest;
    result_view taken;
    TRY(result_as_view(mem, &from->data, &rest, err));
    TRY(result_take(mem, &rest, cases.first, &taken, err));
    TRY(result_take(mem, &rest, cases.count, &taken, err));
    return sinks_write(mem, sinks, &taken, err);
}

status result_deliver(const sunder_result *from, index_range cases, sink_list *sinks, error *err) {
    if (from->stored.file) {
        return result_file_read_cases(&from->stored, from->header.first_case + cases.first,
                                      cases.count, sinks, err);
    }
    arena mem = {0};
    status outcome = deliver_from_memory(&mem, from, cases, sinks, err);
    arena_free(&mem);
    return outcome;
}

const char *sunder_result_command(const sunder_result *self) {
    return self ? self->header.origin.command : "";
}

const char *sunder_result_notices(const sunder_result *self) {
    return self ? self->header.origin.notices : "";
}

size_t sunder_result_case_count(const sunder_result *self) {
    return self ? self->header.cases : 0;
}

size_t sunder_result_first_case(const sunder_result *self) {
    return self ? self->header.first_case : 0;
}

const char *sunder_result_array_name(const sunder_result *self, size_t index) {
    return self && index < self->schema.columns.count ? self->arrays[index].name : NULL;
}

/* The scalars stay where they are, since the caller may have views of them. */
static status read_tables(sunder_result *of, error *err) {
    result whole;
    TRY(result_new(&of->mem, &of->schema, &whole, err));
    sink into = sink_into_result(&whole);
    status outcome = result_deliver(of, (index_range){0, of->header.cases},
                                    &(sink_list){.at = &into, .count = 1}, err);
    for (size_t c = 0; c < of->schema.columns.count; c++) {
        if (outcome == STATUS_OK && of->schema.columns.at[c].table > 0) {
            of->data.columns[c] = whole.columns[c];
            whole.columns[c] = (buffer){0};
        }
        buffer_free(&whole.columns[c]);
    }
    of->has_tables = outcome == STATUS_OK;
    return outcome;
}

static status convert_counts(arena *mem, byte_view counts, size_t cases, const void **out,
                             error *err) {
    int64_t *offsets;
    TRY(NEW(mem, offsets, cases + 1, err));
    for (size_t c = 0; c < cases; c++) {
        offsets[c + 1] = offsets[c] + (int64_t)bytes_get_u64(&counts);
    }
    *out = offsets;
    return STATUS_OK;
}

static status convert_texts(arena *mem, byte_view texts, size_t count, const void **out,
                            error *err) {
    const char **pointers;
    TRY(NEW(mem, pointers, count, err));
    for (size_t k = 0; k < count; k++) {
        pointers[k] = bytes_get_text(&texts);
    }
    *out = (const void *)pointers;
    return STATUS_OK;
}

static size_t values_in(const column *of, byte_view bytes) {
    if (of->type != COLUMN_TEXT) {
        return bytes.size / column_value_size(of);
    }
    size_t count = 0;
    for (; bytes.size > 0; count++) {
        bytes_get_text(&bytes);
    }
    return count;
}

static status view_column(sunder_result *of, size_t c, sunder_array *out, error *err) {
    static const sunder_type TYPES[] = {
        [COLUMN_REAL] = SUNDER_DOUBLE, [COLUMN_INTEGER] = SUNDER_INT64,
        [COLUMN_FLAG] = SUNDER_BOOL,   [COLUMN_STATUS] = SUNDER_CASE_STATUS,
        [COLUMN_TEXT] = SUNDER_TEXT,   [COLUMN_ROW_COUNT] = SUNDER_INT64};
    static const int64_t NO_VALUES;
    const column *viewed = &of->schema.columns.at[c];
    if (viewed->table > 0 && !of->has_tables) {
        TRY(read_tables(of, err));
    }
    byte_view bytes = buffer_view(&of->data.columns[c]);
    size_t values = values_in(viewed, bytes);
    const void **converted = &of->arrays[c].converted;
    if (viewed->type == COLUMN_ROW_COUNT && !*converted) {
        TRY(convert_counts(&of->mem, bytes, values, converted, err));
    } else if (viewed->type == COLUMN_TEXT && !*converted) {
        TRY(convert_texts(&of->mem, bytes, values, converted, err));
    }
    const void *own = bytes.size > 0 ? (const void *)bytes.data : &NO_VALUES;
    *out = (sunder_array){.data = *converted ? *converted : own,
                          .type = TYPES[viewed->type],
                          .rows = values / column_values_per_row(viewed) +
                                  (viewed->type == COLUMN_ROW_COUNT),
                          .width = viewed->width,
                          .labels = viewed->labels};
    return STATUS_OK;
}

static status find_array(sunder_result *self, const char *name, sunder_array *out, error *err) {
    REQUIRE_POINTER(out, err);
    *out = (sunder_array){0};
    REQUIRE_POINTER(self, err);
    REQUIRE_POINTER(name, err);
    for (size_t c = 0; c < self->schema.columns.count; c++) {
        if (strcmp(self->arrays[c].name, name) == 0) {
            pthread_mutex_lock(&self->lock);
            status outcome = view_column(self, c, out, err);
            pthread_mutex_unlock(&self->lock);
            return outcome;
        }
    }
    return FAIL(err, STATUS_INPUT, "this result of %s has no array '%.80s'",
                self->header.origin.command, name);
}

sunder_status sunder_result_array(const sunder_result *self, const char *name, sunder_array *out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, find_array((sunder_result *)self, name, out, &call.err));
}

/* A slice gets a line of its own in its settings, so that no run takes it for the whole. */
static status fill_slice(const sunder_result *from, index_range cases, sunder_result *to,
                         error *err) {
    result_header header = from->header;
    header.first_case += cases.first;
    header.cases = cases.count;
    header.part.batch_cases = MAX(header.part.batch_cases, (int64_t)from->header.cases);
    if (cases.count < from->header.cases) {
        header.part.index = header.part.count = 0;
        header.origin.settings =
            arena_printf(&to->mem, "%sslice: %zu cases from %zu\n", header.origin.settings,
                         cases.count, header.first_case);
        TRY(HAVE(header.origin.settings, err));
    }
    TRY(result_take_header(to, &header, err));
    to->started = from->device ? from->started : run_time_text(time(NULL));
    to->run.totals = from->run.totals;
    to->device = from->device;
    to->path = from->path;
    TRY(own_text(&to->mem, &to->device, err));
    TRY(own_text(&to->mem, &to->path, err));
    sink into = sink_into_result(&to->data);
    return result_deliver(from, cases, &(sink_list){.at = &into, .count = 1}, err);
}

static status slice(const sunder_result *self, index_range cases, sunder_result **out, error *err) {
    REQUIRE_POINTER(out, err);
    *out = NULL;
    REQUIRE_POINTER(self, err);
    size_t all = self->header.cases;
    if (cases.count == 0 || cases.first >= all || cases.count > all - cases.first) {
        return FAIL(err, STATUS_INPUT, "a result of %zu case%s has no slice of %zu from case %zu",
                    all, PLURAL(all), cases.count, cases.first);
    }
    TRY(result_object_new(out, err));
    return result_keep_if_ok(fill_slice(self, cases, *out, err), out);
}

sunder_status sunder_result_slice(const sunder_result *self, size_t first, size_t count,
                                  sunder_result **out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, slice(self, (index_range){first, count}, out, &call.err));
}
