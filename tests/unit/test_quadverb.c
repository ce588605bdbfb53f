/* quadverb~ under random messages and block sizes, above all for the sanitisers to watch. */
#include "tests/unit/support.h"

#include "dsp/objects/objects.h"

#include <stdio.h>

/* Each takes `numbers` values up to `most`, after the number of a source or object if `indexed`. */
static const struct {
    const char *name;
    bool indexed;
    int numbers;
    double most;
} MESSAGES[] = {
    {"room", false, 3, 100},
    {"room", false, 3, 4},
    {"listener", false, 3, 30},
    {"source", true, 3, 30},
    {"source", true, 3, 2},
    {"absorption", false, 6, 1},
    {"absorption", false, 1, 1},
    {"order", false, 1, 5},
    {"cylinder", true, 3, 20},
    {"panel", true, 4, 40},
    {"remove", true},
    {"direct", false, 1, 4},
    {"doppler", false, 1, 2},
    {"size", false, 1, 4},
    {"glide", false, 1, 50},
    {"depth", false, 1, 10},
    {"diffusion", false, 1, 1},
    {"levelcorrect", false, 1, 2},
    {"feedback", false, 1, 1},
    {"freeze", false, 1, 1.2},
    {"decay auto"},
    {"pan quadrant"},
    {"preset stautner"},
    {"preset church"},
    {"preset bare"},
    {"clear"},
};

static void send_random_message(Object *object, Random *random) {
    int which = random_int(random, 0, COUNT_OF(MESSAGES) - 1);
    char text[200];
    int length = snprintf(text, sizeof text, "%s", MESSAGES[which].name);
    if (MESSAGES[which].indexed)
        length += snprintf(text + length, sizeof text - (size_t)length, " %d",
                           random_int(random, 1, object->controls.layout.ins));
    for (int i = 0; i < MESSAGES[which].numbers; i++) {
        double value = random_between(random, -0.2, 1.2) * MESSAGES[which].most;
        length += snprintf(text + length, sizeof text - (size_t)length, " %.3f", value);
    }
    describe("%s", text);
    assert_that(object_send(object, text));
}

static void play_at_random(const char *arguments, double rate, Random *random) {
    const Kernels *sets[MAX_KERNEL_SETS];
    Object *object = object_create(&QUADVERB_OBJECT, arguments);
    object->kernels = sets[random_int(random, 0, kernels_available(sets) - 1)];
    object->rate = rate;
    double loudest = 0;
    for (int step = 0; step < 120; step++) {
        int frames = random_int(random, 1, 900);
        Sound in = sound_create(object->controls.layout.ins, frames, step % 8 < 3 ? frames : 0);
        Sound out = object_render(object, &in, random_int(random, 1, 200));
        assert_that(sound_peak(&out, 0) < 1e4);
        loudest = at_least(loudest, sound_peak(&out, 0));
        sound_destroy(&in);
        sound_destroy(&out);
        for (int i = random_int(random, 0, 3); i > 0; i--)
            send_random_message(object, random);
    }
    assert_that(loudest > 0.01);
    object_destroy(object);
}

TEST(random_messages_and_blocks_leave_it_bounded) {
    Random random = random_start(5, 0);
    play_at_random("", 48000, &random);
    play_at_random("-in 2 -out 2", 8000, &random);
    play_at_random("-in 3 -out 3", 192000, &random);
    play_at_random("-in 2 -preset stautner", 22050, &random);
    play_at_random("-in 16 -out 16 -order 4", 44100, &random);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_messages_and_blocks_leave_it_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
