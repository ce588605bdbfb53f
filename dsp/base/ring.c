#include "dsp/base/ring.h"

#include "dsp/base/numeric.h"

#include <string.h>

const Row SILENCE = {{0}};

/* Samples that a shrunken ring keeps beyond its reach, to fade in when it is stretched. */
enum { SEAM = 768 };

/* Beyond the reach: a row that is read after it was written, and a row that overhangs the head.
 * The footprint is an odd number of cache lines, so that rings side by side share no cache set. */
static int length_for(int reach) { return (reach + 3 * TICK + 31) / 32 * 32; }

size_t ring_footprint(int reach) { return (size_t)length_for(reach) + RING_PADDING; }

Ring ring_place(float *memory, int reach) {
    return (Ring){memory + TICK, length_for(reach), length_for(reach)};
}

void rings_place(Ring *rings, int count, float *memory, int reach) {
    for (int i = 0; i < count; i++)
        rings[i] = ring_place(memory + (size_t)i * ring_footprint(reach), reach);
}

Ring *rings_create(Arena *arena, int count, int reach) {
    Ring *rings = arena_take(arena, (size_t)count, sizeof *rings);
    float *memory = arena_take(arena, (size_t)count, ring_footprint(reach) * sizeof *memory);
    if (arena->failed)
        return NULL;
    rings_place(rings, count, memory, reach);
    return rings;
}

void ring_blank(float *window, int forgotten) {
    memset(window, 0, (size_t)min_int(forgotten, RING_WINDOW) * sizeof *window);
}

void ring_shrink(Ring *ring, int reach) {
    ring->length = min_int(ring->capacity, length_for(reach + SEAM));
    ring->head = ring->origin = 0;
}

static void fade_in_oldest(Ring *ring, int oldest) {
    for (int n = 0; n < SEAM; n++) {
        int at = oldest + n;
        ring->samples[at < 0 ? at + ring->length : at] *= ease((float)n / SEAM);
    }
}

void ring_stretch(Ring *ring, int reach) {
    if (ring->length >= min_int(ring->capacity, length_for(reach + SEAM)))
        return;
    int old = ring->length, head = ring->head, oldest = head + TICK - old;
    float *samples = ring->samples;
    ring->length = min_int(ring->capacity, length_for(reach + reach / 4 + SEAM));
    memmove(samples + head + ring->length - old, samples + head,
            (size_t)(old - head) * sizeof *samples);
    if (ring->origin < oldest + SEAM)
        fade_in_oldest(ring, oldest);
    ring->origin = max_int(ring->origin, oldest);
    memcpy(samples + ring->length, samples, RING_WINDOW * sizeof *samples);
}
