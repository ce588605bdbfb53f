/* fdn~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/control/param.h"
#include "dsp/delays/line_taps.h"
#include "dsp/delays/staggered.h"
#include "dsp/reverbs/fdn/auto_size.h"
#include "dsp/reverbs/fdn/bloom.h"
#include "dsp/reverbs/fdn/line_words.h"
#include "dsp/reverbs/fdn/pool.h"

#define AT(field) offsetof(FdnSettings, field)
_Static_assert(sizeof(FdnSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

enum { MAX_GAIN = 10 };

static const char *const NAMES[] = {"junction", "auto", NULL};
static const char *const DIFFUSERS[] = {"own", "schroeder", "spread", NULL};
static const char *const LINE_FILTERS[] = {"shelf", "onepole", "fitted", NULL};
static const char *const IN_SIGNS[] = {"plus", "random", NULL};

static FdnSettings *own(Controls *controls) { return (FdnSettings *)controls->bytes; }
static const FdnSettings *seen(const Controls *controls) {
    return (const FdnSettings *)controls->bytes;
}

static void use_still_delays(FdnSettings *settings, int most) {
    int count = min_int(STILL_LINES, most);
    for (int i = 0; i < count; i++)
        settings->delays_ms[i] = STILL_MS[i];
    set_line_count(settings, count);
}

static void use_staggered_delays(FdnSettings *settings, int count) {
    for (int i = 0; i < count; i++)
        settings->delays_ms[i] = hundredths(fdn_staggered_ms(count) * staggered_share(i, count));
    set_line_count(settings, count);
}

/* No other lines are even at every length, so `auto` brings these. Later messages may change them.
 */
static bool set_size(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    bool was_auto = own(controls)->size_is_auto;
    if (!param_set_or_auto(controls, param, words, &own(controls)->size_is_auto))
        return false;
    if (own(controls)->size_is_auto && !was_auto) {
        use_staggered_delays(own(controls), controls->layout.lines);
        own(controls)->diffuser = DIFFUSER_SPREAD;
        own(controls)->line_taps = 0;
    }
    return true;
}

static void dump_size(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_or_auto(controls, param, sink, seen(controls)->size_is_auto);
}

static bool set_delays(Controls *controls, const Param *param, Words words, Text *why) {
    if (words.count == 1 && word_is(word_at(words, 0), "still")) {
        use_still_delays(own(controls), controls->layout.lines);
        return true;
    }
    if (words.count == 1 && word_is(word_at(words, 0), "staggered")) {
        use_staggered_delays(own(controls), controls->layout.lines);
        return true;
    }
    if (words.count > controls->layout.lines)
        text_add(why, "%d lengths for -lines %d", words.count, controls->layout.lines);
    int count;
    if (!words.count ||
        !param_set_list(param, words, own(controls)->delays_ms, &count, controls->layout.lines))
        return false;
    set_line_count(own(controls), count);
    return true;
}

static void dump_delays(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, seen(controls)->delays_ms, seen(controls)->line_count, sink);
}

static bool set_taps(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    if (words.count % 3 || words.count > 3 * MAX_EARLY_TAPS || !words_are_numbers(words))
        return false;
    own(controls)->early.count = words.count / 3;
    for (int i = 0; i < words.count; i += 3)
        own(controls)->early.taps[i / 3] = (EarlyTap){
            (int)clamp(word_at(words, i).number, 1, MAX_CHANNELS) - 1,
            (float)clamp(word_at(words, i + 1).number, param->low, param->high),
            (float)clamp(word_at(words, i + 2).number, -4, 4),
        };
    return true;
}

static void dump_taps(const Controls *controls, const Param *param, const Sink *sink) {
    const FdnSettings *settings = seen(controls);
    float numbers[3 * MAX_EARLY_TAPS];
    int count = 0;
    for (const EarlyTap *tap = settings->early.taps;
         tap < settings->early.taps + settings->early.count; tap++) {
        numbers[count++] = (float)(tap->channel + 1);
        numbers[count++] = tap->ms;
        numbers[count++] = tap->gain;
    }
    param_dump_floats(param, numbers, count, sink);
}

static bool set_allpasses(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    return param_set_list(param, words, own(controls)->allpass_ms, &own(controls)->allpass_count,
                          FDN_ALLPASSES);
}

