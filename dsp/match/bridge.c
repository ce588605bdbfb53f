#include "dsp/match/bridge.h"

#include "dsp/base/numeric.h"
#include "dsp/match/tuning.h"

enum { FIRST_MIDDLE = OCTAVE_1K - 1 - FIRST_FITTED, MIDDLES = 3 }; /* 500 Hz to 2 kHz */
/* The octave filters spread an echo over about this time: at 500 Hz it is 2.5 over their width. */
static const double RINGING_SECONDS = 0.007;

static double left_at(const EarlyFit *fit, const Outline *room, double seconds) {
    return square(db_to_gain(outline_db(room, &fit->grid, seconds)));
}

/* From here on the tail alone stands for the room. */
static double bridge_end(const EarlyFit *fit, const Outline *room) {
    int k = 1;
    while (k + 1 < OUTLINE_POINTS && room->db[k] > MATCH_TUNING.bridge_db)
        k++;
    return at_most(fit->grid.at[k], (double)fit->reach / FIT_RATE);
}

double bridge_length(const EarlyFit *fit) {
    double swell = 0, reach = (double)fit->reach / FIT_RATE;
    for (int i = 0; i < MIDDLES * SIDES; i++) {
        const FitTrack *track = &fit->octaves[FIRST_MIDDLE + i / SIDES].sides[i % SIDES];
        const Outline *room = &track->room;
        double end = bridge_end(fit, room);
        for (int k = 0; track->weight > 0 && fit->grid.at[k] < end; k++)
            swell = at_least(swell, fit->grid.at[k] + room->db[k] * room->t30 / 60);
    }
    /* Chosen margins: the taps get 8 to 20 ms even where the room does not swell, and the last
     * fifth of their reach overlaps the tail. */
    return at_most(MATCH_TUNING.bridge_stretch * swell + clamp(0.05 * reach, 0.008, 0.02),
                   0.8 * reach);
}

/* The room's energy in each burst's time over ours, in dB, where the two are equally loud after the
 * last burst that counts. Returns the weight that it has added them at. */
static double compare_bursts(const EarlyFit *fit, const FitTrack *track, const Echoes *echoes,
                             int count, double *db) {
    double step = fit->pass / count, weight = sqrt(track->weight);
    int last = 0;
    Outline ours;
    outline_draw(&ours, &fit->grid, track->parts, 0);
    while (last < count && outline_db(&track->room, &fit->grid, fit->tail_start + last * step) >
                               MATCH_TUNING.shaped_db)
        last++;
    double end = fit->tail_start + last * step;
    double scale = left_at(fit, &ours, end) / at_least(left_at(fit, &track->room, end), 1e-30);
    for (int k = 0; k < last; k++) {
        double from = k || !fit->first ? fit->tail_start + k * step : 0,
               to = fit->tail_start + (k + 1) * step;
        double room = left_at(fit, &track->room, from) - left_at(fit, &track->room, to);
        double own = left_at(fit, &ours, from) - left_at(fit, &ours, to);
        bool has_echo = echoes_between(echoes, 1000 * (from - RINGING_SECONDS), 1000 * to) >= 0;
        db[k] +=
            weight * 10 * log10(clamp(scale * room / at_least(own, 1e-30), 0.1, has_echo ? 1 : 10));
    }
    return weight;
}

/* A later burst is a smaller share of the sound in its time, so it has to move further. */
void bridge_shape(const EarlyFit *fit, const Echoes echoes[SIDES], Feeds *feeds) {
    static const double MIN_DB = -15, MAX_DB = 20;
    double db[MAX_BURSTS] = {0}, weights = 1e-9;
    for (int k = 0; k < FITTED * SIDES; k++) {
        const FitTrack *track = &fit->octaves[k / SIDES].sides[k % SIDES];
        weights += track->weight > 0
                       ? compare_bursts(fit, track, &echoes[k % SIDES], feeds->count, db)
                       : 0;
    }
    for (int k = 0; k < feeds->count; k++) {
        double share = 1 - 0.5 * k / feeds->count;
        feeds->db[k] = hundredths(clamp(feeds->db[k] + db[k] / weights / share, MIN_DB, MAX_DB));
    }
}

/* Before a time, as the squares of taps' gains: the room's energy, and how much of that the
 * response without taps lacks, if it is as loud as the room where the bridge ends. */
typedef struct {
    double all, lacking;
} Energies;

