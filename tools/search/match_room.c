/* For match_tuning.py: matches the room on its input, and writes as much of the response that the
 * match's fdn~ then has. Both are floats at 48 kHz; the second is a tick of each side in turn. */
#include "dsp/match/match.h"

#include <stdio.h>
#include <string.h>

enum { MAX_SAMPLES = 20 * TRIAL_RATE };

static void read_room(void *samples, int first, int count, float *to) {
    memcpy(to, (const float *)samples + first, (size_t)count * sizeof *to);
}

int main(void) {
    static float samples[MAX_SAMPLES];
    static Match match;
    Arena arena = {0};
    int length = (int)fread(samples, sizeof *samples, MAX_SAMPLES, stdin);
    if (!length || !match_init(&match, &arena, &WHOLE_MATCH_LAYOUT))
        return 1;
    Recording room = {samples, read_room, length, TRIAL_RATE};
    match_begin(&match, &room, 1, 0);
    while (match_step(&match))
        continue;
    if (!match_found(&match))
        return 1;
    for (int s = 0; s < SIDES; s++)
        trial_voice(&match.trial, &match.best.pair, s);
    trial_begin(&match.trial, &match.best, 0, 0);
    while (match.trial.played < length) {
        Row out[SIDES];
        trial_play_tick(&match.trial, out);
        for (int s = 0; s < SIDES; s++)
            if (fwrite(out[s].at, sizeof(float), TICK, stdout) != TICK)
                return 1;
    }
    return 0;
}
