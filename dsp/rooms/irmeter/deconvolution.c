#include "dsp/rooms/irmeter/deconvolution.h"

#include "dsp/measure/splice.h"
#include "dsp/rooms/irmeter/direct_sound.h"

enum {
    LEAD_MS = 2, /* kept before the direct sound, whose filters may ring ahead of it */
    MAX_SLIP_MS = 400,
    EDGE_MS = 60 /* of the sweep, whose own start and end may be abrupt; ours fades in over 50 */
};
_Static_assert(2 * MAX_SLIP_MS <= ARRIVAL_MAX_MS, "a slip is sought to both sides");
/* About what the 24 bits of a float resolve. */
static const double MAX_RANGE_DB = 140;

typedef enum {
    DIVIDING,
    SEEKING_DIRECT_SOUND,
    SEEKING_SLIP,
    SEEKING_SPLICE,
    WRITING,
    DIVIDING_AGAIN,
    FINISHED
} Phase;

struct Deconvolution {
    const Job *job;
    Phase phase;
    Fault fault;
    Division division;
    DirectSound direct;
    Arrivals arrivals;
    SpliceSearch splice;
    Findings findings; /* of the channels so far */
    int onset;         /* the earliest of theirs */
    int written;       /* points */
};

Deconvolution *deconvolution_create(Arena *arena) {
    Deconvolution *work = arena_take(arena, 1, sizeof *work);
    if (work)
        division_init(&work->division, arena);
    return arena->failed ? NULL : work;
}

void deconvolution_begin(Deconvolution *work, const Job *job) {
    work->job = job;
    work->phase = DIVIDING;
    work->written = 0;
    division_begin(&work->division, job);
}

static void divide(Deconvolution *work) {
    if (division_step(&work->division))
        return;
    work->fault = work->division.fault;
    direct_sound_begin(&work->direct, &work->division);
    work->phase = work->phase == DIVIDING ? SEEKING_DIRECT_SOUND : WRITING;
    if (work->fault.text)
        work->phase = FINISHED;
}

/* How far before the direct sound a slip is sought: not as far as the harmonics. */
static int slip_lead(const Division *division) {
    return min_int(division_samples(division, MAX_SLIP_MS),
                   (int)(CLUTTER_TO * division_sweep_length(division)));
}

static void read_round_onset(void *host, int first, int count, float *to) {
    const Deconvolution *work = host;
    int lag = work->direct.onset - slip_lead(&work->division) + first;
    for (int n = 0; n < count; n++)
        to[n] = division_response(&work->division, lag + n);
}

/* How many samples of the response are known, from its direct sound on. */
static int known_length(const Deconvolution *work) {
    return division_last_lag(&work->division) - work->direct.onset;
}

static void seek_direct_sound(Deconvolution *work) {
    if (direct_sound_step(&work->direct))
        return;
    if (work->direct.fault) {
        work->fault = (Fault){JOB_RECORDING, work->direct.fault, work->division.recorded.channel};
        work->phase = FINISHED;
        return;
    }
    int length = slip_lead(&work->division) +
                 min_int(division_samples(&work->division, MAX_SLIP_MS), known_length(work));
    arrivals_begin(&work->arrivals,
                   (Recording){work, read_round_onset, length, work->job->recordings->rate});
    work->phase = SEEKING_SLIP;
}

static void seek_slip(Deconvolution *work) {
    if (arrivals_step(&work->arrivals))
        return;
    const Division *division = &work->division;
    int edge = division_samples(division, EDGE_MS), onset = work->direct.onset;
    splice_begin(&work->splice, division->recorded.source, division->recorded.peak,
                 onset + division->sweep.start + edge, onset + division->sweep.end - edge);
    work->phase = SEEKING_SPLICE;
}

static Findings channel_findings(const Deconvolution *work) {
    double range = at_least(work->direct.loudest, DBL_MIN) / at_least(work->direct.noise, DBL_MIN);
    double rate = work->job->recordings->rate;
    return (Findings){1000 * work->direct.onset / rate,
                      20 * log10(at_least(work->division.recorded.peak, FLT_MIN)),
                      clamp(10 * log10(range), 0, MAX_RANGE_DB),
                      work->splice.found / rate,
                      arrivals_slip(&work->arrivals),
                      work->job->channels > 1 ? work->division.recorded.channel + 1 : 0};
}

static void seek_splice(Deconvolution *work) {
    if (splice_step(&work->splice))
        return;
    int channel = work->division.recorded.channel;
    Findings found = channel_findings(work);
    work->findings = channel ? findings_join(work->findings, found) : found;
    work->onset = channel ? min_int(work->onset, work->direct.onset) : work->direct.onset;
    work->phase = channel + 1 < work->job->channels ? DIVIDING : WRITING;
    if (work->phase == DIVIDING)
        division_begin_next(&work->division, work->job, channel + 1);
}

/* From the last channel to the first. */
static void write_response(Deconvolution *work) {
    const Division *division = &work->division;
    int channel = division->recorded.channel;
    const Plot *plot = &work->job->plots[channel];
    int lead = division_samples(division, LEAD_MS), fade = lead / 2, at = work->written;
    double scale = (double)division->recorded.peak / division->sweep.peak;
    for (int end = division_step_end(at, plot->points); at < end; at++) {
        bool known = at < division_last_lag(division) - work->onset + lead;
        double value = known ? scale * division_response(division, work->onset - lead + at) : 0;
        if (at < fade)
            value *= ease((float)at / (float)fade);
        plot->write(plot->host, at, (float)clamp(value, -FLT_MAX, FLT_MAX));
    }
    work->written = at;
    if (at < plot->points)
        return;
    work->written = 0;
    work->phase = channel ? DIVIDING_AGAIN : FINISHED;
    if (channel)
        division_begin_next(&work->division, work->job, channel - 1);
}

bool deconvolution_step(Deconvolution *work) {
    static void (*const STEPS[FINISHED])(Deconvolution *) = {
        divide, seek_direct_sound, seek_slip, seek_splice, write_response, divide};
    if (work->phase < FINISHED)
        STEPS[work->phase](work);
    return work->phase < FINISHED;
}

Fault deconvolution_fault(const Deconvolution *work) { return work->fault; }

Findings deconvolution_findings(const Deconvolution *work) { return work->findings; }
