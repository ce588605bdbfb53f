/* Usage: race_reader FILE...
 * Asks, cancels, takes, releases and destroys at random moments, for the sanitisers to watch. File
 * n must have n channels, which shows that an answer is to the last request. */
#define _POSIX_C_SOURCE 200809L /* NOLINT: the name is the C library's */
#include "dsp/base/random.h"
#include "externals/files/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { READERS = 100, STEPS = 12 };

static void rest(long microseconds) { nanosleep(&(struct timespec){0, 1000 * microseconds}, NULL); }

static int use_a_reader(char **names, int count, Random *random) {
    Reader *reader = reader_create();
    SoundFiles *held = NULL;
    int asked = 0, taken = 0;
    for (int left = (int)(random_bits(random) % STEPS); left > 0; left--) {
        uint32_t action = random_bits(random) % 8;
        if (action < 3) {
            Request *request = reader_ask(reader);
            asked = (int)(random_bits(random) % (unsigned)count);
            list_add(&request->names, names[asked]);
            request->seconds = 10;
        } else if (action == 3) {
            reader_cancel(reader);
        } else if (action == 4) {
            reader_wait(reader);
        }
        FilesState state = reader_poll(reader);
        if (state == FILES_READ || state == FILES_REFUSED) {
            reader_release(reader, held);
            held = reader_take(reader, &(Text){0});
            if (!held || held->channels != asked + 1 || held->tracks[asked].samples[0] == 0)
                abort();
            taken++;
        }
        if (random_bits(random) % 2)
            rest(random_bits(random) % 500);
    }
    reader_release(reader, held);
    reader_destroy(reader);
    return taken;
}

int main(int argc, char **argv) {
    Random random = random_start(1, 0);
    int taken = 0;
    for (int i = 0; i < READERS; i++)
        taken += use_a_reader(argv + 1, argc - 1, &random);
    rest(200000); /* for the last threads to tidy up */
    printf("%d\n", taken);
    return 0;
}
