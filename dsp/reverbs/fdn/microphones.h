/* `balance` and `coherence`: the outputs as the microphones of a measured room. Further outputs
 * take after the given ones in turn. While these are at work they also make `tone`, at no further
 * cost. */
#pragma once

#include "dsp/effect/network.h"
#include "dsp/filters/balance.h"

enum { MAX_MICROPHONES = 4 };

typedef struct {
    int count, pairs; /* that have levels: 0, 1, 2 or 4; that have a coherence */
    float db[MAX_MICROPHONES][OCTAVES];
    float coherence[MAX_MICROPHONES / 2][OCTAVES];
} MicrophoneSettings;

typedef struct {
    Balance balance;
    PairDesign designs[MAX_MICROPHONES / 2];
    Voicing voicings[MAX_MICROPHONES];
    int fitted; /* of those, which stay for as long as the designs do */
} Microphones;

/* AmbiX has no use for them, unless they are those of a whole first order. */
static inline bool microphones_serve(const MicrophoneSettings *settings, const Layout *layout) {
    return layout->ambi ? settings->count == MAX_MICROPHONES : settings->count || settings->pairs;
}

/* The design of a pair of outputs, from 0. */
PairDesign microphones_pair(const MicrophoneSettings *settings, const float tone_db[OCTAVES],
                            int pair);
void microphones_prepare(Microphones *microphones, const Microphones *previous,
                         const MicrophoneSettings *settings, const float tone_db[OCTAVES],
                         const Layout *layout, Update *update);
