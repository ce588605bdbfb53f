#include "dsp/space/speakers.h"

#include "dsp/base/numeric.h"

void speakers_arrange(Speakers *speakers, const float *azimuths, int count, bool smooth) {
    speakers->count = count;
    speakers->smooth = smooth;
    for (int speaker = 0; speaker < count; speaker++) {
        float azimuth = remainderf(azimuths[speaker], 360);
        int at = speaker;
        for (; at && speakers->azimuth[at - 1] > azimuth; at--) {
            speakers->azimuth[at] = speakers->azimuth[at - 1];
            speakers->clockwise[at] = speakers->clockwise[at - 1];
        }
        speakers->azimuth[at] = azimuth;
        speakers->clockwise[at] = speaker;
    }
}

Pan speakers_pan(const Speakers *speakers, float azimuth) {
    int count = speakers->count, next = 0;
    while (next < count && speakers->azimuth[next] <= azimuth)
        next++;
    float from = next ? speakers->azimuth[next - 1] : speakers->azimuth[count - 1] - 360;
    float to = next < count ? speakers->azimuth[next] : speakers->azimuth[0] + 360;
    float share = (azimuth - from) / max_float(to - from, 1e-6F);
    Pan pan = {{speakers->clockwise[(next ? next : count) - 1],
                speakers->clockwise[next < count ? next : 0]},
               {share < 0.5F, share >= 0.5F}};
    if (speakers->smooth) {
        pan.gain[0] = sinf((float)(PI / 2) * (1 - share));
        pan.gain[1] = sinf((float)(PI / 2) * share);
    }
    return pan;
}
