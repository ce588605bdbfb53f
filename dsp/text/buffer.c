#include "dsp/text/buffer.h"

#include <stdlib.h>
#include <string.h>

void buffer_add(Buffer *buffer, const char *bytes, size_t count) {
    if (buffer->has_failed)
        return;
    if (buffer->length + count >= buffer->room || !buffer->bytes) {
        size_t room = 2 * (buffer->length + count) + 256;
        char *grown = realloc(buffer->bytes, room);
        if (!grown) {
            buffer->has_failed = true;
            return;
        }
        buffer->bytes = grown;
        buffer->room = room;
    }
    memcpy(buffer->bytes + buffer->length, bytes, count);
    buffer->length += count;
    buffer->bytes[buffer->length] = 0;
}

void buffer_add_string(Buffer *buffer, const char *string) {
    buffer_add(buffer, string, strlen(string));
}

void buffer_free(Buffer *buffer) {
    free(buffer->bytes);
    *buffer = (Buffer){0};
}
