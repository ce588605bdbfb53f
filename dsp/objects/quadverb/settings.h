/* What messages have set for a quadverb~. */
#pragma once

#include "dsp/effect/reverb.h"
#include "dsp/space/room.h"
#include "dsp/space/speakers.h"

typedef enum {
    QUADVERB_OWN,
    QUADVERB_TEXTBOOK, /* on four speakers, the paper's four lines */
    QUADVERB_STAUTNER, /* and their low-pass */
} QuadverbStructure;

typedef enum { PAN_SMOOTH, PAN_QUADRANT } PanLaw;

enum { QUADVERB_LONGEST_MS = 2000 }; /* later reflections are left out */

typedef struct {
    ReverbSettings reverb;
    QuadverbStructure structure;
    Room room;
    bool decay_is_auto;
    bool from_preset[MAX_OBJECTS]; /* a dump starts with the preset, which brings these back */
    float direct, doppler;
    float speakers[MAX_SPEAKERS];
    int pan; /* PanLaw */
} QuadverbSettings;

/* When a ray is heard, given the direct one. */
static inline double arrival_ms(const Ray *ray, const Ray *direct, double size, bool doppler) {
    double metres = ray->metres - (doppler ? 0 : direct->metres);
    return metres > 0 ? 1000 * size * metres / SOUND_SPEED : 0;
}
