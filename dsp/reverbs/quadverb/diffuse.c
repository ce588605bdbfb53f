#include "dsp/reverbs/quadverb/diffuse.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

/* They fill the time between the spreader's echoes. */
static const Stage STAGES[] = {{1.49, 0.7}, {2.11, 0.7}, {3.07, 0.7}};
enum { SPREAD_SEED = 1 };
static const double TOTAL_SECONDS = 2 * STILL_LENGTHS_A_DECAY; /* of the lines at size 1 */
/* Nothing is heard before the shortest line has answered, so that one stops growing. */
static const double LATEST_ONSET_MS = 16;
static const double REPEAT_MS = 6; /* more for each round of the outputs */

static int gathered_outs(const DiffuseTail *tail) { return min_int(tail->outs, DIFFUSE_LINES); }

void diffuse_add(DiffuseTail *tail, const Block *block, Lines *lines, const Row *fed, Row *out) {
    Row diffused[DIFFUSE_INPUTS];
    diffuser_run(&tail->diffuser, block, (const float *[]){fed[0].at, fed[1].at}, diffused);
    Row *rows = lines_read(lines, block);
    block->kernels->hadamard(rows, DIFFUSE_LINES, block->count);
    staggered_gather(&tail->spreader, block, rows, tail->out_gain, tail->rows);
    spreader_run(&tail->spreader, block, diffused, rows, 1 / sqrtf(DIFFUSE_LINES), lines);
    if (tail->gathered) {
        block->kernels->write(tail->gathered, tail->rows->at, DIFFUSE_LINES, block->count);
        taps_read(&tail->repeats, block, tail->rows + DIFFUSE_LINES);
    }
    for (int c = 0; c < tail->outs; c++)
        block_add(block, out[c].at, out[c].at, tail->weights[c], tail->rows[c].at);
}

static int repeat_distance(int channel, double rate) {
    int round = channel / DIFFUSE_LINES;
    return ms_to_samples(REPEAT_MS * (round - 0.5 * scatter(0.3, channel)), rate);
}

void diffuse_init(DiffuseTail *tail, Arena *arena, DelayMemory *memory, const Layout *layout) {
    tail->ins = min_int(layout->ins, DIFFUSE_INPUTS);
    tail->outs = layout->outs;
    for (int c = 0; c < tail->outs; c++)
        tail->weights[c] = gain_fixed(layout->ambi ? ambi_diffuse_gain(c) : 1);
    tail->rows = arena_take(arena, (size_t)tail->outs, sizeof(Row));
    diffuser_init(&tail->diffuser, arena, memory, tail->ins, STAGES, COUNT_OF(STAGES),
                  layout->rate);
    spreader_init(&tail->spreader, arena, memory, gathered_outs(tail), layout->rate);
    taps_init(&tail->repeats, arena, tail->outs, tail->outs);
    if (tail->outs > DIFFUSE_LINES)
        tail->gathered =
            memory_rings(memory, DIFFUSE_LINES, repeat_distance(MAX_CHANNELS, layout->rate) + TICK);
}

Size diffuse_size(const ReverbSettings *reverb) {
    Size size = reverb_size(reverb);
    size.value = staggered_size(reverb->decay.seconds, TOTAL_SECONDS);
    size.seconds = TOTAL_SECONDS * staggered_share(DIFFUSE_LINES - 1, DIFFUSE_LINES);
    size.is_auto = true;
    return size;
}

double diffuse_length_ms(int line, const Update *update) {
    double size = at_least(update->size.value, 0.01);
    double ms = 1000 * TOTAL_SECONDS * staggered_share(line, DIFFUSE_LINES);
    if (line == DIFFUSE_LINES / 2 - 1)
        ms = at_most(ms, LATEST_ONSET_MS / size);
    /* A shorter line would cut the blocks short. */
    return at_least(ms, 1000 * shortest_staggered(line) / (update->rate * size));
}

double diffuse_longest_ms(int line) {
    return 1000 * MAX_STAGGERED_SECONDS * staggered_share(line, DIFFUSE_LINES);
}

static void prepare_repeats(DiffuseTail *tail, const DiffuseTail *previous, bool is_used,
                            Update *update) {
    taps_begin(&tail->repeats);
    for (int c = DIFFUSE_LINES; is_used && c < tail->outs; c++) {
        taps_add(&tail->repeats, &tail->gathered[c % DIFFUSE_LINES],
                 repeat_distance(c, update->rate), 1);
        taps_end_sum(&tail->repeats);
    }
    taps_finish(&tail->repeats, &previous->repeats, update);
    if (tail->repeats.count && !previous->repeats.count)
        rings_forget(tail->gathered, DIFFUSE_LINES);
}

void diffuse_prepare(DiffuseTail *tail, const DiffuseTail *previous, const Lines *lines,
                     const ReverbSettings *reverb, double fed_power, double gain, Update *update) {
    prepare_diffusion(&tail->diffuser, &previous->diffuser, STAGES, COUNT_OF(STAGES),
                      lines ? reverb->diffusion : 0,
                      loss_outside_loop(&reverb->decay, update->rate), update);
    /* The spreader holds a sound for a seventieth of the decay: too short to need its shelves. */
    Decay colourless = reverb->decay;
    colourless.bass = colourless.treble = 1;
    spreader_prepare(&tail->spreader, &previous->spreader, lines, tail->ins, SPREAD_SEED, NULL,
                     &colourless, update);
    prepare_repeats(tail, previous, lines, update);
    if (!lines)
        return;
    LoopGains gains =
        loop_gains(reverb, lines, fed_power * tail->diffuser.power * tail->spreader.power, update);
    spreader_scale(&tail->spreader, &previous->spreader, gains.in);
    tail->out_gain = gain_after(previous->out_gain, gain * gains.out);
}
