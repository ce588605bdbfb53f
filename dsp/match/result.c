/* What a finished match hands over. */
#include "dsp/base/numeric.h"
#include "dsp/match/match.h"

/* When the user is warned, as docs/match.md promises: under most of the seven octaves that are
 * judged; 1 JND past the worst that tests/objects/test_match.py allows; a slope that nearly halves.
 */
enum { MIN_OCTAVES = 4 };
static const double POOR_JND = 3, DOUBLE_SLOPE = 1.8;

void match_send(const Match *match, const Sink *sink) {
    Word predelay = word_number(hundredths(1000 * target_gap_seconds(&match->target)));
    match_settings_send(&match->best, sink);
    sink->message(sink->host, "predelay", (Words){&predelay, 1});
    match_levels_send(match->pairs, match->channels, -match->best_pink_db, sink);
}

void match_take_tail(Match *match, MatchedTail *tail) {
    tail->settings = *trial_set(&match->trial, &match->best);
    tail->settings.reverb.effect.predelay_ms = (float)(1000 * match->study.joint.predelay);
    for (int b = 0; b < OCTAVES; b++)
        tail->seconds[b] = match->study.whole_seconds[b];
    tail->start = match->study.joint.start - match->study.joint.predelay;
    tail->aim = match->study.aim;
    tail->aim.seconds = tail->settings.reverb.decay.seconds;
}

/* A response that is loudest at its end was reversed, or is none. */
double match_direct_seconds(const Match *match) {
    const Target *target = &match->target;
    bool has_one = match->study.has_decay ||
                   target->peak_at < 0.75 * max_int(target->ends[0], target->ends[1]);
    return has_one ? target->onset / target->pair[0]->rate : 0;
}

bool match_is_poor(const Match *match, Text *why) {
    if (match->study.known_octaves < MIN_OCTAVES)
        text_add(why, "only %d of the octaves from 125 Hz to 8 kHz can be measured",
                 match->study.known_octaves);
    else if (match->study.bend > DOUBLE_SLOPE)
        text_add(why, "the decay has a double slope, and ends %.1f times as slow as it starts",
                 match->study.bend);
    else if (study_distance(&match->study, 1) > 2 * LIKE_DECAY)
        text_add(why, "the first two channels decay at different rates, and get their mean");
    else if (match->best_worst > POOR_JND)
        text_add(why, "decay or clarity stays over 3 just-noticeable differences off");
    else
        return false;
    return true;
}
