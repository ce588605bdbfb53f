/* The memory of a delay. Its start is mirrored past its end, so that any row can be read from it
 * in one piece. Kernels.write fills it. */
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/row.h"

enum {
    CACHE_LINE = 16,                       /* floats */
    RING_WINDOW = TICK + 16,               /* a row, and the neighbours that interpolation needs */
    RING_PADDING = 2 * TICK + RING_WINDOW, /* the mirror, and room for a row to overhang each end */
};

typedef struct {
    float *samples;
    int length, capacity; /* in use; available */
    int head;             /* where the next sample goes */
    int origin; /* where the head was when last forgotten, less any laps; older samples read as zero
                 */
} Ring;

/* Floats needed for a ring that can be read up to `reach` samples back. */
size_t ring_footprint(int reach);
/* An empty ring in `memory`, which holds ring_footprint(reach) floats. */
Ring ring_place(float *memory, int reach);
/* The same for rings that lie end to end. */
void rings_place(Ring *rings, int count, float *memory, int reach);
/* `count` rings of one reach; NULL if the arena fails. */
Ring *rings_create(Arena *arena, int count, int reach);
void ring_blank(float *window, int forgotten);

/* A ring starts out at its full length. Most are read far less deep, and a short one stays in the
 * processor's cache, so one that holds nothing can be shrunk to suit `reach`. */
void ring_shrink(Ring *ring, int reach);
/* Grows it again if `reach` needs that. What it had already lost reads as silence, which fades into
 * the rest. */
void ring_stretch(Ring *ring, int reach);

static inline void rings_fit(Ring *rings, int count, int reach, bool empty) {
    for (int i = 0; i < count; i++)
        (empty ? ring_shrink : ring_stretch)(&rings[i], reach);
}

/* The most that it can be stretched to. */
static inline int ring_reach(const Ring *ring) { return ring->capacity - 2 * TICK; }

/* Room for a row, which Kernels.write then takes in. */
static inline float *ring_head(const Ring *ring) { return ring->samples + ring->head; }

/* Undoes the last write, which was of `count` samples. */
static inline void ring_rewind(Ring *ring, int count) {
    int lap = ring->head < count ? ring->length : 0;
    ring->head += lap - count;
    ring->origin += lap;
}

/* Takes no time, however long the ring: nothing is erased until it is read. */
static inline void rings_forget(Ring *rings, int count) {
    for (int i = 0; i < count; i++)
        rings[i].origin = rings[i].head;
}

/* RING_WINDOW samples in order of time, from the one written `distance` samples before the head.
 * Those at or past the head mean nothing. */
static inline float *ring_window(const Ring *ring, int distance) {
    int start = ring->head - distance;
    /* With no branch, which would be mispredicted twice in each lap. */
    float *window = ring->samples + (start + (-(start < 0) & ring->length));
    if (__builtin_expect(start < ring->origin, 0))
        ring_blank(window, ring->origin - start);
    return window;
}

/* Starts fetching the row after a window, for when many objects have pushed it out of the cache. */
static inline void ring_expect(const float *window) {
    for (int n = 0; n < TICK; n += CACHE_LINE)
        __builtin_prefetch(window + RING_WINDOW + n, 0, 3);
}
