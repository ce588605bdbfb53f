#include "dsp/effect/knock.h"

#include "dsp/base/numeric.h"

/* It falls 60 dB in this time, from an RMS of START at a level of 1. */
static const double SECONDS = 0.25, CORNER_HZ = 500, START = 0.5;
static const float INAUDIBLE = 1e-6F;

void knock_init(Knock *knock, Arena *arena, int ins, double rate) {
    double share = -expm1(-2 * PI * CORNER_HZ / rate);
    *knock = (Knock){arena_take(arena, (size_t)ins, sizeof(Row)),
                     ins,
                     .fall = (float)exp(-NEPERS_60_DB / (SECONDS * rate)),
                     .share = (float)share,
                     .scale = (float)(START * sqrt(3 * (2 - share) / share)),
                     .random = random_start(0, 0)};
}

float knock_add(Knock *knock, const Block *block, float gain, const float **feed) {
    if (!knock_sounds(knock))
        return 0;
    Row rattle = SILENCE;
    for (int n = 0; n < block->count; n++) {
        float noise = knock->level * knock->scale * (float)random_signed(&knock->random);
        rattle.at[n] = knock->low += knock->share * (noise - knock->low);
        knock->level = knock->level < INAUDIBLE ? 0 : knock->level * knock->fall;
    }
    for (int c = 0; c < knock->ins; c++) {
        block_add(block, knock->rows[c].at, feed[c], gain_fixed(gain), rattle.at);
        feed[c] = knock->rows[c].at;
    }
    return gain * knock->level;
}
