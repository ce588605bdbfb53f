#include "dsp/analysis/match.h"

#include "dsp/analysis/meter.h"
#include "dsp/base/numeric.h"
#include "dsp/control/arguments.h"
#include "dsp/control/controls.h"
#include "dsp/filters/octaves.h"
#include "dsp/objects/fdn/early.h"
#include "dsp/objects/objects.h"

enum {
    TRIAL_RATE = 48000,
    MOST_TRIALS = 10,
    ROWS_A_STEP = 4,
    TAPPED_CHANNELS = MAX_EARLY_TAPS / MOST_REFLECTIONS
};
/* Below these the octave filters ring for longer than a small room; above, few recordings reach. */
enum { FIRST_JUDGED = 2, LAST_JUDGED = 8 };
_Static_assert(3 * MAX_EARLY_TAPS <= METER_MOST_WORDS, "the taps must fit in a message");
static const double CLOSE_ENOUGH = 0.02, LONGEST_TRIAL_SECONDS = 30, TRIAL_SECONDS_IN_ALL = 60;

void profile_measure(Profile *profile, int octave, const DecayCurve *curve) {
    double hz = octave_hz(octave),
           width = at_most(sqrt(2) * hz, 0.47 * curve->envelope->rate) - hz / sqrt(2);
    double seconds = decay_curve_time(curve, -5, -35);
    profile->seconds[octave] = seconds > 0 ? seconds : decay_curve_time(curve, -5, -25);
    profile->db[octave] = profile->seconds[octave] > 0 ? 10 * log10(curve->energy / width) : 0;
}

bool match_init(Match *match, Envelope *envelope) {
    controls_create(&match->controls, &FDN_OBJECT, (Words){0}, NULL);
    EffectDesign design = controls_design(&match->controls, match->controls.layout.ins, TRIAL_RATE);
    match->envelope = envelope;
    match->effect = effect_create(&design);
    return match->effect != NULL;
}

void match_release(Match *match) { effect_destroy(match->effect); }

/* An octave that is not known takes after the nearest known ones. */
static bool fill_gaps(Profile *profile, const Profile *known) {
    for (int b = 0; b < OCTAVES; b++) {
        int below = b, above = b;
        while (below >= 0 && known->seconds[below] == 0)
            below--;
        while (above < OCTAVES && known->seconds[above] == 0)
            above++;
        if (below < 0 && above == OCTAVES)
            return false;
        below = below < 0 ? above : below;
        above = above == OCTAVES ? below : above;
        double way = above > below ? (double)(b - below) / (above - below) : 0;
        profile->seconds[b] =
            profile->seconds[below] * pow(profile->seconds[above] / profile->seconds[below], way);
        profile->db[b] = profile->db[below] + way * (profile->db[above] - profile->db[below]);
    }
    return true;
}

/* So that pink noise keeps its level. */
static double pink_level(const Profile *profile) {
    double power = 0;
    for (int b = 0; b < OCTAVES; b++)
        power += square(db_to_gain(profile->db[b])) / OCTAVES;
    return 10 * log10(power);
}

static void send_number(const Sink *sink, const char *name, double number) {
    sink->message(sink->host, name, (Words){(Word[]){word_number(hundredths(number))}, 1});
}

/* The first channel has the reflections as they were; the others, moved by a little. */
static void send_taps(const Echoes *echoes, double size, const Sink *sink) {
    float numbers[3 * MAX_EARLY_TAPS];
    int count = 0;
    for (int c = 0; c < TAPPED_CHANNELS; c++)
        for (int i = 0; i < echoes->count; i++) {
            double ms = (echoes->ms[i] + (c ? 3 * scatter(0.41 * i, c * (i + 1)) : 0)) / size;
            if (ms > EARLY_MS)
                continue;
            numbers[count++] = (float)(c + 1);
            numbers[count++] = hundredths(ms);
            numbers[count++] = hundredths(echoes->gain[i] * sqrt(0.5));
        }
    sink->message(sink->host, "taps", words_of_floats(numbers, count));
}

static void send_settings(const Match *match, const Profile *profile, const Sink *sink) {
    double size = hundredths(clamp(pow(match->room.seconds[OCTAVE_1K] / 2, 0.6), 0.25, 2));
    double level = pink_level(profile);
    Word bands[OCTAVES], tone[OCTAVES];
    for (int b = 0; b < OCTAVES; b++) {
        bands[b] = word_number(round(1000 * profile->seconds[b]) / 1000);
        tone[b] = word_number(round(10 * at_least(profile->db[b] - level, -40)) / 10);
    }
    sink->message(sink->host, "preset", (Words){(Word[]){word_name("default")}, 1});
    send_number(sink, "size", size);
    send_number(sink, "depth", 0.5 * at_most(size, 1));
    send_number(sink, "predelay", match->echoes.predelay_ms);
    send_number(sink, "tapdiffusion", 0);
    send_taps(&match->echoes, size, sink);
    sink->message(sink->host, "bands", (Words){bands, OCTAVES});
    sink->message(sink->host, "tone", (Words){tone, OCTAVES});
}