static bool set_feeds(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    return param_set_list(param, words, own(controls)->feeds.db, &own(controls)->feeds.count,
                          MAX_BURSTS);
}

static void dump_feeds(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, seen(controls)->feeds.db, seen(controls)->feeds.count, sink);
}

static void dump_allpasses(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, seen(controls)->allpass_ms, seen(controls)->allpass_count, sink);
}

static void use_bands(Controls *controls) {
    Decay *decay = &controls->reverb.decay;
    use_decay_time(controls);
    decay->has_bands = true;
    decay->seconds = decay->bands[OCTAVE_1K];
}

/* Three sections follow the decay of real rooms to within a few percent. */
static void use_line_filter(Controls *controls) {
    controls->reverb.decay.fitted_sections =
        own(controls)->line_filter == LINE_FILTER_FITTED ? 3 : 0;
}

/* Takes up to `most` sets of ten numbers, but not three. False on any other words. */
static bool set_octaves(void *sets, int *count, int most, const Param *param, Words words) {
    if (words.count % OCTAVES || words.count == 3 * OCTAVES ||
        !param_set_list(param, words, sets, count, most * OCTAVES))
        return false;
    *count /= OCTAVES;
    return true;
}

static bool set_balance(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    MicrophoneSettings *to = &own(controls)->microphones;
    return set_octaves(to->db, &to->count, MAX_MICROPHONES, param, words);
}

static void dump_balance(const Controls *controls, const Param *param, const Sink *sink) {
    const MicrophoneSettings *from = &seen(controls)->microphones;
    param_dump_floats(param, (const float *)from->db, OCTAVES * from->count, sink);
}

static bool set_coherence(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    MicrophoneSettings *to = &own(controls)->microphones;
    return set_octaves(to->coherence, &to->pairs, MAX_MICROPHONES / 2, param, words);
}

static void dump_coherence(const Controls *controls, const Param *param, const Sink *sink) {
    const MicrophoneSettings *from = &seen(controls)->microphones;
    param_dump_floats(param, (const float *)from->coherence, OCTAVES * from->pairs, sink);
}

static bool set_envelope(Controls *controls, const Param *param, Words words, Text *why) {
    if (words.count % 2 || words.count == 2 || words.count > 2 * MAX_ENVELOPE_POINTS ||
        !words_are_numbers(words))
        return false;
    EnvelopeSettings envelope = {words.count / 2};
    for (int i = 0; i < envelope.count; i++) {
        envelope.points[i].ms = (float)clamp(word_at(words, 2 * i).number, 0, ENVELOPE_MS);
        envelope.points[i].db =
            (float)clamp(word_at(words, 2 * i + 1).number, param->low, param->high);
        if (i && envelope.points[i].ms < envelope.points[i - 1].ms) {
            text_add(why, "point %d comes before point %d", i + 1, i);
            return false;
        }
    }
    own(controls)->envelope = envelope;
    return true;
}

static void dump_envelope(const Controls *controls, const Param *param, const Sink *sink) {
    const EnvelopeSettings *envelope = &seen(controls)->envelope;
    param_dump_floats(param, (const float *)envelope->points, 2 * envelope->count, sink);
}

static bool bands_hold(const Controls *controls) { return controls->reverb.decay.has_bands; }

