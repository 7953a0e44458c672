#include "io/sink.h"

#include <string.h>

#include "io/file.h"
#include "io/picture/pictures.h"

typedef struct {
    const char *extension;
    sink_opener *open;
} output_format;

static status open_picture(arena *mem, const char *path, const result_header *header, sink *out,
                           error *err) {
    bool is_one_case = header->cases == 1 && !header->pictures.plot;
    return (is_one_case ? sink_open_case_picture : sink_open_chart)(mem, path, header, out, err);
}

static const output_format FORMATS[] = {
    {".h5", sink_open_hdf5},     {".csv", sink_open_csv},  {".stl", sink_open_mesh},
    {".obj", sink_open_mesh},    {".ply", sink_open_mesh}, {".off", sink_open_mesh},
    {".json", sink_open_geomdl}, {".vtp", sink_open_vtp},  {".png", open_picture}};

static status format_of(const char *path, const output_format **out, error *err) {
    for (*out = FORMATS; *out < FORMATS + COUNT_OF(FORMATS); ++*out) {
        if (path_has_extension(path, (*out)->extension)) {
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_INPUT,
                "-o %s: the name must end in .h5 or .csv, or " GEOMETRY_EXTENSIONS, path);
}

status sink_check_path(const char *path, error *err) {
    const output_format *known;
    TRY(format_of(path, &known, err));
    const char *mark = strstr(path, CASE_MARK);
    if (mark &&
        (known->open == sink_open_hdf5 || strchr(mark, '/') || strstr(mark + 1, CASE_MARK))) {
        return FAIL(err, STATUS_INPUT,
                    "-o %s: " CASE_MARK
                    " may stand once in a file's own name, and not in that of an .h5",
                    path);
    }
    return STATUS_OK;
}

status sink_open_file(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err) {
    const output_format *known;
    TRY(format_of(path, &known, err));
    if (strstr(path, CASE_MARK)) {
        return sink_open_case_files(mem, path, header, out, err);
    }
    return known->open(mem, path, header, out, err);
}

status sinks_write(arena *scratch, const sink_list *sinks, const result_view *cases, error *err) {
    for (size_t s = 0; s < sinks->count; s++) {
        result_view own;
        TRY(result_copy_view(scratch, cases, &own, err));
        TRY(sinks->at[s].write(sinks->at[s].state, &own, err));
    }
    return STATUS_OK;
}

bool sinks_keep_rows(const sink_list *sinks) {
    bool any = false;
    for (size_t s = 0; s < sinks->count; s++) {
        any |= sinks->at[s].keeps_rows;
    }
    return any;
}

status sinks_finish(const sink_list *sinks, const run_record *run, error *err) {
    for (size_t s = 0; s < sinks->count; s++) {
        if (sinks->at[s].finish) {
            TRY(sinks->at[s].finish(sinks->at[s].state, run, err));
        }
    }
    return STATUS_OK;
}
