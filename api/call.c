#include "api/call.h"

static _Thread_local error last_error;

const char *sunder_version(void) {
    return SUNDER_VERSION;
}

const char *sunder_error_message(void) {
    return last_error.message;
}

void call_keep_message(const error *err) {
    last_error = *err;
}

/* If no locale can be made, uselocale gets 0, and then changes nothing. */
void call_begin(api_call *call) {
    call->host_locale = uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
    fegetenv(&call->host_arithmetic);
    fesetenv(FE_DFL_ENV);
}

sunder_status call_end(api_call *call, status outcome) {
    fesetenv(&call->host_arithmetic);
    locale_t own = uselocale(call->host_locale);
    if (own != call->host_locale) {
        freelocale(own);
    }
    if (outcome != STATUS_OK) {
        call_keep_message(&call->err);
    }
    switch (outcome) {
    case STATUS_OK:
        return SUNDER_OK;
    case STATUS_MEMORY:
        return SUNDER_NO_MEMORY;
    case STATUS_SYSTEM:
    case STATUS_RESOURCE:
        return SUNDER_SYSTEM_ERROR;
    case STATUS_DEVICE:
        return SUNDER_DEVICE_ERROR;
    case STATUS_STOPPED:
        return SUNDER_CANCELLED;
    default:
        return SUNDER_BAD_INPUT;
    }
}
