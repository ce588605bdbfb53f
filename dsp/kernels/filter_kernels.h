/* Recursive filters need each sample before the next, so their vectors run across signals: rows
 * are transposed, filtered and transposed back. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

static const float RESTING[TICK + 1] = {0};

typedef struct {
    Vec tune, keep, from_low, from_band, low, band;
} SectionLanes;

INLINE SectionLanes section_load(const Section *s, int lane) {
    return (SectionLanes){load(s->tune + lane),      load(s->keep + lane), load(s->from_low + lane),
                          load(s->from_band + lane), load(s->low + lane),  load(s->band + lane)};
}

INLINE void section_save(Section *s, int lane, const SectionLanes *lanes) {
    store(s->low + lane, lanes->low);
    store(s->band + lane, lanes->band);
}

INLINE Vec section_step(SectionLanes *s, Vec x) {
    Vec y = x + s->from_low * s->low + s->from_band * s->band;
    Vec drive = x - s->low;
    s->low += s->tune * s->band;
    s->band = s->keep * s->band + drive;
    return y;
}

typedef struct {
    Vec coefficient, step, last, current;
} SlideLanes;

INLINE Vec slide_step(SlideLanes *s, Vec next) {
    s->last = (s->current + s->coefficient * next) - s->coefficient * s->last;
    s->coefficient += s->step;
    s->current = next;
    return s->last;
}

/* The frames through a slide, or not, and up to two sections. That is as much as the registers
 * hold, and one recursion alone would leave the processor waiting. */
INLINE void filter_pass(Vec *frames, Vec gain, SlideLanes *slide, Section *section, int sections,
                        int lane, int count) {
    SectionLanes lanes[2];
    UNROLLED for (int s = 0; s < sections; s++) { lanes[s] = section_load(section + s, lane); }
    _Pragma("GCC unroll 4") for (int n = 0; n < count; n++) {
        Vec x = slide ? slide_step(slide, frames[n]) : frames[n];
        UNROLLED for (int s = 0; s < sections; s++) { x = section_step(&lanes[s], x); }
        frames[n] = gain * x;
    }
    UNROLLED for (int s = 0; s < sections; s++) { section_save(section + s, lane, &lanes[s]); }
}

/* Returns how many of the bank's sections it took along. */
INLINE int slide_pass(Vec *frames, Bank *bank, Slide *slide, int first, const float *const *from,
                      int lane, int count) {
#define FIRST_SAMPLE(l, x) (x)[l][0]
    Vec gain = load(bank->gain + lane), step = load(slide->step + lane);
    SlideLanes lanes = {load(slide->coefficient + lane) + (float)first * step, step,
                        load(slide->last + lane), (Vec){EACH_LANE(FIRST_SAMPLE, from)}};
    if (bank->sections == 0)
        filter_pass(frames, gain, &lanes, bank->section, 0, lane, count);
    else if (bank->sections % 2)
        filter_pass(frames, gain, &lanes, bank->section, 1, lane, count);
    else
        filter_pass(frames, gain, &lanes, bank->section, 2, lane, count);
    store(slide->last + lane, lanes.last);
    return bank->sections ? 2 - bank->sections % 2 : 0;
}

INLINE void filter_lanes(Bank *bank, Slide *slide, int first, const float *const *from, Row *to,
                         int lane, int signals, int count) {
    Vec frames[TICK], tile[LANES];
    for (int n = 0; n < count; n += LANES) {
        UNROLLED for (int i = 0; i < LANES; i++) { tile[i] = load(from[i] + n + (slide != NULL)); }
        transpose(tile);
        UNROLLED for (int i = 0; i < LANES; i++) { frames[n + i] = tile[i]; }
    }
    for (int s = slide ? slide_pass(frames, bank, slide, first, from, lane, count) : 0;
         s < bank->sections; s += 2) {
        Vec gain = s ? splat(1) : load(bank->gain + lane);
        if (s + 1 < bank->sections)
            filter_pass(frames, gain, NULL, bank->section + s, 2, lane, count);
        else
            filter_pass(frames, gain, NULL, bank->section + s, 1, lane, count);
    }
    for (int n = 0; n < count; n += LANES) {
        UNROLLED for (int i = 0; i < LANES; i++) { tile[i] = frames[n + i]; }
        transpose(tile);
        UNROLLED for (int i = 0; i < LANES; i++) {
            if (i < signals)
                store(to[i].at + n, tile[i]);
        }
    }
}

static void filter(Bank *bank, Slide *slide, int first, const float *const *from, Row *to,
                   int signals, int count) {
    if (!slide && !bank->sections) {
        for (int i = 0; i < signals; i++)
            for (int n = 0; n < count; n += LANES)
                store(to[i].at + n, bank->gain[i] * load(from[i] + n));
        return;
    }
    int lane = 0;
    for (; lane + LANES <= signals; lane += LANES)
        filter_lanes(bank, slide, first, from + lane, to + lane, lane, LANES, count);
    if (lane < signals) {
        const float *padded[LANES];
        for (int i = 0; i < LANES; i++)
            padded[i] = lane + i < signals ? from[lane + i] : RESTING;
        filter_lanes(bank, slide, first, padded, to + lane, lane, signals - lane, count);
    }
}
