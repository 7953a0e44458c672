/* HDF5 is not thread-safe, so every call into it is made under one lock for the whole process.
 *
 * The functions of io/ take the lock themselves. It is recursive, so a caller may also hold it
 * around several of them. While it is held, HDF5 prints no errors. Releasing it restores the
 * setting of the host program, which may share the library. */
#pragma once

#include "core/status.h"

void h5_lock(void);
void h5_unlock(void);

static inline status h5_unlock_and_return(status outcome) {
    h5_unlock();
    return outcome;
}

/* Makes a call that returns a status, under the lock. */
#define WITH_HDF5_LOCK(call) (h5_lock(), h5_unlock_and_return(call))
