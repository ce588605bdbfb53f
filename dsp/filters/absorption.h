/* Jot's absorption (Jot and Chaigne, 1991): each delay loses in proportion to its length, so that
 * all modes near one frequency die at one rate. */
#pragma once

#include "dsp/filters/air.h"
#include "dsp/filters/shelves.h"

typedef enum { DECAY_SECONDS, DECAY_FEEDBACK } DecayKind;

typedef struct {
    int kind; /* DecayKind */
    float seconds, feedback;
    float bass, bass_hz, treble, treble_hz;
    float humidity; /* percent, of the air that takes its share on top of the rest; 0 for none */
    bool has_bands; /* they stand in for the times above, and `seconds` is the one at 1 kHz */
    float bands[OCTAVES];
    int fitted_sections; /* free ones that the bands get in place of a staircase; or 0 */
} Decay;

/* What one line is to lose in a pass, in nepers. */
typedef struct {
    double middle;  /* at 1 kHz */
    double least;   /* at any frequency */
    double seconds; /* of air that it passes */
} Loss;

Anchors decay_anchors(const Decay *decay, double rate);
/* The loss at 1 kHz in `samples`, for the decay time. */
double decay_loss(const Decay *decay, double samples, double rate);
/* Roughly the decay time in an octave over that at 1 kHz, by `bass` and `treble`. */
double decay_shelf_ratio(const Decay *decay, int octave);
/* The loss that a loop coefficient stands for. */
double gain_loss(double gain);
/* How often a sound meets that coefficient on its way down, if it is neither 0 nor 1. */
double passes_to_60_db(double gain);
Levels decay_levels(const Decay *decay, Loss loss);

/* Appends each line's filter to the bank. */
void absorption_append(Bank *bank, const Decay *decay, const Loss *losses, int lines, double rate);

/* What the air is to take on top of those filters. */
void absorption_air_paths(AirPath *paths, const Decay *decay, const Loss *losses, int lines);

/* Jot's first-order filter in place of the treble shelf: for each line, a one-pole low-pass with a
 * gain of 1 at 1 kHz and the treble's further loss at its frequency. False if one pole cannot. */
bool absorption_one_poles(Biquad *poles, const Decay *decay, const double *losses, int lines,
                          double rate);

/* A loop's own one-pole low-pass, under a decay time. What it takes at 1 kHz comes off `loss`, and
 * it is weakened where that would be over half. */
Biquad absorption_share(Biquad low_pass, double *loss, double rate);
