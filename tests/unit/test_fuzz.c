/* Every object under random flags, rates, blocks, messages and input. A seed makes one case, which
 * runs in a process of its own, so that a crash, a hang or a leak is laid to that case.
 *
 * test_fuzz                 the first few seeds, as a test
 * test_fuzz SECONDS [SEED]  seeds from that one on, for so long; with 0 seconds, that one alone */
#define _POSIX_C_SOURCE 200809L /* NOLINT: the name is the C library's */

#include "dsp/reverbs/modelay/messages.h"
#include "dsp/reverbs/reverbs.h"
#include "tests/unit/fuzz_arrays.h"
#include "tests/unit/fuzz_head.h"
#include "tests/unit/fuzz_scenes.h"
#include "tests/unit/fuzz_words.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { STEPS = 60, LONGEST_BLOCK = 8192, HUNG_SECONDS = 900, LONGEST_REST_SECONDS = 250 };

typedef struct {
    Random random;
    Text arguments;
    Object *object;
    Loader *loader;   /* for convolve~ */
    Supply *supply;   /* likewise */
    Decoder *decoder; /* for binaural~ */
    EffectDesign design;
    int channels, control_ins;
    Sound in, steering, out;
} Case;

static void require(bool condition, const char *fault) {
    if (!condition) {
        printf("FAULT: %s\n", fault);
        _exit(1);
    }
}

static void forget_response(Object *object) {
    if (object->controls.type == &CONVOLVE_OBJECT)
        convolve_play((ConvolveSettings *)object->controls.bytes, NULL);
    if (object->controls.type == &BINAURAL_OBJECT)
        ((BinauralSettings *)object->controls.bytes)->decoder = NULL;
}

static void renew_decoder(Case *c) {
    if (c->object->controls.type != &BINAURAL_OBJECT)
        return;
    decoder_destroy(c->decoder);
    c->decoder = invent_decoder(&c->design, &c->random);
    require(c->decoder, "no decoder was made");
    ((BinauralSettings *)c->object->controls.bytes)->decoder = c->decoder;
}

/* False if the object is refused as too large. */
static bool renew_loader(Case *c) {
    if (c->object->controls.type != &CONVOLVE_OBJECT)
        return true;
    Text why = {0};
    if (!c->supply)
        c->supply = invent_supply(c->object, &c->random);
    loader_destroy(c->loader);
    forget_response(c->object);
    c->loader = loader_create(&c->design.layout, one_in(&c->random, 4) ? 48000 : c->object->rate,
                              c->design.kernels, &why);
    require(c->loader || why.length, "a refusal gave no reason");
    return c->loader;
}

/* As the host does whenever its graph changes. */
static void connect_signals(Case *c) {
    static const double RATES[] = {8000,  8000,  8000,  11025, 16000,  22050,
                                   44100, 48000, 48000, 96000, 192000, 384000};
    Object *object = c->object;
    const Layout *layout = &object->controls.layout;
    if (!object->effect || one_in(&c->random, 3))
        object->rate = ANY_OF(&c->random, RATES);
    int most = one_in(&c->random, 4) ? MAX_CHANNELS : 4;
    c->channels = object->controls.multichannel ? random_int(&c->random, 1, most) : layout->ins;
    if (object->controls.type->has_fixed_ins)
        c->channels = min_int(c->channels, layout->ins);
    c->control_ins = layout->control_ins ? random_int(&c->random, 1, layout->outs) : 0;
    printf("# %g Hz, %d channels, %d control_ins\n", object->rate, c->channels, c->control_ins);
    EffectDesign design = controls_design(&object->controls, c->channels, object->rate);
    design.kernels = object->kernels;
    design.layout.control_ins = c->control_ins;
    object->controls.connected = c->channels;
    if (!object->effect || !effect_design_serves(&c->design, &design)) {
        effect_destroy(object->effect);
        c->design = design;
        renew_decoder(c);
        object->effect = renew_loader(c) ? effect_create(&design) : NULL;
    }
    if (object->effect)
        effect_connect(object->effect, c->channels);
    if (object->effect && object->controls.type == &BINAURAL_OBJECT) {
        ((BinauralSettings *)object->controls.bytes)->channels = c->channels;
        effect_notify(object->effect, CHANGED_VALUE);
    }
}

