#include "dsp/reverbs/fdn/levels.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"

/* Jot's tone correction (Jot and Chaigne, 1991): the level, in nepers, that takes back the
 * k / (1 - k) of loop_gains in a band whose decay time is `ratio` times that at 1 kHz. Taps inside
 * the lines hear them before the loss, which leaves 1 / (1 - k). */
static double correction(const FdnSettings *settings, const double *losses, double ratio) {
    double kept = energy_kept(losses, settings->line_count, ratio);
    return log((1 - kept) / (taps_in_a_line(settings) ? 1 : kept)) / 2;
}

/* The decay time in an octave over that at 1 kHz; without bands, roughly. */
static double decay_ratio(const Decay *decay, int octave) {
    return decay->has_bands ? decay->bands[octave] / decay->seconds
                            : decay_shelf_ratio(decay, octave);
}

Tone fdn_tone(const FdnSettings *settings, bool with_tone, const double *losses, double rate) {
    const Decay *decay = &settings->reverb.decay;
    bool by_octave = decay->has_bands;
    Tone tone = {0};
    for (int b = 0; with_tone && b < OCTAVES; b++) {
        tone.octaves[b] = settings->tone_db[b] * NEPERS_PER_DB;
        by_octave |= settings->tone_db[b] != 0;
    }
    if (!settings->tone_correct)
        return tone;
    double middle = correction(settings, losses, 1);
    for (int b = 0; by_octave && b < OCTAVES; b++)
        tone.octaves[b] += correction(settings, losses, decay_ratio(decay, b)) - middle;
    if (!by_octave) {
        tone.shelves.bass = correction(settings, losses, decay->bass) - middle;
        tone.shelves.treble = correction(settings, losses, decay->treble) - middle;
        tone.anchors = decay_anchors(decay, rate);
    }
    return tone;
}
