/* How every object's tail ends, in a host that does not flush denormals. */
#include "tests/unit/support.h"

#include "dsp/base/float_mode.h"

#include <fenv.h>
#include <float.h>

enum { RATE = 16000, FRAMES = 1024 * TICK, ONSET = TICK + 13 };

/* By the arithmetic itself, both as a result and as an operand. */
static bool denormals_are_flushed(void) {
    volatile float least = FLT_MIN, denormal = FLT_MIN / 4;
    volatile union {
        float value;
        uint32_t bits;
    } result = {least / 4}, scaled = {denormal * 0x1p30F};
    return result.bits == 0 && scaled.bits == 0;
}

/* The real network, with a look at the mode on each way in and out. */
static const Network *watched;
static int runs, unflushed;

static int watch_tick(void *network, const Tick *tick) {
    unflushed += !denormals_are_flushed();
    return watched->tick(network, tick);
}

static void watch_run(void *network, const Block *block, const float *const *in, Row *out) {
    runs++;
    unflushed += !denormals_are_flushed();
    watched->run(network, block, in, out);
    unflushed += !denormals_are_flushed();
}

static Object *watched_object(const ObjectType *real, const Kernels *kernels) {
    static ObjectType type;
    static Network network;
    watched = real->network;
    network = *watched;
    network.tick = watch_tick;
    network.run = watch_run;
    type = *real;
    type.network = &network;
    Object *object = object_create(&type, "-mix 0.5 -depth 0 -decay 0.15");
    if (is_reverb(real))
        assert_true(object_send(object, "lowcut 50, highcut 3000"));
    assert_int_equal(object->errors, 0);
    object->rate = RATE;
    object->kernels = kernels;
    describe("%s, %s", real->name, kernels->name);
    return object;
}

static Sound silence_for(const Object *object, int frames) {
    return sound_create(object->controls.layout.ins + object->controls.layout.control_ins, frames,
                        0);
}

static void for_every_object(void (*check)(Object *object)) {
    const Kernels *sets[MAX_KERNEL_SETS];
    float_mode_set(float_mode_get() & ~(FloatMode)FLUSH_BITS);
    for (int set = kernels_available(sets) - 1; set >= 0; set--)
        for (int i = 0; i < OBJECT_TYPES; i++) {
            Object *object = watched_object(EVERY_OBJECT[i], sets[set]);
            assert_false(denormals_are_flushed());
            check(object);
            object_destroy(object);
        }
}

/* The input itself fades through the denormals, as the tail of another object might. */
static void check_denormals(Object *object) {
    Sound in = silence_for(object, RATE / 2);
    for (int n = 0; n < in.frames; n++)
        in.at[0][n] = ldexpf(n % 3 ? 0.7F : -0.9F, -n / 32);
    Sound out = object_render(object, &in, TICK);
    runs = unflushed = 0;
    assert_int_equal(feclearexcept(FE_ALL_EXCEPT), 0);
    object_run(object, &in, &out, TICK);
#ifndef __aarch64__ /* there the flushing itself raises it, in a register apart from the mode */
    assert_that(!fetestexcept(FE_UNDERFLOW));
#endif
    assert_that(runs > 0 && unflushed == 0);
    assert_that(!denormals_are_flushed());
    assert_that(sound_peak(&out, 0) > 0.01);
    for (int c = 0; c < out.channels; c++)
        for (int n = 0; n < out.frames; n++)
            assert_that(fpclassify(out.at[c][n]) != FP_SUBNORMAL);
    sound_destroy(&in);
    sound_destroy(&out);
}

static void check_sleep(Object *object) {
    Sound in = silence_for(object, FRAMES);
    in.at[0][ONSET] = 1;
    Sound first = object_render(object, &in, TICK);
    assert_that(sound_peak(&first, ONSET + 1) > 1e-4);
    assert_that(effect_asleep(object->effect));
    assert_near(sound_peak(&first, FRAMES - RATE / 4), 0, 0);

    Sound silence = silence_for(object, 8 * TICK);
    runs = 0;
    Sound slept = object_render(object, &silence, TICK);
    assert_that(runs == 0);
    assert_near(sound_peak(&slept, 0), 0, 0);

    in.frames = first.frames = RATE / 4;
    Sound second = object_render(object, &in, TICK);
    assert_that(fabsf(second.at[0][ONSET]) > 0.1F);
    assert_near(second.at[0][ONSET - 1], 0, 0);
    assert_sounds_near(&second, &first, 1e-6);
    Sound *sounds[] = {&in, &first, &silence, &slept, &second};
    for (int i = 0; i < COUNT_OF(sounds); i++)
        sound_destroy(sounds[i]);
}

TEST(no_denormal_is_computed_or_left_behind) { for_every_object(check_denormals); }
TEST(it_ends_at_zero_sleeps_and_wakes_on_the_first_sample) { for_every_object(check_sleep); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_denormal_is_computed_or_left_behind),
        cmocka_unit_test(it_ends_at_zero_sleeps_and_wakes_on_the_first_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