static void fill(Sound *sound, int channels, int frames, float level, Random *random) {
    static const float ABSURD[] = {NAN, INFINITY, -INFINITY, 3e38F, -1e20F, 1e-40F};
    int kind = level > 0 ? random_int(random, 0, 7) : -1;
    for (int c = 0; c < channels; c++)
        for (int n = 0; n < frames; n++) {
            float *at = &sound->at[c][n];
            *at = kind < 2 ? 0 : level * (kind == 2 ? 1 : random_signed(random));
            if (kind == 3 && one_in(random, 20))
                *at = ANY_OF(random, ABSURD);
        }
}

/* Processes what is in the sounds, and returns the output's energy. */
static double process(Case *c, int frames, int block, bool in_place) {
    Object *object = c->object;
    if (!object->effect) /* refused as too large, so the host gives silence */
        return 0;
    effect_notify(object->effect, object->controls.changes);
    if (object->controls.changes && one_in(&c->random, 8))
        effect_resume(object->effect);
    object->controls.changes = 0;
    const Sound *out = in_place ? &c->in : &c->out;
    for (int done = 0; done < frames; done += block) {
        const float *from[2 * MAX_CHANNELS];
        float *to[MAX_CHANNELS];
        for (int i = 0; i < c->channels + c->control_ins; i++)
            from[i] = (i < c->channels ? c->in.at[i] : c->steering.at[i - c->channels]) + done;
        for (int i = 0; i < c->design.outs; i++)
            to[i] = out->at[i] + done;
        effect_process(object->effect, from, to, min_int(block, frames - done));
    }
    double energy = 0;
    for (int i = 0; i < c->design.outs; i++)
        for (int n = 0; n < frames; n++)
            energy += (double)out->at[i][n] * out->at[i][n];
    require(isfinite(energy), "the output is not finite");
    return energy;
}

static void play(Case *c) {
    static const int BLOCKS[] = {1, 2, 7, 16, 64, 64, 64, 100, 256, LONGEST_BLOCK};
    static const float STEERING[] = {0, 0, 0.01F, 1, 9000};
    int block = ANY_OF(&c->random, BLOCKS);
    int frames = random_int(&c->random, 1, min_int(100 * block, 1500));
    if (one_in(&c->random, 20))
        frames = LONGEST_BLOCK;
    printf("# %d frames in blocks of %d\n", frames, block);
    if (c->loader)
        require(load_some(c->loader, c->supply, c->object, 1 << random_int(&c->random, 0, 14),
                          &c->random),
                "the loader's failure and its reason disagree");
    fill(&c->in, c->channels, frames, 1, &c->random);
    fill(&c->steering, c->control_ins, frames, ANY_OF(&c->random, STEERING), &c->random);
    process(c, frames, block, one_in(&c->random, 3));
}

static void send_checked(Object *object, const Message *message) {
    static char before[MAX_SETTINGS_BYTES];
    printf("%s", message->selector);
    for (const Word *word = message->words; word < message->words + message->count; word++)
        if (word->name)
            printf(" %s", word->name);
        else
            printf(" %.9g", word->number);
    printf(",\n");
    memcpy(before, object->controls.bytes, sizeof before);
    object->errors = 0;
    object->dumped[0] = 0;
    bool obeyed = controls_send(&object->controls, message->selector,
                                (Words){message->words, message->count}, &object->sink);
    require(obeyed || object->errors == 1, "a refusal did not give one error");
    require(obeyed || !memcmp(before, object->controls.bytes, sizeof before),
            "a refused message changed the settings");
    if (object->controls.type == &MODELAY_OBJECT)
        modelay_log_tempo(&object->controls);
}

static void send_any(Case *c) {
    static Message message;
    invent_message(&message, &c->object->controls, &c->random);
    send_checked(c->object, &message);
}

/* As from hands on a few sliders. Only small steps, with nothing else between them, are ramped. */
static void stream(Case *c) {
    static Message message;
    Slider sliders[5];
    int count = random_int(&c->random, 1, COUNT_OF(sliders));
    for (int i = 0; i < count; i++)
        sliders[i] = invent_slider(&c->object->controls, &c->random);
    for (int left = random_int(&c->random, 4, 24); left > 0; left--) {
        for (int i = 0; i < count; i++) {
            slider_move(&sliders[i], &message, &c->object->controls, &c->random);
            send_checked(c->object, &message);
        }
        play(c);
    }
}

