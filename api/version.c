#include "include/sunder.h"

const char *sunder_version(void) {
    return SUNDER_VERSION;
}
