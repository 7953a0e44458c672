#include "io/file.h"
#include "io/file_kind.h"
#include "io/point_formats.h"

static status read_any(arena *mem, const char *path, table_context *context, buffer *notices,
                       spool *points, error *err) {
    size_t file_length = path_file_length(path);
    if (path[file_length] == ':') {
        return point_dataset_read(mem, path, file_length, points, err);
    }
    if ((path_has_extension(path, ".h5") || path_has_extension(path, ".hdf5")) &&
        file_exists(path)) {
        TRY(refuse_path_by_appearance(path, NEEDS_HDF5, err));
        return FAIL(err, STATUS_INPUT,
                    "%s: say which dataset of this HDF5 file has the points, as in %s:/scan", path,
                    path);
    }
    return point_table_read(mem, path, context, notices, points, err);
}

status point_file_read(const char *path, table_context *context, buffer *notices, spool *points,
                       error *err) {
    arena mem = {0};
    status outcome = read_any(&mem, path, context, notices, points, err);
    arena_free(&mem);
    return outcome;
}
