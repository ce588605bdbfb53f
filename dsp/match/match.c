/* The order of a match's steps. */
#include "dsp/match/match.h"

#include "dsp/base/numeric.h"
#include "dsp/match/bridge.h"
#include "dsp/match/correction.h"
#include "dsp/match/tuning.h"

/* These bound the time that a match takes. A long room gets fewer trials. */
enum { MAX_TRIALS = 10, MIN_TRIALS = 5 };
static const double MAX_TRIAL_SECONDS = 30, TRIAL_SECONDS_IN_ALL = 80;

bool match_init(Match *match, Arena *arena) { return trial_init(&match->trial, arena); }
void match_release(Match *match) { trial_release(&match->trial); }

static void enter(Match *match, MatchPhase phase) {
    match->phase = phase;
    match->at = 0;
}

static void begin(Match *match, double transition, int seed) {
    match->transition = transition;
    match->trial.seed = seed;
    match->best_cost = match->best_worst = INFINITY;
    match->trials = match->fit.turn = 0;
    match->fit.random = random_start((uint32_t)seed, 0);
    enter(match, MATCH_READING);
}

void match_begin(Match *match, const Recording *recordings, int channels, int start, int end) {
    (void)channels;
    target_begin(&match->target, &recordings[0], start, end);
    begin(match, 0, 0);
}

void match_begin_tail(Match *match, const Recording *recording, double transition_seconds,
                      int seed) {
    target_begin_whole(&match->target, recording);
    begin(match, transition_seconds, seed);
}

/* The room borrows an envelope, which the trial does not need yet. */
static void read_room(Match *match) {
    Envelope *envelope = &match->trial.envelopes[0];
    if (target_step(&match->target, envelope))
        return;
    study_begin(&match->study, envelope, match->transition, target_gap_seconds(&match->target));
    enter(match, MATCH_STUDYING);
}

static void study_room(Match *match) {
    if (study_step(&match->study, &match->fit))
        return;
    match->best = match->tried = match->study.first_guess;
    match->trial.level_seconds =
        match->transition > 0 ? match->study.profile.seconds[OCTAVE_1K] : 0;
    enter(match, match->study.has_decay ? MATCH_PROBING : MATCH_FAILED);
}

/* The head, and then 60 dB of the slowest decay. */
static double trial_seconds(const Match *match) {
    double longest = 0;
    for (int b = 0; b < OCTAVES; b++)
        longest = at_least(longest, match->study.profile.seconds[b]);
    return at_most((double)HEAD_SAMPLES / FIT_RATE + longest, MAX_TRIAL_SECONDS);
}

/* One tap alone, with the tail held back. */
static void probe(Match *match) {
    if (match->at++ == 0) {
        MatchSettings alone = match->tried;
        alone.line_delay_ms = FDN_LINE_DELAY_MS;
        alone.sides[0] = (FittedTaps){{{0, 1}}};
        trial_begin(&match->trial, &alone);
    }
    trial_play_wave(&match->trial, &match->fit);
    if (match->trial.played >= DECIMATION * WAVE_SAMPLES)
        enter(match, MATCH_PLAYING);
}

static void play(Match *match) {
    if (match->at++ == 0)
        trial_begin(&match->trial, &match->tried);
    trial_play_heads(&match->trial, &match->fit);
    if (match->trial.played >= TRIAL_RATE * trial_seconds(match))
        enter(match, MATCH_MEASURING);
}

static void measure(Match *match) {
    trial_measure(&match->trial, &match->fit, match->at % SIDES, match->at / SIDES);
    if (++match->at == SIDES * OCTAVES)
        enter(match, MATCH_JUDGING);
}

static void try_taps(Match *match) {
    for (int s = 0; s < SIDES; s++)
        match->tried.sides[s] = match->fit.sides[s];
    enter(match, MATCH_PROBING);
}

static void judge(Match *match) {
    for (int s = 0; s < SIDES; s++) {
        if (!profile_fill_gaps(&match->trial.profiles[s])) {
            enter(match, MATCH_FOUND);
            return;
        }
    }
    MatchSettings tried = match->tried;
    match->trials++;
    double worst, cost = early_fit_begin(&match->fit, &worst);
    cost += correct_by_profiles(&match->tried, &match->study.profile, match->trial.profiles,
                                match->trials > 1 ? &match->fit : NULL);
    if (cost < match->best_cost) {
        match->best_cost = cost;
        match->best_worst = worst;
        match->best = tried;
    }
    bool is_late = match->trials * trial_seconds(match) > TRIAL_SECONDS_IN_ALL;
    if (match->trials == MAX_TRIALS || (is_late && match->trials >= MIN_TRIALS)) {
        enter(match, MATCH_FOUND);
    } else if (match->trials == 1) {
        Echoes echoes = match->transition > 0 ? (Echoes){0} : echoes_find(&match->target.onset);
        bridge_build(&match->fit, &echoes);
        try_taps(match);
    } else {
        enter(match, MATCH_FITTING);
    }
}

static void fit_early(Match *match) {
    early_fit_step(&match->fit);
    /* Later trials have less to put right. */
    if (++match->at < (int)MATCH_TUNING.changes / match->trials)
        return;
    correct_by_slopes(&match->tried, &match->study.profile, &match->fit);
    try_taps(match);
}

bool match_step(Match *match) {
    static void (*const STEPS[MATCH_FOUND])(Match *) = {read_room, study_room, probe,    play,
                                                        measure,   judge,      fit_early};
    if (match->phase < MATCH_FOUND)
        STEPS[match->phase](match);
    return match->phase < MATCH_FOUND;
}
