#include "core/clock.h"

#include <math.h>

#include "core/number.h"
#include "core/words.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, MOST_FIELDS = 4 };

/* The separators between the fields identify the form. */
static const struct {
    const char *marks;
    double seconds[MOST_FIELDS];
} FORMS[] = {{":", {MINUTE, 1}},
             {"::", {HOUR, MINUTE, 1}},
             {"-", {DAY, HOUR}},
             {"-:", {DAY, HOUR, MINUTE}},
             {"-::", {DAY, HOUR, MINUTE, 1}}};

/* Splits the text into at most MOST_FIELDS whole numbers, and the characters between them. */
static bool split_fields(const char *text, double *fields, char *marks) {
    for (size_t k = 0; k < MOST_FIELDS; k++) {
        byte_view digits = {.data = text, .size = strspn(text, "0123456789")};
        if (!word_to_real(digits, &fields[k])) {
            return false;
        }
        marks[k] = text[digits.size];
        if (marks[k] == '\0') {
            return true;
        }
        text += digits.size + 1;
    }
    return false;
}

static bool parse_clock_form(const char *text, double *seconds) {
    double fields[MOST_FIELDS] = {0};
    char marks[MOST_FIELDS];
    if (!split_fields(text, fields, marks)) {
        return false;
    }
    for (size_t f = 0; f < COUNT_OF(FORMS); f++) {
        if (strcmp(marks, FORMS[f].marks) == 0) {
            *seconds = 0;
            for (size_t k = 0; k < MOST_FIELDS; k++) {
                *seconds += fields[k] * FORMS[f].seconds[k];
            }
            return true;
        }
    }
    return false;
}

status duration_parse(const char *text, double *seconds, error *err) {
    if (word_is_among(word_of(text), "unlimited infinite")) {
        *seconds = INFINITY;
        return STATUS_OK;
    }
    if (parse_clock_form(text, seconds) || number_parse_double(text, seconds, err) == STATUS_OK) {
        return STATUS_OK;
    }
    return FAIL(err, STATUS_INPUT,
                "'%.60s' is not a number of seconds, nor MM:SS, HH:MM:SS, D-HH, D-HH:MM or "
                "D-HH:MM:SS",
                text);
}
