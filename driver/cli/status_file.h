/* The file in which a run leaves its exit status for a job script, if SUNDER_STATUS_FILE names one.
 *
 * A launcher does not always pass the status on. After the kernel has killed any process of a step
 * for its memory, srun exits with 1, even if that was a worker and the run went on. */
#pragma once

/* Replaces the content of the file, which must exist. A signal handler may call this. */
void status_file_write(int exit_status);
