/* Measures a recorded response from end to end: where its sound lies, whether it is a response at
 * all, its decay curves, and the figures that are read from those. Several channels are checked one
 * by one, and measured as the sum of their energies, from the earliest start. */
#pragma once

#include "dsp/measure/echoes.h"
#include "dsp/measure/frames.h"
#include "dsp/measure/measures.h"

typedef enum {
    ANALYSIS_SCANNING,
    ANALYSIS_SEEKING,
    ANALYSIS_FILTERING,
    ANALYSIS_SCREENING,
    ANALYSIS_FITTING,
    ANALYSIS_WEIGHING,
    ANALYSIS_MIXING,
    ANALYSIS_CORRELATING,
    ANALYSIS_FINISHED
} AnalysisPhase;

typedef struct {
    const char *text; /* the end of a sentence about the channel; NULL if nothing is wrong */
    int channel;
} ChannelFault;

#define ANALYSIS_TOO_LONG "is over a minute long"

typedef struct {
    AnalysisPhase phase;
    int channel, at; /* how far the phase has got */

    ChannelFault fault;       /* why it cannot be measured; nothing below is known then */
    ChannelFault no_response; /* why its figures mean nothing */

    Response response;
    Envelope envelope; /* of all channels */
    Envelope further;  /* of one after the first */
    Frames frames;
    DecayCurve curves[ENVELOPE_BANDS];
    DirectRatio direct;
    MeanDensity density;
    Iacc iacc;
    Measures measures;
} Analysis;

void analysis_init(Analysis *analysis, Arena *arena);
/* The recordings have one length and rate, and must last for as long as the analysis is used. */
void analysis_begin(Analysis *analysis, const Recording *recordings, int channels);
/* False once there is nothing left to do. */
bool analysis_step(Analysis *analysis);

/* The one that filters a channel. Begin it before that channel, and take the channels in order. */
static inline Envelope *analysis_envelope_for(Analysis *analysis, int channel) {
    return channel ? &analysis->further : &analysis->envelope;
}
/* Adds a few rows of a channel's sound to the envelope of all, from `*at` on, and to `frames`
 * unless that is NULL. True at the end of the sound. */
bool analysis_filter_on(Analysis *analysis, int channel, int *at, Frames *frames);
/* A curve's level in dB, at one of `points` that span the whole recording. */
double analysis_level_at(const Analysis *analysis, const DecayCurve *curve, int point, int points);
