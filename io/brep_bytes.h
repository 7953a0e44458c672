/* Reading back the model that the converter wrote. Private to io/. */
#pragma once

#include "core/brep.h"
#include "core/buffer.h"

bool is_converted_model(byte_view bytes);

/* Parses and validates a converted model, whose bytes may be damaged. */
status converted_model_parse(arena *mem, byte_view bytes, brep *out, error *err);
