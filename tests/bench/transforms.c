/* Prints, for each size, the nanoseconds that real samples take to their spectrum and back: by
 * FFTW, and then by each kernel set. Silence takes as long as any sound, and never overflows. */
#include "dsp/base/numeric.h"
#include "dsp/convolution/fft.h"

#include <fftw3.h>
#include <stdio.h>
#include <time.h>

enum { LARGEST = 65536, LAPS = 200, VALUES_A_LAP = 2 * LARGEST };

typedef struct {
    int n;
    float *data;
    fftwf_plan forward, inverse;
    const Fft *fft; /* NULL for FFTW */
} Trial;

static void there_and_back(const Trial *trial) {
    if (!trial->fft) {
        fftwf_execute(trial->forward);
        fftwf_execute(trial->inverse);
        return;
    }
    int steps = fft_steps(trial->fft, trial->n);
    for (int step = 0; step < steps; step++)
        fft_forward_step(trial->fft, trial->data, trial->n, step);
    for (int step = 0; step < steps; step++)
        fft_inverse_step(trial->fft, trial->data, trial->n, step);
}

static double fastest_lap(const Trial *trial) {
    double least = INFINITY;
    int repeats = VALUES_A_LAP / trial->n;
    for (int lap = 0; lap < LAPS; lap++) {
        struct timespec start, end;
        timespec_get(&start, TIME_UTC);
        for (int i = 0; i < repeats; i++)
            there_and_back(trial);
        timespec_get(&end, TIME_UTC);
        least = at_most(least, 1e9 * difftime(end.tv_sec, start.tv_sec) +
                                   (double)(end.tv_nsec - start.tv_nsec));
    }
    return least / repeats;
}

int main(void) {
    const Kernels *sets[MAX_KERNEL_SETS];
    int count = kernels_available(sets);
    printf("samples FFTW");
    for (int set = 0; set < count; set++)
        printf(" %s", sets[set]->name);
    for (int n = TICK; n <= LARGEST; n *= 4) {
        Arena arena = {0};
        float *data = arena_take(&arena, n, 2 * sizeof *data);
        fftwf_complex *spectrum = arena_take(&arena, n + 1, sizeof *spectrum);
        Trial trial = {n, data, fftwf_plan_dft_r2c_1d(2 * n, data, spectrum, FFTW_MEASURE),
                       fftwf_plan_dft_c2r_1d(2 * n, spectrum, data, FFTW_MEASURE)};
        printf("\n%d %g", 2 * n, fastest_lap(&trial));
        for (int set = 0; set < count; set++) {
            trial.fft = fft_create(&arena, sets[set], n);
            printf(" %g", fastest_lap(&trial));
        }
        fftwf_destroy_plan(trial.forward);
        fftwf_destroy_plan(trial.inverse);
        arena_release(&arena);
    }
    return puts("") < 0;
}
