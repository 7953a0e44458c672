/* What a picture of one case shows. */
#pragma once

#include "io/picture/page.h"
#include "io/picture/pictures.h"
#include "io/result_figures.h"

/* The figure of one source. Dots also have values, which colour them. */
typedef struct {
    const figure_source *source;
    figure drawn;
    size_t shading; /* the column of those values, or SIZE_MAX */
    LIST(double) values;
    size_t seen, stride; /* one dot is kept in every `stride` that are seen */
} picture_layer;

typedef struct {
    arena *mem;
    const result_header *header;
    staged_file *staged;
    source_list sources;
    picture_layer *layers;
    input_overlay overlay;
    buffer *title, *subtitle;
    double angles[2]; /* NaN unless --view gave them */
} case_picture;

void case_picture_draw(const case_picture *s, page *on);
