/* A built-in stroke font, like a plotter's, since a cluster's nodes have no fonts installed. */
#include "io/picture/canvas.h"

enum { BASELINE = 3, CAPITAL_HEIGHT = 9, SPACE_WIDTH = 3 };

#define LETTER_GAP 2.3
#define STROKE_WIDTH 0.115 /* the stroke width, as a fraction of a capital's height */

/* The ASCII glyphs from the space on. A point is two hexadecimal digits, x and y, and a blank lifts
 * the pen. */
/* clang-format off */
static const char *const GLYPHS[] = {
    "", "0c06 0303", "0c0a 2c2a", "2c13 5c43 0969 0666", "6a5b1b0a0918576655541405 3d32",
    "6c03 0c2c2a0a0c 4565634345", "631a1b2c3c4b4a0604133356", "0c0a", "2d1b09061422",
    "0d1b29261402", "2b27 0a48 4a08", "3a34 0767", "131201", "0747", "03041413", "4c02",
    "2c4c5b69665443231406091b2c", "1a3c33 1353", "0a1b2c4c5b6a69580363",
    "0b2c4c6b694828 486764432304", "535c0666", "6c1c08294958676554432304",
    "5c3c1b09051423435465675849291807", "0c6c23", "28190a1b2c4c5b6a5948 28170605142343546566574828",
    "133354666a5b4c2c1b0a081726465768", "0808 0303", "1818 131201", "5a0754", "0969 0565", "0a5704",
    "0b1c4c5b592726 2323", "5413050a1c5c6a664649292646",
    "033c63 1656", "030c4c6b694808 4867644303", "6b4c2c1b090614234364", "030c3c5b6966543303",
    "6c0c0363 0848", "6c0c03 0848", "6b4c2c1b0906142343646737", "030c 636c 0868", "030c",
    "4c45331304", "030c 6c06 2863", "0c0353", "030c458c83", "030c636c", "2c5c6b79766453231406091b2c",
    "030c4c6b684707", "2c5c6b79766453231406091b2c 4572", "030c4c6b694808 3863",
    "6b4c2c0b0928476664432304", "0c6c 3c33", "0c0514234354656c", "0c336c", "0c234a638c", "0c63 6c03",
    "0c376c 3733", "0c6c0363",
    "2d0d0222", "0c42", "0d2d2202", "092c49", "0262", "0c1a",
    "0819495853 56160504133355", "0c03 0829495854432304", "5849190804134354",
    "5c53 5839190804133354", "06565849190804134354", "4c2c1b13 0939", "5951401001 5839190804133354",
    "0c03 0829495853", "0903 0c0b", "29211000 2c2b", "0c03 4905 1643", "0c0413",
    "0903 0819394843 4859798883", "0903 0829495853", "190804134354584919", "0900 0829495854432304",
    "5950 5839190804133354", "0903 07293938", "584919080716465554431304", "1b142333 0939",
    "0904133354 5953", "093369", "0923486389", "0953 5903", "0933 692010", "09590353",
    "3d1c1807161332", "0d02", "0d2c2837262302", "0718465768"};
/* clang-format on */

/* Consumes one UTF-8 character, and returns its glyph. */
static const char *next_glyph(const char **text) {
    unsigned char first = (unsigned char)*(*text)++;
    while (((unsigned char)**text & 0xC0) == 0x80) {
        ++*text;
    }
    return GLYPHS[(first >= ' ' && first <= '~' ? first : '?') - ' '];
}

static int digit(char hexadecimal) {
    return hexadecimal <= '9' ? hexadecimal - '0' : hexadecimal - 'a' + 10;
}

static double advance_of(const char *glyph) {
    int width = *glyph ? 0 : SPACE_WIDTH;
    for (; *glyph; glyph += *glyph == ' ' ? 1 : 2) {
        width = *glyph == ' ' ? width : MAX(width, digit(*glyph));
    }
    return width + LETTER_GAP;
}

double text_length(const char *text, double size) {
    double length = -LETTER_GAP;
    while (*text) {
        length += advance_of(next_glyph(&text));
    }
    return fmax(length, 0) * size / CAPITAL_HEIGHT;
}

void canvas_text(canvas *on, vec3 place, const char *text, font_style style) {
    double unit = style.size / CAPITAL_HEIGHT;
    vec3 right = style.is_upright ? vec3_of(0, -unit, 0) : vec3_of(unit, 0, 0);
    vec3 up = vec3_of(right.y, -right.x, 0);
    pen with = {style.paint, STROKE_WIDTH * style.size, 1};
    for (double x = -style.anchor * text_length(text, style.size) / unit; *text;) {
        const char *glyph = next_glyph(&text);
        vec3 last = place;
        for (const char *at = glyph; *at; at += at[2] == ' ' ? 3 : 2) {
            double y = digit(at[1]) - BASELINE - CAPITAL_HEIGHT / 2.0;
            vec3 next =
                vec3_add(place, vec3_add(vec3_scale(right, x + digit(at[0])), vec3_scale(up, y)));
            if (at > glyph && at[-1] != ' ') {
                canvas_stroke(on, last, next, with);
            }
            last = next;
        }
        x += advance_of(glyph);
    }
}
