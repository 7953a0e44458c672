/* A figure is geometry for display: dots, polylines or triangles, for pictures and VTK files. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

typedef enum { FIGURE_DOTS, FIGURE_LINES, FIGURE_TRIANGLES } figure_kind;

/* A figure starts as {.kind = ...}. */
typedef struct {
    figure_kind kind;
    LIST(vec3) points;
    LIST(vec3) normals;     /* one for each point of a curved surface; otherwise empty */
    LIST(uint32_t) corners; /* three for each triangle */
    LIST(size_t) ends;      /* for each polyline, the index after its last point */
} figure;

static inline status figure_end_line(arena *mem, figure *lines, error *err) {
    size_t start = lines->ends.count > 0 ? lines->ends.at[lines->ends.count - 1] : 0;
    return lines->points.count > start ? PUSH(mem, lines->ends, err, lines->points.count)
                                       : STATUS_OK;
}

/* A box is drawn as one polyline along its twelve edges, which visits some edges twice. */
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

/* An input overlay holds a case's inputs, placed as in that case, to be drawn with its result. */
enum { OVERLAY_SHAPES = 2 };

typedef struct {
    const char *names; /* the inputs' names for the legend, or NULL if there are none */
    figure faces, edges, curves;
} overlay_shape;

typedef struct input_overlay {
    projection shown;                     /* set by the picture, before the overlay is filled */
    overlay_shape shapes[OVERLAY_SHAPES]; /* input k goes into shape k modulo OVERLAY_SHAPES */
    box3 domain;                          /* the box in which roots were sought, or empty */
} input_overlay;
