#include "dsp/parts/run.h"

#include "dsp/base/numeric.h"

#include <string.h>

void run_blend(const Run *run, Row *now, const Row *leaving, int signals) {
    for (int i = 0; run->fade && i < signals; i++)
        run->kernels->blend(now[i].at, leaving[i].at, run->fade, run->count);
}

void run_write(const Run *run, Ring *rings, Row *const spares[2], const int used[2]) {
    int now = run->now, count = used[now];
    if (run->fade) {
        count = max_int(used[0], used[1]);
        for (int plan = 0; plan < 2; plan++)
            for (int i = used[plan]; i < count; i++)
                spares[plan][i] = SILENCE;
        run_blend(run, spares[now], spares[!now], count);
    }
    run->kernels->write(rings, run->fade ? (const float *)spares[now] : NULL, count, run->count);
}

void run_write_if(const Run *run, Ring *rings, const float *rows, int signals, bool now,
                  bool leaving) {
    if (run->fade && now && !leaving) {
        for (int i = 0; i < signals; i++) {
            memcpy(ring_head(&rings[i]), rows + (size_t)i * TICK, sizeof(Row));
            run->kernels->blend(ring_head(&rings[i]), SILENCE.at, run->fade, run->count);
        }
        rows = NULL;
    }
    if (now || (run->fade && leaving))
        run->kernels->write(rings, rows, signals, run->count);
}
