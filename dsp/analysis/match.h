/* Finds the settings that make fdn~ sound like a room.
 *
 * One response of a short reverb strays from its nominal decay and level by chance, as the room's
 * does. So the settings are tried on an fdn~ of its own, measured as the room was, and corrected.
 */
#pragma once

#include "dsp/analysis/decay_curve.h"
#include "dsp/analysis/echoes.h"
#include "dsp/control/table.h"

/* By octave. A time of 0 marks one that is not known. */
typedef struct {
    double seconds[OCTAVES];
    double db[OCTAVES]; /* for each hertz */
} Profile;

typedef struct {
    Controls controls;
    Effect *effect;
    Envelope *envelope;
    Echoes echoes;
    Profile room, tried, heard, best;
    double best_error;
    int known_octaves, trials, samples_left, octave;
} Match;

void profile_measure(Profile *profile, int octave, const DecayCurve *curve);

/* The only call that allocates. False if there is no memory. The envelope is for its own use. */
bool match_init(Match *match, Envelope *envelope);
void match_release(Match *match);
/* False if no octave of the room is known. */
bool match_begin(Match *match, const Profile *room, const Echoes *echoes);
/* Does a little of the work. False once there is none left. */
bool match_step(Match *match);
/* Sends the messages for fdn~. */
void match_send(const Match *match, const Sink *sink);
/* When done: whether fdn~ will not sound like the room, and if so a short reason. */
bool match_is_poor(const Match *match, Text *why);
