#include "io/shape_sink.h"

#include "io/file.h"

/* A write to a cluster's file system is dear, whatever its size. */
enum { STREAM_BUFFER_BYTES = 1 << 18 };

typedef struct {
    shape_format format;
    staged_file *staged;
    bool is_written;
} shape_sink;

static status write_file(arena *mem, const shape_sink *to, result_view *one, error *err) {
    char *stream_buffer;
    TRY(NEW(mem, stream_buffer, STREAM_BUFFER_BYTES, err));
    FILE *file = fopen(to->staged->temporary, "we");
    if (!file) {
        return system_error(err, to->staged->path, "write");
    }
    (void)setvbuf(file, stream_buffer, _IOFBF, STREAM_BUFFER_BYTES);
    status outcome = to->format.write(to->format.state, mem, one, file, err);
    bool failed = ferror(file);
    failed |= fclose(file) != 0;
    TRY_AT(outcome, err, "%s: ", to->staged->path);
    return failed ? system_error(err, to->staged->path, "write") : STATUS_OK;
}

static status write_shape(void *state, result_view *one, error *err) {
    shape_sink *to = state;
    if (result_next(one, layout_find(one->shape, 0, "status")).integer > to->format.worst) {
        return STATUS_OK;
    }
    arena mem = {0};
    status outcome = write_file(&mem, to, one, err);
    arena_free(&mem);
    to->is_written = outcome == STATUS_OK;
    return outcome;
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
                    "result with 'sunder export --case N'",
                    path, format.what, header->cases);
    }
    shape_sink *to;
    TRY(NEW(mem, to, 1, err));
    to->format = format;
    *out = (sink){to, write_shape, .finish = finish_shape};
    return staged_begin(mem, path, &to->staged, err);
}
