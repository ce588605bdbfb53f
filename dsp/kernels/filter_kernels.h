/* Recursive filters need each sample before the next, so their vectors run across signals: rows
 * are transposed, filtered and transposed back. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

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

/* One pass over the frames, with as much in it as the registers hold: one recursion alone would
 * leave the processor waiting. `slide` and `pair` may each be NULL. */
INLINE void filter_pass(Vec *frames, Vec gain, Slide *slide, Vec current, int first, Section *pair,
                        int lane, int count) {
    SectionLanes a = {0}, b = {0};
    Vec coefficient = {0}, step = {0}, last = {0};
    if (pair) {
        a = section_load(pair, lane);
        b = section_load(pair + 1, lane);
    }
    if (slide) {
        step = load(slide->step + lane);
        coefficient = load(slide->coefficient + lane) + (float)first * step;
        last = load(slide->last + lane);
    }
    for (int n = 0; n < count; n++) {
        Vec x = frames[n];
        if (slide) {
            last = (current + coefficient * x) - coefficient * last;
            coefficient += step;
            current = x;
            x = last;
        }
        if (pair)
            x = section_step(&b, section_step(&a, x));
        frames[n] = gain * x;
    }
    if (pair) {
        section_save(pair, lane, &a);
        section_save(pair + 1, lane, &b);
    }
    if (slide)
        store(slide->last + lane, last);
}

INLINE void filter_lanes(Bank *bank, Slide *slide, int first, const float *const *from, Row *to,
                         int lane, int signals, int count) {
    Vec frames[TICK], tile[LANES], current = {0};
    const float *source[LANES];
    UNROLLED for (int i = 0; i < LANES; i++) {
        source[i] = i >= signals ? SILENCE.at : from[lane + i] + (slide != NULL);
        if (slide && i < signals)
            current[i] = from[lane + i][0];
    }
    for (int n = 0; n < count; n += LANES) {
        UNROLLED for (int i = 0; i < LANES; i++) { tile[i] = load(source[i] + n); }
        transpose(tile);
        UNROLLED for (int i = 0; i < LANES; i++) { frames[n + i] = tile[i]; }
    }

    Vec gain = load(bank->gain + lane);
    if (!bank->sections)
        filter_pass(frames, gain, slide, current, first, NULL, lane, count);
    else if (slide)
        filter_pass(frames, gain, slide, current, first, bank->section, lane, count);
    else
        filter_pass(frames, gain, NULL, current, first, bank->section, lane, count);
    for (int s = 2; s < bank->sections; s += 2)
        filter_pass(frames, splat(1), NULL, current, first, bank->section + s, lane, count);

    for (int n = 0; n < count; n += LANES) {
        UNROLLED for (int i = 0; i < LANES; i++) { tile[i] = frames[n + i]; }
        transpose(tile);
        UNROLLED for (int i = 0; i < LANES; i++) {
            if (i < signals)
                store(to[lane + i].at + n, tile[i]);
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
        filter_lanes(bank, slide, first, from, to, lane, LANES, count);
    if (lane < signals)
        filter_lanes(bank, slide, first, from, to, lane, signals - lane, count);
}
