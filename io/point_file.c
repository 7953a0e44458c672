#include "core/schema.h"
#include "io/file.h"
#include "io/point_formats.h"
#include "io/table.h"

typedef struct {
    size_t columns[3];
    spool *points;
} point_reader;

/* A table's other columns than x, y and z are ignored. */
static status find_columns(item_table *in, error *err) {
    size_t *columns = ((point_reader *)in->state)->columns;
    for (size_t axis = 0; axis < 3; axis++) {
        TRY(header_find(in->header, XYZ[axis], QUANTITY_LENGTH, &columns[axis], err));
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (columns[axis] == NO_COLUMN) {
            return header_refuse_missing(in->header, XYZ[axis], "the header must name x, y and z",
                                         err);
        }
    }
    return STATUS_OK;
}

static status read_point(item_table *in, error *err) {
    const point_reader *to = in->state;
    double point[3];
    for (size_t axis = 0; axis < 3; axis++) {
        TRY(table_quantity(in, to->columns[axis], check_coordinate, &point[axis], err));
    }
    return spool_put(to->points, (byte_view){.data = (const char *)point, .size = sizeof point},
                     err);
}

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
    spool *file;
    point_reader reader = {.points = points};
    item_table in = {.items = "points",
                     .needs = NEEDS_POINTS,
                     .find_columns = find_columns,
                     .read_row = read_point,
                     .state = &reader,
                     .notices = notices};
    TRY(spool_of_file(mem, path, &file, err));
    return table_read_items(mem, path, file, context, &in, err);
}

status point_file_read(const char *path, table_context *context, buffer *notices, spool *points,
                       error *err) {
    arena mem = {0};
    status outcome = read_any(&mem, path, context, notices, points, err);
    arena_free(&mem);
    return outcome;
}
