#include "jobs/execution/setup.h"

#include <math.h>

#include "core/clock.h"
#include "core/key_set.h"

enum { MOST_FAULTS_ANNOUNCED = 10 };

status setup_start(arena *mem, const job *kind, job_setup *out, error *err) {
    *out = (job_setup){.request = {.kind = kind, .cases = SINGLE_CASE}, .time_limit = INFINITY};
    job_request *request = &out->request;
    size_t count = parameter_count(kind->parameters);
    TRY(NEW(mem, request->arguments, count, err));
    for (size_t p = 0; p < count; p++) {
        request->arguments[p] =
            (argument){.setting = NO_SETTING, .components = {NO_SETTING, NO_SETTING, NO_SETTING}};
    }
    TRY(HAVE(request->values = arena_alloc(mem, 1, kind->values_size), err));
    TRY(NEW(mem, request->tables, 1, err));
    TRY(spool_new(mem, true, &request->items, err));
    return buffer_new(mem, 1, &request->notices, err);
}

status setup_set_time_limit(job_setup *setup, const char *text, error *err) {
    setup->time_limit_text = text;
    TRY_AT(duration_parse(text, &setup->time_limit, err), err, "--time-limit: ");
    return setup->time_limit > 0
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "--time-limit: it must be above 0 seconds");
}

/* Files with one path share a cache, so that a model that is both A and B is prepared once. */
static status give_caches(arena *mem, job_request *request, error *err) {
    key_set *paths;
    input_file *first_with_path; /* by the number of the path; only its cache is set */
    TRY(key_set_new(mem, 1, &paths, err));
    TRY(NEW(mem, first_with_path, request->files.count, err));
    for (size_t f = 0; f < request->files.count; f++) {
        input_file *file = &request->files.at[f];
        size_t number;
        file->tables = request->tables;
        file->stop = request->stop;
        if (file->cache) {
            continue;
        }
        TRY(key_set_add_text(paths, file->path, &number, err));
        if (!first_with_path[number].cache) {
            TRY(input_cache_new(mem, &first_with_path[number].cache, err));
        }
        file->cache = first_with_path[number].cache;
    }
    return STATUS_OK;
}

static status bind_inputs(arena *mem, job_setup *setup, error *err) {
    job_request *request = &setup->request;
    const job_input *inputs = request->kind->inputs;
    size_t files[JOB_MAX_INPUTS] = {0};
    for (size_t f = 0; f < request->files.count; f++) {
        input_file *file = &request->files.at[f];
        file->number = files[file->input]++;
        if (file->number == 0) {
            request->inputs[file->input].file = f;
        }
        if (job_streams_input(request->kind, file->input)) {
            TRY(PUSH(mem, setup->streams, err, f));
        }
    }
    for (size_t i = 0; inputs[i].name; i++) {
        TRY(batch_bind(&request->cases, inputs[i].name, SETTING_FILE, &request->inputs[i].setting,
                       err));
        if (files[i] > 0 && request->input_count != i) {
            return FAIL(err, STATUS_INPUT, "there is an input %s, but no %s", inputs[i].name,
                        inputs[request->input_count].name);
        }
        request->input_count += files[i] > 0;
    }
    return give_caches(mem, request, err);
}

