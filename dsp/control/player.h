/* An object's messages in time, for a host that has a clock: a time after a value, and `restore`
 * and `morph`, which take whole states. docs/code.md has their form. Like the controls under it,
 * this allocates nothing and touches no sound. */
#pragma once

#include "dsp/control/moves.h"

enum { PLAYER_STEP_MS = 4 }; /* a quarter of the ramp that smooths the steps */

typedef struct {
    Moves moves;
    Controls before, trial; /* room for copies */
} Player;

/* As controls_send. `now` is in milliseconds. */
bool player_send(Player *player, Controls *controls, const char *selector, Words words, double now,
                 const Sink *sink);
/* Takes the moves on to that time. */
void player_step(Player *player, Controls *controls, double now);
static inline bool player_is_moving(const Player *player) { return player->moves.count > 0; }
