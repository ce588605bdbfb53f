#include "dsp/match/early_fit.h"

#include "dsp/base/numeric.h"
#include "dsp/match/tuning.h"

#include <string.h>

/* It has no factor in common with the counts of sides and taps, so each tap gets its turns. */
enum { SLOPE_EVERY = 9 };
/* Under this share of the strongest tap, the first would not count as the onset: it is 6 dB over
 * the limit that PEAK_OVER_ONSET sets. */
static const double ONSET_SHARE = 0.2;
/* The tail's peaks can hide the onset too. This is a rough guess at them, as a tap's gain. */
static const double TAIL_TAP_GAIN = 0.3;
/* Squared JND. Many changes gain next to nothing. If those counted, rounding would decide on some,
 * and each processor would find other taps. */
static const double MIN_PROGRESS = 0.01;

static Misfit misfit_of(const EarlyFit *fit, const FitOctave *octave, int side,
                        const float *parts) {
    const FitTrack *track = &octave->sides[side];
    float faded[OUTLINE_POINTS];
    for (int k = 0; k < OUTLINE_POINTS; k++)
        faded[k] = parts[k] * octave->fading[k];
    Outline ours;
    outline_draw(&ours, &fit->grid, faded, track->spent_db);
    Misfit misfit = outline_misfit(&ours, &track->room);
    /* Where noise hides T30, the room's curve ends in an estimate. */
    misfit.t30 *= track->knows_t30 ? 1 : MATCH_TUNING.hidden_t30;
    return misfit;
}

static double cost_of(const EarlyFit *fit, const FitOctave *octave, int side, const float *parts) {
    double weight = octave->sides[side].weight;
    if (weight == 0)
        return 0;
    Misfit off = misfit_of(fit, octave, side, parts);
    double early = square(off.edt) + square(off.centre_time) + square(off.clarity[0]) +
                   square(off.clarity[1]) + MATCH_TUNING.weight_c50 * square(off.clarity[2]) +
                   MATCH_TUNING.weight_shape * off.shape;
    return weight * early + (MATCH_TUNING.weight_t30 + weight) * square(off.t30);
}

static void set_fading(const EarlyFit *fit, FitOctave *octave, double faster) {
    octave->faster = faster;
    for (int k = 0; k < OUTLINE_POINTS; k++)
        octave->fading[k] = expf((float)(-faster * at_least(fit->grid.at[k] - fit->tail_start, 0)));
}

static double judge(const EarlyFit *fit, FitOctave *octave) {
    for (int s = 0; s < SIDES; s++)
        octave->sides[s].cost = cost_of(fit, octave, s, octave->sides[s].parts);
    return octave->sides[0].cost + octave->sides[1].cost;
}

double early_fit_begin(EarlyFit *fit, double *worst) {
    double cost = 0;
    *worst = 0;
    for (FitOctave *octave = fit->octaves; octave < fit->octaves + FITTED; octave++) {
        set_fading(fit, octave, 0);
        cost += judge(fit, octave);
        for (int s = 0; s < SIDES; s++) {
            if (octave->sides[s].weight < 1)
                continue;
            Misfit misfit = misfit_of(fit, octave, s, octave->sides[s].parts);
            *worst = at_least(*worst, misfit_worst(&misfit));
        }
    }
    return cost;
}

static void try_slope(EarlyFit *fit, FitOctave *octave) {
    double was = octave->faster, before = judge(fit, octave);
    double share = was / octave->rate + MATCH_TUNING.slope_step * random_signed(&fit->random);
    set_fading(fit, octave,
               octave->rate * clamp(share, -MATCH_TUNING.max_slope, MATCH_TUNING.max_slope));
    if (judge(fit, octave) < before - MIN_PROGRESS)
        return;
    set_fading(fit, octave, was);
    judge(fit, octave);
}

static void add_wave(float *restrict to, const float *restrict wave, float gain) {
    for (int n = 0; n < WAVE_SAMPLES; n++)
        to[n] += gain * wave[n];
}

static void replace_wave(float *head, const float *wave, FittedTap old, FittedTap new) {
    add_wave(head + old.at, wave, -old.gain);
    add_wave(head + new.at, wave, new.gain);
}