static const Param PARAMS[] = {
    {"size", "x", 0.1, MAX_SIZE, 1, AT(reverb.size), PARAM_TAIL, .set = set_size, .dump = dump_size,
     .takes = "one number from 0.1 to 4, or auto"},
    {"delays", "ms", 0, FDN_LONGEST_MS, .flags = PARAM_LIST, .set = set_delays, .dump = dump_delays,
     .takes = "a length up to 500 ms for each line, and no more than -lines of them; or still or "
              "staggered"},
    {"matrix", "", .offset = AT(matrix), .flags = PARAM_LIST, .choices = MATRIX_NAMES,
     .set = set_matrix, .dump = dump_matrix,
     .takes = "hadamard (1, 2, 4, 8... lines), householder, circulant, random, identity, stautner "
              "(4 lines), householder <line>..., circulant <degrees>..., junction <admittance>..., "
              "or a square matrix by rows"},
    {"ingains", "", -MAX_GAIN, MAX_GAIN, .flags = PARAM_LIST, .set = set_gains, .dump = dump_gains,
     .takes = "a gain for each line, for one input after another, or none for the usual signs"},
    {"outgains", "", -MAX_GAIN, MAX_GAIN, .flags = PARAM_LIST, .set = set_gains, .dump = dump_gains,
     .takes = "a gain for each line, for one output after another, or none for the usual signs"},
    {"spin", "Hz", 0, 10, 0, AT(spin_hz), PARAM_RAMPS},
    {"modulated", "lines", 0, MAX_CHANNELS, MAX_CHANNELS, AT(modulated), PARAM_WHOLE},
    {"phases", "degrees", -MAX_DEGREES, MAX_DEGREES, .flags = PARAM_LIST, .set = set_phases,
     .dump = dump_phases, .takes = "an angle in degrees for each line, or none for the usual ones"},
    INTERPOLATION_PARAMS(AT(reverb.modulation), INTERP_ALLPASS, LINE_INTERP_NAMES),
    {"tonecorrect", "", 0, 1, 0, AT(tone_correct), PARAM_WHOLE | PARAM_RAMPS},
    {"tone", "dB", -40, 24, 0, AT(tone_db), PARAM_RAMPS, .count = OCTAVES},
    {"balance", "dB", -80, 40, .flags = PARAM_LIST | PARAM_RAMPS, .set = set_balance,
     .dump = dump_balance,
     .takes = "ten levels from -80 to 40 dB for each of one, two or four outputs, or none"},
    {"coherence", "", -1, 1, .flags = PARAM_LIST | PARAM_RAMPS, .set = set_coherence,
     .dump = dump_coherence,
     .takes = "ten numbers from -1 to 1 for each of one or two pairs of outputs, or none"},
    {"bands", "s", 0.1, 100, 2, AT(reverb.decay.bands), PARAM_RAMPS, .count = OCTAVES,
     .then = use_bands, .holds = bands_hold},
    {"early", "", 0, 2, 0, AT(early.level), PARAM_RAMPS | PARAM_LEVEL},
    {"tapdiffusion", "", 0, 1, 1, AT(early.diffused), PARAM_RAMPS},
    {"tapmono", "", 0, 1, 0, AT(early.mono), PARAM_WHOLE},
    {"tapdull", "ms", 0, 2 * EARLY_MS, 0, AT(early.dull_ms), PARAM_OFF_IS_APART},
    {"taps", "", 0, EARLY_MS, .flags = PARAM_LIST | PARAM_RAMPS, .set = set_taps, .dump = dump_taps,
     .takes = "a channel, a time up to 250 ms and a gain for each of up to 320 taps", .group = 3},
    {"allpasses", "ms", 0.1, FDN_LONGEST_ALLPASS_MS, .flags = PARAM_LIST, .set = set_allpasses,
     .dump = dump_allpasses,
     .takes = "up to 5 lengths from 0.1 to 12 ms, or none for the usual ones"},
    {"feeds", "dB", -40, 24, .flags = PARAM_LIST, .set = set_feeds, .dump = dump_feeds,
     .takes = "up to 16 levels from -40 to 24 dB, or none"},
    {"linedelay", "ms", 0, FDN_LINE_DELAY_MS, 0, AT(line_delay_ms), PARAM_RAMPS},
    {"linetaps", "", 0, MAX_LINE_TAPS, 0, AT(line_taps), PARAM_WHOLE},
    {"tapseed", "", 0, 999999, 0, AT(tap_seed), PARAM_WHOLE},
    {"shimmer", "", 0, 1, 0, AT(shimmer.share), PARAM_RAMPS},
    {"interval", "semitones", -MAX_INTERVAL, MAX_INTERVAL, 12, AT(shimmer.semitones)},
    {"bloom", "ms", 0, BLOOM_MS, 0, AT(bloom_ms), PARAM_RAMPS},
    {"envelope", "", -100, 12, .flags = PARAM_LIST | PARAM_JUMPS, .set = set_envelope,
     .dump = dump_envelope,
     .takes =
         "a time up to 2000 ms and a level from -100 to 12 dB for each of 2 to 16 points, or none"},
    {"rolloff", "Hz", 0, 20000, 0, AT(rolloff_hz), PARAM_OFF_IS_TOP},
    {"mono", "", 0, 1, 0, AT(mono), PARAM_WHOLE},
    {"diffuser", "", .offset = AT(diffuser), .choices = DIFFUSERS},
    {"insigns", "", .offset = AT(in_signs), .choices = IN_SIGNS},
    {"lockstep", "", 0, 1, 0, AT(lockstep), PARAM_WHOLE},
    {"linefilter", "", .offset = AT(line_filter), .choices = LINE_FILTERS, .then = use_line_filter},
    {"outsum", "", 0, 1, 0, AT(sum_first), PARAM_WHOLE},
    {"dcblock", "", 0, 1, 0, AT(blocks_dc), PARAM_WHOLE},
    {0},
};