static bool has_input_called(const job_request *request, const char *name) {
    for (size_t i = 0; name && i < request->input_count; i++) {
        if (strcmp(request->kind->inputs[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static status read_parameters(arena *mem, job_request *request, error *err) {
    for (size_t p = 0; request->kind->parameters[p].name; p++) {
        const job_parameter *declared = &request->kind->parameters[p];
        argument *given = &request->arguments[p];
        TRY(parameter_read_option(mem, declared, given->text, request->values, err));
        if (declared->varies && !has_input_called(request, declared->replaces_input)) {
            TRY(parameter_bind(declared, &request->cases, given, err));
        }
    }
    return STATUS_OK;
}

/* Announces the files whose cases will fail, and refuses a run in which no file of some input is of
 * use. */
static status count_faulty_files(job_setup *setup, error *err) {
    const job_request *request = &setup->request;
    bool has_sound_file[JOB_MAX_INPUTS] = {0};
    for (size_t f = 0; f < request->files.count; f++) {
        has_sound_file[request->files.at[f].input] |= !request->files.at[f].fault;
    }
    for (size_t i = 0; i < request->input_count; i++) {
        if (!has_sound_file[i]) {
            return FAIL(err, STATUS_INPUT, "%s", request->files.at[request->inputs[i].file].fault);
        }
    }
    for (size_t f = 0; f < request->files.count; f++) {
        const char *fault = request->files.at[f].fault;
        if (fault && setup->faulty_files++ < MOST_FAULTS_ANNOUNCED) {
            buffer_printf(request->notices, "the cases of this file will fail: %s\n", fault);
        }
    }
    if (setup->faulty_files > MOST_FAULTS_ANNOUNCED) {
        buffer_printf(request->notices, "so will those of %zu more\n",
                      setup->faulty_files - MOST_FAULTS_ANNOUNCED);
    }
    return STATUS_OK;
}

/* A column leaves the option to its blank cells. A range gives a value to every case, so the option
 * beside it is refused. */
static status check_range(const job_request *request, const setting *range, error *err) {
    const char *name = range->name;
    size_t p = parameter_find(request->kind->parameters, name);
    if (range->use == SETTING_CARRIED && p == SIZE_MAX) {
        return FAIL(err, STATUS_INPUT, "--vary: there is no parameter or option '%s'", name);
    }
    if (range->use == SETTING_CARRIED) {
        return FAIL(err, STATUS_INPUT,
                    "--vary %s: --%s is the same for all cases, and cannot be varied", name, name);
    }
    if (p != SIZE_MAX && request->arguments[p].text &&
        !parameter_is_list(&request->kind->parameters[p])) {
        return FAIL(err, STATUS_INPUT,
                    "--%s and --vary %s clash, since each gives its value: remove one", name, name);
    }
    return STATUS_OK;
}

/* A user's name for a column must be one that HDF5 allows, and one that no other column has. */
static status name_setting_column(arena *mem, job_setup *setup, size_t s, error *err) {
    const char *given = setup->request.cases.settings.at[s].name;
    char *name = arena_printf(mem, "%s", given);
    TRY(HAVE(name, err));
    for (char *slash = strchr(name, '/'); slash; slash = strchr(slash, '/')) {
        *slash = '_';
    }
    while (schema_find(&setup->schema, 0, name) != SIZE_MAX || strcmp(name, "case") == 0 ||
           strcmp(name, ".") == 0) {
        TRY(HAVE(name = arena_printf(mem, "input_%s", name), err));
    }
    setup->schema.columns.at[s].name = name;
    if (strcmp(name, given) != 0) {
        buffer_printf(setup->request.notices, "'%s' is called '%s' in the result\n", given, name);
    }
    return STATUS_OK;
}

static status lay_out_result(arena *mem, job_setup *setup, error *err) {
    const batch *cases = &setup->request.cases;
    result_schema *schema = &setup->schema;
    TRY(schema_add_table(mem, schema, "cases", err));
    for (size_t s = 0; s < cases->settings.count; s++) {
        bool is_number = cases->settings.at[s].use == SETTING_NUMBER;
        column unnamed = {"", .type = is_number ? COLUMN_REAL : COLUMN_TEXT};
        TRY(schema_add_column(mem, schema, unnamed, NULL, err));
    }
    column outcome = {"status", .type = COLUMN_STATUS};
    column message = {"message", .type = COLUMN_TEXT};
    TRY(schema_add_column(mem, schema, outcome, &setup->status_column, err));
    TRY(schema_add_column(mem, schema, message, &setup->message_column, err));
    const job *kind = setup->request.kind;
    TRY(schema_add(mem, schema, kind->columns, kind->column_count, &setup->request.first_column,
                   err));
    if (kind->describe) {
        TRY(kind->describe(mem, setup->problem, schema, err));
    }
    for (size_t s = 0; s < cases->settings.count; s++) {
        TRY(name_setting_column(mem, setup, s, err));
    }
    if (kind->stream) {
        schema_mark_streamed(schema);
    }
    setup->kept = setup->is_summary_only ? schema_of_scalars(schema) : *schema;
    return STATUS_OK;
}

status setup_load(arena *mem, job_setup *setup, error *err) {
    job_request *request = &setup->request;
    batch *cases = &request->cases;
    for (size_t r = 0; r < setup->ranges.count; r++) {
        const char *range = setup->ranges.at[r];
        TRY_AT(batch_add_range(mem, cases, range, err), err, "--vary %s: ", range);
    }
    TRY(bind_inputs(mem, setup, err));
    TRY(read_parameters(mem, request, err));
    setup->problem = request;
    TRY(request->kind->load(mem, request, &setup->problem, err));
    TRY(count_faulty_files(setup, err));
    for (size_t s = cases->columns; s < cases->settings.count; s++) {
        TRY(check_range(request, &cases->settings.at[s], err));
    }
    return lay_out_result(mem, setup, err);
}

const char *setup_fault_of_case(const job_setup *setup, case_range *cases, size_t index) {
    for (size_t i = 0; setup->faulty_files > 0 && i < setup->request.input_count; i++) {
        const char *fault = case_input(&setup->request, cases, index, i)->fault;
        if (fault) {
            return fault;
        }
    }
    return NULL;
}

status setup_check_row(const job_setup *setup, job_check *row, error *err) {
    const job *kind = setup->request.kind;
    case_range *cases = row->cases;
    if (setup_fault_of_case(setup, cases, cases->first)) {
        return STATUS_OK;
    }
    TRY(kind->check(setup->problem, row, err));
    if (cases->all->grid == 1) {
        return STATUS_OK;
    }
    cases->first += cases->all->grid - 1;
    return kind->check(setup->problem, row, err);
}

size_t setup_chunk_count(const job_setup *setup, size_t wanted) {
    const job *kind = setup->request.kind;
    wanted = kind->most_cases > 0 ? MIN(wanted, kind->most_cases) : wanted;
    size_t size = kind->chunk_size ? kind->chunk_size(setup->problem, wanted) : wanted;
    return range_pieces_needed(setup->cases.count, size);
}
