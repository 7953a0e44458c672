/* The public interface of libsunder. */
#ifndef SUNDER_H
#define SUNDER_H

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The version of the library, such as "0.3.0". */
const char *sunder_version(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
