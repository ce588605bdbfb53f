#include "dsp/base/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64, PAGE = 4096 };

/* Past this, a system that overcommits would grant the memory and then kill the host. */
static const size_t MOST_BYTES = (size_t)1 << 30;

void *arena_take(Arena *arena, size_t count, size_t size) {
    if (arena->failed || count > (MOST_BYTES - arena->bytes) / size) {
        arena->failed = true;
        return NULL;
    }
    size_t bytes = count * size + sizeof(void *) + ALIGNMENT;
    char *block = calloc(1, bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    /* Touch each page now, so that the audio never waits for the system to supply one. */
    for (size_t at = 0; at < bytes; at += PAGE)
        ((volatile char *)block)[at] = 0;
    *(void **)block = arena->newest;
    arena->newest = block;
    arena->bytes += count * size;
    char *start = block + sizeof(void *);
    return start + (-(uintptr_t)start & (ALIGNMENT - 1));
}

void arena_release(Arena *arena) {
    while (arena->newest) {
        void *block = arena->newest;
        arena->newest = *(void **)block;
        free(block);
    }
    *arena = (Arena){0};
}
