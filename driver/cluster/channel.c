/* Whole messages over the socket between a rank and its worker. Both calls wait. */
#include "driver/cluster/worker_process.h"

#include <errno.h>
#include <sys/socket.h>

bool channel_send(int channel, byte_view message) {
    uint64_t size = message.size;
    byte_view head = {.data = (const char *)&size, .size = sizeof size};
    while (head.size + message.size > 0) {
        struct iovec both[] = {{(void *)head.data, head.size},
                               {(void *)message.data, message.size}};
        ssize_t put =
            sendmsg(channel, &(struct msghdr){.msg_iov = both, .msg_iovlen = 2}, MSG_NOSIGNAL);
        if (put < 0 && errno != EINTR) {
            return false;
        }
        bytes_take_across(&head, &message, (size_t)MAX(put, 0));
    }
    return true;
}

static bool receive_all(int channel, void *into, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t got = recv(channel, (char *)into + done, size - done, MSG_WAITALL);
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return false;
        }
        done += (size_t)MAX(got, 0);
    }
    return true;
}

bool channel_receive(int channel, buffer *message) {
    uint64_t size;
    message->size = 0;
    return receive_all(channel, &size, sizeof size) && buffer_extend(message, size) &&
           receive_all(channel, message->data, size);
}
