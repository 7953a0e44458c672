/* Points in CSV or TSV. Other columns than x, y and z are passed over. */
#include "core/layout.h"
#include "io/point_formats.h"
#include "io/table.h"
#include "io/text.h"

static status find_column(const table_reader *table, const char *name, size_t *out, error *err) {
    TRY(table_find(table, name, out, err));
    if (*out == NO_COLUMN) {
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:1: there is no column '%s': the header must name x, y and z, between "
                    "commas, tabs or semicolons",
                    table->path, table->header_line, name);
    }
    return STATUS_OK;
}

static status read_coordinate(table_reader *table, size_t c, double *out, error *err) {
    TRY(table_number(table, c, out, err));
    return check_coordinate(*out, err);
}

static status read_point(table_reader *table, const size_t columns[3], spool *points, error *err) {
    double point[3];
    for (size_t axis = 0; axis < 3; axis++) {
        size_t c = columns[axis];
        TRY_AT(read_coordinate(table, c, &point[axis], err), err,
               "%s:%zu:%zu: column '%s': ", table->path, table->places[c].line,
               table->places[c].column, XYZ[axis]);
    }
    return spool_put(points, (span){.data = (const char *)point, .size = sizeof point}, err);
}

status point_table_read(arena *mem, const char *path, spool *points, error *err) {
    spool *bytes;
    span text;
    table_reader table;
    size_t columns[3];
    bool more;
    TRY(spool_of_file(mem, path, &bytes, err));
    TRY_AT(text_decode_spool(mem, &bytes, &text, err), err, "%s: ", path);
    TRY(table_open(mem, path, text, &table, err));
    for (size_t axis = 0; axis < 3; axis++) {
        TRY(find_column(&table, XYZ[axis], &columns[axis], err));
    }
    TRY(table_next(&table, &more, err));
    if (!more) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no points", path,
                    table.line);
    }
    while (more) {
        TRY(read_point(&table, columns, points, err));
        spool_pass(bytes, table.at);
        TRY(table_next(&table, &more, err));
    }
    return STATUS_OK;
}
