/* Nallapuraju et al.'s detector: an RBF SVM on the freeze index of three axes. C99, with no heap.
 * It needs 64 Hz from the thigh, with x forward, y vertical and z lateral. It misses most freezes of a new
 * patient, and is here for comparison. Research software, and no medical device. */
#ifndef GAITBOOK_SVM_H
#define GAITBOOK_SVM_H

#include "gaitbook_sizes.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Read the first two fields, and leave the rest alone. */
typedef struct {
    float margin;
    int frozen;

    int count;
    float window[GAITBOOK_SVM_WINDOW][3];
} gaitbook_svm;

void gaitbook_svm_init(gaitbook_svm *svm);

/* Give one sample in g. Returns 1 when the state has been updated. */
int gaitbook_svm_push(gaitbook_svm *svm, float x_g, float y_g, float z_g);

#ifdef __cplusplus
}
#endif
#endif
