/* Chains of allpasses, in vectors across the signals. */
#pragma once

#include "dsp/kernels/filter_kernels.h"

/* Each output takes the place of the older of its two last, so the two swap roles at every sample.
 */
INLINE Vec link_step(const ChirpLink *link, int lane, const Vec *last, Vec *older, Vec x) {
    UNROLLED for (int s = 0; s < LINK_SECTIONS; s++) {
        Vec a1 = *(const AlignedVec *)(link->a1[s] + lane),
            a2 = *(const AlignedVec *)(link->a2[s] + lane);
        Vec y = (a2 * (x - older[s + 1]) + older[s]) + a1 * (last[s] - last[s + 1]);
        older[s] = x;
        x = y;
    }
    return older[LINK_SECTIONS] = x;
}

INLINE void link_run(ChirpLink *link, int lane, Vec *frames, int count) {
    Vec last[LINK_SECTIONS + 1], older[LINK_SECTIONS + 1];
    UNROLLED for (int s = 0; s <= LINK_SECTIONS; s++) {
        last[s] = load(link->past[s][0] + lane);
        older[s] = load(link->past[s][1] + lane);
    }
    int odd = count & 1;
    for (int n = 0; n + 1 < count; n += 2) {
        frames[n] = link_step(link, lane, last, older, frames[n]);
        frames[n + 1] = link_step(link, lane, older, last, frames[n + 1]);
    }
    if (odd)
        frames[count - 1] = link_step(link, lane, last, older, frames[count - 1]);
    UNROLLED for (int s = 0; s <= LINK_SECTIONS; s++) {
        store(link->past[s][odd] + lane, last[s]);
        store(link->past[s][!odd] + lane, older[s]);
    }
}

static void chirp(Row *rows, int signals, ChirpLink *links, int link_count, int count) {
    for (int lane = 0; lane < signals; lane += LANES) {
        const float *from[LANES];
        Vec frames[TICK];
        Row spare[LANES], *to = lane + LANES <= signals ? rows + lane : spare;
        for (int i = 0; i < LANES; i++)
            from[i] = lane + i < signals ? rows[lane + i].at : RESTING;
        for (int n = 0; n < count; n += 4)
            load_frames(frames + n, from, n);
        for (int k = 0; k < link_count; k++)
            link_run(&links[k], lane, frames, count);
        for (int n = 0; n < count; n += TILE)
            store_frames(to, n, frames + n);
        for (int i = lane; to == spare && i < signals; i++)
            copy_row(rows[i].at, spare[i - lane].at);
    }
}
