/* nestap~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/nestap/chain_words.h"
#include "dsp/reverbs/nestap/nestap.h"

#define AT(field) offsetof(NestapSettings, field)
_Static_assert(sizeof(NestapSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

static bool set_chain(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    return chain_parse(&((NestapSettings *)controls->bytes)->chain, words, controls->layout.max_ms,
                       why);
}

static void dump_chain(const Controls *controls, const Param *param, const Sink *sink) {
    ChainSpelling spelling;
    const Chain *chain = &((const NestapSettings *)controls->bytes)->chain;
    if (chain->count) /* it is empty where -max is too short for the preset's */
        sink->message(sink->host, param->name, chain_to_words(chain, &spelling));
}

static const Param PARAMS[] = {
    {"chain", "", .flags = PARAM_LIST, .set = set_chain, .dump = dump_chain,
     .takes = "ap <ms> <g>, ap <ms> <g> ( ... ), osc <ms> <g> <Hz>, delay <ms>, gain <g>, "
              "in <gain> and tap <gain>"},
    {"inputcut", "Hz", 0, 20000, 0, AT(input_cut_hz), PARAM_RAMPS | PARAM_OFF_IS_TOP},
    {"loopband", "Hz", 0, 20000, 0, AT(loop_band_hz), PARAM_RAMPS | PARAM_OFF_IS_APART, .count = 2},
    {"design", "", .offset = AT(design), .choices = DESIGN_NAMES},
    {0},
};

static const Preset PRESETS[] = {
    /* The medium room of Gardner (1992), with its delays merged to make eight lines, which fill a
     * vector. */
    {"default", "design own, treble 0.5, diffusion 1, levelcorrect 1, depth 0.3, "
                "chain in 1 ap 4.7 .3 (ap 8.3 .7 ap 22 .5) tap .5 ap 30 .5 delay 87 tap .5 "
                "in 1 ap 29.2 .3 (ap 9.8 .6) tap .5 delay 108"},
    {"bare",
     "chain in 1 ap 4.7 .3 (ap 8.3 .7 ap 22 .5) tap .5 delay 5 ap 30 .5 delay 67 tap .5 "
     "delay 15 in 1 ap 29.2 .3 (ap 9.8 .6) tap .5 delay 108",
     true},
    {"small", "decay 0.6, treble 0.6, depth 0.15, "
              "chain delay 24 ap 4.7 .3 (ap 22 .4 ap 8.3 .6) tap .5 ap 36 .1 (ap 30 .4) tap .5"},
    {"medium", ""},
    {"large",
     "decay 3.5, bass 1.2, treble 0.4, predelay 15, "
     "chain ap 8 .3 ap 12 .3 delay 4 tap .34 delay 17 ap 25 .5 (ap 62 .25) delay 31 tap .25 "
     "delay 3 ap 14 .5 (ap 76 .25 ap 30 .25) tap .25"},
    /* The loop is heard all the way round. tools/search/even_chain.py ranks it by how level its
     * envelope is. */
    {"even", "chain in 1 ap 5.2 .5 (ap 26.4 .5) tap .4 delay 13.2 tap .4 delay 23.4 "
             "ap 15.2 .5 (ap 33 .5) tap -.4 delay 19.7 tap -.4 delay 13.1 "
             "ap 40.2 .5 (ap 15.2 .5) tap .4 delay 12.2 tap .4 delay 27.7 "
             "ap 39 .5 (ap 16.9 .5) tap -.4 delay 26.9 tap .4 delay 24.7"},
    /* These three follow the listings of Mikelson, in The Csound Book. */
    {"csound-small",
     "inputcut 6000, loopband 1600 800, feedback 0.25, "
     "chain delay 24 ap 4.7 .15 (ap 22 .25 ap 8.3 .3) tap .5 ap 36 .08 (ap 30 .3) tap .6",
     true},
    {"csound-medium",
     "inputcut 6000, loopband 1000 500, feedback 0.2, "
     "chain in 1 ap 4.7 .25 (ap 8.3 .35 ap 22 .45) tap .5 delay 5 ap 30 .45 delay 67 tap .5 "
     "in 1 ap 29.2 .25 (ap 9.8 .35) tap .5 delay 108",
     true},
    {"csound-large",
     "inputcut 4000, loopband 1000 500, feedback 0.25, "
     "chain ap 8 .3 ap 12 .3 delay 4 tap 1.5 delay 17 ap 25 .5 (ap 62 .25) delay 31 tap .8 "
     "delay 3 ap 120 .5 (ap 76 .25 ap 30 .25) tap .8",
     true},
    {"schroeder", "feedback 0, chain ap 100 .7 ap 33.7 .7 ap 11.3 .7 ap 3.7 .7 ap 1.3 .7", true},
    {0},
};

const ObjectType NESTAP_OBJECT = {
    .name = "nestap~",
    .network = &NESTAP_NETWORK,
    .is_mono = true,
    .ins = {1, NESTAP_MAX_CHANNELS, 2},
    .outs = {1, NESTAP_MAX_CHANNELS, 2},
    .max_ms = {1, 20000, 1000},
    .first_argument = "preset",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = CHAIN_WORDS,
    .names = CHAIN_NAMES,
};
