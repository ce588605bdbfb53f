/* Usage: fuzz_files CASES SEED SCRATCH FILE...
 * Spoils each of these small sound files in that many ways, and reads the result from SCRATCH,
 * where a case that fails is left. */
#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "externals/files/request.h"

#include <stdio.h>
#include <stdlib.h>

enum { LARGEST_FILE = 1 << 16, HEADER = 128 };

static int below(Random *random, int limit) { return (int)(random_bits(random) % (unsigned)limit); }

/* Mostly in the header, and often with a number at the edge of its range. Returns the new size. */
static int spoil(unsigned char *bytes, int size, Random *random) {
    static const uint32_t EDGES[] = {0, 1, 2, 7, 64, 1024, 0x7FFFFFFF, 0x80000000, ~0U, ~7U};
    for (int left = 1 + below(random, 4); left > 0 && size > 8; left--) {
        int at = below(random, below(random, 4) ? min_int(size - 8, HEADER) : size - 8);
        int how = below(random, 8), width = 1 << below(random, 4);
        uint32_t edge = EDGES[below(random, COUNT_OF(EDGES))];
        if (how == 0)
            size = at;
        else if (how < 4)
            bytes[at] = (unsigned char)random_bits(random);
        for (int i = 0; how >= 4 && i < width; i++)
            bytes[at + (how % 2 ? i : width - 1 - i)] = (unsigned char)(edge >> 8 * (i % 4));
    }
    return size;
}

static void require(bool condition) {
    if (!condition)
        abort();
}

static void check(const SoundFiles *files) {
    require(files->channels > 0 && files->ms > 0);
    for (const Track *track = files->tracks; track < files->tracks + files->channels; track++) {
        require(track->length > 0 && track->rate >= MIN_FILE_RATE && track->rate <= MAX_FILE_RATE);
        for (int n = 0; n < track->length; n++)
            require(isfinite(track->samples[n]));
    }
}

int main(int argc, char **argv) {
    static unsigned char whole[LARGEST_FILE], spoilt[LARGEST_FILE];
    static Request request = {.seconds = 1};
    static atomic_bool never;
    int counts[2] = {0};
    require(argc > 4 && list_add(&request.names, argv[3]));
    Random random = random_start((uint32_t)word_parse(argv[2]).number, 0);
    for (int i = 4; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        require(file);
        int size = (int)fread(whole, 1, sizeof whole, file);
        (void)fclose(file);
        for (int left = (int)word_parse(argv[1]).number; left > 0; left--) {
            memcpy(spoilt, whole, (size_t)size);
            (void)remove(argv[3]);
            file = fopen(argv[3], "wb");
            require(file);
            (void)fwrite(spoilt, 1, (size_t)spoil(spoilt, size, &random), file);
            (void)fclose(file);
            Text fault = {0};
            SoundFiles *files = request_read(&request, &never, &fault);
            require(!files == (fault.length > 0));
            if (files)
                check(files);
            counts[!files]++;
            sound_files_free(files);
        }
    }
    printf("%d read, %d refused\n", counts[0], counts[1]);
    return 0;
}
