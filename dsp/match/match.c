/* The order of a match's steps. */
#include "dsp/match/match.h"

#include "dsp/base/numeric.h"
#include "dsp/match/bridge.h"
#include "dsp/match/correction.h"
#include "dsp/match/tuning.h"

/* These bound the time that a match takes. A long room gets fewer trials, and past third-order
 * AmbiX the outputs go untried. */
enum { MAX_TRIALS = 11, MIN_TRIALS = 7, FURTHER_TRIALS = 2, TRIED_PAIRS = 8 };
enum {
    SHAPING_TRIALS = 2
}; /* the first, after which only the bursts change; then the taps begin */
static const double MAX_TRIAL_SECONDS = 30, TRIAL_SECONDS_IN_ALL = 80;

bool match_init(Match *match, Arena *arena, const Layout *layout) {
    return trial_init(&match->trial, arena, layout);
}

void match_release(Match *match) { trial_release(&match->trial); }

static void enter(Match *match, MatchPhase phase) {
    match->phase = phase;
    match->at = 0;
}

static bool has_lead(const Match *match) { return match->pair == match->job.lead / SIDES; }

/* The lead's pair comes first, and then the others that have any of those outputs. False after the
 * last, which leaves the lead's in hand. */
static bool next_pair(Match *match, uint64_t outs) {
    int pair = has_lead(match) ? 0 : match->pair + 1, lead = match->job.lead / SIDES;
    while (pair < MAX_PAIRS && (pair == lead || !(outs >> SIDES * pair & 3)))
        pair++;
    match->pair = pair < MAX_PAIRS ? pair : lead;
    return pair < MAX_PAIRS;
}

static void begin_reading(Match *match) {
    target_begin(&match->target, &match->job, match->pair);
    enter(match, MATCH_READING);
}

void match_begin_job(Match *match, const MatchJob *job) {
    match->job = *job;
    match->job.lines = match->trial.controls.layout.lines;
    match->trial.is_tail = is_for_tail(job);
    match->best_cost = match->best_worst = INFINITY;
    match->trials = match->fit.turn = 0;
    match->fit.random = random_start((uint32_t)job->seed, 0);
    match->pair = job->lead / SIDES;
    begin_reading(match);
}

void match_begin(Match *match, const Recording *recordings, int channels, int start) {
    MatchJob job = {.outs = channels > SIDES ? MAX_MICROPHONES : SIDES, .start = start};
    job.wanted = ((uint64_t)1 << job.outs) - 1;
    for (int out = 0; out < job.outs; out++)
        job.recordings[out] = &recordings[min_int(out, channels - 1)];
    match->channels = channels;
    match_begin_job(match, &job);
}

/* The room borrows the ears, which the trial does not need yet. */
static void read_room(Match *match) {
    if (target_step(&match->target, &match->trial.ears))
        return;
    /* A side that repeats the other needs echoes of its own, or the two would be alike. */
    for (int s = 0; has_lead(match) && s < SIDES; s++)
        match->echoes[s] =
            is_for_tail(&match->job) || (s && match->target.pair[0] == match->target.pair[1])
                ? (Echoes){0}
                : echoes_find(&match->target.onsets[s]);
    study_begin(&match->study, &match->target, &match->trial.ears, match->pair);
    enter(match, MATCH_STUDYING);
}

static void study_room(Match *match) {
    if (study_step(&match->study, &match->fit))
        return;
    if (!match->study.has_decay) {
        enter(match, MATCH_FAILED);
    } else if (next_pair(match, match->job.wanted)) {
        begin_reading(match);
    } else {
        match->tried = match->study.first_guess;
        match->tried.pair =
            design_like(&match->study.pairs[match->pair], &(PairDesign){0}, &(PairProfile){0});
        match->best = match->tried;
        enter(match, MATCH_VOICING);
    }
}

static void voice(Match *match) {
    trial_voice(&match->trial, has_lead(match) ? &match->tried.pair : &match->pairs[match->pair],
                match->at);
    if (++match->at == SIDES)
        enter(match,
              has_lead(match) && match->trials >= SHAPING_TRIALS ? MATCH_PROBING : MATCH_PLAYING);
}

/* One tap alone, with the tail held back: bright and dull, on each side. It lies a sample late,
 * since none at 0 is dull. */
static void probe(Match *match) {
    enum { STEPS = (DECIMATION * (WAVE_SAMPLES + 1) - 1) / TRIAL_STEP + 1 };
    int side = match->at / STEPS % SIDES, is_dull = match->at / STEPS / SIDES;
    if (match->at % STEPS == 0) {
        MatchSettings alone = match->study.first_guess;
        alone.line_delay_ms = FDN_LINE_DELAY_MS;
        alone.dull_from = 2 - is_dull;
        alone.sides[side] = (FittedTaps){{{1, 1}}};
        trial_begin(&match->trial, &alone, match->pair, 0);
    }
    Keeping waves = {.skipped = 1, .length = WAVE_SAMPLES};
    for (int k = 0; k < FITTED * SIDES; k++)
        waves.starts[k / SIDES][k % SIDES] =
            match->fit.octaves[k / SIDES].sides[k % SIDES].waves[is_dull][side];
    trial_play(&match->trial, &waves);
    if (++match->at == 2 * SIDES * STEPS)
        enter(match, MATCH_PLAYING);
}

