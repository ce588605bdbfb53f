/* Directions spread over the sphere, and the sum of harmonics that best fits values there. */
#pragma once

#include "dsp/base/arena.h"
#include "dsp/space/ambisonics.h"

/* A direction that counts for so much in a fit. */
typedef struct {
    Direction at;
    float weight;
} FitPoint;

static inline float cosine_between(Direction a, Direction b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* One of `count` directions that cover the sphere evenly, along Fibonacci's spiral. */
Direction spiral_direction(int index, int count);

/* Least squares, with the `terms` channels from `first` on. Returns a row of `terms` for each
 * point: what a value of 1 there adds to each channel. `damping` is Tikhonov's, as a share of each
 * channel's own weight. NULL if the arena fails. */
float *sphere_fit(Arena *arena, const FitPoint *points, int count, int first, int terms,
                  double damping);
