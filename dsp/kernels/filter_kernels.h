/* Recursive filters need each sample before the next, so their vectors run across signals: rows
 * are transposed, filtered and transposed back. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/kernels/kernels.h"
#include "dsp/kernels/row_kernels.h"
#include "dsp/kernels/vector.h"

static const float RESTING[TICK + 1] = {0};

typedef struct {
    Vec coefficient, step, last, current;
} ThiranLanes;

/* The second form has a product more, but a shorter wait for the next sample. */
INLINE Vec thiran_step(ThiranLanes *s, Vec next, bool can_wait) {
    s->last = can_wait ? s->current + s->coefficient * (next - s->last)
                       : (s->current + s->coefficient * next) - s->coefficient * s->last;
    s->coefficient += s->step;
    s->current = next;
    return s->last;
}

/* A coefficient for some lanes, on its ramp. */
typedef struct {
    Vec start, way;
} Ramped;

INLINE Ramped ramped(Vec now, Vec before) { return (Ramped){before, now - before}; }
/* `come` is how far the ramp has come, or NULL at rest. */
INLINE Vec value(Ramped coefficient, const Vec *come) {
    return come ? coefficient.start + *come * coefficient.way : coefficient.start;
}

typedef struct {
    Ramped tune, keep, from_low, from_band;
    Vec low, band;
} SectionLanes;

/* A strip's lanes are aligned, so that SSE2 can load them within another instruction. */
INLINE Ramped lanes_of(const float *now, const float *before, int lane) {
    return ramped(*(const AlignedVec *)(now + lane), *(const AlignedVec *)(before + lane));
}

INLINE SectionLanes section_load(const Section *s, const Section *before, int lane) {
    return (SectionLanes){lanes_of(s->tune, before->tune, lane),
                          lanes_of(s->keep, before->keep, lane),
                          lanes_of(s->from_low, before->from_low, lane),
                          lanes_of(s->from_band, before->from_band, lane),
                          load(s->low + lane),
                          load(s->band + lane)};
}

INLINE Vec section_step(SectionLanes *s, const Vec *come, Vec x) {
    Vec y = x + value(s->from_low, come) * s->low + value(s->from_band, come) * s->band;
    Vec drive = x - s->low;
    s->low += value(s->tune, come) * s->band;
    s->band = value(s->keep, come) * s->band + drive;
    return y;
}

/* What one pass over the samples does. Each is a constant, so that every case is compiled on its
 * own with nothing to decide in its loop. Two sections are as much as the registers hold with
 * their coefficients, and one recursion alone would leave the processor waiting. */
typedef struct {
    bool thiran, ramps;
    int sections; /* 0 to 2, or AS_POLES */
} Pass;

enum { AS_POLES = -1, MAX_AT_ONCE = 6 };

typedef struct {
    ThiranLanes thiran;
    SectionLanes section[2];
    Ramped pole[2], weight[2], gain;
    Vec state[2];
} Cascade;

INLINE Vec cascade_step(Cascade *cascade, Pass pass, const float *ramp, Vec x) {
    Vec weight = splat(pass.ramps ? *ramp : 0);
    const Vec *come = pass.ramps ? &weight : NULL;
    if (pass.thiran)
        x = thiran_step(&cascade->thiran, x, pass.ramps || pass.sections > 1);
    UNROLLED for (int s = 0; s < pass.sections; s++) {
        x = section_step(&cascade->section[s], come, x);
    }
    Vec y = value(cascade->gain, come) * x;
    for (int k = 0; k < 2 * (pass.sections == AS_POLES); k++) {
        y += value(cascade->weight[k], come) * cascade->state[k];
        cascade->state[k] = value(cascade->pole[k], come) * cascade->state[k] + x;
    }
    return y;
}

/* LANES of a bank's signals, from `lane` on, in one block. */
typedef struct {
    Bank *bank;
    Thiran *thiran;
    const float *const *from;
    Row *to;
    const float *ramp;
    int lane, first, count;
} Strip;

