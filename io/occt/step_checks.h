/* Open CASCADE passes over what it cannot read in a STEP file. These refuse the file instead. */
#pragma once

#include <XSControl_WorkSession.hxx>

#include "io/occt/source.h"

/* Refuses a file that lacks its start or its end. */
std::string whole_step_text(const std::string &path);

/* Checks, after loading, that no shape, placement or unit refers to a missing entity. */
void check_step_references(XSControl_WorkSession &session, const std::string &text);

/* Checks, after the transfer, that every solid and face came through. It notes the faces' origins,
 * whose names end with `suffix`. */
void check_step_transfer(XSControl_WorkSession &session, const std::string &suffix, source &into);

/* After the transfer, adds a notice for each body that Open CASCADE does not read. Entity numbers
 * end with `suffix`. */
void name_omitted_bodies(XSControl_WorkSession &session, const std::string &suffix, source &into);
