#include "io/motion_file.h"

#include "io/table.h"
#include "io/text.h"

/* It lets through quaternions that were printed with three decimals. */
#define MOST_LENGTH_ERROR 1e-2

/* As of a mesh. */
#define LARGEST_NUMBER 1e60

enum { SHIFT = 0, QUATERNION = 3, DEGREES = 7, COLUMNS = 10 };
static const char *const NAMES[COLUMNS] = {"x",  "y",  "z",    "qw",    "qx",
                                           "qy", "qz", "roll", "pitch", "yaw"};

/* Columns that go together must all be there, or else none. */
static status find_group(const table_reader *table, size_t first, size_t end, size_t *columns,
                         error *err) {
    bool is_wanted = first == SHIFT;
    for (size_t k = first; k < end; k++) {
        TRY(table_find(table, NAMES[k], &columns[k], err));
        is_wanted |= columns[k] != NO_COLUMN;
    }
    for (size_t k = first; k < end && is_wanted; k++) {
        if (columns[k] == NO_COLUMN) {
            return FAIL(err, STATUS_INPUT,
                        "%s:%zu:1: there is no column '%s': the header must name x, y and z, and "
                        "may name qw, qx, qy and qz, or roll, pitch and yaw",
                        table->path, table->header_line, NAMES[k]);
        }
    }
    return STATUS_OK;
}

static status find_columns(const table_reader *table, size_t *columns, error *err) {
    TRY(find_group(table, SHIFT, QUATERNION, columns, err));
    TRY(find_group(table, QUATERNION, DEGREES, columns, err));
    TRY(find_group(table, DEGREES, COLUMNS, columns, err));
    if (columns[QUATERNION] != NO_COLUMN && columns[DEGREES] != NO_COLUMN) {
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:1: give a quaternion or roll, pitch and yaw, and not both", table->path,
                    table->header_line);
    }
    return STATUS_OK;
}

/* They may be angles by other names. */
static void name_other_columns(const table_reader *table, const size_t *columns, buffer *notices) {
    for (size_t c = 0; c < table->columns; c++) {
        bool is_used = false;
        for (size_t k = 0; k < COLUMNS; k++) {
            is_used |= columns[k] == c;
        }
        if (!is_used) {
            buffer_printf(notices, "%s: the column '%.80s' is no part of a pose, and is ignored\n",
                          table->path, table->cells[c]);
        }
    }
}

static bool is_over_half_a_turn(vec3 from, vec3 to) {
    return vec3_max_norm(vec3_sub(to, from)) > 180;
}

static status read_number(table_reader *table, size_t c, double *out, error *err) {
    TRY(table_number(table, c, out, err));
    return fabs(*out) <= LARGEST_NUMBER
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "it is not within %g of 0", LARGEST_NUMBER);
}

static status read_row(table_reader *table, const size_t *columns, key_row *out, error *err) {
    double value[COLUMNS] = {[QUATERNION] = 1};
    for (size_t k = 0; k < COLUMNS; k++) {
        size_t c = columns[k];
        if (c != NO_COLUMN) {
            TRY_AT(read_number(table, c, &value[k], err), err,
                   "%s:%zu:%zu: column '%s': ", table->path, table->places[c].line,
                   table->places[c].column, NAMES[k]);
        }
    }
    const double *q = value + QUATERNION;
    double length = sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    if (!(fabs(length - 1) <= MOST_LENGTH_ERROR)) {
        text_place place = table->places[columns[QUATERNION]];
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:%zu: the quaternion has length %g, and must have length 1", table->path,
                    place.line, place.column, length);
    }
    *out = (key_row){{value[SHIFT], value[SHIFT + 1], value[SHIFT + 2]},
                     {q[0], q[1], q[2], q[3]},
                     {value[DEGREES], value[DEGREES + 1], value[DEGREES + 2]}};
    return STATUS_OK;
}

status motion_parse(arena *mem, const char *path, span bytes, buffer *notices, key_rows *out,
                    error *err) {
    span text;
    table_reader table;
    size_t columns[COLUMNS];
    bool more;
    bool has_warned = false;
    *out = (key_rows){0};
    TRY_AT(text_decode(mem, bytes, &text, err), err, "%s: ", path);
    TRY(table_open(mem, path, text, &table, err));
    TRY(find_columns(&table, columns, err));
    name_other_columns(&table, columns, notices);
    TRY(table_next(&table, &more, err));
    if (!more) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no poses", path,
                    table.line);
    }
    while (more) {
        key_row next;
        TRY(read_row(&table, columns, &next, err));
        if (!has_warned && out->count > 0 &&
            is_over_half_a_turn(out->at[out->count - 1].degrees, next.degrees)) {
            buffer_printf(notices,
                          "%s:%zu: an angle changes by over 180 degrees, and the part takes the "
                          "shorter way\n",
                          path, table.places[0].line);
            has_warned = true;
        }
        TRY(PUSH(mem, *out, err, next));
        TRY(table_next(&table, &more, err));
    }
    return STATUS_OK;
}