INLINE void cascade_load(Cascade *cascade, const Strip *strip, Pass pass, int next) {
#define FIRST_SAMPLE(l, x) (x)[l][0]
    const Bank *bank = strip->bank;
    const BankGroup *group = &bank->groups[(unsigned)strip->lane / GROUP];
    const BankGroup *before = pass.ramps ? &bank->before[(unsigned)strip->lane / GROUP] : group;
    int lane = (int)((unsigned)strip->lane % GROUP);
    /* The gain comes last, so that no state that a later bank inherits is scaled by it. */
    bool is_last = pass.sections == AS_POLES || next + pass.sections == bank->sections;
    Vec gain = is_last ? load(group->gain + lane) : splat(1);
    Vec gain_before = is_last ? load(before->gain + lane) : splat(1);
    cascade->gain = ramped(gain, gain_before);
    if (pass.thiran) {
        const Thiran *thiran = strip->thiran;
        Vec step = load(thiran->step + strip->lane);
        cascade->thiran = (ThiranLanes){
            load(thiran->coefficient + strip->lane) + (float)strip->first * step, step,
            load(thiran->last + strip->lane), (Vec){EACH_LANE(FIRST_SAMPLE, strip->from)}};
    }
    UNROLLED for (int s = 0; s < pass.sections; s++) {
        cascade->section[s] =
            section_load(&group->section[next + s], &before->section[next + s], lane);
    }
    for (int k = 0; k < 2 * (pass.sections == AS_POLES); k++) {
        const Poles *poles = &group->poles, *old = &before->poles;
        cascade->pole[k] = ramped(load(poles->pole[k] + lane), load(old->pole[k] + lane));
        cascade->weight[k] =
            ramped(load(poles->weight[k] + lane) * gain, load(old->weight[k] + lane) * gain_before);
        cascade->state[k] = load(poles->state[k] + lane);
    }
}

INLINE void cascade_save(const Cascade *cascade, const Strip *strip, Pass pass, int next) {
    BankGroup *group = &strip->bank->groups[(unsigned)strip->lane / GROUP];
    int lane = (int)((unsigned)strip->lane % GROUP);
    UNROLLED for (int s = 0; s < pass.sections; s++) {
        store(group->section[next + s].low + lane, cascade->section[s].low);
        store(group->section[next + s].band + lane, cascade->section[s].band);
    }
    for (int k = 0; k < 2 * (pass.sections == AS_POLES); k++)
        store(group->poles.state[k] + lane, cascade->state[k]);
    if (pass.thiran)
        store(strip->thiran->last + strip->lane, cascade->thiran.last);
}

INLINE void filter_tile(Cascade *cascade, Pass pass, const float *const *from, Row *to,
                        const float *ramp, int n) {
    Vec tile[TILE];
    UNROLLED for (int k = 0; k < TILE; k++) {
        if (k % 4 == 0)
            load_frames(tile + k, from, n + k + pass.thiran);
        tile[k] = cascade_step(cascade, pass, ramp + n + k, tile[k]);
    }
    store_frames(to, n, tile);
}

/* Through the sections from `next` on. With no frames it goes from rows to rows, a few samples at a
 * time, so that the transposing is done while the recursion waits. */
INLINE void filter_pass(Cascade *cascade, const Strip *strip, Vec *frames, Pass pass, int next) {
    int count = strip->count;
    const float *const *from = strip->from;
    const float *ramp = pass.ramps ? strip->ramp : RESTING;
    Row *to = strip->to;
    cascade_load(cascade, strip, pass, next);
    if (frames) {
        _Pragma("GCC unroll 2") for (int n = 0; n < count; n++) {
            frames[n] = cascade_step(cascade, pass, ramp + n, frames[n]);
        }
    } else {
        for (int n = 0; n < count; n += TILE)
            filter_tile(cascade, pass, from, to, ramp, n);
    }
    cascade_save(cascade, strip, pass, next);
}

/* A whole tick of Thiran and poles, as most networks have at rest. Those would leave a narrow
 * vector waiting, so two strips take turns. */
static __attribute__((noinline)) void rest_two(const Strip *strip) {
    const Pass pass = {true, false, AS_POLES};
    Strip other = *strip;
    other.from += LANES;
    other.lane += LANES;
    const float *const *from = strip->from;
    Row *to = strip->to;
    Cascade cascades[2];
    cascade_load(&cascades[0], strip, pass, 0);
    cascade_load(&cascades[1], &other, pass, 0);
    for (int n = 0; n < TICK; n += TILE) {
        filter_tile(&cascades[0], pass, from, to, RESTING, n);
        filter_tile(&cascades[1], pass, from + LANES, to + LANES, RESTING, n);
    }
    cascade_save(&cascades[0], strip, pass, 0);
    cascade_save(&cascades[1], &other, pass, 0);
}

INLINE void first_pass(const Strip *strip, Vec *frames, bool ramps, int sections) {
    Cascade cascade; /* one for all cases, where a sanitiser would keep each one's apart */
    if (strip->thiran && strip->bank->as_poles)
        filter_pass(&cascade, strip, frames, (Pass){true, ramps, AS_POLES}, 0);
    else if (strip->bank->as_poles)
        filter_pass(&cascade, strip, frames, (Pass){false, ramps, AS_POLES}, 0);
    else if (strip->thiran && sections == 0)
        filter_pass(&cascade, strip, frames, (Pass){true, ramps, 0}, 0);
    else if (strip->thiran && sections == 1)
        filter_pass(&cascade, strip, frames, (Pass){true, ramps, 1}, 0);
    else if (strip->thiran)
        filter_pass(&cascade, strip, frames, (Pass){true, ramps, 2}, 0);
    else if (sections == 1)
        filter_pass(&cascade, strip, frames, (Pass){false, ramps, 1}, 0);
    else
        filter_pass(&cascade, strip, frames, (Pass){false, ramps, 2}, 0);
}

