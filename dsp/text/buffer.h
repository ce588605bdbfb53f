/* Bytes that grow. Start from zeros. Once memory has run out, nothing more is added, so that a
 * writer need only look at the end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *bytes; /* with a 0 after the last; NULL until something is added */
    size_t length, room;
    bool has_failed;
} Buffer;

void buffer_add(Buffer *buffer, const char *bytes, size_t count);
void buffer_add_string(Buffer *buffer, const char *string);
void buffer_free(Buffer *buffer);
