#include "dsp/effect/input.h"

#include <string.h>

enum { LONG_QUIET = 1 << 30 };

void input_init(InputStage *input, Arena *arena, const Layout *layout, int channels,
                double most_predelay_ms) {
    input->channels = channels;
    input->ins = layout->ins;
    input->control_ins = layout->control_ins;
    input->heard = arena_take(arena, (size_t)channels + layout->control_ins, sizeof(Row));
    input->fed = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    for (int c = 0; c < channels; c++)
        input->quiet[c] = LONG_QUIET;
    if (most_predelay_ms > 0)
        input->predelays =
            rings_create(arena, layout->ins, ms_to_samples(most_predelay_ms, layout->rate));
}

void input_forget(InputStage *input) {
    if (input->predelays)
        rings_forget(input->predelays, input->ins);
}

void input_prepare(InputStage *input, InputPath path) {
    input->before = input->now;
    input->now = path;
    if (!input->before.predelay)
        input_forget(input);
}

float input_clean(Row *to, const float *from, const Kernels *kernels, int count) {
    if (count < TICK) {
        *to = SILENCE;
        from = memcpy(to->at, from, (size_t)count * sizeof *from);
    }
    return kernels->sanitise(to->at, from, count);
}

float input_hear(InputStage *input, const Kernels *kernels, const float *const *in, int channels,
                 int offset, int count) {
    float loudest = 0;
    for (int c = 0; c < input->channels; c++) {
        input->peak[c] = input_clean(&input->heard[c], c < channels ? in[c] + offset : SILENCE.at,
                                     kernels, count);
        loudest = max_float(loudest, input->peak[c]);
    }
    for (int i = 0, c = input->channels; i < input->control_ins; i++, c++)
        input->peak[c] = input_clean(&input->heard[c], in[channels + i] + offset, kernels, count);
    return loudest;
}

/* What one path sends towards one input of the network. */
static const float *gather(const InputStage *input, const InputPath *path, const Block *block,
                           int index, Row *spare) {
    if (path->channels == input->ins && !path->mono && path->sent == 1)
        return input->heard[index].at;
    const float *from[MAX_CHANNELS];
    float gains[MAX_CHANNELS];
    int terms = 0;
    for (int c = path->mono ? 0 : index; c < path->channels; c += path->mono ? 1 : input->ins)
        from[terms++] = input->heard[c].at;
    for (int i = 0; i < terms; i++)
        gains[i] = path->sent / (float)terms;
    block->kernels->sum(spare->at, from, gains, terms, block->count);
    return spare->at;
}

static const float *send(InputStage *input, const Block *block, int index) {
    const InputPath *now = &input->now, *before = &input->before;
    Row *fed = &input->fed[index], spare;
    const float *sent = gather(input, now, block, index, fed);
    if (!block->ramp || (now->channels == before->channels && now->mono == before->mono &&
                         now->sent == before->sent))
        return sent;
    block_scale(block, fed->at, (Gain){1, 0}, sent);
    block_add(block, fed->at, fed->at, (Gain){0, 1}, gather(input, before, block, index, &spare));
    return fed->at;
}

/* A new predelay fades in at its own place, which leaves the pitch alone. */
static const float *predelay(InputStage *input, const Block *block, int index, const float *sent) {
    Ring *ring = &input->predelays[index];
    const InputPath *now = &input->now, *before = &input->before;
    write_if_used(block, ring, sent, now->predelay, before->predelay);
    const float *late = now->predelay ? ring_window(ring, now->predelay + block->count) : sent;
    if (!block->ramp && now->received == 1)
        return late;
    Row leaving;
    if (block->ramp)
        block_scale(block, leaving.at, (Gain){0, before->received},
                    before->predelay ? ring_window(ring, before->predelay + block->count) : sent);
    block_add(block, input->fed[index].at, block->ramp ? leaving.at : NULL,
              (Gain){now->received, 0}, late);
    return input->fed[index].at;
}

/* A ring that has had only silence for as far back as it is read need not be written. */
static bool is_idle(const InputStage *input, int index, int distance, bool mono) {
    for (int c = mono ? 0 : index; c < input->channels; c += mono ? 1 : input->ins)
        if (input->peak[c] != 0 || input->quiet[c] < distance)
            return false;
    return true;
}

void input_run(InputStage *input, const Block *block, const float **feed) {
    const InputPath *now = &input->now, *other = block->ramp ? &input->before : now;
    int farthest = max_int(now->predelay, other->predelay);
    for (int i = 0; i < input->ins; i++)
        if (is_idle(input, i, farthest, now->mono || other->mono)) {
            feed[i] = SILENCE.at;
            if (input->predelays)
                rings_forget(&input->predelays[i], 1);
        } else {
            feed[i] = send(input, block, i);
            if (input->predelays && (farthest || now->received != 1 || other->received != 1))
                feed[i] = predelay(input, block, i, feed[i]);
        }
    for (int i = 0, c = input->channels; i < input->control_ins; i++, c++)
        feed[input->ins + i] = input->peak[c] > 0 ? input->heard[c].at : SILENCE.at;
    for (int c = 0; c < input->channels; c++)
        input->quiet[c] =
            input->peak[c] > 0 ? 0 : min_int(input->quiet[c] + block->count, LONG_QUIET);
}
