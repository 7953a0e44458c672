/* Triangle meshes, as plain arrays. Seen from outside, a triangle's corners run counter-clockwise. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double x, y, z;
} vec3;

typedef struct {
    uint32_t corner[3];
} triangle;

typedef struct {
    vec3 *points;
    triangle *triangles;
    size_t point_count, triangle_count;
} mesh;
