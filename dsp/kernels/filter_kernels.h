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

/* A slide, or not, and up to two sections. That is as much as the registers hold, and one recursion
 * alone would leave the processor waiting. */
typedef struct {
    SlideLanes slide;
    SectionLanes section[2];
    Vec pole[2], weight[2], state[2];
    Vec gain;
} Cascade;

enum { AS_POLES = -1 }; /* in place of a count of sections */

INLINE Vec cascade_step(Cascade *cascade, bool slides, int sections, Vec x) {
    if (slides)
        x = slide_step(&cascade->slide, x);
    UNROLLED for (int s = 0; s < sections; s++) { x = section_step(&cascade->section[s], x); }
    Vec y = cascade->gain * x;
    for (int k = 0; k < 2 * (sections == AS_POLES); k++) {
        y += cascade->weight[k] * cascade->state[k];
        cascade->state[k] = cascade->pole[k] * cascade->state[k] + x;
    }
    return y;
}

/* LANES of a bank's signals in one run. */
typedef struct {
    Bank *bank;
    Slide *slide;
    const float *const *from;
    Row *to;
    int lane, first, count;
} Group;

/* Through the sections from `next` on. With no frames it goes from rows to rows, a few samples at a
 * time, so that the transposing is done while the recursion waits. */
INLINE void filter_pass(const Group *group, Vec *frames, bool slides, int next, int sections) {
#define FIRST_SAMPLE(l, x) (x)[l][0]
    int lane = group->lane, count = group->count;
    const float *const *from = group->from;
    Section *section = group->bank->section + next;
    Row *to = group->to;
    Cascade cascade;
    /* The gain comes last, so that no state that a later plan inherits is scaled by it. */
    bool is_last = sections == AS_POLES || next + sections == group->bank->sections;
    cascade.gain = is_last ? load(group->bank->gain + lane) : splat(1);
    if (slides) {
        Vec step = load(group->slide->step + lane);
        cascade.slide =
            (SlideLanes){load(group->slide->coefficient + lane) + (float)group->first * step, step,
                         load(group->slide->last + lane), (Vec){EACH_LANE(FIRST_SAMPLE, from)}};
    }
    UNROLLED for (int s = 0; s < sections; s++) {
        cascade.section[s] = section_load(section + s, lane);
    }
    Poles *poles = &group->bank->poles;
    for (int k = 0; k < 2 * (sections == AS_POLES); k++) {
        cascade.pole[k] = load(poles->pole[k] + lane);
        cascade.weight[k] = load(poles->weight[k] + lane) * cascade.gain;
        cascade.state[k] = load(poles->state[k] + lane);
    }
    if (frames) {
        _Pragma("GCC unroll 2") for (int n = 0; n < count; n++) {
            frames[n] = cascade_step(&cascade, slides, sections, frames[n]);
        }
    } else {
        for (int n = 0; n < count; n += TILE) {
            Vec tile[TILE];
            UNROLLED for (int k = 0; k < TILE; k++) {
                if (k % 4 == 0)
                    load_frames(tile + k, from, n + k + slides);
                tile[k] = cascade_step(&cascade, slides, sections, tile[k]);
            }
            store_frames(to, n, tile);
        }
    }
    UNROLLED for (int s = 0; s < sections; s++) {
        section_save(section + s, lane, &cascade.section[s]);
    }
    for (int k = 0; k < 2 * (sections == AS_POLES); k++) {
        store(poles->state[k] + lane, cascade.state[k]);
    }
    if (slides)
        store(group->slide->last + lane, cascade.slide.last);
}

/* Each case is compiled on its own, with nothing to decide in its loop. */
INLINE void first_pass(const Group *group, Vec *frames, int sections) {
    if (group->slide && group->bank->as_poles)
        filter_pass(group, frames, true, 0, AS_POLES);
    else if (group->bank->as_poles)
        filter_pass(group, frames, false, 0, AS_POLES);
    else if (group->slide && sections == 0)
        filter_pass(group, frames, true, 0, 0);
    else if (group->slide && sections == 1)
        filter_pass(group, frames, true, 0, 1);
    else if (group->slide)
        filter_pass(group, frames, true, 0, 2);
    else if (sections == 1)
        filter_pass(group, frames, false, 0, 1);
    else
        filter_pass(group, frames, false, 0, 2);
}

static __attribute__((noinline)) void filter_group(const Group *group) {
    int sections = group->bank->sections, count = group->count;
    if (sections <= 2 && count % TILE == 0) {
        first_pass(group, NULL, sections);
        return;
    }
    Vec frames[TICK];
    for (int n = 0; n < count; n += 4)
        load_frames(frames + n, group->from, n + (group->slide != NULL));
    int next = sections ? 2 - sections % 2 : 0;
    first_pass(group, frames, next);
    for (; next < sections; next += 2)
        filter_pass(group, frames, false, next, 2);
    for (int n = 0; n < count; n += TILE)
        store_frames(group->to, n, frames + n);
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
        filter_group(&(Group){bank, slide, from + lane, to + lane, lane, first, count});
    if (lane == signals)
        return;
    const float *padded[LANES];
    Row spare[LANES];
    for (int i = 0; i < LANES; i++)
        padded[i] = lane + i < signals ? from[lane + i] : RESTING;
    filter_group(&(Group){bank, slide, padded, spare, lane, first, count});
    for (int i = lane; i < signals; i++)
        copy_row(to[i].at, spare[i - lane].at);
}
