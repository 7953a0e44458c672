/* The edge between a host program and the library, which every public function that can fail has.
 *
 * The host may have set a locale with a decimal comma, another rounding mode, or the flushing of
 * subnormal numbers. Parsers and error bounds need the defaults, so the calling thread has those
 * for the length of a call. */
#pragma once

#include <fenv.h>
#include <locale.h>

#include "core/status.h"
#include "include/sunder.h"

typedef struct {
    locale_t host_locale;
    fenv_t host_arithmetic;
    error err;
} api_call;

void call_begin(api_call *call);

/* Restores the host's settings, and keeps the message of a failure for sunder_error_message. */
sunder_status call_end(api_call *call, status outcome);

/* Keeps a message for sunder_error_message. */
void call_keep_message(const error *err);

/* Refuses a null pointer where the interface needs another. */
#define REQUIRE_POINTER(pointer, err)                                                              \
    TRY((pointer) ? STATUS_OK : FAIL(err, STATUS_INPUT, "`%s` is NULL", #pointer))
