#include "io/motion_file.h"

#include "io/table.h"

/* A quaternion's length may be this far from 1, which admits those printed with three decimals. */
#define MOST_LENGTH_ERROR 1e-2

/* The limit on a pose's numbers is the same as that on a mesh's coordinates. */
#define LARGEST_NUMBER 1e60

enum { SHIFT = 0, QUATERNION = 3, DEGREES = 7, COLUMNS = 10 };
static const char *const NAMES[COLUMNS] = {"x",  "y",  "z",    "qw",    "qx",
                                           "qy", "qz", "roll", "pitch", "yaw"};

static const char HEADER_RULE[] =
    "the header must name x, y and z, and may name qw, qx, qy and qz, or roll, pitch and yaw";

typedef struct {
    table_reader table;
    table_header *header;
    size_t columns[COLUMNS];
} motion_reader;

static quantity_kind quantity_of(size_t k) {
    if (k < QUATERNION) {
        return QUANTITY_LENGTH;
    }
    return k < DEGREES ? QUANTITY_RATIO : QUANTITY_ANGLE;
}

/* Columns that go together must all be there, or else none. */
static status find_group(motion_reader *in, size_t first, size_t end, error *err) {
    bool is_wanted = first == SHIFT;
    for (size_t k = first; k < end; k++) {
        TRY(header_find(in->header, NAMES[k], quantity_of(k), &in->columns[k], err));
        is_wanted |= in->columns[k] != NO_COLUMN;
    }
    for (size_t k = first; k < end && is_wanted; k++) {
        if (in->columns[k] == NO_COLUMN) {
            return header_refuse_missing(in->header, NAMES[k], HEADER_RULE, err);
        }
    }
    return STATUS_OK;
}

/* Whether a heading is like pose.orientation.w or quat0: a word for a rotation and a component. */
static bool is_part_of_rotation(const table_column *column) {
    byte_view name = column_name_split(column->text).name;
    byte_view stem = {.data = name.data, .size = name.size - (name.size > 0)};
    return name.size > 0 && strchr("wxyzWXYZ01234", name.data[stem.size]) &&
           column_name_has_word(stem, "orientation ori quaternion quat rotation rot rotvec euler");
}

/* Robots and machine tools write rotations in many conventions, and headings do not tell them
 * apart: rx, ry and rz may be Euler angles or a rotation vector. So such columns are refused, and
 * neither guessed at nor ignored. */
static status refuse_other_rotations(table_header *header, error *err) {
    static const char *const ANGLES[][3] = {
        {"roll", "pitch", "yaw"}, {"rx", "ry", "rz"},         {"a", "b", "c"},
        {"w", "p", "r"},          {"alpha", "beta", "gamma"}, {"phi", "theta", "psi"}};
    static const char *const OTHERS[][3] = {{"qx", "qy", "qz"},    {"q1", "q2", "q3"},
                                            {"i", "j", "k"},       {"qi", "qj", "qk"},
                                            {"r11", "r12", "r21"}, {"m11", "m12", "m21"}};
    for (size_t k = 0; k < COUNT_OF(ANGLES); k++) {
        header_suspect_triple(header, ANGLES[k], NAMES + DEGREES);
    }
    for (size_t k = 0; k < COUNT_OF(OTHERS); k++) {
        header_suspect_triple(header, OTHERS[k], NAMES + QUATERNION + 1);
    }
    for (size_t c = 0; c < header->columns.count; c++) {
        table_column *next = &header->columns.at[c];
        if (!next->likely_meaning && is_part_of_rotation(next)) {
            next->likely_meaning = "qw, qx, qy or qz";
        }
    }
    if (header_refuse_near_misses(header, err) == STATUS_OK) {
        return STATUS_OK;
    }
    error cause = *err;
    return FAIL(err, STATUS_INPUT,
                "%.800s. A rotation must be roll, pitch and yaw about the fixed x, y and z axes, "
                "or a quaternion qw, qx, qy and qz: convert any other convention",
                cause.message);
}

static status find_columns(motion_reader *in, buffer *notices, error *err) {
    TRY(find_group(in, SHIFT, QUATERNION, err));
    TRY(find_group(in, QUATERNION, DEGREES, err));
    TRY(find_group(in, DEGREES, COLUMNS, err));
    bool has_quaternion = in->columns[QUATERNION] != NO_COLUMN;
    bool has_angles = in->columns[DEGREES] != NO_COLUMN;
    if (has_quaternion && has_angles) {
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:1: give a quaternion or roll, pitch and yaw, and not both",
                    in->table.path, in->table.header_line);
    }
    if (!has_quaternion && !has_angles) {
        TRY(refuse_other_rotations(in->header, err));
    }
    for (size_t c = 0; c < in->header->columns.count; c++) {
        const table_column *next = &in->header->columns.at[c];
        if (heading_is_free(next)) {
            buffer_printf(notices, "%s: the column '%.80s' is no part of a pose, and is ignored\n",
                          in->table.path, next->text);
        }
    }
    return header_settle_units(in->header, notices, err);
}

static bool is_over_half_a_turn(vec3 from, vec3 to) {
    return vec3_max_norm(vec3_sub(to, from)) > 180;
}

static status read_number(motion_reader *in, size_t c, double *out, error *err) {
    TRY(table_quantity(&in->table, in->header, c, out, err));
    return fabs(*out) <= LARGEST_NUMBER
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "it is not within %g of 0", LARGEST_NUMBER);
}

static status read_row(motion_reader *in, key_row *out, error *err) {
    const table_reader *table = &in->table;
    const size_t *columns = in->columns;
    double value[COLUMNS] = {[QUATERNION] = 1};
    for (size_t k = 0; k < COLUMNS; k++) {
        size_t c = columns[k];
        if (c != NO_COLUMN) {
            TRY_AT(read_number(in, c, &value[k], err), err,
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

status motion_parse(arena *mem, const char *path, byte_view bytes, table_context *context,
                    buffer *notices, key_rows *out, error *err) {
    spool *file = &(spool){.bytes = bytes};
    motion_reader in;
    bool more;
    bool has_warned = false;
    *out = (key_rows){0};
    TRY(table_open_file(mem, path, NEEDS_TABLE, file, &in.table, err));
    TRY(table_read_header(mem, &in.table, context, notices, &in.header, err));
    TRY(find_columns(&in, notices, err));
    TRY(table_next(&in.table, &more, err));
    if (!more) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no poses", path,
                    in.table.line);
    }
    while (more) {
        key_row next;
        TRY(read_row(&in, &next, err));
        if (!has_warned && out->count > 0 &&
            is_over_half_a_turn(out->at[out->count - 1].degrees, next.degrees)) {
            buffer_printf(notices,
                          "%s:%zu: an angle changes by over 180 degrees, and the part takes the "
                          "shorter way\n",
                          path, in.table.places[0].line);
            has_warned = true;
        }
        TRY(PUSH(mem, *out, err, next));
        TRY(table_next(&in.table, &more, err));
    }
    table_note_total(&in.table, notices);
    return STATUS_OK;
}
