/* gaitbook's streaming freeze detector. C99, with no heap and no dependency but libm.
 * Research software, and no medical device. */
#ifndef GAITBOOK_H
#define GAITBOOK_H

#include <stdint.h>

#include "gaitbook_sizes.h"

#ifdef __cplusplus
extern "C" {
#endif

#define GAITBOOK_MIN_RATE_HZ 20
#define GAITBOOK_MAX_RATE_HZ 200

typedef enum { GAITBOOK_LEG = -1, GAITBOOK_ANY_SITE = 0, GAITBOOK_TRUNK = 1 } gaitbook_site;
typedef enum { GAITBOOK_STILL, GAITBOOK_WALKING, GAITBOOK_JOGGING, GAITBOOK_OTHER } gaitbook_activity;

/* Too large for a small stack: make it static. Read the first three fields, and leave the rest alone. */
typedef struct {
    float probability;
    int frozen;
    gaitbook_activity activity;

    int rate_hz, site, raw_count, raw_head, lead, slow_count;
    uint32_t cells, since_walking;
    float raw[GAITBOOK_MAX_RATE_HZ / 2 + 4][3];
    float slow[80][3];
    float walking[GAITBOOK_BASELINE];
    int16_t past[GAITBOOK_BASELINE][GAITBOOK_FEATURES];
    float keys[GAITBOOK_KEY_CELLS][GAITBOOK_KEYS];
    float states[GAITBOOK_STATES][GAITBOOK_WIDTH];
} gaitbook_detector;

/* Returns 0 if the rate is out of range. Call it again after any pause in the samples. */
int gaitbook_init(gaitbook_detector *detector, int rate_hz, gaitbook_site site);

/* Give one sample in g, in any orientation. Returns 1 twice a second, when the state has been updated. */
int gaitbook_push(gaitbook_detector *detector, float x_g, float y_g, float z_g);

#ifdef __cplusplus
}
#endif
#endif
