/* The units that a table's header may state, as in `x [in]` and `yaw (rad)`.
 *
 * Sunder computes in degrees, and for CAD models in millimetres. Those are the base units. */
#pragma once

#include "core/buffer.h"

/* What a column holds, which decides the units that its heading may state. */
typedef enum {
    QUANTITY_NONE, /* text, such as a file's name: a heading with a unit is another column */
    QUANTITY_LENGTH,
    QUANTITY_ANGLE,
    QUANTITY_RATIO, /* a pure number, such as a scale */
    QUANTITY_ANY,   /* Sunder cannot know, as with a parameter of a system: nothing is converted */
} quantity_kind;

typedef struct {
    const char *spellings; /* in lower case, separated by blanks */
    const char *plural;    /* for messages */
    quantity_kind measures;
    double numerator, denominator; /* their quotient is the unit's size in base units */
} measuring_unit;

/* The unit with this symbol or name, in any letter case, or NULL. */
const measuring_unit *unit_find(byte_view text);

bool unit_is_base(const measuring_unit *of);
double unit_to_base(const measuring_unit *from, double value);

/* For messages: what a length, an angle or a ratio is, and the symbols of its usual units. */
const char *quantity_with_units(quantity_kind measures);
