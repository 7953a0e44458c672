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
    arena *mem;
    size_t columns[COLUMNS];
    key_pose_list *poses;
    bool has_warned; /* of a step of over half a turn */
} motion_reader;

static quantity_kind quantity_of(size_t k) {
    if (k < QUATERNION) {
        return QUANTITY_LENGTH;
    }
    return k < DEGREES ? QUANTITY_RATIO : QUANTITY_ANGLE;
}

/* Columns that go together must all be there, or else none. */
static status find_group(item_table *in, size_t first, size_t end, error *err) {
    size_t *columns = ((motion_reader *)in->state)->columns;
    bool is_wanted = first == SHIFT;
    for (size_t k = first; k < end; k++) {
        TRY(header_find(in->header, NAMES[k], quantity_of(k), &columns[k], err));
        is_wanted |= columns[k] != NO_COLUMN;
    }
    for (size_t k = first; k < end && is_wanted; k++) {
        if (columns[k] == NO_COLUMN) {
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

static status find_columns(item_table *in, error *err) {
    const size_t *columns = ((motion_reader *)in->state)->columns;
    TRY(find_group(in, SHIFT, QUATERNION, err));
    TRY(find_group(in, QUATERNION, DEGREES, err));
    TRY(find_group(in, DEGREES, COLUMNS, err));
    bool has_quaternion = columns[QUATERNION] != NO_COLUMN;
    bool has_angles = columns[DEGREES] != NO_COLUMN;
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
            buffer_printf(in->notices,
                          "%s: the column '%.80s' is no part of a pose, and is ignored\n",
                          in->table.path, next->text);
        }
    }
    return STATUS_OK;
}

static bool is_over_half_a_turn(vec3 from, vec3 to) {
    return vec3_max_norm(vec3_sub(to, from)) > 180;
}

static status check_number(double value, error *err) {
    if (!(fabs(value) <= LARGEST_NUMBER)) {
        return FAIL(err, STATUS_INPUT, "it is not within %g of 0", LARGEST_NUMBER);
    }
    return STATUS_OK;
}

static status read_pose(item_table *in, error *err) {
    motion_reader *to = in->state;
    const table_reader *table = &in->table;
    const size_t *columns = to->columns;
    double value[COLUMNS] = {[QUATERNION] = 1};
    for (size_t k = 0; k < COLUMNS; k++) {
        if (columns[k] != NO_COLUMN) {
            TRY(table_quantity(in, columns[k], check_number, &value[k], err));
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
    key_pose next = {{value[SHIFT], value[SHIFT + 1], value[SHIFT + 2]},
                     {q[0], q[1], q[2], q[3]},
                     {value[DEGREES], value[DEGREES + 1], value[DEGREES + 2]}};
    key_pose_list *poses = to->poses;
    if (!to->has_warned && poses->count > 0 &&
        is_over_half_a_turn(poses->at[poses->count - 1].degrees, next.degrees)) {
        buffer_printf(
            in->notices,
            "%s:%zu: an angle changes by over 180 degrees, and the part takes the shorter way\n",
            table->path, table->places[0].line);
        to->has_warned = true;
    }
    return PUSH(to->mem, *poses, err, next);
}

status motion_parse(arena *mem, const char *path, byte_view bytes, table_context *context,
                    buffer *notices, key_pose_list *out, error *err) {
    *out = (key_pose_list){0};
    motion_reader reader = {.mem = mem, .poses = out};
    item_table in = {.items = "poses",
                     .needs = NEEDS_TABLE,
                     .find_columns = find_columns,
                     .read_row = read_pose,
                     .state = &reader,
                     .notices = notices};
    return table_read_items(mem, path, &(spool){.bytes = bytes}, context, &in, err);
}