INLINE void filter_frames(const Strip *strip, bool ramps) {
    int sections = strip->bank->sections, count = strip->count;
    Cascade cascade;
    Vec frames[TICK];
    for (int n = 0; n < count; n += 4)
        load_frames(frames + n, strip->from, n + (strip->thiran != NULL));
    int next = sections ? 2 - sections % 2 : 0;
    first_pass(strip, frames, ramps, next);
    for (; next < sections; next += 2)
        filter_pass(&cascade, strip, frames, (Pass){false, ramps, 2}, next);
    for (int n = 0; n < count; n += TILE)
        store_frames(strip->to, n, frames + n);
}

static bool takes_one_pass(const Strip *strip) {
    return strip->bank->sections <= 2 && strip->count % TILE == 0;
}

/* With only the states in registers, a few more sections take a single pass too. */
INLINE void rest_at_once(const Strip *strip, int sections) {
    BankGroup *group = &strip->bank->groups[(unsigned)strip->lane / GROUP];
    int lane = (int)((unsigned)strip->lane % GROUP), count = strip->count;
    const float *const *from = strip->from;
    Row *to = strip->to;
    Vec low[MAX_AT_ONCE], band[MAX_AT_ONCE], tile[TILE];
    UNROLLED for (int s = 0; s < sections; s++) {
        low[s] = load(group->section[s].low + lane);
        band[s] = load(group->section[s].band + lane);
    }
    for (int n = 0; n < count; n += TILE) {
        UNROLLED for (int k = 0; k < TILE; k++) {
            if (k % 4 == 0)
                load_frames(tile + k, from, n + k);
            UNROLLED for (int s = 0; s < sections; s++) {
                SectionLanes own = section_load(&group->section[s], &group->section[s], lane);
                own.low = low[s];
                own.band = band[s];
                tile[k] = section_step(&own, NULL, tile[k]);
                low[s] = own.low;
                band[s] = own.band;
            }
            tile[k] *= load(group->gain + lane);
        }
        store_frames(to, n, tile);
    }
    UNROLLED for (int s = 0; s < sections; s++) {
        store(group->section[s].low + lane, low[s]);
        store(group->section[s].band + lane, band[s]);
    }
}

static __attribute__((noinline)) void filter_resting(const Strip *strip) {
    int sections = strip->thiran || strip->count % TILE ? 0 : strip->bank->sections;
    if (sections == 3)
        rest_at_once(strip, 3);
    else if (sections == 4)
        rest_at_once(strip, 4);
    else if (sections == MAX_AT_ONCE)
        rest_at_once(strip, MAX_AT_ONCE);
    else if (takes_one_pass(strip))
        first_pass(strip, NULL, false, strip->bank->sections);
    else
        filter_frames(strip, false);
}

/* Two functions, so that the spills of one and the frames of the other share their stack. */
static __attribute__((noinline)) void ramp_one_pass(const Strip *strip) {
    first_pass(strip, NULL, true, strip->bank->sections);
}

static __attribute__((noinline)) void ramp_frames(const Strip *strip) {
    filter_frames(strip, true);
}

static void filter_ramping(const Strip *strip) {
    (takes_one_pass(strip) ? ramp_one_pass : ramp_frames)(strip);
}

static void filter(Bank *bank, Thiran *thiran, int first, const float *const *from, Row *to,
                   int signals, const float *ramp, int count) {
    const BankGroup *before = ramp && bank->before ? bank->before : bank->groups;
    if (!thiran && !bank->sections) {
        for (int i = 0; i < signals; i++) {
            Gain gain = {bank->groups[i / GROUP].gain[i % GROUP],
                         before[i / GROUP].gain[i % GROUP]};
            scale(to[i].at, NULL, from[i], gain, ramp, count);
        }
        return;
    }
    void (*run)(const Strip *) = before == bank->groups ? filter_resting : filter_ramping;
    int lane = 0;
    bool pairs =
        LANES < GROUP && thiran && bank->as_poles && run == filter_resting && count == TICK;
    for (; pairs && lane + 2 * LANES <= signals; lane += 2 * LANES)
        rest_two(&(Strip){bank, thiran, from + lane, to + lane, ramp, lane, first, count});
    for (; lane + LANES <= signals; lane += LANES)
        run(&(Strip){bank, thiran, from + lane, to + lane, ramp, lane, first, count});
    if (lane == signals)
        return;
    const float *padded[LANES];
    Row spare[LANES];
    for (int i = 0; i < LANES; i++)
        padded[i] = lane + i < signals ? from[lane + i] : RESTING;
    run(&(Strip){bank, thiran, padded, spare, ramp, lane, first, count});
    for (int i = lane; i < signals; i++)
        copy_row(to[i].at, spare[i - lane].at);
}
