/* Pixels to draw on, with a depth for each. Places are in the picture's pixels from its upper left
 * corner, and z grows towards the eye. Whatever is outside, or not finite, is left out.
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
    SAMPLES = 2, /* along each side of a pixel, which smooths edges */
    CANVAS_WIDTH = SAMPLES * PICTURE_WIDTH,
    CANVAS_HEIGHT = SAMPLES * PICTURE_HEIGHT,
};

/* The z of what nothing hides. */
#define IN_FRONT 1e30

typedef struct {
    uint8_t channel[3];
} colour;

colour colour_between(colour from, colour to, double share);

typedef struct {
    colour *colours;
    float *depths;
} canvas;

/* It starts white. */
status canvas_new(arena *mem, canvas *out, error *err);

/* `light` is the share of its colour that each corner has. */
void canvas_triangle(canvas *on, const vec3 corners[3], const double light[3], colour paint);

typedef struct {
    colour paint;
    double width;
    double when_hidden; /* its opacity behind a surface */
} pen;

/* With round ends, so that a stroke of no length is a dot. It hides nothing. */
void canvas_stroke(canvas *on, vec3 from, vec3 to, pen with);

/* A dot that hides what is behind it. */
void canvas_disc(canvas *on, vec3 centre, pen with);

/* Between two corners, over whatever is there. */
void canvas_block(canvas *on, vec3 corner, vec3 opposite, colour paint);

/* `size` is the height of a capital. `anchor` is the share of the text's length that comes before
 * `place`, which is at half that height. What is not ASCII shows as a question mark. */
typedef struct {
    double size, anchor;
    colour paint;
    bool is_upright; /* it runs from bottom to top */
} lettering;

void canvas_text(canvas *on, vec3 place, const char *text, lettering style);
double text_length(const char *text, double size);

status canvas_write_png(arena *mem, const canvas *drawn, FILE *file, error *err);
