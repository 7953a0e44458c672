/* The tokeniser of PHCpack's text format. Private to the reader in phc.c. */
#pragma once

#include "core/buffer.h"

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER, /* ^ or ** */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_EQUALS,
    TOKEN_INEQUALITY,
    TOKEN_SEMICOLON,
    TOKEN_OTHER,
} token_kind;

/* A token is also the reader's place in the text, which must end with a zero. */
typedef struct {
    token_kind kind;
    const char *text;
    size_t length;
    size_t line, column; /* from 1 */
} token;

token token_first(const char *text);
token token_after(token previous);
