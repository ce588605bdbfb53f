#include "dsp/rooms/irmeter/meter.h"

#include "dsp/base/float_mode.h"
#include "dsp/match/match.h"
#include "dsp/measure/sweep.h"
#include "dsp/measure/thirds.h"
#include "dsp/rooms/irmeter/deconvolution.h"
#include "dsp/rooms/irmeter/plots.h"
#include "dsp/rooms/irmeter/relief.h"

/* A task that reads a response has that analysed first. */
typedef enum { ANALYSING, STARTING, WORKING, FINISHED } Phase;

const char *const METER_NAMES[] = {"t30",        "t20",       "edt",   "mixing",  "c80",
                                   "c50s",       "c80s",      "ts",    "direct",  MATCH_NAMES,
                                   "latency",    "peak",      "range", "dropout", "done",
                                   "iacc-early", "iacc-late", "file",  NULL};

struct Meter {
    Analysis analysis;
    Match match;
    Relief relief;
    Deconvolution *deconvolution;
    Arena arena;
    Job job;
    Phase phase;
    int at; /* how far a plot has got */
    MeanDensity density;
    PeakSearch peak;
    Fault fault;
    bool is_analysed;
};

Meter *meter_create(void) {
    Arena arena = {0};
    Meter *meter = arena_take(&arena, 1, sizeof *meter);
    if (meter) {
        analysis_init(&meter->analysis, &arena);
        meter->deconvolution = deconvolution_create(&arena);
    }
    if (!meter || arena.failed || !match_init(&meter->match, &arena, &WHOLE_MATCH_LAYOUT)) {
        arena_release(&arena);
        return NULL;
    }
    meter->arena = arena;
    return meter;
}

void meter_destroy(Meter *meter) {
    if (meter) {
        Arena arena = meter->arena;
        match_release(&meter->match);
        arena_release(&arena);
    }
}

static void finish(Meter *meter, Fault fault) {
    meter->fault = fault;
    meter->phase = FINISHED;
}

static Fault recording_fault(ChannelFault fault) {
    return (Fault){JOB_RECORDING, fault.text, fault.channel};
}

static const char *plot_fault(const Job *job) {
    if (job->task == TASK_SWEEP)
        return sweep_fault(job->plots->points, job->recordings->rate);
    if (job->task == TASK_RELIEF && job->plots->points < THIRDS)
        return "is too short for a relief: it needs 30 points";
    return NULL;
}

void meter_begin(Meter *meter, const Job *job, bool same_recording) {
    meter->job = *job;
    meter->at = 0;
    meter->density = (MeanDensity){0};
    meter->peak = (PeakSearch){0};
    meter->is_analysed &= same_recording && task_reads_response(job->task);
    if (plot_fault(job)) {
        finish(meter, (Fault){JOB_PLOT, plot_fault(job)});
    } else if (meter->is_analysed || !task_reads_response(job->task)) {
        meter->phase = STARTING;
    } else {
        analysis_begin(&meter->analysis, meter->job.recordings, job->channels);
        meter->phase = ANALYSING;
    }
}

static void analyse(Meter *meter) {
    if (analysis_step(&meter->analysis))
        return;
    meter->is_analysed = !meter->analysis.fault.text;
    if (meter->is_analysed)
        meter->phase = STARTING;
    else
        finish(meter, recording_fault(meter->analysis.fault));
}

static bool sends_measures(Task task) {
    return task == TASK_MEASURE || task == TASK_OPEN || task == TASK_MATCH;
}

/* A curve can be drawn of any sound, but the measures mean something only for a response. */
static void start(Meter *meter) {
    Analysis *analysis = &meter->analysis;
    const Job *job = &meter->job;
    meter->phase = WORKING;
    if (sends_measures(job->task) && analysis->no_response.text) {
        finish(meter, recording_fault(analysis->no_response));
    } else if (job->task == TASK_MATCH) {
        match_begin(&meter->match, job->recordings, job->channels, analysis->response.start);
    } else if (job->task == TASK_RELIEF) {
        meter->is_analysed = false;
        relief_begin(&meter->relief, analysis, job->plots);
    } else if (job->task == TASK_DECONVOLVE) {
        deconvolution_begin(meter->deconvolution, job);
    }
}

/* False once there is nothing left to do. */
static bool task_step(Meter *meter) {
    switch (meter->job.task) {
    case TASK_MEASURE:
    case TASK_OPEN:
        break;
    case TASK_MATCH:
        return match_step(&meter->match);
    case TASK_CURVE:
        return plot_curve(&meter->job, &meter->analysis, &meter->at);
    case TASK_DENSITY:
        return plot_density(&meter->job, &meter->analysis, &meter->density, &meter->at);
    case TASK_PEAKS:
        return plot_peaks(&meter->job, &meter->analysis, &meter->peak, &meter->at);
    case TASK_RELIEF:
        return relief_step(&meter->relief);
    case TASK_SWEEP:
        return plot_sweep(&meter->job, &meter->at);
    case TASK_DECONVOLVE:
        return deconvolution_step(meter->deconvolution);
    }
    return false;
}

static void work(Meter *meter) {
    if (task_step(meter))
        return;
    Fault fault = {0};
    if (meter->job.task == TASK_DECONVOLVE)
        fault = deconvolution_fault(meter->deconvolution);
    else if (meter->job.task == TASK_MATCH && !match_found(&meter->match))
        fault =
            (Fault){JOB_RECORDING, "has no decay that stands 20 dB above its noise", ALL_CHANNELS};
    finish(meter, fault);
}

MeterState meter_step(Meter *meter) {
    static void (*const STEPS[FINISHED])(Meter *) = {analyse, start, work};
    if (meter->phase < FINISHED) {
        FloatMode host = float_mode_enter();
        STEPS[meter->phase](meter);
        float_mode_leave(host);
    }
    if (meter->phase < FINISHED)
        return METER_BUSY;
    return meter->fault.text ? METER_FAILED : METER_DONE;
}

Fault meter_fault(const Meter *meter) { return meter->fault; }

void meter_send(const Meter *meter, const Sink *measures, const Sink *settings) {
    if (meter->job.task == TASK_DECONVOLVE)
        findings_send(deconvolution_findings(meter->deconvolution), measures);
    if (sends_measures(meter->job.task))
        measures_send(&meter->analysis.measures, measures);
    if (meter->job.task != TASK_MATCH)
        return;
    Text why = {0};
    text_add(&why, "irmeter: the match is poor: ");
    if (match_is_poor(&meter->match, &why))
        settings->print(settings->host, why.text);
    match_send(&meter->match, settings);
}
