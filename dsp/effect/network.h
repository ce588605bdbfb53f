/* What a network is to the effect around it. A network has only its delays and how they are joined;
 * the predelay, the wet filters, the gate, the mix, sleep and all crossfades are the effect's.
 *
 * The effect makes two instances on one delay memory, and each change is prepared in the idle one
 * from the one that plays. docs/code.md has a whole example. */
#pragma once

#include "dsp/delays/memory.h"
#include "dsp/filters/shelves.h"
#include "dsp/space/ambisonics.h"

/* Fixed while an effect lives. */
typedef struct {
    int ins, outs;
    int control_ins; /* signals that are not sound, which follow the inputs */
    int lines;
    double max_ms;
    int ambi; /* the order of its AmbiX signals; 0 if it has none */
    double rate;
} Layout;

static inline bool has_ambi_outputs(const Layout *layout) {
    return layout->ambi && layout->outs == ambi_channels(layout->ambi);
}

typedef enum { MIX_LINEAR, MIX_POWER, MIX_SEND } MixLaw;

/* What messages have set for the effect. Each object's own settings begin with these. */
typedef struct {
    float mix, gain_db, bypass, freeze;
    float predelay_ms, drydelay_ms, lowcut_hz, highcut_hz, width, gate_ms, threshold_db;
    float dry_outs, duck_db, release_ms, layer, bass_mono_hz;
    float knock; /* the level of the last one */
    int mix_law; /* MixLaw */
} EffectSettings;

/* The one setting that stretches the delays, and so glides: a reverb's size, or a delay's time. */
typedef struct {
    double value, glide_ms;
    double seconds; /* of its longer delays, for a value of 1 */
    double floor;   /* under this value, modulation runs the delay into 0 */
    bool loops;     /* sound passes the delays more than once */
    /* Roughly how long a sound takes to fall 60 dB: the longer of these, the second for a value of
     * 1. */
    double lifetime, lifetime_by_value;
    /* A frozen tail fills as fast as one with this decay and level correction; 0 if unknown. */
    double fill_seconds;
    /* The value is chosen for the player, and must bend no pitch, so it goes by crossfaded steps.
     * `seconds` is then that of the longest delay. */
    bool is_auto;
} Size;

/* For the wet filters to apply, in nepers. With any in the octaves, `shelves` is left flat. */
typedef struct {
    Levels shelves;
    Anchors anchors;
    double octaves[OCTAVES];
} Tone;

/* What a network may ask of the effect, once it has been prepared. Most ask nothing. */
typedef struct {
    int held;            /* the longest that it holds a sound outside its rings, in samples */
    bool mono;           /* every input is to carry the mean of them all */
    bool has_bass_mono;  /* it applies `bassmono` itself, to a part of its sound */
    bool is_provisional; /* it has put off part of a change, and is to be prepared again */
    Tone tone;
} Summary;

/* A network's struct begins with the parts that have buffers of their own, and so are prepared from
 * their previous selves. All from `first` to its end is its state. Before each `prepare` the effect
 * copies that from the instance that plays, or for a fresh start puts it back as `init` left it. */
typedef struct {
    size_t bytes, state_offset;
} Instances;
#define STATE_FROM(Type, first)                                                                    \
    { sizeof(Type), offsetof(Type, first) }
#define NO_STATE(Type)                                                                             \
    { sizeof(Type), sizeof(Type) }

typedef struct {
    size_t settings_bytes;
    Instances instances;
    /* Given zeros. All its rings come from `memory`. If the arena fails, the effect gives up. */
    void (*init)(void *network, Arena *arena, DelayMemory *memory, const Layout *layout);
    /* Works the settings out into coefficients. It may be called twice for one change. */
    Summary (*prepare)(void *network, const void *previous, const void *settings, Update *update);
    /* Fills every row of `out`. An idle input is SILENCE itself. It writes each ring for the whole
     * block or not at all, and never stretches one. */
    void (*run)(void *network, const Block *block, const float *const *in, Row *out);

    /* The rest is optional. */
    /* Before each tick, if anything moves. Returns the longest block allowed in it. */
    int (*tick)(void *network, const Tick *tick);
    Size (*size)(const void *settings);
    /* False if these settings need the memory laid out anew, which ends the tail. */
    bool (*fits)(const void *network, const void *settings);
    double ring_out_ms; /* such a tail then fades over this long, in a second memory */
    /* Copies the settings that act on a frozen tail. */
    void (*follow)(void *held, const void *settings);
    bool counts_inputs;    /* it routes by their number, so it cannot serve fewer */
    bool rings_out_frozen; /* a tail that was fading when it was frozen goes on fading */
    bool always_ramps;     /* its instances share more than rings, so the two never run at once */
} Network;

static inline Size network_size(const Network *network, const void *settings) {
    return network->size ? network->size(settings) : (Size){.value = 1};
}
