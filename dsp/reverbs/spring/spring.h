/* A spring tank, after Välimäki, Parker and Abel (2010):
 *
 *   in - drive - diffuser -+- low-pass  -(+)- delay - chirp -+- delay - chirp -+
 *                          |              +------------------|-----------------+
 *                          |                                 +------------------- out
 *                          +- high-pass -(+)- delay - chirp -+ (faint, and twice as fast)
 *                                         +------------------+
 *
 * Each spring has both loops. A wave runs to the pickup and back, so the first chirp comes after
 * half a round trip. */
#pragma once

#include "dsp/effect/reverb.h"

enum { MAX_SPRINGS = 4, SPRING_MAX_OUTS = 8, SHORTEST_SPRING_MS = 15, LONGEST_SPRING_MS = 120 };

typedef struct {
    ReverbSettings reverb;
    int design; /* Design, of the chirp */
    int count;
    float round_trips_ms[MAX_SPRINGS];
    float transition_hz, drive_db;
} SpringSettings;

extern const Network SPRING_NETWORK;
