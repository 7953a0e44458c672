/* The bodies of a STEP file that Open CASCADE does not read. */
#pragma once

#include <XSControl_WorkSession.hxx>

#include "io/occt/source.h"

/* After the transfer, adds a notice for each such body. Entity numbers end with `suffix`. */
void name_omitted_bodies(XSControl_WorkSession &session, const std::string &suffix, source &into);
