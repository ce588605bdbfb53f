#include "dsp/effect/course.h"

#include "dsp/base/numeric.h"

/* Two octaves each: seconds of delay a second, and nepers. */
static const double TOP_SPEED = 3, MOST_RAISED = 1.39;
/* Growing any faster replays old sound, and cannot be trusted to bring the pitch back down. */
static const double LOWERING_SPEED = 0.5;
/* A modulated delay is held at 0, and leaving that any faster is a corner that clicks. */
static const double FLOOR_SPEED = 0.05;
/* A reverb's longer delays, at size 1. */
static const double REVERB_SECONDS = 0.25;
static const double LEAST_SIZE = 0.02;

static double seconds_of(double size, bool is_reverb) {
    return size * (is_reverb ? REVERB_SECONDS : 0.001);
}

/* Roughly how long a sound takes to fall 60 dB. A reverb's allpasses ring with its loop open. */
static double lifetime(const Settings *settings, double size, bool is_reverb) {
    const Decay *decay = &settings->decay;
    double seconds = decay->seconds;
    if (decay->kind == DECAY_FEEDBACK)
        seconds = NEPERS_60_DB * seconds_of(size, is_reverb) /
                  -log(clamp(fabsf(decay->feedback), 1e-9, 0.9999));
    return is_reverb ? at_least(seconds * at_least(decay->bass, 1), 1) : at_least(seconds, 1e-3);
}

void course_aim_frozen(Course *course, const Settings *settings, double rate) {
    /* A cubic's top speed is 1.5 times its mean. */
    double way = seconds_of(fabs(settings->size - course->glide.value), true);
    glide_aim(&course->glide, settings->size,
              at_least(settings->glide_ms, 1500 * way / LOWERING_SPEED), rate);
}

double course_ahead(const Course *course, int ticks) {
    Glide glide = course->glide;
    for (; ticks > 0 && glide_moving(&glide); ticks--)
        glide_tick(&glide);
    return glide.value;
}

bool course_slides(Course *course, const Settings *settings, bool is_reverb, int ticks,
                   double rate) {
    /* A plan slides on while it fades out, so two fades are at stake. */
    double now = course->glide.value, next = course_ahead(course, ticks),
           last = course_ahead(course, 2 * ticks);
    double farthest = at_least(fabs(next - now), fabs(last - next));
    double speed = seconds_of(farthest, is_reverb) * rate / (ticks * TICK);
    bool meets_floor = !is_reverb && at_most(now, last) < settings->depth_ms;
    if (speed > (meets_floor ? FLOOR_SPEED : TOP_SPEED))
        return false;
    /* Steps would wear a frozen tail away, and an open line raises nothing twice. */
    bool is_open =
        !is_reverb && settings->decay.kind == DECAY_FEEDBACK && settings->decay.feedback == 0;
    if (settings->freeze || is_open)
        return true;
    now = at_least(now, LEAST_SIZE);
    /* Over many passes the pitch goes by the ratio of the sizes, but in one by the speed. */
    double one_pass = last < now ? log1p(speed) : 0;
    double rise = at_least(log(now / at_least(last, LEAST_SIZE)), one_pass);
    if (rise > 0 && course->raised + rise > MOST_RAISED)
        return false;
    course->largest = course->raised > 0 ? at_least(course->largest, now) : now;
    if (next < now || speed < LOWERING_SPEED)
        course->raised = at_least(course->raised + log(now / at_least(next, LEAST_SIZE)), one_pass);
    return true;
}

void course_tick(Course *course, const Settings *settings, bool is_reverb, double rate) {
    if (glide_moving(&course->glide))
        glide_tick(&course->glide);
    if (course->raised > 0) {
        double share = TICK / (rate * lifetime(settings, course->largest, is_reverb));
        course->raised = at_least(course->raised - MOST_RAISED * share, 0);
    }
}
