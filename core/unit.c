#include "core/unit.h"

#include <math.h>

#include "core/words.h"

/* "grad" is left out, because it is the gon in English and the degree in German. So is "mil",
 * which is said for both a thousandth of an inch and a millimetre. */
static const measuring_unit UNITS[] = {
    {"mm millimetre millimetres millimeter millimeters", "millimetres", QUANTITY_LENGTH, 1, 1},
    {"cm centimetre centimetres centimeter centimeters", "centimetres", QUANTITY_LENGTH, 10, 1},
    {"dm", "decimetres", QUANTITY_LENGTH, 100, 1},
    {"m metre metres meter meters", "metres", QUANTITY_LENGTH, 1000, 1},
    {"km", "kilometres", QUANTITY_LENGTH, 1e6, 1},
    {"um \u00B5m \u03BCm micron microns micrometre micrometres micrometer micrometers",
     "micrometres", QUANTITY_LENGTH, 1, 1000},
    {"nm", "nanometres", QUANTITY_LENGTH, 1, 1e6},
    {"in in. inch inches \"", "inches", QUANTITY_LENGTH, 127, 5},
    {"thou", "thousandths of an inch", QUANTITY_LENGTH, 127, 5000},
    {"ft foot feet", "feet", QUANTITY_LENGTH, 1524, 5},
    {"deg deg. degs degree degrees \u00B0 \u00BA", "degrees", QUANTITY_ANGLE, 1, 1},
    {"rad rads radian radians", "radians", QUANTITY_ANGLE, 180, M_PI},
    {"mrad", "milliradians", QUANTITY_ANGLE, 180, 1000 * M_PI},
    {"urad \u00B5rad \u03BCrad", "microradians", QUANTITY_ANGLE, 180, 1e6 * M_PI},
    {"arcmin", "arcminutes", QUANTITY_ANGLE, 1, 60},
    {"arcsec", "arcseconds", QUANTITY_ANGLE, 1, 3600},
    {"gon", "gons", QUANTITY_ANGLE, 9, 10},
    {"rev turn turns", "turns", QUANTITY_ANGLE, 360, 1},
    {"- 1", "pure numbers", QUANTITY_RATIO, 1, 1},
    {"% percent", "percent", QUANTITY_RATIO, 1, 100},
};

const measuring_unit *unit_find(byte_view text) {
    for (const measuring_unit *next = UNITS; next < UNITS + COUNT_OF(UNITS); next++) {
        if (word_is_among(text, next->spellings)) {
            return next;
        }
    }
    return NULL;
}

bool unit_is_base(const measuring_unit *of) {
    return of->numerator == of->denominator;
}

double unit_to_base(const measuring_unit *from, double value) {
    return value * from->numerator / from->denominator;
}

const char *quantity_with_units(quantity_kind measures) {
    if (measures == QUANTITY_LENGTH) {
        return "a length in mm, cm, m, um, in or ft";
    }
    return measures == QUANTITY_ANGLE ? "an angle in deg, rad, mrad, gon or rev"
                                      : "a pure number, or one in %";
}
