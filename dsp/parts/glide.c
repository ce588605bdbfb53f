#include "dsp/parts/glide.h"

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

/* Hermite's cubic from the present value and speed to the target at rest. */
Path glide_tick(Glide *glide) {
    double start = glide->value;
    if (!glide_moving(glide))
        return (Path){start, start, start};
    double left = glide->ticks_left--, speed = glide->speed;
    double mean_speed = (glide->target - start) / left;
    double bend = (3 * mean_speed - 2 * speed) / left;
    double twist = (speed - 2 * mean_speed) / square(left);
    glide->value += speed + bend + twist;
    glide->speed += 2 * bend + 3 * twist;
    if (!glide_moving(glide))
        *glide = glide_resting(glide->target);
    return (Path){start, start + speed / 2 + bend / 4 + twist / 8, glide->value};
}
