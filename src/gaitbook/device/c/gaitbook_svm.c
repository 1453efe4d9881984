/* Follows gaitbook's features/freeze_index.py. */
#include "gaitbook_svm.h"

#include <math.h>
#include <string.h>

#include "gaitbook_svm_model.h"

#define SIZE GAITBOOK_SVM_WINDOW

/* The trapezoid rule over the bins of a band, in g squared. */
static float band_power(const gaitbook_svm *svm, int axis, float mean, int first, int last) {
    float sum = 0;
    for (int k = first; k <= last; k++) {
        float real = 0, imaginary = 0;
        for (int i = 0; i < SIZE; i++) {
            real += (svm->window[i][axis] - mean) * COSINE[k * i % SIZE];
            imaginary += (svm->window[i][axis] - mean) * SINE[k * i % SIZE];
        }
        sum += (real * real + imaginary * imaginary) * (k == first || k == last ? 1 : 2);
    }
    return sum / SIZE / SIZE;
}

void gaitbook_svm_init(gaitbook_svm *svm) { memset(svm, 0, sizeof *svm); }

int gaitbook_svm_push(gaitbook_svm *svm, float x_g, float y_g, float z_g) {
    float index[3], *sample = svm->window[svm->count++];
    sample[0] = x_g;
    sample[1] = y_g;
    sample[2] = z_g;
    if (svm->count < SIZE) return 0;
    for (int axis = 0; axis < 3; axis++) {
        float mean = 0;
        for (int i = 0; i < SIZE; i++) mean += svm->window[i][axis] / SIZE;
        float locomotor = band_power(svm, axis, mean, BINS[0], BINS[1]);
        float freeze = band_power(svm, axis, mean, BINS[2], BINS[3]);
        index[axis] = locomotor + freeze > MIN_POWER_G2 ? freeze / fmaxf(locomotor, 1e-12f) : 0;
    }
    svm->margin = INTERCEPT;
    for (unsigned v = 0; v < sizeof WEIGHTS / sizeof *WEIGHTS; v++) {
        float distance = 0;
        for (int a = 0; a < 3; a++) distance += (index[a] - VECTORS[3 * v + a]) * (index[a] - VECTORS[3 * v + a]);
        svm->margin += WEIGHTS[v] * expf(-GAMMA * distance);
    }
    svm->frozen = svm->margin > 0;
    svm->count -= STEP;
    memmove(svm->window, svm->window + STEP, svm->count * sizeof *svm->window);
    return 1;
}
