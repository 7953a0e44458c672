#include "driver/cli/status_file.h"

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
