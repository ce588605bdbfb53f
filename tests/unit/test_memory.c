/* The arena and the rings. */
#include "tests/unit/support.h"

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

/* Many laps, with windows at any distance held against a plain array of all that was written. */
static void check_rings(const Run *run, Random *random, bool forgets) {
    static float history[RINGS][HISTORY + TICK];
    Arena arena = {0};
    int reach = random_int(random, 1, 400), forgotten = 0;
    Ring *rings = rings_create(&arena, RINGS, reach);
    assert_that(ring_reach(rings) >= reach);
    for (int now = 0; now < HISTORY;) {
        Row rows[RINGS];
        bool at_head = random_int(random, 0, 1);
        fill_rows(random, rows, RINGS, run->count);
        for (int i = 0; i < RINGS; i++) {
            memcpy(history[i] + now, rows[i].at, sizeof(Row));
            if (at_head)
                memcpy(ring_head(&rings[i]), rows[i].at, sizeof(Row));
        }
        run->kernels->write(rings, at_head ? NULL : rows, RINGS, run->count);
        now += run->count;
        if (forgets && random_int(random, 0, 600) < run->count) {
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

static void check_wrap(const Run *run, Random *random) { check_rings(run, random, false); }
static void check_forget(const Run *run, Random *random) { check_rings(run, random, true); }

TEST(rings_remember_across_the_wrap) { for_every_run(check_wrap); }
TEST(forgotten_samples_read_as_zero) { for_every_run(check_forget); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arena_gives_aligned_zeroed_separate_blocks),
        cmocka_unit_test(arena_fails_until_it_is_released),
        cmocka_unit_test(rings_remember_across_the_wrap),
        cmocka_unit_test(forgotten_samples_read_as_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
