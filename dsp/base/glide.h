/* A value that travels to its target along a cubic, with no jump in its speed even when the target
 * changes on the way. A jump in the speed of a delay is a jump in pitch, and clicks. */
#pragma once

#include <stdbool.h>

/* A value at the start, middle and end of a tick. */
typedef struct {
    double start, middle, end;
} Path;

typedef struct {
    double value, speed; /* speed is per tick */
    double target;
    int ticks_left;
} Glide;

static inline Glide glide_resting(double value) { return (Glide){.value = value, .target = value}; }
static inline bool glide_moving(const Glide *glide) { return glide->ticks_left > 0; }

/* Does nothing if `target` is the target already. Values and targets are never negative. */
void glide_aim(Glide *glide, double target, double ms, double rate);
Path glide_tick(Glide *glide);
/* A value that it will not pass. */
double glide_highest(const Glide *glide);
/* The value after that many more ticks. */
double glide_ahead(const Glide *glide, int ticks);
