#include "dsp/base/glide.h"

#include "dsp/base/numeric.h"
#include "dsp/base/row.h"

void glide_aim(Glide *glide, double target, double ms, double rate) {
    if (target == glide->target)
        return;
    glide->target = target;
    glide->ticks_left = max_int(1, (int)(ms * rate / (1000 * TICK) + 0.5));
    /* Slow to stop from a high speed, the cubic would swing far past its ends. This is the most
     * that a glide as long as this one reaches by itself; downwards, the most that keeps it above
     * 0. */
    double fastest = 3 * at_least(target, glide->value) / glide->ticks_left;
    glide->speed = clamp(glide->speed, -3 * glide->value / glide->ticks_left, fastest);
}

/* Hermite's cubic from the present value and speed to the target at rest:
 * value + speed t + bend t^2 + twist t^3, after t ticks. */
typedef struct {
    double bend, twist;
} Cubic;

static Cubic cubic_of(const Glide *glide) {
    double share = 1.0 / glide->ticks_left, mean_speed = (glide->target - glide->value) * share;
    return (Cubic){(3 * mean_speed - 2 * glide->speed) * share,
                   (glide->speed - 2 * mean_speed) * square(share)};
}

static double value_after(const Glide *glide, Cubic cubic, double ticks) {
    return glide->value + ticks * (glide->speed + ticks * (cubic.bend + ticks * cubic.twist));
}

/* The speed's share of Hermite's cubic, t (1 - t)^2, peaks at 4 / 27. */
double glide_highest(const Glide *glide) {
    return at_least(glide->value, glide->target) +
           at_least(glide->speed, 0) * glide->ticks_left * 4 / 27;
}

double glide_ahead(const Glide *glide, int ticks) {
    return ticks >= glide->ticks_left ? glide->target : value_after(glide, cubic_of(glide), ticks);
}

Path glide_tick(Glide *glide) {
    double start = glide->value;
    if (!glide_moving(glide))
        return (Path){start, start, start};
    Cubic cubic = cubic_of(glide);
    double middle = value_after(glide, cubic, 0.5);
    glide->value = value_after(glide, cubic, 1);
    glide->speed += 2 * cubic.bend + 3 * cubic.twist;
    if (!--glide->ticks_left)
        *glide = glide_resting(glide->target);
    return (Path){start, middle, glide->value};
}
