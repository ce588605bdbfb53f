#include "dsp/reverbs/plate/steel.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/plate/tank.h"

#include <string.h>

/* The lines add up to this, which is also the number of modes in a hertz. */
static const double TOTAL_SECONDS = 1.3;
/* Eight lines are too few for more than two outputs that differ, so each pair is this much later.
 */
static const double LATENESS_MS = 3.7;
enum { BURST_SEED = 1, FITTED_SECTIONS = 3 };

/* One over the decay time of a measured plate by octave, with its damper far off; and how much a
 * nearer damper adds there, over what it adds at 1 kHz. */
static const double OPEN_RATES[OCTAVES] = {0.1, 0.1,   0.1,  0.15, 0.225,
                                           0.3, 0.475, 0.67, 1.05, 1.67};
static const double DAMPER[OCTAVES] = {2.3, 2.3, 2.3, 1.8, 1.4, 1, 0.75, 0.5, 0.3, 0.15};

/* For each pickup, how much later 250 Hz is to come than the top, for `dispersion 1`. The sheet's
 * own bass starts about 3 ms late, which makes the 10 to 16 ms of a measured plate. */
static const double LAGS_MS[PLATE_MAX_OUTS] = {8.9, 12.6, 11.4, 9.6, 8.2, 12, 13, 10.4};
/* Over the first, the delays differ too little to be worth a filter. Under the second they would
 * ring for long, and nobody hears it. */
static const double TOP_HZ = 6000, BOTTOM_HZ = 70;

double sheet_line_ms(int line) { return 1000 * TOTAL_SECONDS * staggered_share(line, TANK_LINES); }

void sheet_init(Sheet *sheet, Arena *arena, DelayMemory *memory, const Layout *layout) {
    spreader_init(&sheet->spreader, arena, memory, layout->outs, layout->rate);
    sheet->lateness = max_int(ms_to_samples(LATENESS_MS, layout->rate), TICK);
    sheet->later = memory_spare_rings(memory, max_int(layout->outs - 2, 1),
                                      layout->outs / 2 * sheet->lateness + TICK);
}

/* A decay that no damper could give lengthens the bass and the middle alike. */
static double damped_rate(int octave, double seconds) {
    double open = OPEN_RATES[OCTAVE_1K], wanted = 1 / seconds;
    if (wanted > open)
        return OPEN_RATES[octave] + (wanted - open) * DAMPER[octave];
    return OPEN_RATES[octave] * pow(wanted / open, at_most(DAMPER[octave], 1));
}

static Decay steel_decay(Decay decay) {
    for (int b = 0; b < OCTAVES; b++)
        decay.bands[b] =
            (float)clamp(decay_shelf_ratio(&decay, b) / damped_rate(b, decay.seconds), 0.05, 400);
    decay.has_bands = decay.kind == DECAY_SECONDS;
    decay.fitted_sections = FITTED_SECTIONS;
    return decay;
}

void sheet_prepare(Sheet *sheet, const Sheet *previous, Lines *lines, const Lines *previous_lines,
                   const PlateSettings *settings, const Diffuser *diffuser, Update *update) {
    ReverbSettings reverb = settings->reverb;
    double ms[TANK_LINES];
    for (int i = 0; i < TANK_LINES; i++)
        ms[i] = sheet_line_ms(i);
    if (lines) {
        reverb.decay = steel_decay(reverb.decay);
        prepare_plain_lines(lines, previous_lines, ms, &reverb, update);
    }
    spreader_prepare(&sheet->spreader, &previous->spreader, lines, diffuser->signals, BURST_SEED,
                     NULL, &reverb.decay, update);
    if (!lines)
        return;
    if (!sheet_is_used(previous))
        rings_forget(sheet->later, max_int(sheet->spreader.outs - 2, 0));
    LoopGains gains = loop_gains(
        &reverb, lines, diffuser->signals * diffuser->power * sheet->spreader.power, update);
    spreader_scale(&sheet->spreader, &previous->spreader, gains.in);
    sheet->out = gain_after(previous->out, gains.out);
}

void sheet_run(Sheet *sheet, Lines *lines, const Block *block, const Row *in, Row *out) {
    Row *rows = lines_read(lines, block);
    block->kernels->hadamard(rows, TANK_LINES, block->count);
    staggered_gather(&sheet->spreader, block, rows, sheet->out, out);
    for (int c = 2; c < sheet->spreader.outs; c++) {
        Ring *ring = &sheet->later[c - 2];
        block->kernels->write(ring, out[c].at, 1, block->count);
        memcpy(out[c].at, ring_window(ring, c / 2 * sheet->lateness + block->count), sizeof *out);
    }
    spreader_run(&sheet->spreader, block, in, rows, (float)sqrt(1.0 / TANK_LINES), lines);
}

/* For a delay that goes as 1 / sqrt(f), less that at the top. */
static double bending_law(double share) { return square(1 - sqrt(1 - share)); }

void prepare_bending(Dispersion *dispersion, const Dispersion *previous, double amount, int outs,
                     Update *update) {
    double root = sqrt(BOTTOM_HZ / TOP_HZ);
    Chirp chirps[PLATE_MAX_OUTS];
    for (int c = 0; c < outs; c++) {
        double scale = amount * LAGS_MS[c] / 1000 / (1 / sqrt(250) - 1 / sqrt(TOP_HZ));
        double turns = round(scale * sqrt(TOP_HZ));
        chirps[c] =
            (Chirp){bending_law, TOP_HZ, (int)turns, (int)round(turns * root * (2 - root)), 1};
    }
    dispersion_prepare(dispersion, previous, chirps, outs, update);
}
