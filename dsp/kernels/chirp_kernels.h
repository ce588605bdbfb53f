/* Chains of allpasses, in vectors across the signals. */
#pragma once

#include "dsp/kernels/filter_kernels.h"

INLINE void link_run(ChirpLink *link, int lane, Vec *frames, int count) {
    Vec step[LINK_SECTIONS], added[LINK_SECTIONS];
    Vec last = load(link->past[0] + lane), older = load(link->past[1] + lane);
    UNROLLED for (int s = 0; s < LINK_SECTIONS; s++) {
        step[s] = load(link->step[s] + lane);
        added[s] = load(link->added[s] + lane);
    }
    for (int n = 0; n < count; n++) {
        Vec x = frames[n], rise = x - older; /* over two samples */
        older = last;
        last = x;
        UNROLLED for (int s = 0; s < LINK_SECTIONS; s++) {
            rise += step[s];
            step[s] = (step[s] - *(const AlignedVec *)(link->tune[s] + lane) * added[s]) -
                      *(const AlignedVec *)(link->width[s] + lane) * rise;
            rise += step[s];
            added[s] += step[s];
            x += added[s];
        }
        frames[n] = x;
    }
    store(link->past[0] + lane, last);
    store(link->past[1] + lane, older);
    UNROLLED for (int s = 0; s < LINK_SECTIONS; s++) {
        store(link->step[s] + lane, step[s]);
        store(link->added[s] + lane, added[s]);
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