static Energies energies_before(const EarlyFit *fit, int side, double seconds, bool is_dull) {
    Energies sum = {0};
    double weights = 1e-9;
    for (const FitOctave *octave = fit->octaves; octave < fit->octaves + FITTED; octave++) {
        const FitTrack *track = &octave->sides[side];
        if (track->weight == 0)
            continue;
        Outline ours;
        outline_draw(&ours, &fit->grid, track->parts, 0);
        double end = at_least(bridge_end(fit, &track->room), fit->tail_start), wave = 1e-300;
        double until = at_most(seconds, end);
        double scale = left_at(fit, &ours, end) / at_least(left_at(fit, &track->room, end), 1e-9);
        for (int s = 0; s < SIDES; s++)
            for (int n = 0; fit->is_judged[s] && n < WAVE_SAMPLES; n++)
                wave += DECIMATION * square(track->waves[is_dull][s][n]);
        double unit = track->weight * ours.energy / wave;
        sum.all += unit * scale * (1 - left_at(fit, &track->room, seconds));
        sum.lacking += unit * (scale * (1 - left_at(fit, &track->room, until)) - 1 +
                               left_at(fit, &ours, until));
        weights += track->weight;
    }
    return (Energies){sum.all / weights, sum.lacking / weights};
}

/* The diffuser delays a tap's energy by this many samples. */
static double wave_delay(const EarlyFit *fit, int side) {
    double moment = 0, energy = 1e-300;
    for (int n = 0; n < WAVE_SAMPLES; n++) {
        double power = square(fit->octaves[FITTED - 1].sides[side].waves[0][side][n]);
        moment += n * power;
        energy += power;
    }
    return moment / energy;
}

/* A tap stays about its own stretch, or it would leave a hole; only a tail's few bright ones may go
 * anywhere among themselves. A dull one gives little more than is lacking there. */
static void set_bounds(FittedTap *tap, const EarlyFit *fit, double width, double energy) {
    bool is_dull = tap->at >= fit->dull_from;
    int room = (int)at_least(1.5 * width, RINGING_SECONDS * FIT_RATE);
    if (fit->first)
        room = is_dull ? (int)width : fit->reach;
    tap->earliest = max_int(tap->at - room, is_dull ? max_int(fit->dull_from, fit->first) : 0);
    tap->latest =
        min_int(tap->at + room, is_dull ? fit->reach : min_int(fit->dull_from - 1, fit->reach));
    double most = sqrt(1.5 * square(tap->gain) + MATCH_TUNING.late_share * at_least(energy, 0));
    tap->most = (float)(is_dull ? at_most(most, MAX_TAP_GAIN) : MAX_TAP_GAIN);
}

/* Each tap fills a stretch of time. One that holds an echo of the room takes its time and sign. */
void bridge_build(EarlyFit *fit, int side, const Echoes *echoes) {
    const Outline *middle = &fit->octaves[FIRST_MIDDLE + 1].sides[side].room;
    double end =
        at_most(FIT_RATE * at_least(bridge_end(fit, middle), 2 * fit->tail_start), fit->reach);
    double given = 0, passed = 0, from = fit->first, delay = wave_delay(fit, side);
    fit->sides[side] = (FittedTaps){0};
    for (int i = 0; i < fit->taps; i++) {
        bool marks_onset = !i && !fit->first;
        double way = pow((i + 1.0) / fit->taps, fit->first ? 1 : MATCH_TUNING.tap_spacing);
        double to = fit->first + (end - fit->first) * way;
        int echo = echoes_between(echoes, 1000 * (i ? from + delay : 0) / FIT_RATE,
                                  1000 * (to + delay) / FIT_RATE);
        double until = (to + delay) / FIT_RATE + (echo >= 0 ? RINGING_SECONDS : 0);
        double at = from + (to - from) * (0.5 + 0.5 * random_signed(&fit->random));
        float sign = random_signed(&fit->random);
        if (echo >= 0) {
            at = echoes->ms[echo] * FIT_RATE / 1000 - delay;
            sign = echoes->peak[echo];
        }
        FittedTap *tap = &fit->sides[side].at[i];
        *tap = (FittedTap){marks_onset ? 0 : clamp_int((int)at, fit->first, fit->reach)};
        /* Only a start for the fit: no tap is silent, so that moving it has an effect, and the
         * first is loud enough to mark the onset. An echo may later lose 5% of its gain. */
        Energies before = energies_before(fit, side, until, tap->at >= fit->dull_from);
        double own = at_least(before.all - passed, 0);
        double power = at_least(before.lacking - given, at_most(1e-4, 0.01 * own));
        double gain = clamp(sqrt(power), marks_onset ? 0.08 : 0, MAX_TAP_GAIN);
        tap->gain = copysignf((float)gain, sign);
        tap->least = echo >= 0 ? (float)(0.95 * gain) : 0;
        set_bounds(tap, fit, to - from, own);
        if (echo >= 0 || marks_onset)
            tap->earliest = tap->latest = tap->at;
        given += power;
        passed = before.all;
        from = to;
    }
}
