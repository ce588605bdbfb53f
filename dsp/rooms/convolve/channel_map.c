#include "dsp/rooms/convolve/channel_map.h"

_Static_assert((int)MAX_TRACKS <= (int)MAX_ARRAYS, "each track may be an array");

/* The channels that a B-format file has, by their number. */
static const char *const FUMA[] = {[1] = "W",
                                   [3] = "WXY",
                                   [4] = "WXYZ",
                                   [5] = "WXYUV",
                                   [6] = "WXYZUV",
                                   [7] = "WXYUVPQ",
                                   [8] = "WXYZUVPQ",
                                   [9] = "WXYZRSTUV",
                                   [11] = "WXYZRSTUVPQ",
                                   [16] = "WXYZRSTUVKLMNOPQ"};
/* Those in AmbiX's order, and the squares of the gains that make them SN3D. */
static const char ACN[] = "WYZXVTRSUQOMKLNP";
static const double POWERS[] = {2, 1,         1,       1,       0.75,    0.75,
                                1, 0.75,      0.75,    5.0 / 8, 5.0 / 9, 32.0 / 45,
                                1, 32.0 / 45, 5.0 / 9, 5.0 / 8};

/* The chosen channels, which may be several B-format responses of one size. */
typedef struct {
    const SoundFiles *files;
    const Picks *picks;
    int count, each;
} Choice;

static int track_of(const Choice *choice, int index) {
    return choice->picks->count ? choice->picks->at[index] : index;
}

static bool is_marked(const Choice *choice) {
    const Track *tracks = choice->files->tracks;
    for (int i = 0; i < choice->count; i++)
        if (!tracks[track_of(choice, i)].is_b_format ||
            tracks[track_of(choice, i)].rate != tracks[track_of(choice, 0)].rate)
            return false;
    return true;
}

/* The channels of one response: those of a file, unless each has but one. 0 if that is no number
 * that B-format has. */
static int response_size(const Choice *choice) {
    int each = 0;
    while (each < choice->count && choice->files->tracks[each].file == 0)
        each++;
    each = choice->picks->count || each == 1 ? choice->count : each;
    return each < COUNT_OF(FUMA) && FUMA[each] && choice->count % each == 0 ? each : 0;
}

static Blend ambix_channel(const Choice *choice, int response, int acn) {
    const char *letters = FUMA[choice->each];
    const char *found = acn < COUNT_OF(POWERS) ? strchr(letters, ACN[acn]) : NULL;
    int first = response * choice->each;
    return (Blend){{track_of(choice, first + (found ? (int)(found - letters) : 0))},
                   {found ? (float)sqrt(POWERS[acn]) : 0}};
}

static int highest_order(const char *letters) {
    int order = 0;
    for (; *letters; letters++)
        order = max_int(order, ambi_order_of((int)(strchr(ACN, *letters) - ACN)));
    return order;
}

static bool map_to_ambix(ChannelMap *map, const Choice *choice, const Layout *layout) {
    int responses = choice->count / choice->each, width = layout->outs;
    if (responses == 1)
        width = min_int(width, ambi_channels(highest_order(FUMA[choice->each])));
    else if (responses != layout->ins || responses * width > MAX_ARRAYS)
        return false;
    map->count = responses * width;
    for (int i = 0; i < map->count; i++)
        map->blends[i] = ambix_channel(choice, i / width, i % width);
    return true;
}

static void map_to_cardioids(ChannelMap *map, const Choice *choice) {
    Blend omni = ambix_channel(choice, 0, 0), side = ambix_channel(choice, 0, 1);
    map->count = 2;
    for (int i = 0; i < 2; i++)
        map->blends[i] = (Blend){{omni.tracks[0], side.tracks[0]},
                                 {omni.gains[0] / 2, side.gains[0] / (i ? -2 : 2)}};
    map->note =
        "is B-format, and plays as two cardioids facing left and right; -ambi keeps it whole";
}

static void map_as_they_are(ChannelMap *map, const Choice *choice, const Layout *layout) {
    map->count = arrays_used(layout, choice->count);
    for (int i = 0; i < map->count; i++)
        map->blends[i] = (Blend){{track_of(choice, i)}, {1}};
    if (is_marked(choice))
        map->note =
            "is B-format, and its channels play as they are; -ambi makes AmbiX of a whole one";
    else if (!layout->ambi && !choice->picks->count && choice->count == 4 && layout->ins == 2 &&
             outs_served_in(layout, 4) == 2)
        map->note =
            "has four channels, which play as true stereo, LL LR RL RR; AmbiX needs -ambi 1";
}

bool map_channels(ChannelMap *map, const SoundFiles *files, const Picks *picks,
                  const Layout *layout, Text *fault) {
    Choice choice = {files, picks, picks->count ? picks->count : files->channels};
    map->note = NULL;
    for (int i = 0; i < picks->count; i++)
        if (picks->at[i] >= files->channels) {
            text_add(fault, "has no channel %d, but only %d; 'channels' with no numbers takes all",
                     picks->at[i] + 1, files->channels);
            return false;
        }
    choice.each = is_marked(&choice) ? response_size(&choice) : 0;
    if (choice.each && layout->ambi && map_to_ambix(map, &choice, layout))
        return true;
    if (choice.each == choice.count && choice.count > 1 && !picks->count && layout->outs == 2) {
        map_to_cardioids(map, &choice);
        return true;
    }
    if (outs_served_in(layout, choice.count)) {
        map_as_they_are(map, &choice, layout);
        return true;
    }
    text_add(fault, picks->count ? "has %d chosen channels, which " : "has %d channels, which ",
             choice.count);
    say_misfit(layout, fault);
    text_add(fault, "; choose some, as in '%schannels 1%s'", picks->count ? "" : "open <file>, ",
             layout->ambi || layout->outs == 1 ? "" : " 2");
    return false;
}
