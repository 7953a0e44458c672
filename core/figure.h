/* Geometry to look at: dots, polylines or triangles. Pictures and VTK files are made of figures. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

typedef enum { FIGURE_DOTS, FIGURE_LINES, FIGURE_TRIANGLES } figure_kind;

/* Starts empty, with its kind. */
typedef struct {
    figure_kind kind;
    LIST(vec3) points;
    LIST(vec3) normals;     /* of a curved surface, at each point; else none */
    LIST(uint32_t) corners; /* three for each triangle */
    LIST(size_t) ends;      /* of each polyline, whose points are consecutive */
} figure;

static inline status figure_end_line(arena *mem, figure *lines, error *err) {
    size_t start = lines->ends.count > 0 ? lines->ends.at[lines->ends.count - 1] : 0;
    return lines->points.count > start ? PUSH(mem, lines->ends, err, lines->points.count)
                                       : STATUS_OK;
}

/* One polyline along the twelve edges. It runs along some twice. */
enum { BOX_LINE_POINTS = 16 };

static inline status figure_add_box(arena *mem, figure *lines, box3 box, error *err) {
    static const int TOUR[BOX_LINE_POINTS] = {0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4};
    for (int k = 0; k < BOX_LINE_POINTS; k++) {
        vec3 corner = {(TOUR[k] & 1 ? box.upper : box.lower).x,
                       (TOUR[k] & 2 ? box.upper : box.lower).y,
                       (TOUR[k] & 4 ? box.upper : box.lower).z};
        TRY(PUSH(mem, lines->points, err, corner));
    }
    return figure_end_line(mem, lines, err);
}

/* Which coordinates of a point are taken for x, y and z. */
typedef struct {
    size_t count, at[3];
} projection;

/* What a result is shown against: its inputs, as they are placed in one case. */
enum { BACKDROP_SHAPES = 2 };

typedef struct {
    const char *names; /* of the inputs, or NULL if there are none */
    figure faces, edges, curves;
} backdrop_shape;

typedef struct backdrop {
    projection shown;                       /* given */
    backdrop_shape shapes[BACKDROP_SHAPES]; /* inputs take turns */
    box3 domain;                            /* in which roots were sought, or empty */
} backdrop;
