/* One network with everything around it:
 *
 *   in - clean - predelay - NETWORK - gate - filters - width - mix - out
 *          +---- drydelay -------------------------------------+
 *
 * It decides when a change of settings is taken up, and sleeps while there is nothing to hear. */
#pragma once

#include "dsp/effect/network.h"

typedef struct Effect Effect;

/* What has happened to the settings since the effect last looked. */
enum {
    CHANGED_OUTSIDE = 1, /* only what lies around the network */
    CHANGED_VALUE = 2,   /* of the network, which can ramp there */
    CHANGED_STRUCTURE = 4,
    CHANGED_PRESET = 8, /* as the structure, and the size is not to glide */
    CHANGED_CLEAR = 16,
    CHANGED_TAIL = 32,  /* a value that is heard only as the tail goes on */
    CHANGED_KNOCK = 64, /* no setting, but a knock to be played */
};

typedef struct {
    const Network *network;
    const Kernels *kernels;
    const EffectSettings *settings; /* the head of the object's own; read at each change */
    Layout layout;
    int channels;  /* the most that the host will connect */
    int outs;      /* that the host takes, of the layout's */
    int host_rows; /* that the host wants for its own use */
    bool has_key;  /* one more signal, which the gate and the ducking listen to */
    double most_predelay_ms, most_drydelay_ms;
} EffectDesign;

/* Whether an effect that was built for one design can go on under another. */
static inline bool effect_design_serves(const EffectDesign *built, const EffectDesign *wanted) {
    bool has_channels = built->network->counts_inputs ? wanted->channels == built->channels
                                                      : wanted->channels <= built->channels;
    return has_channels && wanted->host_rows <= built->host_rows &&
           wanted->layout.rate == built->layout.rate &&
           wanted->layout.control_ins == built->layout.control_ins;
}

/* The only call that allocates. NULL if there is not enough memory. */
Effect *effect_create(const EffectDesign *design);
void effect_destroy(Effect *effect);
const Arena *effect_arena(const Effect *effect);
bool effect_asleep(const Effect *effect);
/* Whether it has taken up the last change of its network, and no earlier network still sounds. */
bool effect_settled(const Effect *effect);

Row *effect_host_rows(Effect *effect);

/* Back to sleep at once, as when it was new. Not for live sound: it clicks. */
void effect_rewind(Effect *effect);
void effect_notify(Effect *effect, unsigned changes);
/* Says that the sound has had a gap, so that changes need not be faded. */
void effect_resume(Effect *effect);
/* How many of its channels the host connects from now on. */
void effect_connect(Effect *effect, int channels);
/* Any number of frames. `in` has the connected channels, then the layout's control signals, then
 * any key. An output may share its memory with an input. */
void effect_process(Effect *effect, const float *const *in, float *const *out, int frames);
