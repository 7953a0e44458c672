/* Whole messages over the socket between a rank and its worker. Both calls wait. */
#pragma once

#include "core/buffer.h"

/* Returns false if the other end has gone. */
bool channel_send(int channel, byte_view message);

/* Replaces the content of `message`. Returns false if the other end has gone, or if memory ran
 * out, which buffer_check then reports. */
bool channel_receive(int channel, buffer *message);
