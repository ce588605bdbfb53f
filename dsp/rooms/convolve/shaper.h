/* The copies of the arrays as they are to be heard: without their offsets, shortened, reversed and
 * at their level. The samples are shaped as they are read, so the copies serve for the next shape.
 */
#pragma once

#include "dsp/rooms/convolve/copier.h"
#include "dsp/rooms/convolve/offset.h"
#include "dsp/rooms/convolve/pink.h"

typedef struct {
    const Copies *copies;
    Layout layout;
    Shaping shaping;
    int length, fade; /* of the shaped arrays, in samples */
    float gain;
    Offset offsets[MAX_ARRAYS];

    enum { SHAPER_CENTRING, SHAPER_MEASURING, SHAPER_DONE } phase;
    int array, at;
    OffsetSearch search;
    PinkMeter pink;
} Shaper;

/* `heard_rate` is as in pink_init. */
void shaper_init(Shaper *shaper, const Copies *copies, const Layout *layout, double heard_rate);
void shaper_begin(Shaper *shaper, const Shaping *shaping);
/* Does a little of the work. False once there is none left, and the arrays may be read. */
bool shaper_step(Shaper *shaper);
void shaper_read(const Shaper *shaper, int array, int first, int count, float *to);
/* A time in the arrays, as a sample of the copies. */
int shaper_sample_at(const Shaper *shaper, double ms);

/* How many outputs the arrays serve, and whether each pair of an input and one of those has its
 * own.
 */
static inline int shaper_outs(const Shaper *shaper) {
    return max_int(outs_served_in(&shaper->layout, shaper->copies->count), 1);
}
static inline bool shaper_is_matrix(const Shaper *shaper) {
    return shaper->copies->count == shaper->layout.ins * shaper_outs(shaper);
}
