#include "dsp/effect/size_glide.h"

#include "dsp/base/numeric.h"

/* Two octaves each: seconds of delay a second, and nepers. */
static const double TOP_SPEED = 3, MOST_RAISED = 1.39;
/* Growing any faster replays old sound, and cannot be trusted to bring the pitch back down. */
static const double LOWERING_SPEED = 0.5;
/* A modulated delay is held at 0, and leaving that any faster is a corner that clicks. */
static const double FLOOR_SPEED = 0.05;
static const double LEAST_SIZE = 0.02;

void size_glide_aim_frozen(SizeGlide *size, double rate) {
    /* A cubic's top speed is 1.5 times its mean. */
    double way = size->wanted.seconds * fabs(size->wanted.value - size->glide.value);
    glide_aim(&size->glide, size->wanted.value,
              at_least(size->wanted.glide_ms, 1500 * way / LOWERING_SPEED), rate);
}

bool size_glide_slides(SizeGlide *size, bool frozen, int ticks, double rate) {
    /* The delays slide on while they are faded out, so two fades are at stake. */
    double now = size->glide.value, next = glide_ahead(&size->glide, ticks),
           last = glide_ahead(&size->glide, 2 * ticks);
    double farthest = at_least(fabs(next - now), fabs(last - next));
    double speed = size->wanted.seconds * farthest * rate / (ticks * TICK);
    bool meets_floor = at_most(now, last) < size->wanted.floor;
    if (speed > (meets_floor ? FLOOR_SPEED : TOP_SPEED))
        return false;
    /* Steps would wear a frozen tail away, and an open line raises nothing twice. */
    if (frozen || !size->wanted.loops)
        return true;
    now = at_least(now, LEAST_SIZE);
    /* Over many passes the pitch goes by the ratio of the sizes, but in one by the speed. */
    double one_pass = last < now ? log1p(speed) : 0;
    double rise = at_least(log(now / at_least(last, LEAST_SIZE)), one_pass);
    if (rise > 0 && size->raised + rise > MOST_RAISED)
        return false;
    size->largest = size->raised > 0 ? at_least(size->largest, now) : now;
    if (next < now || speed < LOWERING_SPEED)
        size->raised = at_least(size->raised + log(now / at_least(next, LEAST_SIZE)), one_pass);
    return true;
}

void size_glide_tick(SizeGlide *size, double rate) {
    if (glide_moving(&size->glide))
        glide_tick(&size->glide);
    if (size->raised > 0) {
        double lifetime =
            at_least(size->wanted.lifetime, size->wanted.lifetime_by_value * size->largest);
        size->raised = at_least(size->raised - MOST_RAISED * TICK / (rate * lifetime), 0);
    }
}
