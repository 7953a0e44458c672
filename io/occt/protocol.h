/* What sunder and its converter of CAD files say to each other.
 *
 *     sunder-convert step|iges PATH [0.2]
 *
 * reads the file's bytes from standard input, which is a plain file, and looks for external parts
 * beside PATH. It writes its answer to ANSWER_DESCRIPTOR and exits with 0: a text that says why the
 * file is refused, and if that is empty, a text of notices and a model.
 *
 *     model    CONVERTED_MARK, count, bodies, count, parts
 *     body     is_solid, count, faces
 *     face     is_reversed, surface, count, loops, its gap, the gap of each trim
 *     loop     count, curves
 *     nurbs    for each axis degree, size and knots; points; is_rational; any weights
 *     part     name, body, the three rows of the rotation, the shift
 *
 * Counts and flags have 64 bits, and a text ends with a zero, as core/buffer.h reads them. With the
 * last word, the model has the bytes of release 0.2.0, which serve only to be hashed. */
#pragma once

#define CONVERTER_NAME "sunder-convert"
#define CONVERTED_MARK "\x89sunder faces 2\n"
#define CONVERTED_MARK_0_2 "\x89sunder faces 1\n"
#define AS_RELEASE_0_2_WORD "0.2"

enum { ANSWER_DESCRIPTOR = 3 };

/* The exit status when memory is refused, which is no fault of the file. */
enum { CONVERTER_LACKS_MEMORY = 4 };
