/* A view without perspective of a box in space, or of a plane or a line, and the axes around it. */
#pragma once

#include "core/placement.h"
#include "io/picture/page.h"

typedef struct {
    size_t dimension;
    axis axes[3];
    bool is_to_scale;          /* else each axis is stretched to the same length */
    double azimuth, elevation; /* in degrees, of the eye: from +x towards +y, and then towards +z */
} framing;

typedef struct {
    framing framed;
    vec3 sides;   /* of the box, in pixels */
    matrix3 turn; /* onto right, down and towards the eye */
} camera;

camera camera_of(const framing *framed);

/* As io/picture/canvas.h has places. */
vec3 camera_place(const camera *eye, vec3 point);

/* The brightness of a surface, from either side. */
double camera_light(const camera *eye, vec3 normal);

void camera_draw_axes(const camera *eye, page *on);