/* What the parts would be with one tap in place of another. */
static void parts_after(EarlyFit *fit, const FitTrack *track, const float *wave, FittedTap old,
                        FittedTap new, float *parts) {
    int first = min_int(old.at, new.at), end = max_int(old.at, new.at) + WAVE_SAMPLES;
    float *gained = fit->spare;
    memset(gained + first, 0, (size_t)(end - first) * sizeof *gained);
    replace_wave(gained, wave, old, new);
    for (int n = first; n < end; n++)
        gained[n] *= gained[n] + 2 * track->head[n];
    memcpy(parts, track->parts, sizeof track->parts);
    for (int k = 0, n = first; k + 1 < OUTLINE_POINTS && n < end; k++) {
        float sum = 0;
        for (int stop = min_int((int)(fit->grid.at[k + 1] * FIT_RATE), end); n < stop; n++)
            sum += gained[n];
        parts[k] = max_float(parts[k] + DECIMATION * sum, 0);
    }
}

static FittedTap vary(EarlyFit *fit, const FittedTaps *taps, int index) {
    double power = 0, strongest = TAIL_TAP_GAIN;
    for (int i = 1; i < fit->taps; i++) {
        power += square(taps->at[i].gain) / fit->taps;
        strongest = at_least(strongest, fabsf(taps->at[i].gain));
    }
    FittedTap tap = taps->at[index];
    double chance = random_signed(&fit->random), step = random_signed(&fit->random);
    step *= fabs(step);
    double move = chance > 0.8 ? MATCH_TUNING.far_move : MATCH_TUNING.near_move,
           share = MATCH_TUNING.gain_step;
    /* Three changes in ten move a tap a little, one moves it far, and six change its gain. */
    if (tap.earliest < tap.latest && chance > 0.2)
        tap.at = clamp_int(tap.at + (int)lround(step * move), tap.earliest, tap.latest);
    else /* The 0.01 lets taps grow from silence. */
        tap.gain += (float)(step * at_most(share * fabsf(tap.gain) + share * sqrt(power) + 0.01,
                                           2 * tap.most));
    double least = at_least(tap.least, tap.latest ? 0 : ONSET_SHARE * strongest);
    tap.gain = copysignf((float)clamp(fabsf(tap.gain), least, tap.most), tap.gain);
    return tap;
}

static bool hears(const EarlyFit *fit, const FitTrack *track, int side, int tapped) {
    return track->weight > 0 && (fit->is_mixed || side == tapped);
}

static void try_tap(EarlyFit *fit, int tapped, int index) {
    FittedTap old = fit->sides[tapped].at[index], new = vary(fit, &fit->sides[tapped], index);
    bool is_dull = old.at >= fit->dull_from;
    float parts[FITTED * SIDES][OUTLINE_POINTS];
    double costs[FITTED * SIDES], rise = 0;
    for (int k = 0; k < FITTED * SIDES; k++) {
        const FitOctave *octave = &fit->octaves[k / SIDES];
        const FitTrack *track = &octave->sides[k % SIDES];
        if (!hears(fit, track, k % SIDES, tapped))
            continue;
        parts_after(fit, track, track->waves[is_dull][tapped], old, new, parts[k]);
        costs[k] = cost_of(fit, octave, k % SIDES, parts[k]);
        rise += costs[k] - track->cost;
    }
    if (!(rise < -MIN_PROGRESS))
        return;
    fit->sides[tapped].at[index] = new;
    for (int k = 0; k < FITTED * SIDES; k++) {
        FitTrack *track = &fit->octaves[k / SIDES].sides[k % SIDES];
        if (!hears(fit, track, k % SIDES, tapped))
            continue;
        replace_wave(track->head, track->waves[is_dull][tapped], old, new);
        memcpy(track->parts, parts[k], sizeof track->parts);
        track->cost = costs[k];
    }
}

void early_fit_step(EarlyFit *fit) {
    int turn = fit->turn++;
    FitOctave *octave = &fit->octaves[turn / SLOPE_EVERY % FITTED];
    if (turn % SLOPE_EVERY == 0 && fit_knows(octave))
        try_slope(fit, octave);
    else if (fit->is_judged[turn % SIDES])
        try_tap(fit, turn % SIDES, turn / SIDES % fit->taps);
}