/* The head, and then 60 dB of the slowest decay; for levels alone, 30. */
static double trial_seconds(const Match *match) {
    double longest = 0;
    for (int b = 0; b < OCTAVES; b++)
        longest = at_least(longest, match->study.seconds[b]);
    return at_most((double)HEAD_SAMPLES / FIT_RATE + longest / (has_lead(match) ? 1 : 2),
                   MAX_TRIAL_SECONDS);
}

static void play(Match *match) {
    if (match->at++ == 0) {
        trial_begin(&match->trial, &match->tried, match->pair, match->study.late_seconds);
        return;
    }
    Keeping heads = {.length = HEAD_SAMPLES};
    for (int k = 0; k < FITTED * SIDES; k++)
        heads.starts[k / SIDES][k % SIDES] = match->fit.octaves[k / SIDES].sides[k % SIDES].head;
    trial_play(&match->trial, &heads);
    if (match->trial.played >= TRIAL_RATE * trial_seconds(match))
        enter(match, MATCH_MEASURING);
}

static void measure(Match *match) {
    int side = match->at % SIDES, band = match->at / SIDES;
    DecayCurve curve = trial_measure(&match->trial, side, band, match->study.anchors[band],
                                     match->study.pairs[match->pair].windows[band]);
    if (band >= FIRST_FITTED && band < FIRST_FITTED + FITTED)
        outline_parts(match->fit.octaves[band - FIRST_FITTED].sides[side].parts, &match->fit.grid,
                      &curve);
    if (++match->at == SIDES * OCTAVES)
        enter(match, MATCH_JUDGING);
}

static void try_taps(Match *match) {
    for (int s = 0; s < SIDES; s++)
        if (match->fit.is_judged[s])
            match->tried.sides[s] = match->fit.sides[s];
    enter(match, MATCH_VOICING);
}

static void take_next_pair(Match *match) {
    const PairProfile *rooms = match->study.pairs;
    match->trials = 0;
    while (next_pair(match, match->study.served)) {
        match->pairs[match->pair] =
            design_like(&rooms[match->pair], &match->best.pair, &rooms[match->job.lead / SIDES]);
        if (match->pair < TRIED_PAIRS) {
            enter(match, MATCH_VOICING);
            return;
        }
    }
    enter(match, MATCH_FOUND);
}

static void judge_further_pair(Match *match) {
    correct_pair(&match->pairs[match->pair], &match->study.pairs[match->pair],
                 &match->trial.profile, match->fit.is_judged, 1);
    if (++match->trials < FURTHER_TRIALS)
        enter(match, MATCH_VOICING);
    else
        take_next_pair(match);
}

static void judge_lead(Match *match) {
    const PairProfile *ours = &match->trial.profile;
    MatchSettings tried = match->tried;
    bool is_first = ++match->trials == 1;
    double worst, cost = early_fit_begin(&match->fit, &worst);
    cost += correct_pair(&match->tried.pair, &match->study.pairs[match->pair], ours,
                         match->fit.is_judged, is_first ? 1 : MATCH_TUNING.level_step);
    cost += correct_decay(&match->tried, &match->study, ours, &match->fit,
                          match->trials <= SHAPING_TRIALS + 1);
    /* A whole match needs its taps, to start on time. */
    if (cost < match->best_cost &&
        (is_for_tail(&match->job) || match->trials > SHAPING_TRIALS + 1)) {
        match->best_cost = cost;
        match->best_worst = worst;
        match->best_pink_db = 10 * log10(match->trial.pink_power);
        match->best = tried;
    }
    bool is_late = match->trials * trial_seconds(match) > TRIAL_SECONDS_IN_ALL;
    if (match->trials == MAX_TRIALS || (is_late && match->trials >= MIN_TRIALS)) {
        match->best.taps_others = !is_for_tail(&match->job);
        match->tried = match->best;
        match->pairs[match->pair] = match->best.pair;
        take_next_pair(match);
    } else {
        enter(match, MATCH_FITTING);
    }
}

static void judge(Match *match) { (has_lead(match) ? judge_lead : judge_further_pair)(match); }

static void fit_early(Match *match) {
    int turn = match->at++;
    if (match->trials <= SHAPING_TRIALS) {
        bridge_shape(&match->fit, match->echoes, &match->tried.feeds);
        enter(match, MATCH_VOICING);
        return;
    }
    if (match->trials == SHAPING_TRIALS + 1) {
        if (match->fit.is_judged[turn])
            bridge_build(&match->fit, turn, &match->echoes[turn]);
        if (match->at == SIDES)
            try_taps(match);
        return;
    }
    early_fit_step(&match->fit);
    /* Later trials have less to put right. */
    if (match->at < (int)MATCH_TUNING.changes / (match->trials - SHAPING_TRIALS))
        return;
    correct_by_slopes(&match->tried, &match->study, &match->fit);
    try_taps(match);
}

bool match_step(Match *match) {
    static void (*const STEPS[MATCH_FOUND])(Match *) = {read_room, study_room, voice, probe,
                                                        play,      measure,    judge, fit_early};
    if (match->phase < MATCH_FOUND)
        STEPS[match->phase](match);
    return match->phase < MATCH_FOUND;
}
