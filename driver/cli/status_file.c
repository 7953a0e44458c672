/* The file in which a run leaves its exit status for a job script, if SUNDER_STATUS_FILE names one.
 *
 * A launcher does not always pass the status on. After the kernel has killed any process of a step
 * for its memory, srun exits with 1, even if that was a worker and the run went on. */
#include "driver/cluster/stop.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* A failure is not reported, since the script then has the launcher's status. */
void status_file_write(int exit_status) {
    const char *path = getenv("SUNDER_STATUS_FILE");
    int file = path ? open(path, O_WRONLY | O_TRUNC | O_CLOEXEC) : -1;
    if (file < 0) {
        return;
    }
    /* Every status has one or two digits, and a signal handler may not call printf. */
    const char text[] = {(char)('0' + exit_status / 10), (char)('0' + exit_status % 10), '\n'};
    size_t skipped = exit_status < 10;
    (void)!write(file, text + skipped, sizeof text - skipped);
    close(file);
}
