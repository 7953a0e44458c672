/* What team.h offers in a build with SUNDER_MPI=OFF. There is one rank, which sends no message. */
#include <stdlib.h>

#include "driver/cluster/team.h"

bool team_built_with_mpi(void) {
    return false;
}

void team_join(team *ranks) {
    (void)ranks;
}

void team_finish(team *ranks) {
    (void)ranks;
}

void team_broadcast(team *ranks, buffer *message) {
    (void)ranks, (void)message;
}

void team_send(team *ranks, size_t to, buffer *message) {
    (void)ranks, (void)to, (void)message;
    abort();
}

bool team_poll(team *ranks, size_t *from, buffer *message) {
    (void)ranks, (void)from, (void)message;
    return false;
}

void team_receive(team *ranks, size_t *from, buffer *message) {
    (void)ranks, (void)from, (void)message;
    abort();
}

double team_next_nap(const team *ranks, double seconds) {
    (void)ranks, (void)seconds;
    return SLEEP_WHEN_ALONE;
}
