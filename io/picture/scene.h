/* What a picture of one case shows. */
#pragma once

#include "io/picture/page.h"
#include "io/picture/pictures.h"
#include "io/result_figures.h"

/* The figure of a source, and for dots the values that colour them. */
typedef struct {
    const figure_source *source;
    figure drawn;
    size_t shading; /* a column, or SIZE_MAX */
    LIST(double) values;
    size_t seen, stride;
} layer;

typedef struct {
    arena *mem;
    const result_header *header;
    staged_file *staged;
    source_list sources;
    layer *layers;
    backdrop behind;
    buffer *title, *subtitle;
    double angles[2]; /* NaN unless --view gave them */
} scene;

void scene_draw(const scene *s, page *on);
