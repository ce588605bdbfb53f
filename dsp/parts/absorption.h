/* Jot's absorption (Jot and Chaigne, 1991): each delay loses in proportion to its length, so that
 * all modes near one frequency die at one rate. */
#pragma once

#include "dsp/parts/shelves.h"

typedef enum { DECAY_SECONDS, DECAY_FEEDBACK } DecayKind;

typedef struct {
    int kind; /* DecayKind */
    float seconds, feedback;
    float bass, bass_hz, treble, treble_hz;
} Decay;

/* What one line is to lose in a pass, in nepers. */
typedef struct {
    double middle; /* at 1 kHz */
    double least;  /* at any frequency */
} Loss;

Anchors decay_anchors(const Decay *decay, double rate);
/* The loss at 1 kHz in `samples`, for the decay time. */
double decay_loss(const Decay *decay, double samples, double rate);
/* The loss that a loop coefficient stands for. */
double gain_loss(double gain);
Levels decay_levels(const Decay *decay, Loss loss);

/* Appends each line's filter to the bank. */
void absorption_append(Bank *bank, const Decay *decay, const Loss *losses, int lines, double rate);
