/* A software rasteriser with a depth buffer. Coordinates are in pixels from the upper left corner,
 * and z grows towards the viewer. Whatever is outside the picture, or not finite, is left out.
 *
 *     canvas.c   triangles, strokes and blocks
 *     font.c     text
 *     png.c      the file */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "core/arena.h"
#include "core/vec3.h"

enum {
    PICTURE_WIDTH = 1200,
    PICTURE_HEIGHT = 900,
    SUPERSAMPLES = 2, /* samples along each side of a pixel, for antialiasing */
    CANVAS_WIDTH = SUPERSAMPLES * PICTURE_WIDTH,
    CANVAS_HEIGHT = SUPERSAMPLES * PICTURE_HEIGHT,
};

/* A z at which nothing can be hidden. */
#define IN_FRONT 1e30

typedef struct {
    uint8_t channel[3];
} colour;

colour colour_between(colour from, colour to, double share);

typedef struct {
    colour *colours;
    float *depths;
} canvas;

/* Makes a white canvas. */
status canvas_new(arena *mem, canvas *out, error *err);

/* `light` is the brightness at each corner, from 0 to 1. */
void canvas_triangle(canvas *on, const vec3 corners[3], const double light[3], colour paint);

typedef struct {
    colour paint;
    double width;
    double when_hidden; /* its opacity behind a surface */
} pen;

/* Draws a segment with round ends, so one of no length is a dot. It writes no depth. */
void canvas_stroke(canvas *on, vec3 from, vec3 to, pen with);

/* Draws a dot, and writes its depth. */
void canvas_disc(canvas *on, vec3 centre, pen with);

/* Fills the rectangle between two corners, whatever the depths there. */
void canvas_block(canvas *on, vec3 corner, vec3 opposite, colour paint);

/* `size` is the height of a capital. `anchor` is the fraction of the text's length that comes
 * before `place`, which is at half that height. A character that is not ASCII is drawn as a
 * question mark. */
typedef struct {
    double size, anchor;
    colour paint;
    bool is_upright; /* the text runs from bottom to top */
} font_style;

void canvas_text(canvas *on, vec3 place, const char *text, font_style style);
double text_length(const char *text, double size);

status canvas_write_png(arena *mem, const canvas *drawn, FILE *file, error *err);
