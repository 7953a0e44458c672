#include "io/file.h"

#include <errno.h>
#include <sys/stat.h>

bool file_identify(const char *path, file_identity *out) {
    struct stat about;
    if (stat(path, &about) != 0) {
        return false;
    }
    *out = (file_identity){about.st_dev, about.st_ino};
    return true;
}

/* Devices are not compared, since a file system that is mounted again may get another number. */
bool file_has_left(const char *path, file_identity file) {
    file_identity now;
    if (file_identify(path, &now)) {
        return now.inode != file.inode;
    }
    return errno == ENOENT || errno == ENOTDIR || errno == ESTALE;
}
