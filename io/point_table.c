/* Points in a table of text. Other columns than x, y and z are passed over. */
#include "core/schema.h"
#include "io/point_formats.h"
#include "io/table.h"

typedef struct {
    table_reader table;
    table_header *header;
    size_t columns[3];
} point_reader;

static status find_columns(point_reader *in, buffer *notices, error *err) {
    for (size_t axis = 0; axis < 3; axis++) {
        TRY(header_find(in->header, XYZ[axis], QUANTITY_LENGTH, &in->columns[axis], err));
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (in->columns[axis] == NO_COLUMN) {
            return header_refuse_missing(in->header, XYZ[axis], "the header must name x, y and z",
                                         err);
        }
    }
    return header_settle_units(in->header, notices, err);
}

static status read_coordinate(point_reader *in, size_t c, double *out, error *err) {
    TRY(table_quantity(&in->table, in->header, c, out, err));
    return check_coordinate(*out, err);
}

static status read_point(point_reader *in, spool *points, error *err) {
    double point[3];
    for (size_t axis = 0; axis < 3; axis++) {
        size_t c = in->columns[axis];
        TRY_AT(read_coordinate(in, c, &point[axis], err), err,
               "%s:%zu:%zu: column '%s': ", in->table.path, in->table.places[c].line,
               in->table.places[c].column, XYZ[axis]);
    }
    return spool_put(points, (byte_view){.data = (const char *)point, .size = sizeof point}, err);
}

status point_table_read(arena *mem, const char *path, table_context *context, buffer *notices,
                        spool *points, error *err) {
    spool *bytes;

    point_reader in;
    bool more;
    TRY(spool_of_file(mem, path, &bytes, err));
    TRY(table_open_file(mem, path, NEEDS_POINTS, bytes, &in.table, err));
    TRY(table_read_header(mem, &in.table, context, notices, &in.header, err));
    TRY(find_columns(&in, notices, err));
    TRY(table_next(&in.table, &more, err));
    if (!more) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no points", path,
                    in.table.line);
    }
    while (more) {
        TRY(read_point(&in, points, err));
        TRY(table_next(&in.table, &more, err));
    }
    table_note_total(&in.table, notices);
    return STATUS_OK;
}
