/* The arena and the rings, and how much the objects hold. */
#include "tests/unit/support.h"

#include "dsp/delays/memory.h"
#include "dsp/reverbs/reverbs.h"

#include <string.h>

TEST(arena_gives_aligned_zeroed_separate_blocks) {
    Arena arena = {0};
    size_t total = 0;
    for (size_t bytes = 1; bytes < 100000; bytes = 2 * bytes + 1) {
        unsigned char *block = arena_take(&arena, bytes, 1);
        assert_non_null(block);
        assert_int_equal((uintptr_t)block % _Alignof(Row), 0);
        for (size_t i = 0; i < bytes; i++)
            assert_int_equal(block[i], 0);
        memset(block, 0xff, bytes);
        total += bytes;
    }
    assert_int_equal(arena.bytes, total);
    arena_release(&arena);
    assert_int_equal(arena.bytes, 0);
}

TEST(arena_fails_until_it_is_released) {
    Arena arena = {0};
    assert_null(arena_take(&arena, SIZE_MAX / 8 + 2, 8)); /* the product wraps round to 8 */
    assert_true(arena.failed);
    assert_null(arena_take(&arena, 1, 1));
    assert_null(rings_create(&arena, 2, 100));
    arena_release(&arena);
    assert_non_null(arena_take(&arena, 1, 1));
    arena_release(&arena);
}

enum { RINGS = 2, HISTORY = 4000 };

static void write_and_rewind(const Block *block, Random *random, Ring *rings) {
    Row rows[RINGS];
    fill_rows(random, rows, RINGS, block->count);
    block->kernels->write(rings, (const float *)rows, RINGS, block->count);
    for (int i = 0; i < RINGS; i++)
        ring_rewind(&rings[i], block->count);
}

/* Many laps, with windows at any distance held against a plain array of all that was written. */
static void check_rings(const Block *block, Random *random, bool forgets, bool rewinds) {
    static float history[RINGS][HISTORY + TICK];
    Arena arena = {0};
    int reach = random_int(random, 1, 400), forgotten = 0;
    Ring *rings = rings_create(&arena, RINGS, reach);
    assert_that(ring_reach(rings) >= reach);
    for (int now = 0; now < HISTORY;) {
        Row rows[RINGS];
        bool at_head = random_int(random, 0, 1);
        if (rewinds)
            write_and_rewind(block, random, rings);
        fill_rows(random, rows, RINGS, block->count);
        for (int i = 0; i < RINGS; i++) {
            memcpy(history[i] + now, rows[i].at, sizeof(Row));
            if (at_head)
                memcpy(ring_head(&rings[i]), rows[i].at, sizeof(Row));
        }
        block->kernels->write(rings, at_head ? NULL : (const float *)rows, RINGS, block->count);
        now += block->count;
        if (forgets && random_int(random, 0, 600) < block->count) {
            rings_forget(rings, RINGS);
            forgotten = now;
        }
        for (int i = 0; i < RINGS; i++) {
            int distance = i ? ring_reach(rings) : random_int(random, 1, reach);
            const float *window = ring_window(&rings[i], distance);
            for (int n = 0, then = now - distance; n < RING_WINDOW && then < now; n++, then++)
                assert_near(window[n], then < forgotten ? 0 : history[i][then], 0);
        }
    }
    arena_release(&arena);
}

static void check_wrap(const Block *block, Random *random) {
    check_rings(block, random, false, false);
}
static void check_forget(const Block *block, Random *random) {
    check_rings(block, random, true, false);
}
static void check_rewind(const Block *block, Random *random) {
    check_rings(block, random, false, true);
    check_rings(block, random, true, true);
}

TEST(rings_remember_across_the_wrap) { for_every_run(check_wrap); }
TEST(forgotten_samples_read_as_zero) { for_every_run(check_forget); }
TEST(a_rewound_write_leaves_no_trace) { for_every_run(check_rewind); }

/* Each sample is its own time plus 1. Returns the time at the end. */
static int write_times(const Block *block, Ring *ring, int now, int samples) {
    for (int end = now + samples; now < end; now += block->count) {
        for (int n = 0; n < TICK; n++)
            ring_head(ring)[n] = (float)(now + n + 1);
        block->kernels->write(ring, NULL, 1, block->count);
    }
    return now;
}

