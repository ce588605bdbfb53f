#include "dsp/rooms/convolve/first_sound.h"

#include "dsp/base/numeric.h"
#include "dsp/measure/recording.h"

/* Of the peak. A sweep's distortion leaves echoes before the sound, which are fainter than the
 * first. The second counts only in the sound's own rise. */
static const float FAINTEST_SOUND = 0.01F, FAINTEST_RISE = 0.001F;
static const float OVER_NOISE = 4;
static const double RISE_MS = 1;

FirstSound first_sound_search(float peak, double end, double rate) {
    return (FirstSound){FINDING_ONSET, rate, 0, end, peak, peak / PEAK_OVER_ONSET};
}

void first_sound_hear(FirstSound *search, const float *samples, int first, int count,
                      double ratio) {
    for (int n = 0; n < count; n++) {
        double time = (first + n) / ratio;
        float size = fabsf(samples[n]);
        if (time >= search->time)
            return;
        if (search->pass == FINDING_NOISE) {
            int part = min_int((int)(NOISE_PARTS * time / search->time), NOISE_PARTS - 1);
            search->noise[part] = max_float(search->noise[part], size);
        } else if (size >= search->threshold && time >= search->from) {
            search->time = time;
        }
    }
}

bool first_sound_next_pass(FirstSound *search) {
    if (search->pass == FINDING_RISE)
        return false;
    if (search->pass == FINDING_NOISE) {
        for (int part = 0; part < NOISE_PARTS; part++)
            search->threshold = min_float(search->threshold, OVER_NOISE * search->noise[part]);
        search->threshold = max_float(search->threshold, FAINTEST_SOUND * search->peak);
    } else if (search->pass == FINDING_SOUND) {
        search->threshold = FAINTEST_RISE * search->peak;
        search->from = search->time - RISE_MS * search->rate / 1000;
    }
    search->pass++;
    return true;
}