static void forward(void *host, const char *selector, Words words) {
    Object *copy = host;
    require(controls_send(&copy->controls, selector, words, &copy->sink), copy->last_error.text);
}

/* A second object is given the dump, and both start from silence. */
static void check_dump(Case *c) {
    printf("# dump, into a new object\n");
    Object *source = c->object;
    Object *copy = object_create(source->controls.type, c->arguments.text);
    copy->controls.connected = source->controls.connected;
    controls_send(&source->controls, "dump", (Words){0}, &(Sink){copy, forward});
    require(!strcmp(object_dump(source), object_dump(copy)), "the copy's dump differs");
    Object *twin = object_create(source->controls.type, "");
    twin->controls = source->controls;
    forget_response(twin);
    twin->rate = copy->rate = 8000;
    int ins = min_int(c->channels, MAX_CHANNELS - 1) + source->controls.layout.control_ins;
    Sound in = sound_create(ins, 2000, 200);
    Sound wanted = object_render(twin, &in, TICK), got = object_render(copy, &in, TICK);
    describe("the sound of the copy");
    assert_sounds_near(&got, &wanted, 1e-4 * sound_peak(&wanted, 0));
    sound_destroy(&in);
    sound_destroy(&wanted);
    sound_destroy(&got);
    object_destroy(twin);
    object_destroy(copy);
}

/* With `normalize 0`, convolve~ is as loud as its arrays ask. */
static double asked_gain(const Case *c) {
    const ConvolveSettings *settings = (const ConvolveSettings *)c->object->controls.bytes;
    return c->loader && settings->shaping.normalize == 0 ? HUGE_PEAK : 1;
}

/* Sound may take a minute to seep out of frozen allpasses, so a rise proves nothing. Each window is
 * as long as all before it, and they go on until two in a row are no louder than the loudest so
 * far. The effect clears a loop that reaches +140 dB, which would hide fast growth; hence the
 * ceiling.
 */
static void check_rest(Case *c) {
    const double rise = 1.5, dead = 1e-14, ceiling = 1e11 * square(asked_gain(c));
    Object *object = c->object;
    const char *exposing = is_reverb(object->controls.type) ? "mix 1, gain 0, gate 0, glide 20"
                           : controls_find(&object->controls, "mix") ? "mix 1, gain 0"
                                                                     : "gain 0";
    printf("%s,\n# silence\n", exposing);
    require(object_send(object, exposing), "the wet sound cannot be exposed");
    fill(&c->in, c->channels, LONGEST_BLOCK, 0, &c->random);
    fill(&c->steering, c->control_ins, LONGEST_BLOCK, 0, &c->random);
    int chunk = min_int(LONGEST_BLOCK, (int)object->rate / 8), chunks = 0, calm = 0, rises = 0;
    double loudest = dead, seconds = 0;
    double least_frames = CASES_HERE(4e5, 4e4) / (c->design.outs + c->design.layout.lines / 8.0);
    while (object->effect && !effect_asleep(object->effect) && seconds < LONGEST_REST_SECONDS &&
           (calm < 2 || chunks * chunk < least_frames)) {
        int window = max_int(chunks, 1);
        double power = 0;
        for (int i = 0; i < window; i++) {
            double part = process(c, chunk, TICK, false) / chunk / c->design.outs;
            require(part < ceiling, "the output runs away");
            power += part / window;
        }
        chunks += window;
        seconds = chunks * chunk / object->rate;
        printf("# %.1f dB up to %.2f s\n", 10 * log10(power + 1e-30), seconds);
        bool rose = power > rise * loudest;
        calm = rose ? 0 : calm + 1;
        rises = rose ? rises + 1 : 0;
        loudest = at_least(power, loudest);
        require(rises < 3 || seconds < LONGEST_REST_SECONDS, "the output grows");
    }
}

