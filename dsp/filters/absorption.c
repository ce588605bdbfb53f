#include "dsp/filters/absorption.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/fitted_decay.h"
#include "dsp/filters/octaves.h"

Anchors decay_anchors(const Decay *decay, double rate) {
    return (Anchors){prewarp(decay->bass_hz, rate), prewarp(1000, rate),
                     prewarp(decay->treble_hz, rate)};
}

double decay_loss(const Decay *decay, double samples, double rate) {
    return NEPERS_60_DB * samples / (rate * decay->seconds);
}

/* A gain of 0 becomes a loss that is still 0 in single precision. */
double decay_shelf_ratio(const Decay *decay, int octave) {
    bool low = octave < OCTAVE_1K;
    double hz = low ? decay->bass_hz : decay->treble_hz, ratio = low ? decay->bass : decay->treble;
    double way = log(octave_hz(octave) / 1000) / log(hz / 1000);
    return pow(ratio, ease((float)at_most(way, 1)));
}

double gain_loss(double gain) { return -log(at_least(gain, 1e-60)); }

double passes_to_60_db(double gain) { return NEPERS_60_DB / -log(clamp(fabs(gain), 1e-9, 0.9999)); }

Levels decay_levels(const Decay *decay, Loss loss) {
    return (Levels){-at_least(loss.middle / decay->bass, loss.least),
                    -at_least(loss.middle, loss.least),
                    -at_least(loss.middle / decay->treble, loss.least)};
}

/* These two are not inlined, to spare the stack. */
static __attribute__((noinline)) void append_staircase(Bank *bank, const Decay *decay,
                                                       const Loss *losses, int lines, double rate) {
    double middle[MAX_CHANNELS] = {0}, least[MAX_CHANNELS] = {0};
    for (int i = 0; i < lines; i++) {
        middle[i] = losses[i].middle;
        least[i] = losses[i].least;
    }
    octaves_absorb(bank, decay->bands, middle, least, lines, rate);
}

static __attribute__((noinline)) void append_shelves(Bank *bank, const Decay *decay,
                                                     const Loss *losses, int lines, double rate) {
    Levels levels[MAX_CHANNELS] = {{0}};
    for (int i = 0; i < lines; i++)
        levels[i] = decay_levels(decay, losses[i]);
    shelves_append(bank, levels, lines, decay_anchors(decay, rate), true);
}

void absorption_append(Bank *bank, const Decay *decay, const Loss *losses, int lines, double rate) {
    if (!decay->has_bands)
        append_shelves(bank, decay, losses, lines, rate);
    else if (decay->fitted_sections)
        fitted_decay_append(bank, decay, losses, lines, rate);
    else
        append_staircase(bank, decay, losses, lines, rate);
}

/* Half of the bass's loss is left to it, so that air at most doubles its time. */
void absorption_air_paths(AirPath *paths, const Decay *decay, const Loss *losses, int lines) {
    AirWay way = decay->kind == DECAY_FEEDBACK ? AIR_IN_FREE_LOOP : AIR_IN_TIMED_LOOP;
    double slowest = decay->has_bands ? 1 : at_least(decay->bass, 1);
    for (int b = 0; decay->has_bands && b < OCTAVE_1K; b++)
        slowest = at_least(slowest, decay->bands[b] / decay->seconds);
    for (int i = 0; i < lines; i++)
        paths[i] = (AirPath){losses[i].seconds,
                             at_least(losses[i].middle / slowest - losses[i].least, 0) / 2, way};
}

bool absorption_one_poles(Biquad *poles, const Decay *decay, const double *losses, int lines,
                          double rate) {
    double middle = one_pole_reach(1000, rate), treble = one_pole_reach(decay->treble_hz, rate);
    for (int i = 0; i < lines; i++) {
        double ratio = exp(2 * losses[i] * (1 / decay->treble - 1));
        double power_at_1k = 1 / (1 + middle * (ratio - 1) / (treble - ratio * middle));
        /* Below 1 kHz its gain is above 1, which the line's own loss must outweigh. */
        if (!(ratio > 1 && ratio * middle < treble &&
              power_at_1k > exp(-losses[i] / at_least(decay->bass, 1))))
            return false;
        poles[i] = biquad_one_pole_through(power_at_1k, 1000, rate);
        poles[i].b0 /= sqrt(power_at_1k);
    }
    return true;
}

Biquad absorption_share(Biquad low_pass, double *loss, double rate) {
    double power = at_least(one_pole_power(-low_pass.a1, 1000, rate), exp(-*loss));
    *loss += log(power) / 2;
    return biquad_one_pole_through(power, 1000, rate);
}
