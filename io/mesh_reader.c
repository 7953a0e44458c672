#include "io/mesh_reader.h"

static status check_room(mesh_reader *in, size_t count, const char *things) {
    if (count >= MESH_MAX_COUNT) {
        return FAIL(in->err, STATUS_INPUT, "the mesh has over %d %s", MESH_MAX_COUNT, things);
    }
    return STATUS_OK;
}

status reader_add_point(mesh_reader *in, vec3 point) {
    if (!isfinite(point.x) || !isfinite(point.y) || !isfinite(point.z)) {
        return FAIL(in->err, STATUS_INPUT, "a coordinate of (%g, %g, %g) is not finite", point.x,
                    point.y, point.z);
    }
    TRY(check_room(in, in->points.count, "vertices"));
    return PUSH(in->mem, in->points, in->err, point);
}

status reader_take_point(mesh_reader *in, byte_view (*next_word)(word_reader *)) {
    double at[3];
    for (int axis = 0; axis < 3; axis++) {
        byte_view word = next_word(&in->words);
        if (!word_to_real(word, &at[axis])) {
            return reader_unexpected(in, word, "a finite coordinate");
        }
    }
    return reader_add_point(in, (vec3){at[0], at[1], at[2]});
}

status reader_add_corner(mesh_reader *in, uint32_t vertex) {
    if (in->corners == 0) {
        in->first_corner = vertex;
    } else if (in->corners >= 2) {
        TRY(check_room(in, in->triangles.count, "triangles"));
        TRY(PUSH(in->mem, in->triangles, in->err,
                 (triangle){{in->first_corner, in->last_corner, vertex}}));
    }
    in->last_corner = vertex;
    in->corners++;
    return STATUS_OK;
}

status reader_end_face(mesh_reader *in) {
    size_t corners = in->corners;
    in->corners = 0;
    if (corners <= 3) {
        return STATUS_OK;
    }
    index_range fan = {.first = in->triangles.count - (corners - 2), .count = corners - 2};
    return PUSH(in->mem, in->fans, in->err, fan);
}

status reader_add_index(mesh_reader *in, int64_t index, size_t vertex_count) {
    if (index < 0 || (uint64_t)index >= vertex_count) {
        return FAIL(in->err, STATUS_INPUT,
                    "index %lld is out of range: the file has %zu vertices, counted from 0",
                    (long long)index, vertex_count);
    }
    return reader_add_corner(in, (uint32_t)index);
}

status reader_count(mesh_reader *in, byte_view word, const char *wanted, size_t *out) {
    int64_t value = 0;
    bool is_count = word_to_integer(word, &value) && value >= 0;
    *out = is_count ? (size_t)value : 0;
    return is_count ? STATUS_OK : reader_unexpected(in, word, wanted);
}

status reader_unexpected(mesh_reader *in, byte_view word, const char *wanted) {
    if (word.size > 0) {
        return FAIL(in->err, STATUS_INPUT, "'%s' is not %s", word_shown(word).text, wanted);
    }
    return FAIL(in->err, STATUS_INPUT, "%s where %s should be",
                in->words.at < in->words.end ? "the line ends" : "the file is cut short", wanted);
}
