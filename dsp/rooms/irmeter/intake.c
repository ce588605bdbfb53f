#include "dsp/rooms/irmeter/intake.h"

#include "dsp/base/numeric.h"
#include "dsp/measure/analysis.h"

const OpenFile *intake_file(const Irmeter *irmeter) {
    const MeterRequest *request = irmeter->requests;
    if (request->task == TASK_OPEN)
        return &irmeter->candidate;
    bool reads_file = task_reads_response(request->task) && irmeter->file.sound &&
                      request->opening == irmeter->file.opening;
    return reads_file ? &irmeter->file : NULL;
}

/* Returns what is wrong with the array, or NULL. */
static const char *look_up(Irmeter *irmeter, JobArray which, int channel) {
    MeterRequest *request = irmeter->requests;
    MeterArray found = irmeter->host->find(request->names[which].at[channel]);
    MeterArray *known = &irmeter->arrays[which][channel];
    if (!found.handle)
        return irmeter->begun ? "was deleted during the work" : "does not exist";
    if (!found.samples)
        return "does not hold plain numbers";
    if (irmeter->begun && found.size != known->size)
        return "was resized during the work";
    if (which == JOB_RECORDING && found.size != known->size)
        request->simultaneous = false;
    *known = found;
    return NULL;
}

static void read_padded(void *channel, int first, int count, float *to) {
    const PaddedArray *padded = channel;
    int held = clamp_int(padded->array->size - first, 0, count);
    if (held)
        padded->host->read(padded->array, first, held, to);
    for (int n = held; n < count; n++)
        to[n] = 0;
}

static void add_arrays(Irmeter *irmeter, Job *job) {
    const MeterRequest *request = irmeter->requests;
    MeterArray *arrays = irmeter->arrays[JOB_RECORDING];
    int longest = 0;
    job->channels = request->names[JOB_RECORDING].count;
    for (int c = 0; c < job->channels; c++)
        longest = max_int(longest, arrays[c].size);
    for (int c = 0; c < job->channels; c++) {
        irmeter->padded[c] = (PaddedArray){irmeter->host, &arrays[c]};
        job->recordings[c] =
            (Recording){&irmeter->padded[c], read_padded,
                        task_reads_response(job->task) ? longest : arrays[c].size, request->rate};
    }
}

static void add_tracks(SoundFiles *sound, Job *job) {
    job->channels = sound->channels;
    for (int c = 0; c < job->channels; c++)
        job->recordings[c] = track_recording(&sound->tracks[c]);
}

static void begin_job(Irmeter *irmeter, const OpenFile *file) {
    const MeterRequest *request = irmeter->requests;
    const MeterHost *host = irmeter->host;
    MeterArray *plots = irmeter->arrays[JOB_PLOT], *sweep = irmeter->arrays[JOB_SWEEP];
    Job job = {request->task,
               .recordings = {{.rate = request->rate}},
               .hz = request->hz,
               {sweep, host->read, sweep->size, request->rate}};
    if (file)
        add_tracks(file->sound, &job);
    else
        add_arrays(irmeter, &job);
    for (int c = 0; c < request->names[JOB_PLOT].count; c++)
        job.plots[c] = (Plot){&plots[c], host->write, plots[c].size};
    meter_begin(irmeter->meter, &job, request->simultaneous);
    irmeter->begun = true;
}

static const char *file_fault(const SoundFiles *sound) {
    if (sound->channels > MAX_RECORDED_CHANNELS)
        return "has too many channels: the most is 64";
    return sound->is_cut ? ANALYSIS_TOO_LONG : NULL;
}

Fault intake_arrays(Irmeter *irmeter) {
    const MeterRequest *request = irmeter->requests;
    const OpenFile *file = intake_file(irmeter);
    if (file && file_fault(file->sound))
        return (Fault){JOB_RECORDING, file_fault(file->sound), ALL_CHANNELS};
    for (JobArray which = file ? JOB_PLOT : JOB_RECORDING; which < JOB_ARRAYS; which++) {
        for (int c = 0; c < request->names[which].count; c++) {
            const char *fault = look_up(irmeter, which, c);
            if (!fault && which == JOB_RECORDING && task_reads_response(request->task) &&
                irmeter->arrays[which][c].size > MAX_RESPONSE_SECONDS * request->rate)
                fault = ANALYSIS_TOO_LONG;
            if (fault)
                return (Fault){which, fault, c};
        }
    }
    if (!irmeter->begun)
        begin_job(irmeter, file);
    return (Fault){0};
}

bool intake_has_source(Irmeter *irmeter, Text *why) {
    const MeterRequest *request = irmeter->requests;
    if (request->task != TASK_OPEN)
        return irmeter->begun || intake_file(irmeter) || request_can_use_arrays(request, why);
    if (irmeter->candidate.sound)
        return true;
    if (!irmeter->is_reading)
        irmeter->host->open(irmeter->files, request->file, MAX_RESPONSE_SECONDS);
    irmeter->candidate = (OpenFile){NULL, request->file, request->opening};
    FilesState state = irmeter->host->poll(irmeter->files, &irmeter->candidate.sound, why);
    irmeter->is_reading = state == FILES_READING;
    return state == FILES_READ;
}