static void check_stretch(const Block *block, Random *random) {
    enum { REACH = 5000 };
    Arena arena = {0};
    Ring *ring = rings_create(&arena, 1, REACH);
    int near = random_int(random, 1, 500);
    ring_shrink(ring, near);
    assert_that(ring->length < ring->capacity / 2);
    int now = write_times(block, ring, 0, random_int(random, REACH, 2 * REACH));
    ring_stretch(ring, REACH);
    double last_weight = 1;
    for (int distance = 1; distance <= REACH; distance++) {
        double weight = ring_window(ring, distance)[0] / (double)(now - distance + 1);
        /* What was in reach is whole, and what lies beyond fades out smoothly. */
        assert_near(weight, distance <= near ? 1 : last_weight, distance <= near ? 0 : 0.01);
        last_weight = weight;
    }
    assert_near(last_weight, 0, 0);
    now = write_times(block, ring, now, REACH);
    for (int distance = 1; distance <= REACH; distance++)
        assert_near(ring_window(ring, distance)[0], now - distance + 1, 0);
    arena_release(&arena);
}

TEST(a_shrunken_ring_keeps_its_sound_when_stretched) { for_every_run(check_stretch); }

typedef struct {
    Ring *placed, *unplaced;
    float *samples;
} Claimed;

static Claimed claim_some(DelayMemory *memory, Arena *arena) {
    Claimed claimed;
    memory_begin(memory, arena);
    claimed.placed = memory_rings(memory, 3, 100);
    claimed.samples = memory_samples(memory, 50);
    claimed.unplaced = memory_unplaced_rings(memory, 2);
    for (int i = 0; i < 2; i++)
        memory_place(memory, claimed.unplaced, i, 1000 * (i + 1));
    return claimed;
}

TEST(a_second_instance_is_handed_the_same_delay_memory) {
    Arena arena = {0};
    DelayMemory memory = {0};
    Claimed first = claim_some(&memory, &arena);
    const float *placed = first.placed[2].samples, *unplaced = first.unplaced[1].samples;
    size_t bytes = arena.bytes;
    Claimed second = claim_some(&memory, &arena);
    assert_memory_equal(&second, &first, sizeof first);
    assert_ptr_equal(second.placed[2].samples, placed);
    assert_ptr_equal(second.unplaced[1].samples, unplaced);
    assert_true(ring_reach(&second.placed[2]) >= 100 && ring_reach(&second.unplaced[1]) >= 2000);
    assert_int_equal(arena.bytes, bytes);
    assert_int_equal(memory.rings, 5);
    arena_release(&arena);
}

TEST(delay_memory_gives_null_once_the_arena_has_failed) {
    Arena arena = {0};
    DelayMemory memory = {0};
    memory_begin(&memory, &arena);
    assert_null(memory_samples(&memory, SIZE_MAX / 8));
    for (int instance = 0; instance < 2; instance++) {
        Claimed claimed = claim_some(&memory, &arena);
        assert_true(!claimed.placed && !claimed.samples && !claimed.unplaced);
    }
    arena_release(&arena);
}

static void assert_holds_under(const ObjectType *type, double bytes, double spare) {
    Object *object = object_create(type, "");
    Sound in = sound_create(object->controls.layout.ins, TICK, TICK);
    Sound out = object_render(object, &in, TICK);
    const Arena *arena = effect_arena(object->effect);
    print_message("%s holds %zu bytes of %zu\n", type->name, arena->paged_in, arena->bytes);
    assert_that((double)arena->paged_in < bytes);
    assert_that((double)(arena->bytes - arena->paged_in) <= spare);
    sound_destroy(&in);
    sound_destroy(&out);
    object_destroy(object);
}

TEST(the_defaults_hold_a_few_megabytes) {
    assert_holds_under(&FDN_OBJECT, 4e6, 3.1e6);   /* spare: shimmer, bloom, tapdull, size auto */
    assert_holds_under(&PLATE_OBJECT, 3e6, 0.5e6); /* spare: steel */
    assert_holds_under(&SPRING_OBJECT, 3e6, 0);
    assert_holds_under(&NESTAP_OBJECT, 3e6, 0);
    assert_holds_under(&QUADVERB_OBJECT, 4e6, 2.8e6); /* spare: long `still auto` */
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arena_gives_aligned_zeroed_separate_blocks),
        cmocka_unit_test(arena_fails_until_it_is_released),
        cmocka_unit_test(rings_remember_across_the_wrap),
        cmocka_unit_test(forgotten_samples_read_as_zero),
        cmocka_unit_test(a_rewound_write_leaves_no_trace),
        cmocka_unit_test(a_second_instance_is_handed_the_same_delay_memory),
        cmocka_unit_test(delay_memory_gives_null_once_the_arena_has_failed),
        cmocka_unit_test(a_shrunken_ring_keeps_its_sound_when_stretched),
        cmocka_unit_test(the_defaults_hold_a_few_megabytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
