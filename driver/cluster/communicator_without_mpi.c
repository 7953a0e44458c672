/* What communicator.h offers in a build with SUNDER_MPI=OFF. There is one rank, which sends no
 * message. */
#include <stdlib.h>

#include "driver/cluster/communicator.h"

bool communicator_built_with_mpi(void) {
    return false;
}

void communicator_join(communicator *ranks) {
    (void)ranks;
}

void communicator_finish(communicator *ranks) {
    (void)ranks;
}

void communicator_broadcast(communicator *ranks, buffer *message) {
    (void)ranks, (void)message;
}

void communicator_send(communicator *ranks, size_t to, buffer *message) {
    (void)ranks, (void)to, (void)message;
    abort();
}

bool communicator_poll(communicator *ranks, size_t *from, buffer *message) {
    (void)ranks, (void)from, (void)message;
    return false;
}

void communicator_receive(communicator *ranks, size_t *from, buffer *message) {
    (void)ranks, (void)from, (void)message;
    abort();
}

double communicator_next_sleep(const communicator *ranks, double seconds) {
    (void)ranks, (void)seconds;
    return SLEEP_WHEN_ALONE;
}
