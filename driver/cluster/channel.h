/* Whole messages over the socket between a rank and its engine. Both calls wait. */
#pragma once

#include "core/buffer.h"

/* False if the other end has gone. */
bool channel_send(int channel, byte_view message);

/* The same, or if memory ran out, which `message` then says. It replaces what that held. */
bool channel_receive(int channel, buffer *message);
