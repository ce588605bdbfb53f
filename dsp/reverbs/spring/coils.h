/* The springs themselves: their lines, their chirps, and how they are joined. */
#pragma once

#include "dsp/delays/dispersion.h"
#include "dsp/reverbs/spring/spring.h"

typedef struct {
    Lines lines;
    Dispersion slow, fast;
    int count;
    Gain slow_in[MAX_SPRINGS], fast_in[MAX_SPRINGS];
    Gain kept, passed; /* by each spring, to the next */
    /* What a pickup must multiply by, to hear a spring at the input's level. */
    double slow_out[MAX_SPRINGS];
} Coils;

/* Each spring's lines: to the pickup; back from it; and the loop of its fast echoes. */
static inline int line_there(int spring) { return 2 * spring; }
static inline int line_back(int spring) { return 2 * spring + 1; }
static inline int line_fast(const Coils *coils, int spring) { return 2 * coils->count + spring; }

void coils_init(Coils *coils, Arena *arena, DelayMemory *memory, double rate);
/* `fed_power` is the gain for noise of what lies before them. */
void coils_prepare(Coils *coils, const Coils *previous, const SpringSettings *settings,
                   double fed_power, Update *update);
/* `slow` and `fast` are the input, under and over the transition. */
void coils_run(Coils *coils, const Block *block, const float *slow, const float *fast);
