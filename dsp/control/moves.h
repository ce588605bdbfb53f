/* Settings on their way to new values. A move is one line of an object's dump, such as `decay` or
 * one `source`, whose numbers are sent again and again a little further on. */
#pragma once

#include "dsp/control/table.h"

/* Enough for a whole scene, with the longest list of taps. What finds no room jumps. */
enum { MAX_MOVES = 192, MAX_MOVING_NUMBERS = 1400, LONGEST_MOVE_MS = 600000 };

typedef struct {
    const Param *param;
    const char *name; /* that the line begins with; or NULL */
    int first, count; /* of its numbers */
    double start, ms;
} Move;

typedef struct {
    Move at[MAX_MOVES];
    struct {
        float from, to;
    } numbers[MAX_MOVING_NUMBERS];
    int count, numbers_used;
} Moves;

bool param_can_move(const Param *param);

/* Starts a move for each line of that row which `from` and `to` both have, with other numbers. With
 * `all`, also for those with the same. Returns how many. */
int moves_start(Moves *moves, const Param *param, const Controls *from, const Controls *to,
                bool all, double now, double ms);
/* Sets what the moves from `first` on have reached at that time. */
void moves_apply(const Moves *moves, int first, Controls *controls, double now);
void moves_apply_one(const Moves *moves, int index, Controls *controls, double now);
void moves_end(Moves *moves, int index);
/* Ends those that have arrived. */
void moves_retire(Moves *moves, double now);
/* Ends those that this message takes the place of. */
void moves_replace(Moves *moves, const Param *param, Words words);
