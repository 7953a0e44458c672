#include "io/phc_tokens.h"

#include <ctype.h>
#include <string.h>

#include "core/number.h"

static const struct {
    const char *text;
    token_kind kind;
} SIGNS[] = {
    {"**", TOKEN_POWER},      {"==", TOKEN_EQUALS},    {"<=", TOKEN_INEQUALITY},
    {">=", TOKEN_INEQUALITY}, {"<", TOKEN_INEQUALITY}, {">", TOKEN_INEQUALITY},
    {"+", TOKEN_PLUS},        {"-", TOKEN_MINUS},      {"*", TOKEN_TIMES},
    {"/", TOKEN_DIVIDE},      {"^", TOKEN_POWER},      {"(", TOKEN_OPEN},
    {")", TOKEN_CLOSE},       {"=", TOKEN_EQUALS},     {";", TOKEN_SEMICOLON},
};

static bool in_name(char c, bool first) {
    return isalnum((unsigned char)c) || c == '_' || (!first && (c == '[' || c == ']'));
}

static void skip_blanks_and_comments(token *at) {
    bool in_comment = false;
    for (; *at->text; at->text++, at->column++) {
        if (*at->text == '\n' || (*at->text == '\r' && at->text[1] != '\n')) {
            in_comment = false;
            at->line++;
            at->column = 0;
        } else if (*at->text == '#') {
            in_comment = true;
        } else if (!in_comment && !isspace((unsigned char)*at->text)) {
            return;
        }
    }
}

static void classify(token *at) {
    at->length = number_length(at->text);
    if (at->length > 0 || *at->text == '\0') {
        at->kind = at->length > 0 ? TOKEN_NUMBER : TOKEN_END;
        return;
    }
    while (in_name(at->text[at->length], at->length == 0)) {
        at->length++;
    }
    if (at->length > 0) {
        at->kind = TOKEN_NAME;
        return;
    }
    for (size_t i = 0; i < COUNT_OF(SIGNS); i++) {
        at->length = strlen(SIGNS[i].text);
        if (strncmp(at->text, SIGNS[i].text, at->length) == 0) {
            at->kind = SIGNS[i].kind;
            return;
        }
    }
    /* One whole UTF-8 character, so that a message can quote it. */
    at->kind = TOKEN_OTHER;
    at->length = 1;
    while (((unsigned char)at->text[at->length] & 0xC0) == 0x80) {
        at->length++;
    }
}

token token_after(token previous) {
    token next = {.text = previous.text + previous.length,
                  .line = previous.line,
                  .column = previous.column + previous.length};
    skip_blanks_and_comments(&next);
    classify(&next);
    return next;
}

token token_first(const char *text) {
    return token_after((token){.text = text, .line = 1, .column = 1});
}