/* Lengths in a rough geometric series make echoes arrive at an even rate from the start. They are
 * dealt out in a scattered order, so that no pattern of signs parts the long from the short.
 * Shorter lines would answer sooner, and longer ones ring less. */
static void reset_delays(FdnSettings *settings, int count) {
    static const double SHORTEST_MS = 29, LONGEST_MS = 190;
    Random random = random_start(0, (uint32_t)count);
    for (int i = 0; i < count; i++) {
        double place = (i + 0.5 + 0.4 * random_signed(&random)) / count;
        int other = (int)(random_bits(&random) % (uint32_t)(i + 1));
        settings->delays_ms[i] = settings->delays_ms[other];
        settings->delays_ms[other] = hundredths(SHORTEST_MS * pow(LONGEST_MS / SHORTEST_MS, place));
    }
    set_line_count(settings, count);
}

/* Reflections that bridge the time until the lines answer, different for each output. */
static void reset_taps(FdnSettings *settings, int outs) {
    static const double FIRST_MS = 7, LAST_MS = 37;
    int each = min_int(4, 2 * MAX_CHANNELS / outs);
    Random random = random_start(0, 0);
    settings->early.count = each * outs;
    for (int i = 0; i < settings->early.count; i++) {
        double place = (i % each + 0.5 + 0.45 * random_signed(&random)) / each;
        double gain = copysign((0.6 - 0.2 * place) / sqrt(each), random_signed(&random));
        settings->early.taps[i] = (EarlyTap){
            i / each, hundredths(FIRST_MS + place * (LAST_MS - FIRST_MS)), hundredths(gain)};
    }
}

static void reset(Controls *controls) {
    for (ListName list = 0; list < LISTS; list++)
        own(controls)->lists.counts[list] = 0;
    reset_delays(own(controls), controls->layout.lines);
    own(controls)->allpass_count = own(controls)->feeds.count = own(controls)->envelope.count = 0;
    own(controls)->size_is_auto = false;
    own(controls)->microphones = (MicrophoneSettings){0};
    use_line_filter(controls);
    reset_taps(own(controls), controls->layout.outs);
}

/* Each output needs a pattern of signs of its own. Past eight lines, memory is kept within bounds
 * by a shorter reach, which the default lengths still fit at the largest size. */
static void settle(Layout *layout) {
    if (layout->ambi)
        layout->outs = ambi_channels(layout->ambi);
    if (!layout->lines)
        layout->lines = power_of_two_above(max_int(16, layout->outs));
    if (layout->max_ms == 0)
        layout->max_ms = layout->lines > 8 ? USUAL_MAX_MS : 4 * FDN_LONGEST_MS;
}

/* Frenette (2000) gives 3 s at 0 Hz and 1.25 s at half of 44100 Hz, and lengths in samples at that
 * rate. */
#define FRENETTE                                                                                   \
    "mono 1, lockstep 1, linefilter onepole, matrix circulant, decay 2.955, treble 0.575, "        \
    "tonecorrect 1, "
#define FRENETTE_MOVING                                                                            \
    FRENETTE                                                                                       \
    "delays 13.6281 15.6689 17.5283 19.0249 20.8390 22.6077 24.0590 25.6009, modulated 4, "        \
    "depth 0.136054, rate 2, interp allpass-fast, update 50"

/* Each tap seed is for a quick and even onset and a smooth tail: see tools/search/tap_seeds.py. */
#define STILL_ROOM "delays still, depth 0, early 0, linetaps 2, "
#define STILL_HALL STILL_ROOM "allpasses 0.29 0.71 1.9 2.7 4.1, "

