// The inner loops in plain C, which the other backends must match.

#include "backend.h"

_Static_assert((int64_t)-3 >> 1 == -2, "signed shifts must round down");

void
portable_quantize(const double *eeg_uv, int32_t *counts, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double x = eeg_uv[i] * COUNTS_PER_UV;
        if (x > -INPUT_LIMIT && x < INPUT_LIMIT)
            counts[i] = (int32_t)x;
        else // NaN fails every comparison
            counts[i] = x > 0 ? INPUT_LIMIT : x < 0 ? -INPUT_LIMIT : 0;
    }
}

void
portable_biquad(const struct section *section, struct section_state *state,
                int32_t *counts, size_t frames, size_t channels, size_t first)
{
    const struct section c = *section;
    for (size_t channel = first; channel < channels; channel++) {
        int64_t s1 = state->s1[channel], s2 = state->s2[channel];
        for (size_t i = channel; i < frames * channels; i += channels) {
            int32_t x = counts[i];
            int32_t y = (int32_t)(((int64_t)c.b0 * x + s1) >> COEFFICIENT_BITS);
            s1 += (int64_t)c.b1 * x - (int64_t)c.a1 * y + (s2 >> c.shift);
            s2 += (int64_t)c.b2 * x - (int64_t)c.a2 * y;
            counts[i] = y;
        }
        state->s1[channel] = s1;
        state->s2[channel] = s2;
    }
}

int64_t
portable_dot(const struct scorer *scorer, const int32_t *features, size_t first)
{
    int64_t sum = 0;
    for (size_t i = first; i < scorer->size; i++) {
        int32_t x = features[i];
        x = x < scorer->low[i] ? scorer->low[i] : x;
        x = x > scorer->high[i] ? scorer->high[i] : x;
        sum += (int64_t)scorer->weights[i] * x;
    }
    return sum;
}

const struct backend backend_portable = {
    "portable", portable_quantize, portable_biquad, portable_dot,
};
