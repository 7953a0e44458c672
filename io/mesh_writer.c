#include "io/mesh_writer.h"
#include "core/number.h"

#include <string.h>

/* Room for one vertex or triangle in any format. */
enum { RECORD_BYTES = 4 * NUMBER_TEXT_BYTES };

static void write_record(FILE *file, const char *record, const char *end) {
    (void)fwrite_unlocked(record, 1, (size_t)(end - record), file);
}

static char *put_little_endian(char *at, uint64_t bits, size_t size) {
    for (size_t i = 0; i < size; i++) {
        *at++ = (char)(bits >> 8 * i);
    }
    return at;
}

/* Writes a vector as three IEEE 754 numbers of 4 or 8 bytes. */
static char *put_vector(char *at, vec3 vector, size_t size) {
    for (int axis = 0; axis < 3; axis++) {
        union {
            double value;
            uint64_t bits;
        } wide = {vec3_along(vector, axis)};
        union {
            float value;
            uint32_t bits;
        } narrow = {(float)wide.value};
        at = put_little_endian(at, size == sizeof(double) ? wide.bits : narrow.bits, size);
    }
    return at;
}

void mesh_write_stl(FILE *file, const mesh *written) {
    char record[RECORD_BYTES];
    /* Many readers take a title that starts with "solid" for the start of text. */
    (void)fprintf(file, "%-80s", "Binary STL from Sunder");
    write_record(file, record, put_little_endian(record, written->triangle_count, 4));
    for (size_t t = 0; t < written->triangle_count; t++) {
        vec3 normal = mesh_normal(written, t);
        double length = vec3_length(normal);
        char *at =
            put_vector(record, vec3_scale(normal, length > 0 ? 1 / length : 0), sizeof(float));
        for (int k = 0; k < 3; k++) {
            at = put_vector(at, written->points[written->triangles[t].corner[k]], sizeof(float));
        }
        write_record(file, record, put_little_endian(at, 0, 2));
    }
}

void mesh_write_ply(FILE *file, const mesh *written) {
    char record[RECORD_BYTES];
    (void)fprintf(file,
                  "ply\nformat binary_little_endian 1.0\n"
                  "element vertex %zu\nproperty double x\nproperty double y\nproperty double z\n"
                  "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
                  written->point_count, written->triangle_count);
    for (size_t v = 0; v < written->point_count; v++) {
        write_record(file, record, put_vector(record, written->points[v], sizeof(double)));
    }
    for (size_t t = 0; t < written->triangle_count; t++) {
        char *at = put_little_endian(record, 3, 1);
        for (int k = 0; k < 3; k++) {
            at = put_little_endian(at, written->triangles[t].corner[k], 4);
        }
        write_record(file, record, at);
    }
}

typedef struct {
    const char *before_vertex, *before_triangle;
    uint32_t first_index;
} text_style;

static void write_lines(FILE *file, const mesh *written, text_style style) {
    char line[RECORD_BYTES];
    for (size_t v = 0; v < written->point_count; v++) {
        char *at = stpcpy(line, style.before_vertex);
        for (int axis = 0; axis < 3; axis++) {
            at = number_write_real(at, vec3_along(written->points[v], axis));
            *at++ = axis < 2 ? ' ' : '\n';
        }
        write_record(file, line, at);
    }
    for (size_t t = 0; t < written->triangle_count; t++) {
        char *at = stpcpy(line, style.before_triangle);
        for (int k = 0; k < 3; k++) {
            at = number_write_whole(at, written->triangles[t].corner[k] + style.first_index);
            *at++ = k < 2 ? ' ' : '\n';
        }
        write_record(file, line, at);
    }
}

void mesh_write_obj(FILE *file, const mesh *written) {
    (void)fprintf(file, "# %zu vertices, %zu triangles\n", written->point_count,
                  written->triangle_count);
    write_lines(file, written, (text_style){"v ", "f ", 1});
}

void mesh_write_off(FILE *file, const mesh *written) {
    (void)fprintf(file, "OFF\n%zu %zu 0\n", written->point_count, written->triangle_count);
    write_lines(file, written, (text_style){"", "3 ", 0});
}
