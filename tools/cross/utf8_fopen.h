/* For libmysofa on Windows, whose fopen takes a path in the local code page. Pd's are in UTF-8. */
#pragma once

#include <errno.h>
#include <stdio.h>
#include <windows.h>

static inline FILE *utf8_fopen(const char *path, const char *mode) {
    enum { LONGEST_PATH = 1024, LONGEST_MODE = 8 };
    wchar_t wide_path[LONGEST_PATH], wide_mode[LONGEST_MODE];
    if (MultiByteToWideChar(CP_UTF8, 0, path, -1, wide_path, LONGEST_PATH) &&
        MultiByteToWideChar(CP_UTF8, 0, mode, -1, wide_mode, LONGEST_MODE))
        return _wfopen(wide_path, wide_mode);
    errno = ENOENT;
    return NULL;
}

#define fopen utf8_fopen
