#include "dsp/match/study.h"

#include "dsp/base/numeric.h"
#include "dsp/match/bridge.h"
#include "dsp/match/tuning.h"
#include "dsp/reverbs/fdn/fdn.h"

enum { CURVES = SIDES * OCTAVES, OUTLINES = SIDES * FITTED };
/* Of an octave that is too low to be judged to the one above it, either way. */
static const double MAX_BASS_RATIO = 1.5;
/* A whole match has the room's level from this time on, or from where it is that far down. */
static const double ANCHOR_SECONDS = 0.1, ANCHOR_DB = 20;
/* Reflections that come this soon keep their treble. */
static const double BRIGHT_SECONDS = 0.075;
/* What a dull tap loses at 8 kHz. Once the room has lost more there, a tap would stand out. */
static const double DULL_DB = 11;
/* The first bursts can follow a swell of this long by themselves. */
static const double SHAPED_SWELL_SECONDS = 0.03;
/* A tail's `decay` may be set far longer than the room's, and its lines stay as they are. */
static const double LEAST_TAIL_SECONDS = 1;

void study_begin(Study *study, const Target *target, const Ears *ears, int pair) {
    study->job = target->job;
    study->target = target;
    study->ears = ears;
    study->pair = pair;
    study->turn = 0;
    if (!target->is_lead)
        return;
    study->served = 0;
    study->bend = 1;
    study->joint = (Joint){.start = study->job->transition};
}

static void measure_decay(Study *study, int side, int band) {
    DecayCurve *curve = &study->curves[side][band];
    *curve = decay_curve_fit(&study->ears->sides[side], band);
    if (SIDES * study->pair + side == study->job->lead)
        study->whole_seconds[band] = profile_seconds(curve, 0);
    study->pairs[study->pair].sides[side].seconds[band] =
        is_for_tail(study->job) ? remainder_seconds(curve, study->joint)
                                : profile_seconds(curve, 0);
}

static bool serves(const Study *study, int side) {
    return has_bit(study->served, SIDES * study->pair + side);
}

static void choose_outputs(Study *study) {
    for (int out = SIDES * study->pair; out < SIDES * (study->pair + 1); out++)
        if (!study->job->may_leave || study_distance(study, out) < LIKE_DECAY)
            study->served |= study->job->wanted & (uint64_t)1 << out;
}

/* The mean of the sides that it serves. */
static bool settle_decay(Study *study) {
    const Profile *sides = study->pairs[study->pair].sides;
    double *seconds = study->seconds;
    study->known_octaves = 0;
    for (int b = 0; b < OCTAVES; b++) {
        double left = serves(study, 0) ? sides[0].seconds[b] : 0;
        double right = serves(study, 1) ? sides[1].seconds[b] : 0;
        seconds[b] = left > 0 && right > 0 ? sqrt(left * right) : left + right;
        study->known_octaves += b >= FIRST_JUDGED && b <= LAST_JUDGED && seconds[b] > 0;
    }
    if (!profile_fill_times(seconds))
        return false;
    for (int b = FIRST_JUDGED - 1; b >= 0; b--)
        seconds[b] =
            clamp(seconds[b], seconds[b + 1] / MAX_BASS_RATIO, seconds[b + 1] * MAX_BASS_RATIO);
    for (int b = 0; b < OCTAVES; b++)
        if (b < FIRST_JUDGED || study->whole_seconds[b] == 0)
            study->whole_seconds[b] = seconds[b];
    return true;
}

static double longest_of(const Study *study, int first, int last) {
    double longest = 0;
    for (int b = first; b <= last; b++)
        longest = at_least(longest, study->seconds[b]);
    return longest;
}

static void lay_out(Study *study, EarlyFit *fit) {
    const MatchJob *job = study->job;
    bool is_tail = is_for_tail(job);
    double middle = longest_of(study, OCTAVE_1K - 2, OCTAVE_1K + 1);
    MatchSettings *guess = &study->first_guess;
    *guess = (MatchSettings){
        job->size > 0
            ? job->size
            : match_settings_size(at_least(middle, is_tail * LEAST_TAIL_SECONDS), job->lines),
        .seed = job->seed, .first_tapped = SIDES * study->pair, .dull_from = 1};
    StaggeredOnset onset = match_settings_onset(guess, job->lines);
    double start = at_least(job->transition, onset.start);
    study->joint = is_tail ? (Joint){start - onset.start, start, onset.rise} : (Joint){0};
    study->late_seconds = target_late_seconds(study->target) - study->joint.predelay;
    for (int b = 0; b < OCTAVES; b++) {
        guess->seconds[b] = study->seconds[b];
        study->anchors[b] =
            is_tail ? 0 : at_most(ANCHOR_SECONDS, study->seconds[b] * ANCHOR_DB / 60);
    }
    /* The grid reaches 48 dB down the slowest decay, well past the end of T30. */
    grid_span(&fit->grid, 0.2 + 0.8 * longest_of(study, FIRST_JUDGED, LAST_JUDGED),
              target_gap_seconds(study->target));
    double dulling = 60 / study->seconds[LAST_JUDGED] - 60 / study->seconds[OCTAVE_1K];
    double bright_ms = at_least(1000 * DULL_DB / at_least(dulling, 1), 2000 * BRIGHT_SECONDS);
    fit->reach = ms_to_samples(at_most(match_settings_reach_ms(guess), bright_ms), FIT_RATE);
    fit->first = is_tail ? max_int((int)(onset.start * FIT_RATE), 1) : 0;
    fit->taps = is_tail ? TAIL_TAPS : FITTED_TAPS;
    fit->pass = onset.pass;
    guess->feeds.count = min_int(job->lines, MAX_BURSTS);
    fit->tail_start = onset.start + onset.rise / 2;
    fit->is_mixed = study->target->pair[0] != study->target->pair[1];
    for (int s = 0; s < SIDES; s++)
        fit->is_judged[s] = serves(study, s);
}

