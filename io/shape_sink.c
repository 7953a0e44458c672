#include "io/shape_sink.h"

#include "io/file.h"

typedef struct {
    shape_format format;
    staged_file *staged;
    bool is_written;
} shape_sink;

static status write_shape(void *state, result_view *one, error *err) {
    shape_sink *to = state;
    if (result_next(one, schema_find(one->schema, 0, "status")).integer > to->format.worst) {
        return STATUS_OK;
    }
    arena mem = {0};
    status outcome = to->format.write(to->format.state, &mem, one, to->staged->stream, err);
    arena_free(&mem);
    TRY_AT(outcome, err, "%s: ", to->staged->path);
    to->is_written = true;
    return fflush(to->staged->stream) == 0 ? STATUS_OK
                                           : system_error(err, to->staged->path, "write");
}

static status finish_shape(void *state, const run_record *run, error *err) {
    (void)run;
    shape_sink *to = state;
    return to->is_written ? staged_commit(to->staged, err) : STATUS_OK;
}

status sink_open_shape(arena *mem, const char *path, const result_header *header,
                       shape_format format, sink *out, error *err) {
    if (header->cases != 1) {
        return FAIL(err, STATUS_INPUT,
                    "-o %s: %s holds one case, and this batch has %zu: take one from the .h5 "
                    "result with 'sunder export --case N', or put " CASE_MARK " in the name",
                    path, format.what, header->cases);
    }
    shape_sink *to;
    TRY(NEW(mem, to, 1, err));
    to->format = format;
    *out = (sink){.state = to, .write = write_shape, .finish = finish_shape};
    return staged_begin_stream(mem, path, &to->staged, err);
}
