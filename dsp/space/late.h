/* What a room's reflections add up to beyond the order that is traced, where a source at 1 m has an
 * energy of 1. */
#pragma once

#include "dsp/space/room.h"

typedef struct {
    float energy;
    float metres; /* the way of the first of them */
} LateSound;

/* The energy of the images beyond MAX_ORDER, which is about the same wherever one stands. */
double room_far_energy(const Room *room);
LateSound room_late_sound(const Room *room, int source, double far_energy);

/* A source's power over that of one which radiates alike all round. */
static inline float pattern_power(float pattern) {
    return (1 - pattern) * (1 - pattern) + pattern * pattern / 3;
}
