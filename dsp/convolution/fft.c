#include "dsp/convolution/fft.h"

#include "dsp/base/numeric.h"

/* A step finishes a small block, or takes a piece of a larger one through one pass. These sizes
 * make the two cost about the same. */
enum { SMALL_BITS = 8, PIECE_BITS = 10 };

struct Fft {
    const Kernels *kernels;
    Split twiddles; /* by block, from 1: the same for every size of transform */
};

/* In turns. The whole, block 1, is modulo x^N - i. */
static double twiddle_angle(int block) {
    double angle = 0, weight = 0.25;
    for (; block > 1; block /= 2) {
        angle += weight * (block % 2);
        weight /= 2;
    }
    return angle + weight / 2;
}

Fft *fft_create(Arena *arena, const Kernels *kernels, int largest) {
    Fft *fft = arena_take(arena, 1, sizeof *fft);
    float *re = arena_take(arena, largest, sizeof *re);
    float *im = arena_take(arena, largest, sizeof *im);
    if (arena->failed)
        return NULL;
    for (int block = 1; block < largest; block++) {
        bool is_second = block > 1 && block % 2;
        double radians = is_second ? 0 : 2 * PI * twiddle_angle(block);
        re[block] = is_second ? -im[block - 1] : (float)cos(radians);
        im[block] = is_second ? re[block - 1] : (float)sin(radians);
    }
    *fft = (Fft){kernels, {re, im}};
    return fft;
}

const Kernels *fft_kernels(const Fft *fft) { return fft->kernels; }

typedef struct {
    int bits;            /* of N */
    int passes;          /* before the blocks are small */
    int piece_bits;      /* no more than those of the last pass's blocks */
    int pass_steps_bits; /* of the steps in one pass */
} Shape;

static Shape shape_of(int n) {
    int bits = __builtin_ctz(n);
    int piece_bits = min_int(bits, PIECE_BITS - bits % 2);
    return (Shape){bits, max_int(bits - SMALL_BITS + 1, 0) / 2, piece_bits, bits - piece_bits};
}

int fft_steps(const Fft *fft, int n) {
    (void)fft;
    Shape shape = shape_of(n);
    return (shape.passes << shape.pass_steps_bits) + (1 << 2 * shape.passes);
}

static void take_step(const Fft *fft, float *data, int n, int step, bool inverse) {
    Shape shape = shape_of(n);
    int pass = min_int(step >> shape.pass_steps_bits, shape.passes);
    int size_bits = shape.bits - 2 * pass, size = 1 << size_bits;
    int piece = min_int(size, 1 << shape.piece_bits);
    int place = (step - (pass << shape.pass_steps_bits)) * piece;
    int first = (place & -size) + (place & (size - 1)) / 4;
    FftBlock block = {split_from((Split){data, data + n}, first), fft->twiddles, size,
                      (n + place) >> size_bits};
    if (pass < shape.passes)
        fft->kernels->fft_pass(&block, piece / 4, inverse);
    else
        fft->kernels->fft_finish(&block, inverse);
}

void fft_forward_step(const Fft *fft, float *data, int n, int step) {
    take_step(fft, data, n, step, false);
}

void fft_inverse_step(const Fft *fft, float *data, int n, int step) {
    take_step(fft, data, n, fft_steps(fft, n) - 1 - step, true);
}
