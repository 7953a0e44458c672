/* An orthographic camera for a box in one, two or three dimensions, and the axes around the box. */
#pragma once

#include "core/placement.h"
#include "io/picture/page.h"

typedef struct {
    size_t dimension;
    plot_axis axes[3];
    bool is_to_scale;          /* otherwise each axis is stretched to the same length */
    double azimuth, elevation; /* in degrees: from +x towards +y, and then towards +z */
} view_setup;

typedef struct {
    view_setup view;
    vec3 sides;       /* the box's side lengths in pixels */
    matrix3 rotation; /* from model axes to right, down and towards the viewer */
} camera;

camera camera_of(const view_setup *view);

/* Projects a point to the coordinates of io/picture/canvas.h. */
vec3 camera_place(const camera *cam, vec3 point);

/* The brightness of a surface, from either side. */
double camera_light(const camera *cam, vec3 normal);

void camera_draw_axes(const camera *cam, page *on);
