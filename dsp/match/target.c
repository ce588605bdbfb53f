#include "dsp/match/target.h"

#include "dsp/base/numeric.h"

enum { PIECE = 8 * TICK };
/* Microphones 2.5 m apart hear the direct sound within this time of each other. */
static const double DIRECT_SPREAD_MS = 7.5;
static const double LATE_SECONDS = 0.08; /* as in ISO 3382 */

static float magnitude(float sample) { return isfinite(sample) ? fabsf(sample) : 0; }

static int direct_sound_end(const Recording *recording, int start) {
    float samples[2 * PIECE], loudest = 0;
    int half = ms_to_samples(DIRECT_SOUND_MS, recording->rate), onset = 0;
    int count = min_int(min_int(ms_to_samples(DIRECT_SPREAD_MS, recording->rate) + half, 2 * PIECE),
                        recording->length - start);
    recording->read(recording->host, start, count, samples);
    for (int n = 0; n < count; n++)
        loudest = max_float(loudest, magnitude(samples[n]));
    while (onset < count && magnitude(samples[onset]) < loudest / PEAK_OVER_ONSET)
        onset++;
    int peak = onset;
    for (int n = onset; n < min_int(onset + half, count); n++)
        peak = magnitude(samples[n]) > magnitude(samples[peak]) ? n : peak;
    return min_int(start + peak + half, recording->length);
}

void target_begin(Target *target, const MatchJob *job, int pair) {
    bool is_lead = pair == job->lead / SIDES;
    int first = is_lead ? 0 : target->first, onset = target->onset;
    for (int s = 0; is_lead && !is_for_tail(job) && s < SIDES; s++)
        first = max_int(first, direct_sound_end(job->recordings[SIDES * pair + s], job->start));
    *target = (Target){job,  job->recordings + SIDES * pair, TARGET_SCANNING, is_lead, first, onset,
                       first};
}

double target_late_seconds(const Target *target) {
    return is_for_tail(target->job) ? target->job->transition
                                    : at_least(LATE_SECONDS - target_gap_seconds(target), 0);
}

static void begin_filtering(Target *target, Ears *ears) {
    target->at = target->first;
    target->phase = TARGET_FILTERING;
    ears_begin(ears, target_late_seconds(target), target->pair[0]->rate);
}

/* Silence at the end would hide a recording's noise. */
static void scan(Target *target, float samples[SIDES][PIECE], int count, Ears *ears) {
    for (int s = 0; s < SIDES; s++)
        for (int n = 0; n < count; n++) {
            float size = magnitude(samples[s][n]);
            target->ends[s] = size > 0 ? target->at + n + 1 : target->ends[s];
            target->peak_at = size > target->peak ? target->at + n : target->peak_at;
            target->peak = max_float(target->peak, size);
        }
    target->at += count;
    if (target->at < target->pair[0]->length)
        return;
    target->at = target->first;
    target->phase = TARGET_SEEKING;
    if (!target->is_lead)
        begin_filtering(target, ears);
}

static void seek(Target *target, float samples[SIDES][PIECE], int count, Ears *ears) {
    int n = 0;
    while (n < count && max_float(magnitude(samples[0][n]), magnitude(samples[1][n])) <
                            target->peak / PEAK_OVER_ONSET)
        n++;
    target->onset = target->at += n;
    if (n == count && target->at < target->pair[0]->length)
        return;
    if (!is_for_tail(target->job))
        target->first = target->onset;
    begin_filtering(target, ears);
}

static void filter(Target *target, float samples[SIDES][PIECE], int count, Ears *ears) {
    for (int end = target->at + count, done = 0; target->at < end; done += TICK) {
        Row rows[SIDES] = {SILENCE, SILENCE};
        int length = min_int(TICK, end - target->at), counts[SIDES];
        for (int s = 0; s < SIDES; s++) {
            counts[s] = clamp_int(target->ends[s] - target->at, 0, length);
            /* The bounds hold even if the recording is being written over. */
            for (int n = 0; n < counts[s]; n++)
                rows[s].at[n] = min_float(max_float(samples[s][done + n] / target->peak, -1), 1);
            onset_add(&target->onsets[s], rows[s].at, target->at - target->first, length,
                      target->pair[s]->rate);
        }
        ears_add(ears, rows, counts);
        target->at += length;
    }
}

bool target_step(Target *target, Ears *ears) {
    float samples[SIDES][PIECE];
    int count = min_int(PIECE, target->pair[0]->length - target->at);
    for (int s = 0; s < SIDES; s++)
        target->pair[s]->read(target->pair[s]->host, target->at, count, samples[s]);
    if (target->phase == TARGET_SCANNING)
        scan(target, samples, count, ears);
    else if (target->phase == TARGET_SEEKING)
        seek(target, samples, count, ears);
    else
        filter(target, samples, count, ears);
    return target->phase != TARGET_FILTERING ||
           target->at < max_int(target->ends[0], target->ends[1]);
}
