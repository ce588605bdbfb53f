#include "dsp/reverbs/fdn/microphones.h"

#include "dsp/base/numeric.h"

PairDesign microphones_pair(const MicrophoneSettings *settings, const float tone_db[OCTAVES],
                            int pair) {
    PairDesign design;
    for (int b = 0; b < OCTAVES; b++) {
        for (int s = 0; s < 2; s++)
            design.db[s][b] =
                tone_db[b] +
                (settings->count ? settings->db[(2 * pair + s) % settings->count][b] : 0);
        design.coherence[b] = settings->pairs ? settings->coherence[pair % settings->pairs][b] : 0;
    }
    return design;
}

static bool are_same(const PairDesign *a, const PairDesign *b) {
    bool same = true;
    for (int i = 0; i < OCTAVES; i++)
        same &= a->db[0][i] == b->db[0][i] && a->db[1][i] == b->db[1][i] &&
                a->coherence[i] == b->coherence[i];
    return same;
}

/* The higher orders of AmbiX take after the first order's last two. */
static int model_of(int out, int models, const Layout *layout) {
    return layout->ambi && out >= models ? models - 2 + out % 2 : out % models;
}

void microphones_prepare(Microphones *microphones, const Microphones *previous,
                         const MicrophoneSettings *settings, const float tone_db[OCTAVES],
                         const Layout *layout, Update *update) {
    int outs = microphones_serve(settings, layout) ? layout->outs : 0;
    int models = settings->count > 2 || settings->pairs > 1 ? MAX_MICROPHONES : 2;
    microphones->fitted = min_int(models, outs);
    for (int m = 0; m < microphones->fitted; m++) {
        PairDesign *design = &microphones->designs[m / 2];
        *design = microphones_pair(settings, tone_db, m / 2);
        microphones->voicings[m] =
            m < previous->fitted && are_same(design, &previous->designs[m / 2])
                ? previous->voicings[m]
                : voicing_fit(design, m % 2, update->rate);
    }
    balance_begin(&microphones->balance);
    for (int c = 0; c < outs / 2 * 2; c++)
        balance_add(&microphones->balance, &microphones->voicings[model_of(c, models, layout)], c,
                    c);
    if (outs % 2) {
        PairDesign alone = microphones->designs[model_of(outs - 1, models, layout) / 2];
        for (int b = 0; b < OCTAVES; b++)
            alone.coherence[b] = 0;
        Voicing voicing = voicing_fit(&alone, 0, update->rate);
        balance_add(&microphones->balance, &voicing, outs - 1, outs - 1);
    }
    balance_finish(&microphones->balance, &previous->balance, update);
}
