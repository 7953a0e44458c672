#include "core/column_name.h"

#include <ctype.h>

#include "core/unit.h"
#include "core/words.h"

enum { MOST_KEY_BYTES = 63 };

/* The shortest names in which a typo may have one wrong letter, two wrong letters, or one missing
 * letter. In shorter names such a change too often gives another word. */
enum { LETTERS_FOR_ONE_WRONG = 6, LETTERS_FOR_TWO_WRONG = 9, LETTERS_FOR_ONE_MISSING = 5 };

/* In these patterns @ stands for an axis, and $ for the angle about it. */
static const char ANGLE_SYNONYMS[] =
    "$ $b b$ $angle angle$ euler$ rot$ rotate$ rotation$ r@ rot@ @rot rotb@ rotate@ rotateb@ "
    "rotation@ @rotation angle@ @angle euler@ theta@";
static const char SHIFT_SYNONYMS[] =
    "t@ d@ @b b@ trans@ translate@ translation@ translationb@ shift@ offset@ @offset move@ pos@ "
    "position@";

static const struct {
    const char *name, *patterns, *axis, *angle;
} SYNONYMS[] = {
    {"tolerance", "tol", "", ""},
    {"ball", "radius ballradius", "", ""},
    {"scale-b", "scale scaling scalefactor bscale", "", ""},
    {"reflect-b", "reflect reflection breflect mirror mirrorb", "", ""},
    {"rotate-b", "rotate rotation rotationb brotate rot rotb rpy", "", ""},
    {"translate-b", "translate translation translationb btranslate", "", ""},
    {"rotate-b.roll", ANGLE_SYNONYMS, "x", "roll"},
    {"rotate-b.pitch", ANGLE_SYNONYMS, "y", "pitch"},
    {"rotate-b.yaw", ANGLE_SYNONYMS, "z", "yaw"},
    {"translate-b.x", SHIFT_SYNONYMS, "x", ""},
    {"translate-b.y", SHIFT_SYNONYMS, "y", ""},
    {"translate-b.z", SHIFT_SYNONYMS, "z", ""},
    {"roll", ANGLE_SYNONYMS, "x", "roll"},
    {"pitch", ANGLE_SYNONYMS, "y", "pitch"},
    {"yaw", ANGLE_SYNONYMS, "z", "yaw"},
    {"yaw", "angle theta heading azimuth rotation", "", ""},
};

static const char NO_BREAK_SPACE[] = "\u00A0";

/* The number of bytes of the blank that ends the text, or 0. */
static size_t last_blank(byte_view text) {
    if (word_ends_with(text, NO_BREAK_SPACE)) {
        return strlen(NO_BREAK_SPACE);
    }
    return text.size > 0 && isspace((unsigned char)text.data[text.size - 1]);
}

/* The number of bytes of the separator of words that ends the text, or 0. */
static size_t last_separator(byte_view text) {
    return text.size > 0 && strchr("-_.:/", text.data[text.size - 1]) ? 1 : last_blank(text);
}

static byte_view trim_end(byte_view text, size_t (*measure)(byte_view)) {
    while (measure(text) > 0) {
        text.size -= measure(text);
    }
    return text;
}

/* Takes the last word off the text, with the separators before it. */
static byte_view take_last_word(byte_view *text) {
    const char *end = text->data + text->size;
    while (text->size > 0 && last_separator(*text) == 0) {
        text->size--;
    }
    byte_view word = {.data = text->data + text->size,
                      .size = (size_t)(end - text->data) - text->size};
    *text = trim_end(*text, last_separator);
    return word;
}

static name_and_unit split_at_bracket(byte_view heading, const char *opening) {
    byte_view name = {.data = heading.data, .size = (size_t)(opening - heading.data)};
    byte_view inside = {.data = opening + 1, .size = heading.size - name.size - 2};
    bytes_take(&inside, strspn(inside.data, " "));
    inside = trim_end(inside, last_blank);
    if (word_starts_with(inside, "in ")) {
        bytes_take(&inside, strlen("in "));
    }
    return (name_and_unit){trim_end(name, last_separator), inside, true};
}

name_and_unit column_name_split(const char *heading) {
    static const char *const BRACKETS[] = {"[]", "()", "{}", "<>"};
    static const char DEGREE_SIGN[] = "\u00B0";
    byte_view whole = trim_end(word_of(heading), last_blank);
    for (size_t k = 0; k < COUNT_OF(BRACKETS); k++) {
        const char *opening = strrchr(heading, BRACKETS[k][0]);
        if (opening && opening > heading && word_ends_with(whole, BRACKETS[k] + 1)) {
            return split_at_bracket(whole, opening);
        }
    }
    byte_view name = whole;
    byte_view last = take_last_word(&name);
    if (word_ends_with(whole, DEGREE_SIGN)) {
        last = whole;
        name = trim_end(bytes_take(&last, whole.size - strlen(DEGREE_SIGN)), last_separator);
    }
    /* The 1 of `x_1` is an index, and not the unit of a pure number. */
    if (name.size == 0 || !unit_find(last) || isdigit((unsigned char)last.data[0])) {
        return (name_and_unit){.name = whole, .unit = word_of("")};
    }
    byte_view shorter = name;
    bool has_preposition = word_is(take_last_word(&shorter), "in") && shorter.size > 0;
    return (name_and_unit){has_preposition ? shorter : name, last, false};
}

