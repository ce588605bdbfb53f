/* No message, block of audio or step of measuring needs more than 16 KB of stack. The stack is
 * painted, and what is left of the paint shows how deep a call went. */
#include "tests/unit/fuzz_words.h"

#include "dsp/reverbs/reverbs.h"
#include "dsp/rooms/irmeter/meter.h"

#ifdef __SANITIZE_ADDRESS__
enum { MAX_BYTES = 48 * 1024 }; /* its guards lie around every array */
#else
enum { MAX_BYTES = 16 * 1024 };
#endif
enum { PAINTED_BYTES = 256 * 1024, PAINT = 0xa5 };

/* Returns how much of the last paint is gone. */
static __attribute__((noinline, no_sanitize_address)) int repaint(void) {
    unsigned char stack[PAINTED_BYTES] __attribute__((uninitialized)), *at = stack;
    __asm__ volatile("" : "+r"(at) : : "memory");
    int untouched = 0;
    while (untouched < PAINTED_BYTES && at[untouched] == PAINT)
        untouched++;
    for (int i = untouched; i < PAINTED_BYTES; i++)
        ((volatile unsigned char *)at)[i] = PAINT;
    return PAINTED_BYTES - untouched;
}

static __attribute__((noinline)) void go_deep(void) {
    volatile char deep[2 * MAX_BYTES];
    for (size_t i = 0; i < sizeof deep; i++)
        deep[i] = 0;
}

TEST(the_paint_shows_a_deep_call) {
    repaint();
    go_deep();
    assert_that(repaint() > MAX_BYTES);
}

static void check_object(const ObjectType *type, Random *random) {
    static Message message;
    const Kernels *sets[MAX_KERNEL_SETS];
    Text arguments = invent_arguments(type, random);
    Object *object = object_create(type, arguments.text);
    const Layout *layout = &object->controls.layout;
    object->kernels = sets[random_int(random, 0, kernels_available(sets) - 1)];
    object->rate = 8000;
    Sound in = sound_create(min_int(layout->ins, 8) + layout->control_ins, 150, 150);
    Sound out = object_render(object, &in, TICK);
    for (int step = 0; step < 60; step++) {
        invent_message(&message, &object->controls, random);
        object->dumped[0] = 0;
        describe("%s %.100s: %s", type->name, arguments.text, message.selector);
        repaint();
        controls_send(&object->controls, message.selector, (Words){message.words, message.count},
                      &object->sink);
        object_run(object, &in, &out, step % 2 ? TICK : 50);
        assert_near(repaint(), 0, MAX_BYTES);
    }
    sound_destroy(&in);
    sound_destroy(&out);
    object_destroy(object);
}

TEST(random_messages_and_their_sound_fit) {
    for (int seed = 0; seed < CASES_HERE(100, 5); seed++) {
        Random random = random_start((uint32_t)seed, 0);
        check_object(EVERY_OBJECT[seed % OBJECT_TYPES], &random);
    }
}

TEST(the_deepest_chain_fits) {
    Object *object = object_create(&NESTAP_OBJECT, "-out 16 -treble 0.1 -bass 4");
    Sound in = sound_create(2, TICK, TICK), out = object_render(object, &in, TICK);
    repaint();
    assert_true(object_send(object, "chain ap 1 .1 (ap 1 .1 (ap 1 .1 (ap 1 .1 (ap 1 .1 (ap 1 .1 "
                                    "(ap 1 .1 (ap 1 .1 (delay 1)))))))), dump"));
    object_run(object, &in, &out, TICK);
    assert_near(repaint(), 0, MAX_BYTES);
    sound_destroy(&in);
    sound_destroy(&out);
    object_destroy(object);
}

static void read_decay(void *host, int first, int count, float *to) {
    for (int n = 0; n < count; n++)
        to[n] = random_signed(host) * expf((float)(first + n) / -200);
}

TEST(a_match_fits) {
    Random random = random_start(0, 0);
    Meter *meter = meter_create();
    meter_begin(meter, &(Job){TASK_MATCH, 1, {{&random, read_decay, 3000, 8000}}}, false);
    repaint();
    while (meter_step(meter) == METER_BUSY)
        ;
    assert_near(repaint(), 0, MAX_BYTES);
    assert_int_equal(meter_step(meter), METER_DONE);
    meter_destroy(meter);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_paint_shows_a_deep_call),
        cmocka_unit_test(random_messages_and_their_sound_fit),
        cmocka_unit_test(the_deepest_chain_fits),
        cmocka_unit_test(a_match_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
