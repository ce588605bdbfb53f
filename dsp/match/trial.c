#include "dsp/match/trial.h"

#include "dsp/base/numeric.h"
#include "dsp/control/arguments.h"
#include "dsp/control/controls.h"
#include "dsp/reverbs/reverbs.h"

bool trial_init(Trial *trial, Arena *arena, const Layout *layout) {
    const Word flags[] = {word_name("-in"),    word_number(layout->ins),
                          word_name("-out"),   word_number(layout->outs),
                          word_name("-lines"), word_number(layout->lines),
                          word_name("-max"),   word_number(layout->max_ms)};
    ears_init(&trial->ears, arena);
    balance_init(&trial->balance, arena, SIDES);
    trial->rows = arena_take(arena, (size_t)layout->outs, sizeof(Row));
    controls_create(&trial->controls, &FDN_OBJECT, (Words){flags, COUNT_OF(flags)}, NULL);
    EffectDesign design = controls_design(&trial->controls, layout->ins, TRIAL_RATE);
    trial->effect = arena->failed ? NULL : effect_create(&design);
    return trial->effect != NULL;
}

void trial_release(Trial *trial) { effect_destroy(trial->effect); }

static void obey(void *host, const char *selector, Words words) {
    controls_send(host, selector, words, NULL);
}

const FdnSettings *trial_set(Trial *trial, const MatchSettings *settings) {
    match_settings_send(settings, &(Sink){&trial->controls, obey});
    if (trial->is_tail)
        controls_send_text(&trial->controls, "levelcorrect 0, dcblock 0", NULL);
    return (const FdnSettings *)trial->controls.bytes;
}

void trial_voice(Trial *trial, const PairDesign *design, int side) {
    trial->voicings[side] = voicing_fit(design, side, TRIAL_RATE);
}

void trial_begin(Trial *trial, const MatchSettings *settings, int pair, double late_seconds) {
    trial_set(trial, settings);
    effect_notify(trial->effect, CHANGED_PRESET);
    effect_rewind(trial->effect);
    trial->played = 0;
    trial->pink_power = 1e-300;
    balance_begin(&trial->balance);
    for (int s = 0; s < SIDES; s++)
        balance_add(&trial->balance, &trial->voicings[s], SIDES * pair + s, s);
    balance_finish(&trial->balance, &trial->balance, &(Update){TRIAL_RATE, .fresh = true});
    ears_begin(&trial->ears, late_seconds, TRIAL_RATE);
}

void trial_play_tick(Trial *trial, Row out[SIDES]) {
    Row impulse = {{trial->played == 0}};
    float *rows[MAX_CHANNELS];
    for (int c = 0; c < trial->controls.layout.outs; c++)
        rows[c] = trial->rows[c].at;
    effect_process(trial->effect, (const float *[]){impulse.at}, rows, TICK);
    balance_run(&trial->balance, &(Block){trial->ears.sides->kernels, TICK}, trial->rows, out,
                false);
    trial->played += TICK;
}

static void keep_tick(const Trial *trial, const Keeping *keeping, int fitted, int side) {
    const Row *row = &trial->ears.sides[side].filtered[FIRST_FITTED + fitted];
    int at = (trial->played - TICK) / DECIMATION - keeping->skipped;
    for (int n = 0; n < TICK && at < keeping->length; n += DECIMATION, at++)
        if (at >= 0)
            keeping->starts[fitted][side][at] = row->at[n];
}

void trial_play(Trial *trial, const Keeping *keeping) {
    for (int i = 0; i < TRIAL_STEP / TICK; i++) {
        Row out[SIDES];
        trial_play_tick(trial, out);
        ears_add(&trial->ears, out, (const int[]){TICK, TICK});
        for (int k = 0; k < FITTED * SIDES; k++)
            keep_tick(trial, keeping, k / SIDES, k % SIDES);
    }
}

DecayCurve trial_measure(Trial *trial, int side, int band, double anchor, int windows) {
    const Envelope *envelope = &trial->ears.sides[side];
    DecayCurve curve = decay_curve_fit(envelope, band);
    trial->profile.sides[side].seconds[band] = profile_seconds(&curve, 0);
    double db = ears_gain_db(envelope, band, curve.energy);
    trial->profile.sides[side].db[band] = db + decay_curve_level(&curve, anchor);
    trial->pink_power += square(db_to_gain(db)) / (SIDES * OCTAVES);
    trial->profile.coherence[band] = ears_coherence(&trial->ears, band, windows);
    return curve;
}
