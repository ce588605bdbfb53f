/* A modulated delay line for each output (Frenette, 2000; Dattorro, 1997):
 *
 *   in -(+)- delay -+- out          As Schroeder's allpass, the output also gets what enters the
 *        +- damping-+               delay, times minus the feedback.
 *
 * With `cross`, a share of each loop's way back goes to the next voice instead.
 */
#pragma once

#include "dsp/delays/motion.h"
#include "dsp/effect/network.h"
#include "dsp/reverbs/modelay/tempo.h"

typedef enum { MODE_DELAY, MODE_ALLPASS } ModelayMode;
/* Which voices get the inputs. With the first alone, echoes can go round. */
typedef enum { FEED_ALL, FEED_FIRST } ModelayFeed;

typedef struct {
    EffectSettings effect;
    Modulation modulation;
    float delay_ms, glide_ms;
    float tempo, beats[MAX_CHANNELS];
    int beat_count; /* with any, they stand in for the delay */
    TempoLog tempos;
    float asked_ms; /* the longest delay, before it was cut to fit */
    float cut_ms;   /* one that did not fit, since the last preset; or 0 */
    bool is_tapped, has_new_tempo;
    float feedback, decay_seconds;
    bool by_decay; /* that stands in for the feedback */
    float spread, damping_hz, low_damping_hz, cross;
    int feed; /* ModelayFeed */
    int mode; /* ModelayMode */
} ModelaySettings;

enum { USUAL_MAX_MS = 1000 };

/* The layout has 0 until `-max` or the box's own delay has decided it. */
static inline double longest_delay_ms(const Layout *layout) {
    return layout->max_ms > 0 ? layout->max_ms : USUAL_MAX_MS;
}

extern const Network MODELAY_NETWORK;