static const Preset PRESETS[] = {
    {"default", "bass 1.2, treble 0.5, diffusion 1, levelcorrect 1, early 1, depth 0.5, rate 0.9, "
                "insigns random, dcblock 1"},
    {"bare", "", true},
    /* The corners are those of measured halls and churches: the coherence of their bass, and the
     * spectrum of their first 60 ms. tools/search/natural_seed.py ranks the seed. */
    {"natural", "size auto, allpasses 1.49 2.11 3.07, tapseed 1, "
                "depth 0, bass 1, treble 1, air 50, bassmono 450, rolloff 3000, early 0.8, "
                "tapdiffusion 0"},
    {"room", "decay 0.6, size 0.35, bass 1.1, treble 0.6, early 1, depth 0.15"},
    {"chamber", "decay 1.3, size 0.6, predelay 5, bass 1, treble 0.65, early 0.7, depth 0.3"},
    {"hall", "decay 2.4, size 1.2, predelay 18, bass 1.3, treble 0.45, early 0.6"},
    {"cathedral", "decay 7, size 2, predelay 35, bass 1.3, treble 0.3, early 0.3, rate 0.6"},
    {"gated", "decay 4, size 0.5, bass 0.8, treble 0.8, early 0.8, gate 220, threshold -35"},
    {"nonlin", "envelope 0 0 280 0, highcut 12000"},
    {"reverse", "envelope 0 -36 600 0, highcut 12000"},
    {"sizzle", "decay 2.5, bass 0.5, treble 1.3, lowcut 3000"},
    {"muffled", "decay 2.5, bass 1.5, treble 0.15, treblefreq 4000, highcut 600"},
    {"booth", STILL_ROOM
     "decay 0.25, size 0.17, bass 1, treble 0.8, allpasses 0.17 0.29 0.47 0.73 1.19, tapseed 145"},
    {"studio", STILL_ROOM
     "decay 0.5, size 0.32, bass 1.1, treble 0.7, allpasses 0.23 0.37 0.59 0.97 1.51, tapseed 10"},
    {"recital", STILL_ROOM
     "decay 1.3, size 0.8, bass 1.1, treble 0.6, allpasses 0.23 0.53 1.07 1.87 2.71, tapseed 91"},
    {"concert", STILL_HALL "decay 2, size 1.2, bass 1.2, treble 0.5, tapseed 182"},
    {"church", STILL_HALL "decay 4.5, size 2.9, bass 1.2, treble 0.4, linetaps 4, tapseed 2847"},
    {"shimmer", "decay 8, size 2, predelay 20, bass 1, treble 0.6, early 0.3, shimmer 0.125"},
    {"bloom", "decay 4, size 1.5, bass 1.1, treble 0.5, early 0.5, bloom 600"},
    /* In samples these share no factor, at any of the usual rates. */
    {"schroeder",
     "delays 30.4 36.07 40.8 44.39, matrix identity, diffusion 1, "
     "mono 1, diffuser schroeder, outsum 1",
     true},
    {"frenette", FRENETTE_MOVING, true},
    {"frenette-taps",
     FRENETTE_MOVING ", predelay 25, early 1, taps 1 9 1.35 1 11.8 -1.15 1 20.5 1.15 1 21.3 -1.14 "
                     "2 10 -1.16 2 14.5 1.35 2 20.5 -1 2 23 1.14",
     true},
    {"frenette12",
     FRENETTE "delays 13.6281 15.6689 17.5283 19.0249 20.8390 22.6077 24.0590 24.7846 25.6009 "
              "26.0998 26.5533 26.9161",
     true},
    {"frenette16",
     FRENETTE "delays 20.8390 22.6077 24.0590 24.7846 25.6009 26.0998 26.5533 26.9161 27.5057 "
              "28.0499 28.5488 29.0930 29.5465 29.9093 30.0907 30.8617",
     true},
    {0},
};

const ObjectType FDN_OBJECT = {
    .name = "fdn~",
    .network = &FDN_NETWORK,
    .ins = {1, MAX_CHANNELS, 2},
    .outs = {1, MAX_CHANNELS, 2},
    .lines = {1, MAX_CHANNELS, 0},
    .ambi = {1, MAX_AMBI_ORDER, 0},
    .max_ms = {10, 4 * FDN_LONGEST_MS, 0},
    .first_argument = "decay",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = 3 * MAX_EARLY_TAPS,
    .names = NAMES,
    .settle = settle,
    .reset = reset,
};
