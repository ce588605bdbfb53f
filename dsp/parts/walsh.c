#include "dsp/parts/walsh.h"

#include "dsp/base/numeric.h"

#include <string.h>

static float sign(int pattern, int line) {
    return __builtin_parity((unsigned)(pattern & line)) ? -1 : 1;
}

void walsh_design_spread(Walsh *walsh, int channels, const float *weights, int lines) {
    walsh->lines = lines;
    walsh->channels = channels;
    memcpy(walsh->weights, weights, (size_t)lines * sizeof *weights);
    for (int c = 0; channels <= WALSH_FEW && c < channels; c++)
        for (int i = 0; i < lines; i++)
            walsh->gains[i * channels + c] = sign(c, i) * weights[i];
}

void walsh_spread(const Walsh *walsh, const Run *run, const float *const *channels, const Row *rows,
                  float scale, float *const *to, Row *scratch) {
    const Kernels *kernels = run->kernels;
    if (walsh->channels <= WALSH_FEW) {
        kernels->inject(to, rows, walsh->lines, scale, channels, walsh->gains, walsh->channels,
                        run->count);
        return;
    }
    int size = power_of_two_above(walsh->lines);
    memset(scratch, 0, (size_t)size * sizeof *scratch);
    for (int c = 0; c < walsh->channels; c++)
        kernels->add(scratch[c % size].at, &channels[c], (const float[]){1}, 1, run->count);
    kernels->hadamard(scratch, size, run->count);
    for (int i = 0; i < walsh->lines; i++)
        kernels->inject(&to[i], &rows[i], 1, scale, (const float *[]){scratch[i].at},
                        &walsh->weights[i], 1, run->count);
}

void walsh_design_gather(Walsh *walsh, int channels, float weight, int lines) {
    walsh->lines = lines;
    walsh->channels = channels;
    walsh->weights[0] = weight;
    for (int c = 0; channels <= WALSH_FEW && c < channels; c++)
        for (int i = 0; i < lines; i++)
            walsh->gains[c * lines + i] = sign(c + 1, i) * weight;
}

void walsh_gather(const Walsh *walsh, const Run *run, const Row *rows, Row *channels,
                  Row *scratch) {
    const Kernels *kernels = run->kernels;
    int lines = walsh->lines;
    const float *from[MAX_CHANNELS];
    for (int i = 0; i < lines; i++)
        from[i] = rows[i].at;
    if (walsh->channels <= WALSH_FEW) {
        for (int c = 0; c < walsh->channels; c++)
            kernels->sum(channels[c].at, from, &walsh->gains[c * lines], lines, run->count);
        return;
    }
    int size = power_of_two_above(lines);
    for (int i = 0; i < size; i++)
        scratch[i] = i < lines ? rows[i] : SILENCE;
    kernels->hadamard(scratch, size, run->count);
    walsh_pick(walsh, run, scratch, channels);
}

void walsh_pick(const Walsh *walsh, const Run *run, const Row *transformed, Row *channels) {
    int last = power_of_two_above(walsh->lines) - 1;
    for (int c = 0; c < walsh->channels; c++)
        run->kernels->sum(channels[c].at, (const float *[]){transformed[(c + 1) & last].at},
                          walsh->weights, 1, run->count);
}
