/* How the heading of a column compares with a name that Sunder knows.
 *
 * A *spelling* of a name means that name. It differs only in letter case and in the separators
 * between its words: `scale_b`, `Scale B` and `ScaleB` are spellings of `scale-b`. A *typo* and a
 * *synonym* are near misses. They are never taken for the name, but the user probably meant it. */
#pragma once

#include "core/buffer.h"

typedef struct {
    byte_view name;
    byte_view unit; /* empty if the heading states none */
    bool has_brackets;
} name_and_unit;

/* Splits `x [mm]`, `x (mm)`, `x_mm`, `x/mm`, `x in mm` and `yaw°`. Brackets may hold anything.
 * Without them, the last word is a unit only if core/unit.h knows it. */
name_and_unit column_name_split(const char *heading);

bool column_name_is_spelling(byte_view heading, const char *name);

/* Whether any word of the heading is among `words`, which are in lower case between blanks. */
bool column_name_has_word(byte_view heading, const char *words);

/* The number of mistakes that make the heading a typo of the name, or 0 if it is none. The longer
 * the name, the more are allowed, so that `wall` is no typo of `ball`, nor `patch` of `pitch`.
 * Headings with other digits, such as `r2` for `r1`, are never typos. */
size_t column_name_typos(byte_view heading, const char *name);

/* Whether the heading is what other programs call that column, as `tol` for `tolerance`. */
bool column_name_is_synonym(byte_view heading, const char *name);
