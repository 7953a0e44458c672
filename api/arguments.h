/* The arguments of a call, as the caller gave them. request.c checks them against a command. */
#pragma once

#include "api/call.h"
#include "jobs/execution/setup.h"

typedef struct {
    const char *name;
    const char *text; /* NULL for a flag that is not set */
    bool is_flag;
} given_option;

/* Exactly one of `numbers`, `texts` and `models` is set. */
typedef struct {
    const char *name;
    size_t count;
    bool is_label;
    const double *numbers;
    size_t width;
    const char **texts;
    const sunder_model **models;
} given_column;

struct sunder_arguments {
    arena mem;
    LIST(given_option) options;
    LIST(given_column) columns;
    word_list ranges;
    status outcome; /* the first failure to add an argument, with its message in `err` */
    error err;
};

/* The text of one number, or of three between commas. */
typedef struct {
    char text[3 * NUMBER_TEXT_BYTES];
} numbers_text;

numbers_text format_numbers(const double *values, size_t width);
