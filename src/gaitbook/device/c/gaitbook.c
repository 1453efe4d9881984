/* Follows gaitbook's Python step by step: signals/live.py, then detector/spectra.py, context.py and episodes.py. */
#include "gaitbook.h"

#include <math.h>
#include <string.h>

#include "gaitbook_model.h"

#define PI 3.14159265f
#define RAW (GAITBOOK_MAX_RATE_HZ / 2 + 4)
#define CELL 10
#define HISTORY 80
#define BINS 34
#define PAST_SCALE 2048.0f

enum { VERTICAL, HORIZONTAL, TOTAL };

typedef struct {
    int bins;
    float hz[BINS], power[3][BINS], along[BINS][2], across[BINS][2][3];
} spectrum;

static float dot(const float *a, const float *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static void mean_of(float (*samples)[3], int count, float *mean) {
    for (int a = 0; a < 3; a++) {
        mean[a] = 0;
        for (int i = 0; i < count; i++) mean[a] += samples[i][a];
        mean[a] /= count;
    }
}

static void transform(spectrum *s, float (*samples)[3], int size, const float *up) {
    float mean[3];
    mean_of(samples, size, mean);
    s->bins = 0;
    for (int k = 1; k < size / 2; k++) {
        float hz = k * 20.0f / size;
        if (hz < 0.5f || hz >= 9.0f) continue;
        int bin = s->bins++, turn = 320 / size;
        float part[2][3] = {{0}};
        for (int i = 0; i < size; i++) {
            /* SINE has 320 steps to a turn. */
            int phase = k * i * turn % 320;
            float taper = SINE[(2 * i + 1) * turn / 4] * 2 / size;
            for (int a = 0; a < 3; a++) {
                float value = (samples[i][a] - mean[a]) * taper;
                part[0][a] += value * SINE[(phase + 80) % 320];
                part[1][a] += value * SINE[phase];
            }
        }
        s->hz[bin] = hz;
        s->power[VERTICAL][bin] = s->power[HORIZONTAL][bin] = 0;
        for (int p = 0; p < 2; p++) {
            float along = s->along[bin][p] = dot(part[p], up), *across = s->across[bin][p];
            for (int a = 0; a < 3; a++) across[a] = part[p][a] - along * up[a];
            s->power[VERTICAL][bin] += along * along;
            s->power[HORIZONTAL][bin] += dot(across, across);
        }
        s->power[TOTAL][bin] = s->power[VERTICAL][bin] + s->power[HORIZONTAL][bin];
    }
}

static float band(const spectrum *s, int direction, float low, float high) {
    float sum = FLOOR_G2;
    for (int b = 0; b < s->bins; b++)
        if (s->hz[b] >= low && s->hz[b] < high) sum += s->power[direction][b];
    return sum;
}

static float level(const spectrum *s, int direction, float low, float high) {
    return log10f(band(s, direction, low, high));
}

static void shape(const spectrum *s, int direction, float *out) {
    float total = band(s, direction, 0, 9), centroid = 0, squares = 0, cubes = 0, peak = 0;
    for (int b = 0; b < s->bins; b++) {
        float share = (s->power[direction][b] + FLOOR_G2 / s->bins) / total;
        centroid += s->hz[b] * share;
        squares += share * share;
        cubes += share * share * share;
        peak += s->hz[b] * share * share * share;
    }
    out[0] = centroid;
    out[1] = peak / cubes;
    out[2] = log10f(squares);
    out[3] = level(s, direction, 3, 8) - level(s, direction, 0.5f, 3);
}

static void coupling(const spectrum *s, float low, float high, float *out) {
    float together[3] = {0}, apart[3] = {0}, spread[3][3] = {{0}};
    for (int b = 0; b < s->bins; b++) {
        if (s->hz[b] < low || s->hz[b] >= high) continue;
        const float *along = s->along[b], *cosine = s->across[b][0], *sine = s->across[b][1];
        for (int a = 0; a < 3; a++) {
            together[a] += along[0] * cosine[a] + along[1] * sine[a];
            apart[a] += along[0] * sine[a] - along[1] * cosine[a];
            for (int c = 0; c < 3; c++) spread[a][c] += cosine[a] * cosine[c] + sine[a] * sine[c];
        }
    }
    float across = band(s, HORIZONTAL, low, high), size = sqrtf(band(s, VERTICAL, low, high) * across);
    out[0] = sqrtf(dot(together, together)) / size;
    out[1] = sqrtf(dot(apart, apart)) / size;
    out[2] = (dot(spread[0], spread[0]) + dot(spread[1], spread[1]) + dot(spread[2], spread[2])) / (across * across);
}

/* One spectrum at a time, to spare the stack. */
static void features_of(float (*samples)[3], float *f) {
    static const float coarse[] = {1, 3, 5, 9}, fine[] = {0.5f, 1, 1.5f, 2, 2.5f, 3, 4, 5, 6, 7.5f, 9};
    const int at_1s[] = {AT_1S_VERTICAL_1, AT_1S_HORIZONTAL_1}, at_2s[] = {AT_2S_VERTICAL_0_5, AT_2S_HORIZONTAL_0_5};
    float gravity[3], before[3], up[3], rise = FLOOR_G2 / 10, moments[3] = {0};
    spectrum s;
    mean_of(samples, 40, before);
    mean_of(samples + 40, 40, gravity);
    float length = sqrtf(dot(gravity, gravity));
    int present = length > LEAST_GRAVITY_G;
    for (int a = 0; a < 3; a++) {
        up[a] = present ? gravity[a] / length : 0;
        before[a] -= gravity[a];
    }

    transform(&s, samples + 60, 20, up);
    f[AT_1S_TOTAL] = level(&s, TOTAL, 0, 9);
    for (int d = VERTICAL; d <= HORIZONTAL; d++)
        for (int b = 0; b < 3; b++) f[at_1s[d] + b] = level(&s, d, coarse[b], coarse[b + 1]);

    transform(&s, samples + 40, 40, up);
    for (int d = VERTICAL; d <= HORIZONTAL; d++)
        for (int b = 0; b < 10; b++) f[at_2s[d] + b] = level(&s, d, fine[b], fine[b + 1]);
    shape(&s, VERTICAL, f + AT_2S_VERTICAL_CENTROID);
    shape(&s, TOTAL, f + AT_2S_TOTAL_CENTROID);
    f[AT_2S_VERTICAL_STEPPING] = level(&s, VERTICAL, 0.5f, 3);
    f[AT_2S_TOTAL_STEPPING] = level(&s, TOTAL, 0.5f, 3);
    f[AT_2S_TOTAL_TREMBLING] = level(&s, TOTAL, 3, 8);
    for (int b = 1; b < s.bins; b++) rise += s.power[VERTICAL][b] / (s.hz[b] * s.hz[b] * s.hz[b] * s.hz[b]);
    f[AT_2S_RISE] = log10f(rise);
    coupling(&s, 1, 3, f + AT_2S_STEPPING_IN_PHASE);
    coupling(&s, 3, 8, f + AT_2S_TREMBLING_IN_PHASE);

    transform(&s, samples, 80, up);
    shape(&s, VERTICAL, f + AT_4S_VERTICAL_CENTROID);
    shape(&s, HORIZONTAL, f + AT_4S_HORIZONTAL_CENTROID);
    coupling(&s, 0.5f, 1.5f, f + AT_4S_SWAY_IN_PHASE);

    for (int i = 40; i < HISTORY; i++) {
        float upward = dot(samples[i], up) - dot(gravity, up), power = upward;
        for (int m = 0; m < 3; m++) moments[m] += (power *= upward) / 40;
    }
    float variance = moments[0] + 10 * FLOOR_G2;
    f[AT_2S_SKEWNESS] = moments[1] / (variance * sqrtf(variance));
    f[AT_2S_IMPACTS] = log10f(moments[2] / (variance * variance) + 1);
    f[AT_4S_TILTING] = present ? log10f(sqrtf(dot(before, before)) + 0.01f) : 0;
    f[AT_2S_GRAVITY] = (float)present;
}

/* Fills `inputs` beyond the cell's own features. */
static void add_context(gaitbook_detector *d, float *inputs) {
    uint32_t now = d->cells, held = now < GAITBOOK_BASELINE ? now + 1 : GAITBOOK_BASELINE;
    float stepping = powf(10, inputs[AT_2S_TOTAL_STEPPING]), index = powf(10, inputs[AT_2S_TOTAL_INDEX]);
    float *out = inputs + GAITBOOK_FEATURES, weight = 0;
    d->walking[now % GAITBOOK_BASELINE] = stepping / (stepping + 0.01f) / (1 + index * index) + 1e-4f;
    for (uint32_t c = 0; c < held; c++) weight += d->walking[c];
    for (int i = 0; i < GAITBOOK_FEATURES; i++) {
        float own = 0;
        d->past[now % GAITBOOK_BASELINE][i] = (int16_t)lrintf(fmaxf(-15.9f, fminf(15.9f, inputs[i])) * PAST_SCALE);
        for (uint32_t c = 0; c < held; c++) own += d->walking[c] * d->past[c][i];
        *out++ = inputs[i] - own / weight / PAST_SCALE;
    }
    for (unsigned n = 0; n < sizeof NEARBY / sizeof *NEARBY; n++) {
        uint32_t count = NEARBY[n] + 1u < held ? NEARBY[n] + 1u : held;
        float sum = 0;
        for (uint32_t back = 0; back < count; back++) sum += d->walking[(now - back) % GAITBOOK_BASELINE];
        *out++ = log10f(sum / count + 0.003f);
    }
    *out++ = (float)d->site;
    for (int k = 0; k < GAITBOOK_KEYS; k++) d->keys[now % GAITBOOK_KEY_CELLS][k] = inputs[KEYS[k]];
    for (unsigned s = 0; s < sizeof SPANS / sizeof *SPANS; s += 2)
        for (int k = 0; k < GAITBOOK_KEYS; k++) {
            float sum = 0;
            for (uint32_t back = SPANS[s + 1]; back <= SPANS[s]; back++)
                sum += d->keys[back > now ? 0 : (now - back) % GAITBOOK_KEY_CELLS][k];
            *out++ = sum / (SPANS[s] - SPANS[s + 1] + 1);
        }
}

/* Trees are complete, in heap order: node n has children 2n + 1 and 2n + 2. */
static void add_trees(const forest *trees, const float *inputs, float *scores) {
    int splits = (1 << trees->depth) - 1;
    for (int t = 0; t < trees->count; t++) {
        int node = 0, first = t * splits;
        while (node < splits)
            node = 2 * node + (inputs[trees->feature[first + node]] < trees->threshold[first + node] ? 1 : 2);
        scores[trees->output[t]] += trees->scale * trees->leaf[t * (splits + 1) + node - splits];
    }
}

#if HAS_NETWORK
static float network(gaitbook_detector *d, const float *inputs) {
    float state[GAITBOOK_WIDTH] = {0}, (*ring)[GAITBOOK_WIDTH] = d->states, score = LAST_BIAS;
    for (int i = 0; i < NETWORK_INPUTS; i++) {
        float scaled = (inputs[i] - MEAN[i]) / SPREAD[i];
        for (int o = 0; o < GAITBOOK_WIDTH; o++) state[o] += FIRST[o * NETWORK_INPUTS + i] * scaled;
    }
    for (int o = 0; o < GAITBOOK_WIDTH; o++) state[o] = fmaxf(0, state[o] * FIRST_SCALE + FIRST_BIAS[o]);
    for (unsigned layer = 0; layer < sizeof DILATIONS / sizeof *DILATIONS; layer++) {
        uint32_t dilation = DILATIONS[layer], size = 2 * dilation + 1;
        /* Before the first cell, that cell is taken to have gone on for ever. */
        for (uint32_t slot = 0; slot < size; slot++)
            if (!d->cells || slot == d->cells % size) memcpy(ring[slot], state, sizeof state);
        for (int o = 0; o < GAITBOOK_WIDTH; o++) {
            const int16_t *weights = MIDDLE + (layer * GAITBOOK_WIDTH + o) * GAITBOOK_WIDTH * 3;
            float sum = 0;
            for (uint32_t tap = 0; tap < 3; tap++) {
                const float *then = ring[(d->cells + size - (2 - tap) * dilation) % size];
                for (int i = 0; i < GAITBOOK_WIDTH; i++) sum += weights[3 * i + tap] * then[i];
            }
            state[o] += fmaxf(0, sum * MIDDLE_SCALE + MIDDLE_BIAS[layer * GAITBOOK_WIDTH + o]);
        }
        ring += size;
    }
    for (int o = 0; o < GAITBOOK_WIDTH; o++) score += LAST[o] * state[o];
    return score;
}
#endif

static void decide(gaitbook_detector *d) {
    float inputs[INPUTS], score = 0, activities[4] = {0};
    features_of(d->slow, inputs);
    add_context(d, inputs);
#if HAS_TREES
    add_trees(&TREES, inputs, &score);
#endif
#if HAS_NETWORK
    score += network(d, inputs);
#endif
    add_trees(&ACTIVITY, inputs, activities);
    d->activity = GAITBOOK_STILL;
    for (int a = 1; a < 4; a++)
        if (activities[a] > activities[d->activity]) d->activity = (gaitbook_activity)a;
    if (d->activity == GAITBOOK_WALKING || d->activity == GAITBOOK_JOGGING) d->since_walking = 0;
    else if (d->since_walking < UINT32_MAX) d->since_walking++;
    d->probability = 1 / (1 + expf(-(SLOPE * score / (HAS_TREES + HAS_NETWORK) + OFFSET)));
    int allowed = !HAS_GATE || d->since_walking <= GATE_CELLS || (d->frozen && GATE_CELLS > 0);
    d->frozen = allowed && d->probability > THRESHOLD * (d->frozen ? RELEASE : 1);
    d->cells++;
}

/* The next sample at 20 Hz: a windowed sinc over the quarter second to either side of it. */
static void resample(const gaitbook_detector *d, float *out) {
    float weight = 0, gain = 0, mean[3] = {0}, sum[3] = {0};
    for (int back = 0; back < d->raw_count; back++) {
        /* In twentieths of a sample, so that time never drifts. */
        int lag = d->lead - 20 * back;
        if (lag >= 5 * d->rate_hz) continue;
        if (lag < -5 * d->rate_hz) break;
        const float *sample = d->raw[(d->raw_head + RAW - back) % RAW];
        float angle = PI * lag / d->rate_hz, taper = cosf(angle / 10);
        float tap = taper * (lag ? sinf(angle) / angle : 1) * 20 / d->rate_hz;
        weight += taper;
        gain += tap;
        for (int a = 0; a < 3; a++) {
            mean[a] += taper * sample[a];
            sum[a] += tap * sample[a];
        }
    }
    for (int a = 0; a < 3; a++) out[a] = sum[a] + (1 - gain) * mean[a] / weight;
}

int gaitbook_init(gaitbook_detector *d, int rate_hz, gaitbook_site site) {
    memset(d, 0, sizeof *d);
    if (rate_hz < GAITBOOK_MIN_RATE_HZ || rate_hz > GAITBOOK_MAX_RATE_HZ) return 0;
    d->rate_hz = rate_hz;
    d->site = site;
    d->lead = -20;
    d->since_walking = UINT32_MAX;
    return 1;
}

int gaitbook_push(gaitbook_detector *d, float x_g, float y_g, float z_g) {
    if (!d->rate_hz) return 0;
    float *last = d->raw[d->raw_head], *sample = d->raw[d->raw_head = (d->raw_head + 1) % RAW];
    const float given[3] = {x_g, y_g, z_g};
    /* One bad reading would otherwise spoil the next minute. */
    for (int a = 0; a < 3; a++) sample[a] = fabsf(given[a]) < 250 ? given[a] : last[a];
    if (d->raw_count < RAW) d->raw_count++;
    d->lead += 20;
    if (d->lead <= 5 * d->rate_hz) return 0;
    resample(d, d->slow[HISTORY - CELL + d->slow_count]);
    d->lead -= d->rate_hz;
    if (++d->slow_count < CELL) return 0;
    /* The history before the first cell is that cell, mirrored over and over. */
    for (int i = 0; !d->cells && i < HISTORY - CELL; i++)
        memcpy(d->slow[i], d->slow[HISTORY - CELL + (i / CELL % 2 ? i % CELL : CELL - 1 - i % CELL)], sizeof *d->slow);
    decide(d);
    memmove(d->slow, d->slow + CELL, (HISTORY - CELL) * sizeof *d->slow);
    d->slow_count = 0;
    return 1;
}
