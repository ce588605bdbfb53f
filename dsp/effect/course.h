/* The way that the size takes to its target, and whether the delays slide along it or step.
 *
 * Sliding delays bend the pitch, and a loop that shrinks raises all that it holds by the ratio of
 * the sizes. Past about two octaves that is a screech, so there the delays follow the same course
 * in crossfaded steps, which leave the pitch alone. */
#pragma once

#include "dsp/networks/network.h"

typedef struct {
    Glide glide;
    double raised;  /* how far the pitch of what still sounds has gone up, in nepers */
    double largest; /* the size since it began to, which says how long that sound lasts */
} Course;

/* Whether the delays may slide through the next fade, which lasts that many ticks. Call it once for
 * each such fade. The size of what is not a reverb is its delay in ms. */
bool course_slides(Course *course, const Settings *settings, bool is_reverb, int ticks,
                   double rate);
/* Steps would wear a frozen tail away, so its size glides, and slowly enough to slide. */
void course_aim_frozen(Course *course, const Settings *settings, double rate);
/* The size after that many more ticks. */
double course_ahead(const Course *course, int ticks);
/* Lets the raised sound die away for a tick. */
void course_tick(Course *course, const Settings *settings, bool is_reverb, double rate);
