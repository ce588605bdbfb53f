/* Usage: read_files SECONDS FILE...
 * Reads each file by itself. Prints its fault, or a line of what was found, and then writes its
 * channels one after another into FILE.raw. */
#include "externals/files/request.h"

#include <stdio.h>
#include <stdlib.h>

static void write_raw(const SoundFiles *files, const char *name) {
    Text path = {0};
    text_add(&path, "%s.raw", name);
    FILE *raw = fopen(path.text, "wb");
    if (!raw)
        abort();
    for (const Track *track = files->tracks; track < files->tracks + files->channels; track++)
        (void)fwrite(track->samples, sizeof(float), (size_t)track->length, raw);
    (void)fclose(raw);
}

int main(int argc, char **argv) {
    static Request request;
    static atomic_bool never;
    for (int i = 2; i < argc; i++) {
        Text fault = {0};
        request = (Request){.seconds = word_parse(argv[1]).number};
        list_add(&request.names, argv[i]);
        SoundFiles *files = request_read(&request, &never, &fault);
        if (files) {
            printf("%d %g %g %d %d\n", files->channels, files->rate, files->ms,
                   files->tracks[0].is_b_format, files->tracks[0].breaks_off);
            write_raw(files, argv[i]);
        } else {
            puts(fault.text);
        }
        sound_files_free(files);
    }
    return 0;
}
