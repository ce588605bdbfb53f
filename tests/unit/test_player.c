/* Random timed moves, restores and morphs on every object. */
#include "tests/unit/fuzz_words.h"

#include "dsp/control/controls.h"
#include "dsp/control/player.h"

#include <string.h>

enum { STATE_WORDS = 1 << 14, ROUNDS = CASES_HERE(100, 4) };

typedef struct {
    Word words[STATE_WORDS];
    int count;
} State;

static Player player;

/* The names in a dump are the tables' own, and so last. */
static void keep(void *host, const char *selector, Words words) {
    State *state = host;
    assert_that(state->count + 2 + words.count <= STATE_WORDS);
    state->words[state->count++] = word_name(selector);
    state->words[state->count++] = word_number(words.count);
    for (int i = 0; i < words.count; i++)
        state->words[state->count++] = word_at(words, i);
}

/* Appends it to the words that are there. */
static void add_state(State *state, Object *object, double now) {
    player_send(&player, &object->controls, "dump", (Words){0}, now, &(Sink){state, keep});
}

static void assert_same(const Word *got, int count, const State *wanted) {
    assert_int_equal(count, wanted->count);
    for (int i = 0; i < count; i++) {
        Word word = wanted->words[i];
        describe("word %d, near %s", i, i > 1 && got[i - 2].name ? got[i - 2].name : "a list");
        assert_that(word.name ? word_is(got[i], word.name) : !got[i].name);
        assert_near(got[i].number, word.number, 1e-4 * fabs(word.number));
    }
}

static void send_some(Object *object, double *now, Random *random) {
    static Message message;
    for (int left = random_int(random, 1, 12); left > 0; left--) {
        invent_message(&message, &object->controls, random);
        if (message.count < COUNT_OF(message.words) && !one_in(random, 3))
            message.words[message.count++] = word_number(pow(10, random_between(random, -1, 7)));
        object->errors = 0;
        object->dumped[0] = 0;
        bool obeyed = player_send(&player, &object->controls, message.selector,
                                  (Words){message.words, message.count}, *now, &object->sink);
        assert_int_equal(object->errors, !obeyed);
        player_step(&player, &object->controls, *now += random_between(random, 0, 300));
    }
}

static void arrive(Object *object, double *now) {
    player_step(&player, &object->controls, *now += LONGEST_MOVE_MS + 1);
    assert_false(player_is_moving(&player));
    assert_int_equal(player.moves.numbers_used, 0);
}

static void check(const ObjectType *type, Random *random) {
    static State going, found, request;
    Object *object = object_create(type, "");
    double now = 0;
    send_some(object, &now, random);
    going.count = found.count = 0;
    add_state(&going, object, now);
    arrive(object, &now);
    add_state(&found, object, now);
    assert_same(found.words, found.count, &going);

    send_some(object, &now, random);
    request = (State){{word_number(one_in(random, 3) ? 0 : 1000)}, 1};
    memcpy(request.words + 1, going.words, (size_t)going.count * sizeof(Word));
    object->errors = 0;
    player_send(&player, &object->controls, "restore", (Words){request.words, 1 + going.count}, now,
                &object->sink);
    player_step(&player, &object->controls, now += 400);
    arrive(object, &now);
    found.count = 0;
    add_state(&found, object, now);
    assert_same(found.words, found.count, &going);

    request.words[1] = word_number(going.count);
    memcpy(request.words + 2, going.words, (size_t)going.count * sizeof(Word));
    request.count = 2 + going.count;
    send_some(object, &now, random);
    add_state(&request, object, now);
    object->errors = 0;
    for (int i = 0; i < 4; i++) {
        request.words[0] = word_number(i < 3 ? random_between(random, 0, 1) : 0);
        player_send(&player, &object->controls, "morph", (Words){request.words, request.count}, now,
                    &object->sink);
    }
    assert_int_equal(object->errors, 0);
    found.count = 0;
    add_state(&found, object, now);
    assert_same(found.words, found.count, &going);
    object_destroy(object);
}

TEST(moves_restores_and_morphs_end_where_they_were_going) {
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < OBJECT_TYPES; i++) {
            Random random = random_start((uint32_t)round, (uint32_t)i);
            check(EVERY_OBJECT[i], &random);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moves_restores_and_morphs_end_where_they_were_going)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
