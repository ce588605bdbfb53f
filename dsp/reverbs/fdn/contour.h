/* A response that follows a drawn envelope, and then ends. It has no loop:
 *
 *   in - long delay - taps, dealt to 8 channels - Hadamard - 3 x (8 delays - Hadamard) - out
 *
 * The taps' gains are the envelope. The rest passes every frequency equally, and turns each tap
 * into a burst of 512 echoes that fills the time to the next. */
#pragma once

#include "dsp/delays/memory.h"
#include "dsp/delays/taps.h"
#include "dsp/effect/network.h"

enum { MAX_ENVELOPE_POINTS = 16, ENVELOPE_MS = 2000, BURST_CHANNELS = 8, BURST_STAGES = 3 };

typedef struct {
    int count; /* 0 for none */
    struct {
        float ms, db;
    } points[MAX_ENVELOPE_POINTS];
} EnvelopeSettings;

typedef struct {
    Ring *heard, *stages;
    Taps taps;
    Row *channels;
    /* The last stage has other lengths for each further eight outputs. */
    int lengths[BURST_STAGES - 1 + MAX_CHANNELS / BURST_CHANNELS][BURST_CHANNELS];
    float signs[BURST_STAGES - 1 + MAX_CHANNELS / BURST_CHANNELS][BURST_CHANNELS];
    int outs;
    bool is_on;
} Contour;

/* `heard` must reach ENVELOPE_MS and a tick. Another part may use it while this one is off. */
void contour_init(Contour *contour, Arena *arena, DelayMemory *memory, Ring *heard,
                  const Layout *layout);
/* It goes on or off only in a fresh start. */
void contour_prepare(Contour *contour, const Contour *previous, const EnvelopeSettings *settings,
                     uint32_t seed, Update *update);
void contour_run(Contour *contour, const Block *block, const float *in, Row *out);
