#include "dsp/base/ring.h"

#include "dsp/base/numeric.h"

#include <string.h>

const Row SILENCE = {{0}};

/* Beyond the reach: a row that is read after it was written, and a row that overhangs the head.
 * The footprint is an odd number of cache lines, so that rings side by side share no cache set. */
static int length_for(int reach) { return (reach + 3 * TICK + 31) / 32 * 32; }

size_t ring_footprint(int reach) { return (size_t)length_for(reach) + RING_PADDING; }

Ring ring_place(float *memory, int reach) {
    return (Ring){.samples = memory + TICK, .length = length_for(reach)};
}

Ring *rings_create(Arena *arena, int count, int reach) {
    size_t footprint = ring_footprint(reach);
    Ring *rings = arena_take(arena, (size_t)count, sizeof *rings);
    float *memory = arena_take(arena, (size_t)count, footprint * sizeof *memory);
    if (arena->failed)
        return NULL;
    for (int i = 0; i < count; i++)
        rings[i] = ring_place(memory + (size_t)i * footprint, reach);
    return rings;
}

void ring_blank(float *window, int forgotten) {
    memset(window, 0, (size_t)min_int(forgotten, RING_WINDOW) * sizeof *window);
}