void match_send(const Match *match, const Sink *sink) { send_settings(match, &match->best, sink); }

static void obey(void *host, const char *selector, Words words) {
    controls_send(host, selector, words, NULL);
}

static double trial_seconds(const Match *match) {
    double longest = 0;
    for (int b = 0; b < OCTAVES; b++)
        longest = at_least(longest, match->room.seconds[b]);
    return at_most(0.3 + 1.1 * longest, LONGEST_TRIAL_SECONDS);
}

static void begin_trial(Match *match) {
    send_settings(match, &match->tried, &(Sink){&match->controls, obey});
    effect_notify(match->effect, CHANGED_PRESET);
    effect_rewind(match->effect);
    envelope_begin(match->envelope, 2, TRIAL_RATE);
    match->samples_left = (int)(TRIAL_RATE * trial_seconds(match));
    match->octave = 0;
}

bool match_begin(Match *match, const Profile *room, const Echoes *echoes) {
    match->room = *room;
    if (!fill_gaps(&match->room, room))
        return false;
    for (int b = FIRST_JUDGED - 1; b >= 0; b--)
        match->room.seconds[b] = clamp(match->room.seconds[b], match->room.seconds[b + 1] / 1.5,
                                       match->room.seconds[b + 1] * 1.5);
    match->known_octaves = 0;
    for (int b = FIRST_JUDGED; b <= LAST_JUDGED; b++)
        match->known_octaves += room->seconds[b] > 0;
    match->echoes = *echoes;
    match->best = match->tried = match->room;
    /* fdn~'s level in an octave grows with its decay time. */
    for (int b = 0; b < OCTAVES; b++)
        match->tried.db[b] -= 10 * log10(match->room.seconds[b]);
    match->best_error = INFINITY;
    match->trials = 0;
    begin_trial(match);
    return true;
}

static void play_row(Match *match) {
    Row impulse = {{match->envelope->bins == 0 && match->envelope->filled == 0}}, out[2];
    effect_process(match->effect, (const float *[]){impulse.at, SILENCE.at},
                   (float *[]){out[0].at, out[1].at}, TICK);
    envelope_add(match->envelope, out, TICK);
    match->samples_left -= TICK;
}

/* Returns the worst error, where 1 dB counts as 2% of a decay time. */
static double correct(Match *match) {
    double offset = 0, worst = 0;
    for (int b = FIRST_JUDGED; b <= LAST_JUDGED; b++)
        offset += (match->room.db[b] - match->heard.db[b]) / (LAST_JUDGED - FIRST_JUDGED + 1);
    for (int b = 0; b < OCTAVES; b++) {
        double wanted = match->room.seconds[b], ratio = wanted / match->heard.seconds[b];
        double db = match->room.db[b] - match->heard.db[b] - offset,
               slack = b < FIRST_JUDGED ? 1.2 : 1.7;
        double seconds =
            clamp(match->tried.seconds[b] * pow(ratio, 0.8), wanted / slack, wanted * slack);
        match->tried.db[b] += 0.8 * db - 10 * log10(seconds / match->tried.seconds[b]);
        match->tried.seconds[b] = seconds;
        if (b >= FIRST_JUDGED && b <= LAST_JUDGED)
            worst = at_least(worst, at_least(fabs(log(ratio)), 0.02 * fabs(db)));
    }
    return worst;
}

bool match_step(Match *match) {
    if (match->samples_left > 0) {
        for (int i = 0; i < ROWS_A_STEP; i++)
            play_row(match);
        return true;
    }
    if (match->octave < OCTAVES) {
        DecayCurve curve = decay_curve_fit(match->envelope, match->octave);
        profile_measure(&match->heard, match->octave++, &curve);
        return true;
    }
    Profile tried = match->tried, heard = match->heard;
    if (!fill_gaps(&match->heard, &heard))
        return false;
    double error = correct(match);
    if (error < match->best_error) {
        match->best_error = error;
        match->best = tried;
    }
    match->trials++;
    if (error < CLOSE_ENOUGH || match->trials == MOST_TRIALS ||
        match->trials * trial_seconds(match) > TRIAL_SECONDS_IN_ALL)
        return false;
    begin_trial(match);
    return true;
}

bool match_is_poor(const Match *match, Text *why) {
    if (match->known_octaves < 4)
        text_add(why, "only %d of the octaves from 125 Hz to 8 kHz can be measured",
                 match->known_octaves);
    else if (match->best_error > 0.15)
        text_add(why, "a decay time or level stays over 3 just-noticeable differences off");
    else
        return false;
    return true;
}