/* An octave with no decay to measure takes after its neighbours, unless it holds less than that. */
static void measure_levels(Study *study, int side) {
    const Envelope *envelope = &study->ears->sides[side];
    Profile *profile = &study->pairs[study->pair].sides[side];
    double bin = envelope_bin_seconds(envelope);
    for (int b = 0; b < OCTAVES; b++) {
        const DecayCurve *curve = &study->curves[side][b];
        profile->db[b] = ears_gain_db(envelope, b, curve->energy) +
                         (is_for_tail(study->job) ? remainder_db(curve, study->joint)
                                                  : decay_curve_level(curve, study->anchors[b]));
    }
    bool has_neighbours = profile_fill_gaps(profile->db, profile->seconds);
    for (int b = 0; b < OCTAVES; b++) {
        double from = study->joint.start + study->joint.rise / 2 + study->anchors[b];
        double held = envelope_total(envelope, b, (from + study->seconds[b] / 4) / bin) -
                      envelope_total(envelope, b, from / bin);
        if (!has_neighbours || (profile->seconds[b] == 0 && b < envelope->octaves))
            profile->db[b] = at_most(ears_gain_db(envelope, b, held),
                                     has_neighbours ? profile->db[b] : HUGE_VAL);
        profile->db[b] += 20 * log10(at_least(study->target->peak, 1e-30));
    }
}

static void measure_pair(Study *study) {
    PairProfile *pair = &study->pairs[study->pair];
    for (int s = 0; s < SIDES; s++)
        measure_levels(study, s);
    for (int b = 0; b < OCTAVES; b++) {
        bool is_alike = study->target->pair[0] != study->target->pair[1];
        pair->windows[b] =
            is_alike * min_int(ears_clear_windows(study->ears, &study->curves[0][b]),
                               ears_clear_windows(study->ears, &study->curves[1][b]));
        pair->coherence[b] = ears_coherence(study->ears, b, pair->windows[b]);
    }
}

static void outline_room(Study *study, EarlyFit *fit, int side, int fitted) {
    const double weights[FITTED] = {MATCH_TUNING.weight_125, MATCH_TUNING.weight_250, 1, 1,
                                    MATCH_TUNING.weight_2k,  MATCH_TUNING.weight_4k};
    int band = FIRST_FITTED + fitted;
    const DecayCurve *curve = &study->curves[side][band];
    FitTrack *track = &fit->octaves[fitted].sides[side];
    float parts[OUTLINE_POINTS];
    bool is_known = serves(study, side) && study->pairs[study->pair].sides[side].seconds[band] > 0;
    track->weight = is_known ? weights[fitted] : 0;
    track->spent_db = is_for_tail(study->job) ? remainder_db(curve, study->joint) : 0;
    if (is_for_tail(study->job))
        remainder_parts(parts, &fit->grid, curve, study->joint);
    else
        outline_parts(parts, &fit->grid, curve);
    outline_draw(&track->room, &fit->grid, parts, track->spent_db);
    track->knows_t30 = decay_curve_time(curve, -5, at_most(-35, track->spent_db - 25)) > 0;
    fit->octaves[fitted].rate = 2 * NEPERS_60_DB / study->seconds[band];
    if (side != study->job->lead % SIDES)
        return;
    double early = decay_curve_time(curve, -5, -15), late = decay_curve_time(curve, -25, -40);
    if (track->weight >= 1 && early > 0 && late > 0)
        study->bend *= sqrt(late / early);
    if (band == OCTAVE_1K && is_for_tail(study->job))
        decay_aim_read(&study->aim, curve, study->joint, (double)fit->reach / FIT_RATE);
}

/* The lines of a whole match start late if the room swells. */
static void place_tail(Study *study, EarlyFit *fit) {
    MatchSettings *guess = &study->first_guess;
    if (!is_for_tail(study->job)) {
        double delay = clamp(bridge_length(fit) - fit->tail_start - SHAPED_SWELL_SECONDS, 0,
                             FDN_LINE_DELAY_MS / 1000.0);
        guess->line_delay_ms = 1000 * delay;
        fit->tail_start += delay;
        guess->dull_from = (int)(FIT_RATE * at_least(BRIGHT_SECONDS, 1.3 * fit->tail_start));
    }
    fit->dull_from = guess->dull_from;
}

bool study_step(Study *study, EarlyFit *fit) {
    int turn = study->turn++;
    if (turn < CURVES) {
        measure_decay(study, turn % SIDES, turn / SIDES);
    } else if (turn == CURVES) {
        choose_outputs(study);
        if (study->target->is_lead && !(study->has_decay = settle_decay(study)))
            return false;
        if (study->target->is_lead)
            lay_out(study, fit);
        measure_pair(study);
        return study->target->is_lead;
    } else if (turn <= CURVES + OUTLINES) {
        outline_room(study, fit, (turn - CURVES - 1) % SIDES, (turn - CURVES - 1) / SIDES);
    } else {
        place_tail(study, fit);
        return false;
    }
    return true;
}
