/* A sound field or a ring of speakers, on headphones:
 *
 *   in - matrix - AmbiX round the head - a filter for each channel and ear - out
 *
 * The matrix turns the field, or encodes the speakers where the head now has them. So the filters
 * never change, and only gains ramp. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/effect/network.h"
#include "dsp/objects/binaural/decoder.h"

enum { SPEAKERS_ORDER = 5, MOST_PATH_BYTES = 1000 };

typedef struct {
    EffectSettings effect;
    float facing[3]; /* azimuth, elevation and roll */
    float speakers[MAX_CHANNELS];
    char sofa[MOST_PATH_BYTES]; /* empty for the default head */
    bool has_head;              /* the host has read it, and will read no other */
    const Decoder *decoder;     /* the host's, for the effect's layout; silent without one */
} BinauralSettings;

/* A cord may bring a lower order than was asked for, which is best decoded as such. */
static inline int binaural_order(const Layout *layout) {
    return layout->ambi ? clamp_int(ambi_order_of(layout->ins) - 1, 1, layout->ambi)
                        : SPEAKERS_ORDER;
}

extern const Network BINAURAL_NETWORK;
