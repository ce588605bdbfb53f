#include "dsp/match/match_settings.h"

#include "dsp/base/numeric.h"
#include "dsp/delays/staggered.h"
#include "dsp/reverbs/fdn/auto_size.h"

/* The gains are sent divided by EARLY_LEVEL, which `early` gives back. */
enum { EARLY_LEVEL = 2, FEW_TAPS = 4 };
_Static_assert(SIDES *FITTED_TAPS + (MAX_CHANNELS - SIDES) * FEW_TAPS <= MAX_EARLY_TAPS,
               "every output has taps, so that all start together");
enum { MIN_TONE_DB = -40, MAX_TONE_DB = 24 }; /* the range of `tone` */
static const double LEAST_SECONDS = 2.8;
static const double MIN_SIZE = 0.4; /* the taps shrink with it, and have to reach past 80 ms */
/* Shorter than those of `natural`, so that a reflection stays sharp. */
static const float ALLPASSES_MS[] = {0.79F, 1.31F, 2.11F};

/* Lines that add up to less than the least would ring in a long note, however short the decay. */
double match_settings_size(double seconds, int lines) {
    double total = clamp(1.5 * seconds, at_most(LEAST_SECONDS, 4 * seconds), MATCH_MOST_SECONDS);
    return hundredths(at_least(1000 * total / fdn_staggered_ms(lines), MIN_SIZE));
}

double match_settings_reach_ms(const MatchSettings *settings) {
    return EARLY_MS * at_most(settings->size, 2) - 1;
}

/* An allpass delays the energy by its length, on average. */
StaggeredOnset match_settings_onset(const MatchSettings *settings, int lines) {
    StaggeredOnset own =
        staggered_onset(lines, settings->size * fdn_staggered_ms(lines) / 1000, TRIAL_RATE);
    for (int i = 0; i < COUNT_OF(ALLPASSES_MS); i++)
        own.rise += 2 * ALLPASSES_MS[i] / 1000;
    return own;
}

static float thousandths(double x) { return (float)(round(1000 * x) / 1000); }

static void send_word(const Sink *sink, const char *name, Word word) {
    sink->message(sink->host, name, (Words){&word, 1});
}

static void send_number(const Sink *sink, const char *name, double number) {
    send_word(sink, name, word_number(hundredths(number)));
}

static float *put_tap(float *to, int channel, double at, double gain, double size) {
    *to++ = (float)(channel + 1);
    *to++ = thousandths(at_most(1000 * at / FIT_RATE / size, EARLY_MS));
    *to++ = thousandths(clamp(gain, -MAX_TAP_GAIN, MAX_TAP_GAIN) / EARLY_LEVEL);
    return to;
}

/* A further output has a few taps, each with the energy and about the time of several. */
static float *put_few_taps(float *to, int channel, const MatchSettings *settings) {
    enum { MERGED = FITTED_TAPS / FEW_TAPS, FIRST_WITHIN = FIT_RATE / 500 };
    Random random = random_start(0, (uint32_t)channel);
    const FittedTap *tap = settings->sides[channel % SIDES].at;
    for (int group = 0; group < FEW_TAPS; group++) {
        double energy = 1e-12, moment = 0;
        for (int i = 0; i < MERGED; i++, tap++) {
            energy += square(tap->gain);
            moment += square(tap->gain) * tap->at;
        }
        /* Some earlier and some later, so that outputs from the same side differ. */
        double chance = random_signed(&random);
        double at = group ? moment / energy * (1 + 0.25 * chance) : FIRST_WITHIN * fabs(chance);
        to = put_tap(to, channel, at_most(at, match_settings_reach_ms(settings) * FIT_RATE / 1000),
                     copysign(sqrt(energy), random_signed(&random)), settings->size);
    }
    return to;
}

static __attribute__((noinline)) void send_taps(const MatchSettings *settings, const Sink *sink) {
    float numbers[3 * MAX_EARLY_TAPS], *to = numbers;
    for (int s = 0; s < SIDES; s++)
        for (const FittedTap *tap = settings->sides[s].at;
             tap < settings->sides[s].at + FITTED_TAPS; tap++)
            if (tap->gain != 0)
                to = put_tap(to, settings->first_tapped + s, tap->at, tap->gain, settings->size);
    for (int channel = SIDES; settings->taps_others && channel < MAX_CHANNELS; channel++)
        to = put_few_taps(to, channel, settings);
    sink->message(sink->host, "taps", words_of_floats(numbers, (int)(to - numbers)));
}

/* The bands hold the room's own air. `treble` is for a `decay` that may later take their place. */
void match_settings_send(const MatchSettings *settings, const Sink *sink) {
    float bands[OCTAVES];
    for (int b = 0; b < OCTAVES; b++)
        bands[b] = thousandths(settings->seconds[b]);
    send_word(sink, "preset", word_name("natural"));
    send_number(sink, "size", settings->size);
    sink->message(sink->host, "allpasses", words_of_floats(ALLPASSES_MS, COUNT_OF(ALLPASSES_MS)));
    send_word(sink, "linefilter", word_name("fitted"));
    send_number(sink, "air", 0);
    send_number(sink, "treble", 0.5);
    send_number(sink, "bassmono", 0);
    send_number(sink, "rolloff", 0);
    send_number(sink, "tapseed", 1 + settings->seed);
    sink->message(sink->host, "feeds", words_of_floats(settings->feeds.db, settings->feeds.count));
    send_number(sink, "linedelay", settings->line_delay_ms);
    send_number(sink, "early", EARLY_LEVEL);
    send_number(sink, "tapdiffusion", 1);
    send_number(sink, "tapmono", 1);
    send_number(sink, "tapdull", (settings->dull_from - 0.5) * 1000 / FIT_RATE);
    send_taps(settings, sink);
    sink->message(sink->host, "bands", words_of_floats(bands, OCTAVES));
}

void match_levels_send(const PairDesign *pairs, int channels, double gain_db, const Sink *sink) {
    float tone[OCTAVES], balance[MAX_MICROPHONES * OCTAVES],
        coherence[MAX_MICROPHONES / 2 * OCTAVES];
    int count = channels > SIDES ? MAX_MICROPHONES : SIDES;
    for (int b = 0; b < OCTAVES; b++) {
        double mean = (pairs->db[0][b] + pairs->db[1][b]) / 2 + gain_db;
        tone[b] = (float)(round(10 * clamp(mean, MIN_TONE_DB, MAX_TONE_DB)) / 10);
        for (int c = 0; c < count; c++) {
            balance[c * OCTAVES + b] =
                hundredths(pairs[c / SIDES].db[c % SIDES][b] + gain_db - tone[b]);
            coherence[c / SIDES * OCTAVES + b] = thousandths(pairs[c / SIDES].coherence[b]);
        }
    }
    sink->message(sink->host, "tone", words_of_floats(tone, OCTAVES));
    sink->message(sink->host, "balance", words_of_floats(balance, count * OCTAVES));
    sink->message(sink->host, "coherence",
                  words_of_floats(coherence, channels > 1 ? count / SIDES * OCTAVES : 0));
}
