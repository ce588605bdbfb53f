/* Gathers the kernels into one set. Each isa_*.c defines LANES, KERNEL_SET, KERNEL_NAME and
 * KERNEL_NARROW, turns its instruction set on, and includes this. */
#pragma once

#include "dsp/kernels/allpass_kernels.h"
#include "dsp/kernels/chirp_kernels.h"
#include "dsp/kernels/convolution_kernels.h"
#include "dsp/kernels/delay_kernels.h"
#include "dsp/kernels/filter_kernels.h"
#include "dsp/kernels/frame_kernels.h"
#include "dsp/kernels/matrix_kernels.h"
#include "dsp/kernels/motion_kernels.h"
#include "dsp/kernels/resample_kernel.h"
#include "dsp/kernels/row_kernels.h"
#include "dsp/kernels/tap_kernels.h"

extern const Kernels KERNEL_NARROW;

const Kernels KERNEL_SET = {
    .name = KERNEL_NAME,
    .lanes = LANES,
    .narrow = &KERNEL_NARROW,
    .sanitise = sanitise,
    .peak = peak,
    .sum = sum,
    .add = add,
    .sums = sums,
    .add_four = add_four,
    .scale = scale,
    .blend = blend,
    .fade = fade,
    .sample_curve = sample_curve,
    .add_within = add_within,
    .extent = extent,
    .block_dc = block_dc,
    .first_order = first_order,
    .allpasses = allpasses,
    .diffuse = diffuse,
    .inject = inject,
    .inject_weighted = inject_weighted,
    .hadamard = hadamard,
    .mix_eight = mix_eight,
    .turn = turn,
    .filter = filter,
    .chirp = chirp,
    .oscillate = oscillate,
    .move_lengths = move_lengths,
    .write = write_rings,
    .sum_taps = sum_taps,
    .read = read_ring,
    .read_fir = read_fir,
    .resample = resample,
    .read_gliding = read_gliding,
    .mix = mix,
    .write_frames = write_frames,
    .read_frames = read_frames,
    .fft_pass = fft_pass,
    .fft_finish = fft_finish,
    .multiply_spectra = multiply_spectra,
    .add_fir = add_fir,
};