static void run_case(uint32_t seed) {
    const Kernels *sets[MAX_KERNEL_SETS];
    const ObjectType *const hosted[] = {&CONVOLVE_OBJECT, &BINAURAL_OBJECT};
    uint32_t index = seed % (OBJECT_TYPES + COUNT_OF(hosted));
    const ObjectType *type =
        index < OBJECT_TYPES ? EVERY_OBJECT[index] : hosted[index - OBJECT_TYPES];
    Case c = {.random = random_start(seed, 0)};
    c.arguments = invent_arguments(type, &c.random);
    const Kernels *kernels = sets[random_int(&c.random, 0, kernels_available(sets) - 1)];
    printf("[%s %s] with %s\n", type->name, c.arguments.text, kernels->name);
    c.object = object_create(type, c.arguments.text);
    c.object->kernels = kernels;
    Sound *sounds[] = {&c.in, &c.steering, &c.out};
    for (int i = 0; i < COUNT_OF(sounds); i++)
        *sounds[i] = sound_create(MAX_CHANNELS, LONGEST_BLOCK, 0);
    connect_signals(&c);
    for (int step = 0; step < STEPS; step++) {
        for (int count = random_int(&c.random, 0, 4); count > 0; count--)
            send_any(&c);
        if (one_in(&c.random, 40))
            connect_signals(&c);
        play(&c);
        if (one_in(&c.random, 20))
            stream(&c);
    }
    check_dump(&c);
    bool has_loop = is_reverb(type) || type == &MODELAY_OBJECT;
    if (has_loop && one_in(&c.random, 2)) { /* where growth has the least to overcome */
        const char *lasting = one_in(&c.random, 2) ? "freeze 1" : "freeze 0, feedback 1";
        printf("%s,\n", lasting);
        object_send(c.object, lasting);
    }
    check_rest(&c);
    for (int i = 0; i < COUNT_OF(sounds); i++)
        sound_destroy(sounds[i]);
    object_destroy(c.object);
    loader_destroy(c.loader);
    destroy_supply(c.supply);
    decoder_destroy(c.decoder);
}

/* Prints all that a failing case did. */
static bool case_passes(uint32_t seed) {
    FILE *log = tmpfile();
    assert_non_null(log);
    (void)fflush(NULL);
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        dup2(fileno(log), STDOUT_FILENO);
        dup2(fileno(log), STDERR_FILENO);
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        alarm(HUNG_SECONDS);
        const char *fault = fuzz_scene_files(seed);
        require(!fault, fault);
        run_case(seed);
        exit(0); /* the leak check runs here */
    }
    int status = 0;
    bool passed = waitpid(child, &status, 0) == child && status == 0;
    if (!passed && fseek(log, 0, SEEK_SET) == 0) {
        for (int letter = getc(log); letter != EOF; letter = getc(log))
            putchar(letter);
        printf("\nseed %u failed%s; to repeat it: make fuzz SECONDS=0 SEED=%u\n", seed,
               WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM ? " by hanging" : "", seed);
    }
    (void)fclose(log);
    return passed;
}

TEST(random_cases_stay_finite_do_not_grow_and_dump_faithfully) {
    for (uint32_t seed = 0; seed < CASES_HERE(30, 6); seed++)
        assert_true(case_passes(seed));
}

int main(int argc, char **argv) {
    (void)setvbuf(stdout, NULL, _IOLBF, 0); /* a crash must not take the last messages with it */
    if (argc == 1) {
        const struct CMUnitTest tests[] = {
            cmocka_unit_test(random_cases_stay_finite_do_not_grow_and_dump_faithfully)};
        return cmocka_run_group_tests(tests, NULL, NULL);
    }
    time_t start = time(NULL);
    Word seconds = word_parse(argv[1]);
    Word first =
        argc > 2 ? word_parse(argv[2]) : word_number(random_scramble((uint32_t)start) / 2.0);
    require(word_is_number(seconds) && word_is_number(first) && first.number >= 0 &&
                first.number <= UINT32_MAX,
            "SECONDS and SEED must be numbers, and SEED from 0 to 4294967295");
    uint32_t seed = (uint32_t)first.number, cases = 0, failed = 0;
    printf("fuzzing for %g s from seed %u\n", seconds.number, seed);
    do
        failed += !case_passes(seed + cases++);
    while (difftime(time(NULL), start) < seconds.number);
    printf("%u passed, %u failed\n", cases - failed, failed);
    return failed > 0;
}
