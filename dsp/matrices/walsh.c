#include "dsp/matrices/walsh.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

enum { SIGN_SEED = 1 };

void walsh_prepare_spread(Walsh *walsh, int channels, Gain gain, LineSigns signs, int lines) {
    Random random = random_start(SIGN_SEED, 0);
    walsh->lines = lines;
    walsh->channels = channels;
    walsh->gain = gain;
    for (int i = 0; i < lines; i++)
        walsh->signs[i] = signs == SIGNS_BENT ? walsh_sign(i >> 1, i & 0x15)
                          : signs == SIGNS_RANDOM && random_signed(&random) < 0 ? -1
                                                                                : 1;
}

/* The first k patterns repeat every k lines, if k is a power of two. */
void walsh_spread(const Walsh *walsh, const Block *block, const Row *channels, const Row *rows,
                  float scale, Ring *rings) {
    int period = power_of_two_above(min_int(walsh->channels, walsh->lines));
    Row *mixed = walsh->scratch;
    for (int c = 0; c < walsh->channels; c++) {
        float *to = mixed[c & (period - 1)].at;
        block_add(block, to, c < period ? NULL : to, walsh->gain, channels[c].at);
    }
    for (int c = walsh->channels; c < period; c++)
        mixed[c] = SILENCE;
    block->kernels->hadamard(mixed, period, block->count);
    block->kernels->inject(rings, rows, walsh->lines, scale, mixed, period, walsh->signs,
                           block->count);
}

void walsh_prepare_gather(Walsh *walsh, int channels, Gain gain, int lines) {
    walsh->lines = lines;
    walsh->channels = channels;
    walsh->gain = gain;
    for (int c = 0; channels <= WALSH_FEW && c < channels; c++)
        for (int i = 0; i < lines; i++)
            walsh->signs[c * lines + i] = walsh_sign(c + 1, i);
}

void walsh_gather(const Walsh *walsh, const Block *block, const Row *rows, Row *channels) {
    int lines = walsh->lines, size = power_of_two_above(lines);
    if (walsh->channels > WALSH_FEW) {
        for (int i = 0; i < size; i++)
            walsh->scratch[i] = i < lines ? rows[i] : SILENCE;
        block->kernels->hadamard(walsh->scratch, size, block->count);
        walsh_pick(walsh, block, walsh->scratch, channels);
        return;
    }
    const float *from[MAX_CHANNELS];
    for (int i = 0; i < lines; i++)
        from[i] = rows[i].at;
    for (int c = 0; c < walsh->channels; c++) {
        block->kernels->sum(channels[c].at, from, &walsh->signs[c * lines], lines, block->count);
        block_scale(block, channels[c].at, walsh->gain, channels[c].at);
    }
}

void walsh_pick(const Walsh *walsh, const Block *block, const Row *transformed, Row *channels) {
    int last = power_of_two_above(walsh->lines) - 1;
    for (int c = 0; c < walsh->channels; c++)
        block_scale(block, channels[c].at, walsh->gain, transformed[(c + 1) & last].at);
}
