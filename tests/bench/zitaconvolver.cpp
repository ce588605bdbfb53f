// [zitaconvolver~ left right]: zita-convolver in Pd, for the benchmark only. It reads the two
// arrays when DSP starts, and waits for its threads, since an offline Pd gives them no time.
#include <m_pd.h>
#include <zita-convolver.h>

#include <algorithm>
#include <vector>

enum { CHANNELS = 2, BLOCK = 64 };

static t_class *zita_class;

struct Zita {
    t_object object;
    t_float scalar;
    t_symbol *arrays[CHANNELS];
    t_sample *signals[2 * CHANNELS];
    Convproc *engine;
};

static t_int *perform(t_int *arguments) {
    Zita *x = reinterpret_cast<Zita *>(arguments[1]);
    for (int c = 0; c < CHANNELS; c++)
        std::copy_n(x->signals[c], BLOCK, x->engine->inpdata(c));
    x->engine->process(true);
    for (int c = 0; c < CHANNELS; c++)
        std::copy_n(x->engine->outdata(c), BLOCK, x->signals[CHANNELS + c]);
    return arguments + 2;
}

static std::vector<float> samples_in(t_symbol *name) {
    t_garray *array = reinterpret_cast<t_garray *>(pd_findbyclass(name, garray_class));
    t_word *words = nullptr;
    int length = 0;
    if (array)
        garray_getfloatwords(array, &length, &words);
    std::vector<float> samples(length);
    std::transform(words, words + length, samples.begin(), [](t_word w) { return w.w_float; });
    return samples;
}

static bool start(Zita *x) {
    x->engine = new Convproc;
    x->engine->set_options(Convproc::OPT_VECTOR_MODE);
    int length = samples_in(x->arrays[0]).size();
    if (x->engine->configure(CHANNELS, CHANNELS, length, BLOCK, BLOCK, Convproc::MAXPART, 0))
        return false;
    for (int c = 0; c < CHANNELS; c++) {
        std::vector<float> samples = samples_in(x->arrays[c]);
        if (x->engine->impdata_create(c, c, 1, samples.data(), 0, samples.size()))
            return false;
    }
    return x->engine->start_process(0, SCHED_OTHER) == 0;
}

static void dsp(Zita *x, t_signal **signals) {
    for (int i = 0; i < 2 * CHANNELS; i++)
        x->signals[i] = signals[i]->s_vec;
    if (signals[0]->s_n == BLOCK && (x->engine || start(x)))
        dsp_add(perform, 1, x);
    else
        pd_error(x, "zitaconvolver~: could not start");
}

static void *create(t_symbol *left, t_symbol *right) {
    Zita *x = reinterpret_cast<Zita *>(pd_new(zita_class));
    x->arrays[0] = left;
    x->arrays[1] = right;
    signalinlet_new(&x->object, 0);
    for (int c = 0; c < CHANNELS; c++)
        outlet_new(&x->object, &s_signal);
    return x;
}

extern "C" void zitaconvolver_tilde_setup() {
    zita_class = class_new(gensym("zitaconvolver~"), reinterpret_cast<t_newmethod>(create), nullptr,
                           sizeof(Zita), CLASS_DEFAULT, A_SYMBOL, A_SYMBOL, A_NULL);
    CLASS_MAINSIGNALIN(zita_class, Zita, scalar);
    class_addmethod(zita_class, reinterpret_cast<t_method>(dsp), gensym("dsp"), A_CANT, A_NULL);
}
