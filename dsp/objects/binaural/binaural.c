#include "dsp/objects/binaural/binaural.h"

#include "dsp/space/rotation.h"

/* Under this a gain is a rounding error, so a level head costs fewer products. */
static const float LEAST_GAIN = 1e-5F;

typedef struct {
    Convolver *convolver;
    const Decoder *decoder;
    Rotation rotation;
    Row *field;
} Shared;

typedef struct {
    Shared *shared;
    bool takes_ambi;
    int ins, channels, columns;
    float *matrix; /* a row for each channel of the field */
    Send *sends;
    BusSends buses[MAX_CHANNELS];
} Binaural;

static void unfold_ears(const Block *block, Row *out) {
    Row shared = out[0];
    block_add(block, out[0].at, shared.at, gain_fixed(1), out[1].at);
    block_add(block, out[1].at, shared.at, gain_fixed(-1), out[1].at);
}

static void run(void *network, const Block *block, const float *const *in, Row *out) {
    const Binaural *binaural = network;
    const Shared *shared = binaural->shared;
    if (!shared->decoder) {
        out[0] = out[1] = SILENCE;
        return;
    }
    const float *field[MAX_CHANNELS];
    for (int c = 0; c < binaural->channels; c++) {
        shared->field[c] = SILENCE;
        field[c] = shared->field[c].at;
    }
    block->kernels->mix(shared->field, binaural->buses, binaural->channels, binaural->sends, in,
                        block->ramp, block->count);
    convolver_run(shared->convolver, field, out, block->count);
    if (shared->decoder->is_symmetric)
        unfold_ears(block, out);
}

static void *create(Arena *arena, DelayMemory *memory, const Layout *layout) {
    int order = binaural_order(layout), channels = ambi_channels(order);
    int columns = layout->ambi ? channels : layout->ins;
    Shared *shared = memory_shared(memory, sizeof *shared);
    if (shared && !shared->convolver) {
        shared->convolver = convolver_create(arena, channels, EARS, decoder_length(layout->rate));
        shared->field = arena_take(arena, channels, sizeof(Row));
        rotation_init(&shared->rotation, arena, order);
    }
    Binaural *binaural = arena_take(arena, 1, sizeof *binaural);
    float *matrix = arena_take(arena, (size_t)channels * columns, sizeof *matrix);
    Send *sends = arena_take(arena, (size_t)channels * columns, sizeof *sends);
    if (arena->failed)
        return NULL;
    *binaural = (Binaural){
        shared, layout->ambi > 0, min_int(layout->ins, columns), channels, columns, matrix, sends};
    return binaural;
}

static void encode_speakers(Binaural *binaural, const Pose *pose, const float *azimuths) {
    for (int i = 0; i < binaural->ins; i++) {
        float gains[MAX_CHANNELS];
        harmonics_at(&binaural->shared->rotation.harmonics,
                     pose_sees(pose, direction_of(azimuths[i], 0)), gains);
        for (int c = 0; c < binaural->channels; c++)
            binaural->matrix[c * binaural->columns + i] = gains[c];
    }
}

static void list_sends(Binaural *binaural, const float *before) {
    int count = 0;
    for (int c = 0; c < binaural->channels; c++) {
        for (int i = 0, at = c * binaural->columns; i < binaural->ins; i++, at++)
            if (max_float(fabsf(binaural->matrix[at]), fabsf(before[at])) > LEAST_GAIN)
                binaural->sends[count++] = (Send){i, {binaural->matrix[at], before[at]}};
        binaural->buses[c] = (BusSends){(short)c, (short)count};
    }
}

static Summary prepare(void *network, const void *previous, const void *wanted, Update *update) {
    Binaural *binaural = network;
    Shared *shared = binaural->shared;
    const BinauralSettings *settings = wanted;
    const Decoder *decoder = settings->decoder;
    int length = decoder_length(update->rate);
    if (update->fresh) {
        shared->decoder = decoder;
        if (decoder)
            convolver_start(shared->convolver, decoder->fft, decoder->routes, decoder->route_count,
                            length);
    }
    Pose pose = pose_of(settings->facing[0], settings->facing[1], settings->facing[2]);
    if (binaural->takes_ambi)
        rotation_matrix(&shared->rotation, &pose, binaural->matrix);
    else
        encode_speakers(binaural, &pose, settings->speakers);
    list_sends(binaural, update->ramps ? ((const Binaural *)previous)->matrix : binaural->matrix);
    return (Summary){.memory = length};
}

const Network BINAURAL_NETWORK = {
    sizeof(BinauralSettings), create, no_size, prepare, no_tick, run, .counts_inputs = true,
    .always_ramps = true,
};
