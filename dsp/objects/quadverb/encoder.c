#include "dsp/objects/quadverb/encoder.h"

#include <string.h>

void encoder_init(Encoder *encoder, Arena *arena, int channels, int capacity) {
    encoder->channels = channels;
    encoder->capacity = capacity;
    encoder->gains = arena_take(arena, (size_t)channels * capacity, sizeof(float));
}

void encoder_add(Encoder *encoder, const Harmonics *harmonics, Direction from, float gain) {
    float gains[MAX_CHANNELS];
    harmonics_at(harmonics, from, gains);
    for (int c = 0; c < encoder->channels; c++)
        encoder->gains[c * encoder->capacity + encoder->count] = gain * gains[c];
    encoder->count++;
}

void encoder_copy(Encoder *encoder, const Encoder *previous) {
    encoder->count = previous->count;
    encoder->before = NULL;
    for (int c = 0; c < encoder->channels; c++)
        memcpy(encoder->gains + c * encoder->capacity, previous->gains + c * encoder->capacity,
               (size_t)encoder->count * sizeof(float));
}

void encoder_run(const Encoder *encoder, const Block *block, const float *const *rows, int first,
                 int end, Row *channels) {
    const Kernels *kernels = block->kernels;
    bool ramps = block->ramp && encoder->before;
    for (int c = 0, at = first; c < encoder->channels; c++, at += encoder->capacity) {
        Row before;
        if (ramps) {
            before = channels[c];
            kernels->add(before.at, rows + first, encoder->before + at, end - first, block->count);
        }
        kernels->add(channels[c].at, rows + first, encoder->gains + at, end - first, block->count);
        if (ramps)
            kernels->blend(channels[c].at, before.at, block->ramp, block->count);
    }
}
