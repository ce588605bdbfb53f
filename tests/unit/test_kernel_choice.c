/* Which kernel set runs. */
#include "tests/unit/support.h"

TEST(a_name_chooses_its_set_and_any_other_the_fastest) {
    const Kernels *sets[MAX_KERNEL_SETS];
    for (int i = kernels_available(sets) - 1; i >= 0; i--)
        assert_ptr_equal(kernels_choose(sets[i]->name), sets[i]);
    assert_ptr_equal(kernels_choose(NULL), sets[0]);
    assert_ptr_equal(kernels_choose("nonsense"), sets[0]);
}

#if defined(__x86_64__)
TEST(the_choice_is_what_the_compilers_runtime_allows) {
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    assert_string_equal(kernels_choose(NULL)->name, avx512 ? "avx512" : avx2 ? "avx2" : "sse2");
}
#endif

#if defined(__aarch64__) || (defined(__arm__) && defined(EMULATED))
#define HAS_NEON
/* On 32-bit ARM it is chosen at run time, over the scalar set that every processor can run. */
TEST(neon_is_chosen) {
    const Kernels *sets[MAX_KERNEL_SETS];
    assert_string_equal(kernels_choose(NULL)->name, "neon");
    int count = kernels_available(sets);
    assert_string_equal(sets[count - 1]->name, sizeof(void *) == 4 ? "scalar" : "neon");
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_chooses_its_set_and_any_other_the_fastest),
#if defined(__x86_64__)
        cmocka_unit_test(the_choice_is_what_the_compilers_runtime_allows),
#endif
#ifdef HAS_NEON
        cmocka_unit_test(neon_is_chosen),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
