/* How much a response amplifies pink noise from 20 Hz up: the energy of what a pinking filter makes
 * of it, over that of the filter alone. */
#pragma once

enum { PINK_SECTIONS = 7 };

typedef struct {
    double pole[PINK_SECTIONS], zero[PINK_SECTIONS];
    double unit; /* the filter's own energy */
    int ringing; /* samples */
    double state[PINK_SECTIONS], energy;
} PinkMeter;

void pink_init(PinkMeter *meter, double rate);
void pink_restart(PinkMeter *meter);
/* Give it a response, and then `ringing` zeros; more responses may follow, whose gains add up. */
void pink_add(PinkMeter *meter, const float *samples, int count);
static inline double pink_power(const PinkMeter *meter) { return meter->energy / meter->unit; }
