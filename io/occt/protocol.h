/* What sunder and its converter of CAD files say to each other.
 *
 *     sunder-convert step|iges PATH
 *
 * reads the file's bytes from standard input, which is a plain file, and looks for external parts
 * beside PATH. It writes its answer to ANSWER_DESCRIPTOR and exits with 0: a text that says why the
 * file is refused, and if that is empty, a text of notices and a model.
 *
 *     model    CONVERTED_MARK, count, bodies, count, parts
 *     body     is_solid, count, faces
 *     face     is_reversed, surface, count, loops
 *     loop     count, curves
 *     nurbs    for each axis degree, size and knots; points; is_rational; any weights
 *     part     name, body, the three rows of the rotation, the shift
 *
 * Counts and flags have 64 bits, and a text ends with a zero, as core/buffer.h reads them. */
#pragma once

#define CONVERTER_NAME "sunder-convert"
#define CONVERTED_MARK "\x89sunder faces 1\n"

enum { ANSWER_DESCRIPTOR = 3 };