/* A name in lower case, without the separators between its words. Too long a name is empty. */
typedef struct {
    char text[MOST_KEY_BYTES + 1];
    size_t size;
} name_key;

/* A sign at either end is kept, because `-z` is not `z`. An option's two dashes are dropped. */
static name_key key_of(byte_view name) {
    name_key key = {0};
    bytes_take(&name, word_starts_with(name, "--") ? 2 : 0);
    name = trim_end(name, last_blank);
    if (name.size > MOST_KEY_BYTES) {
        return key;
    }
    for (size_t k = 0; k < name.size; k++) {
        key.text[key.size++] = (char)tolower((unsigned char)name.data[k]);
        if (key.size > 1 && k + 1 < name.size) {
            key.size -= last_separator((byte_view){.data = key.text, .size = key.size});
        }
    }
    key.text[key.size] = '\0';
    return key;
}

bool column_name_is_spelling(byte_view heading, const char *name) {
    name_key written = key_of(heading);
    name_key known = key_of(word_of(name));
    return written.size > 0 && strcmp(written.text, known.text) == 0;
}

bool column_name_has_word(byte_view heading, const char *words) {
    while (heading.size > 0) {
        if (word_is_among(take_last_word(&heading), words)) {
            return true;
        }
    }
    return false;
}

/* The fewest insertions, deletions, substitutions and swaps of neighbours that turn one key into
 * the other: the restricted Damerau-Levenshtein distance. */
static size_t edit_distance(const name_key *a, const name_key *b) {
    uint8_t edits[MOST_KEY_BYTES + 1][MOST_KEY_BYTES + 1] = {{0}};
    for (size_t i = 0; i <= a->size; i++) {
        for (size_t j = 0; j <= b->size; j++) {
            size_t least = i + j;
            if (i > 0 && j > 0) {
                least = edits[i - 1][j - 1] + (size_t)(a->text[i - 1] != b->text[j - 1]);
                least = MIN(least, MIN(edits[i - 1][j], edits[i][j - 1]) + 1U);
            }
            if (i > 1 && j > 1 && a->text[i - 1] == b->text[j - 2] &&
                a->text[i - 2] == b->text[j - 1]) {
                least = MIN(least, edits[i - 2][j - 2] + 1U);
            }
            edits[i][j] = (uint8_t)least;
        }
    }
    return edits[a->size][b->size];
}

/* Whether every character of `a` is also in `b`, or with `only_digits` every digit. */
static bool is_within(const name_key *a, const name_key *b, bool only_digits) {
    for (const char *c = a->text; *c; c++) {
        if ((!only_digits || isdigit((unsigned char)*c)) && !strchr(b->text, *c)) {
            return false;
        }
    }
    return true;
}

static bool have_same(const name_key *a, const name_key *b, bool only_digits) {
    return is_within(a, b, only_digits) && is_within(b, a, only_digits);
}

static bool are_few(size_t edits, const name_key *written, const name_key *known) {
    if (known->size >= LETTERS_FOR_ONE_WRONG) {
        return edits <= (known->size >= LETTERS_FOR_TWO_WRONG ? 2 : 1);
    }
    /* In a short name, letters may only be swapped, doubled or left single. */
    return edits == 1 && known->size > 2 &&
           (have_same(written, known, false) ||
            (known->size >= LETTERS_FOR_ONE_MISSING && written->size != known->size));
}

size_t column_name_typos(byte_view heading, const char *name) {
    name_key written = key_of(heading);
    name_key known = key_of(word_of(name));
    /* `scaled` and `rotated` are words of their own, one letter from `scale-b` and `rotate-b`. */
    bool is_participle = word_ends_with(heading, "ed") && strchr(name, '-');
    if (is_participle || MAX(written.size, known.size) - MIN(written.size, known.size) > 1 ||
        !have_same(&written, &known, true)) {
        return 0;
    }
    size_t edits = edit_distance(&written, &known);
    return are_few(edits, &written, &known) ? edits : 0;
}

static bool fits_pattern(byte_view key, byte_view pattern, const char *axis, const char *angle) {
    for (size_t k = 0; k < pattern.size; k++) {
        char letter[] = {pattern.data[k], '\0'};
        const char *part = letter[0] == '@' ? axis : letter[0] == '$' ? angle : letter;
        if (!word_starts_with(key, part)) {
            return false;
        }
        bytes_take(&key, strlen(part));
    }
    return key.size == 0;
}

bool column_name_is_synonym(byte_view heading, const char *name) {
    name_key written = key_of(heading);
    for (size_t s = 0; s < COUNT_OF(SYNONYMS); s++) {
        if (strcmp(SYNONYMS[s].name, name) != 0) {
            continue;
        }
        word_reader patterns = words_of(word_of(SYNONYMS[s].patterns));
        for (byte_view next = word_next(&patterns); next.size > 0; next = word_next(&patterns)) {
            if (fits_pattern(word_of(written.text), next, SYNONYMS[s].axis, SYNONYMS[s].angle)) {
                return true;
            }
        }
    }
    /* A label is unlikely to begin with a name of several words, as `scale_b_factor` does. */
    take_last_word(&heading);
    return strchr(name, '-') && column_name_is_spelling(heading, name);
}
