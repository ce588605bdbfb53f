/* Changes the sample rate of a stored signal, by a windowed sinc that is looked up in a table
 * (Smith and Gossett, 1984). */
#pragma once

enum { SINC_ZEROS = 24, SINC_STEPS = 128 }; /* to each side; in the table between two of them */

typedef struct {
    float sinc[SINC_ZEROS * SINC_STEPS + 2];
} Resampler;

void resampler_init(Resampler *resampler);

/* `ratio` is the old rate over the new. These are the old samples, to each side of its place, that
 * a new one is made from. */
int resampler_reach(double ratio);
/* The new sample at `place` in the old ones, which lie all round it. The gain is that which keeps
 * an impulse response's level. */
float resampler_at(const Resampler *resampler, const float *old, double place, double ratio);
