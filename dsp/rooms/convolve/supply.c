#include "dsp/rooms/convolve/supply.h"

/* Kept of a file beyond -max, since `trim` may drop as much from its start. */
static const double SPARE_SECONDS = 10;

static bool is_accepted(const Supply *supply, const Source *source) {
    return supply->accepted_files && source->origin.readings == supply->accepted.origin.readings;
}

bool supply_awaits(const Supply *supply, const Source *source) {
    return source->is_files && source->names.count && !is_accepted(supply, source) &&
           !(supply->new_files && supply->new_readings == source->origin.readings);
}

void supply_drop(Supply *supply) {
    if (supply->is_reading)
        supply->host.cancel(supply->host.host);
    if (supply->new_files)
        supply->host.release(supply->host.host, supply->new_files);
    supply->is_reading = false;
    supply->files = supply->new_files = NULL;
}

static FilesState await_files(Supply *supply, const Source *source, const Layout *layout,
                              Text *fault) {
    const SupplyHost *host = &supply->host;
    if (!supply->is_reading) {
        host->open(host->host, names_words(&source->names), layout->max_ms / 1000 + SPARE_SECONDS);
        supply->new_readings = source->origin.readings;
    }
    FilesState state = host->poll(host->host, &supply->new_files, fault);
    supply->is_reading = state == FILES_READING;
    return state;
}

static void name_files(const Source *source, Text *text) {
    text_add(text, "the file '%.400s'", name_at(&source->names, 0));
    if (source->names.count > 1)
        text_add(text, ", with the %d after it,", source->names.count - 1);
    text_add(text, " ");
}

static SupplyState gather_files(Supply *supply, const Source *source, const Layout *layout,
                                Text *fault) {
    FilesState state =
        supply_awaits(supply, source) ? await_files(supply, source, layout, fault) : FILES_READ;
    if (state != FILES_READ)
        return state == FILES_READING ? SUPPLY_WAITING : SUPPLY_REFUSED;
    supply->files = is_accepted(supply, source) ? supply->accepted_files : supply->new_files;
    Text why;
    text_clear(&why);
    if (map_channels(&supply->map, supply->files, &source->origin.picks, layout, &why))
        return SUPPLY_GATHERED;
    name_files(source, fault);
    text_add(fault, "%s", why.text);
    return SUPPLY_REFUSED;
}

SupplyState supply_gather(Supply *supply, const Source *source, const Layout *layout,
                          double default_rate, Text *fault) {
    if (supply->new_readings != source->origin.readings)
        supply_drop(supply);
    if (source->is_files)
        return gather_files(supply, source, layout, fault);
    supply->files = NULL;
    supply->map.count = arrays_used(layout, source->names.count);
    supply->array_rate = source->origin.array_rate > 0 ? source->origin.array_rate : default_rate;
    if (outs_served_in(layout, source->names.count))
        return SUPPLY_GATHERED;
    text_add(fault, "%d arrays ", source->names.count);
    say_misfit(layout, fault);
    return SUPPLY_REFUSED;
}

static void read_blend(void *self, int first, int count, float *to) {
    const Supply *supply = self;
    memset(to, 0, (size_t)count * sizeof *to);
    for (int term = 0; term < BLEND_TERMS; term++) {
        const Track *track = &supply->files->tracks[supply->in_hand->tracks[term]];
        float gain = supply->in_hand->gains[term];
        int there = gain != 0 ? min_int(count, track->length - first) : 0;
        for (int n = 0; n < there; n++)
            to[n] += gain * track->samples[first + n];
    }
}

static const Track *track_of(const Supply *supply, int index) {
    return &supply->files->tracks[supply->map.blends[index].tracks[0]];
}

const char *supply_find(Supply *supply, const Source *source, int index, Recording *recording) {
    if (supply->files) {
        const Track *track = track_of(supply, index);
        supply->in_hand = &supply->map.blends[index];
        *recording = (Recording){supply, read_blend, track->length, track->rate};
        return NULL;
    }
    const char *fault =
        supply->host.find_array(supply->host.host, name_at(&source->names, index), recording);
    recording->rate = supply->array_rate;
    return fault;
}

void supply_name(const Supply *supply, const Source *source, int index, Text *text) {
    if (supply->files)
        text_add(text, "the file '%.400s' ",
                 name_at(&source->names, track_of(supply, index)->file));
    else
        text_add(text, "the array '%.80s' ", name_at(&source->names, index));
}

static void add_clause(const Supply *supply, Text *note) {
    if (note->length)
        text_add(note, ". It ");
    else
        name_files(&supply->accepted, note);
}

void supply_note(Supply *supply, double cut_ms, Text *note) {
    const SoundFiles *files = supply->accepted_files;
    bool breaks_off = false;
    for (int c = 0; c < files->channels; c++)
        breaks_off |= files->tracks[c].breaks_off;
    if (supply->map.note && supply->map.note != supply->noted_map) {
        add_clause(supply, note);
        text_add(note, "%s", supply->map.note);
    }
    supply->noted_map = supply->map.note;
    if (supply->is_length_noted)
        return;
    supply->is_length_noted = cut_ms > 0 || breaks_off;
    if (cut_ms > 0) {
        add_clause(supply, note);
        text_add(note, "lasts %.0f ms, and fades out at %.0f ms; a higher -max plays more of it",
                 files->ms, cut_ms);
    } else if (breaks_off) {
        add_clause(supply, note);
        text_add(note, "is shorter than its header says, and plays as far as it goes");
    }
}

bool supply_accept(Supply *supply, const Source *source) {
    SoundFiles *files = source->names.count ? supply->files : NULL;
    bool is_new = files && files == supply->new_files;
    if (supply->accepted_files && supply->accepted_files != files)
        supply->host.release(supply->host.host, supply->accepted_files);
    if (is_new) {
        supply->new_files = NULL;
        supply->noted_map = NULL;
        supply->is_length_noted = false;
    }
    supply_drop(supply);
    supply->accepted_files = files;
    supply->accepted = *source;
    return is_new;
}

void supply_release(Supply *supply) {
    supply_drop(supply);
    if (supply->accepted_files)
        supply->host.release(supply->host.host, supply->accepted_files);
    supply->accepted_files = NULL;
}
