/* Fits early reflections, and the slope of the tail, to a room's decay curves.
 *
 * A tap adds a known wave to each octave, which by its phase may raise one and lower another. So
 * the start of a response is kept by octave, and taps are changed in it one at a time, at random.
 * A change stays if the octaves then decay more as the room's do. */
#pragma once

#include "dsp/base/random.h"
#include "dsp/match/job.h"
#include "dsp/match/outline.h"

enum {
    FIRST_FITTED = 2, /* 125 Hz */
    FITTED = 6,       /* octaves */
    FITTED_TAPS = 24, /* on each side */
    TAIL_TAPS = 16,   /* of those, where the room's own onset comes first */
    TRIAL_RATE = 48000,
    DECIMATION = 4, /* the top fitted octave ends at 5.7 kHz, under half of FIT_RATE */
    FIT_RATE = TRIAL_RATE / DECIMATION,
    WAVE_SAMPLES = 512,              /* 43 ms */
    HEAD_SAMPLES = FIT_RATE * 6 / 10 /* the latest tap, at 0.5 s, and its wave */
};
static const double MAX_TAP_GAIN = 8;

typedef struct {
    int at; /* in samples at FIT_RATE */
    float gain;
    /* How far it may move, and its gain change. One of the room's own reflections stays where it
     * is, and prominent. A late one stays near, and too soft to stand out. */
    int earliest, latest;
    float least, most;
} FittedTap;

/* In a whole match the first is at 0, and marks the onset. */
typedef struct {
    FittedTap at[FITTED_TAPS];
} FittedTaps;

/* One octave of one side. */
typedef struct {
    Outline room;
    double weight;   /* 0 if the room's is not known */
    double spent_db; /* as in outline_draw */
    bool knows_t30;  /* the noise does not hide it */
    /* Of a tap of gain 1, bright or dull, on each side. */
    float waves[2][SIDES][WAVE_SAMPLES];
    float head[HEAD_SAMPLES]; /* the start of the response */
    float parts[OUTLINE_POINTS];
    double cost;
} FitTrack;

typedef struct {
    double rate;   /* nepers of energy a second that the room loses */
    double faster; /* and that the tail should lose besides what it does */
    float fading[OUTLINE_POINTS];
    FitTrack sides[SIDES];
} FitOctave;

static inline bool fit_knows(const FitOctave *octave) {
    return octave->sides[0].weight > 0 || octave->sides[1].weight > 0;
}

typedef struct {
    Grid grid;
    FitOctave octaves[FITTED];
    FittedTaps sides[SIDES];
    bool is_judged[SIDES];       /* a side that is not has no taps */
    bool is_mixed;               /* each side hears the other's taps too */
    int taps;                    /* on each side */
    int first, dull_from, reach; /* of the taps, in samples */
    double tail_start;           /* seconds */
    double pass;                 /* seconds from there, in which each line answers once */
    Random random;
    int turn;
    float spare[HEAD_SAMPLES];
} EarlyFit;

/* After the waves, heads and parts have been filled in. Returns how far those are from the room,
 * and the worst misfit at 500 Hz and 1 kHz. */
double early_fit_begin(EarlyFit *fit, double *worst);
/* Tries one change. */
void early_fit_step(EarlyFit *fit);
