#include <mpfr.h>

#include "jobs/job.h"

/* MPFR keeps the digits of pi for each thread. */
void jobs_leave_thread(void) {
    mpfr_free_cache();
}
