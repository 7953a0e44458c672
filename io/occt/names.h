/* Names of parts. */
#pragma once

#include <string>
#include <vector>

/* Valid UTF-8 on one line, with no space at its ends, or else `fallback`. Bytes that are not UTF-8
 * are taken as Latin-1. A slash, which parts the levels of an assembly, becomes a fraction slash.
 */
std::string tidy_name(const std::string &given, const char *fallback);

/* Makes the names unique: a repeated name gets ":1", ":2" and so on. */
std::vector<std::string> told_apart(std::vector<std::string> names);
