// The inner loops for ARM with NEON, 32-bit and 64-bit.

#include "backend.h"

#ifdef HAVE_NEON
#ifndef __ARM_NEON
#pragma GCC target("arch=armv7-a+simd") // backend_best asks the processor first
#endif
#include <arm_neon.h>

struct coefficients {
    int32x2_t b0, b1, b2, a1, a2;
    int64x2_t shift;
};

static inline int32x2_t
section_step(const struct coefficients *c, int32x2_t x, int64x2_t *s1, int64x2_t *s2)
{
    int32x2_t y = vshrn_n_s64(vmlal_s32(*s1, x, c->b0), COEFFICIENT_BITS);
    int64x2_t carried = vshlq_s64(*s2, c->shift);
    *s1 = vmlsl_s32(vmlal_s32(vaddq_s64(*s1, carried), x, c->b1), y, c->a1);
    *s2 = vmlsl_s32(vmlal_s32(*s2, x, c->b2), y, c->a2);
    return y;
}

static void
neon_biquad(const struct section *section, struct section_state *state,
            int32_t *counts, size_t frames, size_t channels, size_t first)
{
    const struct coefficients c = {
        vdup_n_s32(section->b0), vdup_n_s32(section->b1), vdup_n_s32(section->b2),
        vdup_n_s32(section->a1), vdup_n_s32(section->a2), vdupq_n_s64(-section->shift),
    };
    for (; first + 4 <= channels; first += 4) {
        int64_t *s1 = state->s1 + first, *s2 = state->s2 + first;
        int64x2_t s1_low = vld1q_s64(s1), s1_high = vld1q_s64(s1 + 2);
        int64x2_t s2_low = vld1q_s64(s2), s2_high = vld1q_s64(s2 + 2);
        for (size_t i = first; i < frames * channels; i += channels) {
            int32x4_t x = vld1q_s32(counts + i);
            int32x2_t low = section_step(&c, vget_low_s32(x), &s1_low, &s2_low);
            int32x2_t high = section_step(&c, vget_high_s32(x), &s1_high, &s2_high);
            vst1q_s32(counts + i, vcombine_s32(low, high));
        }
        vst1q_s64(s1, s1_low);
        vst1q_s64(s1 + 2, s1_high);
        vst1q_s64(s2, s2_low);
        vst1q_s64(s2 + 2, s2_high);
    }
    portable_biquad(section, state, counts, frames, channels, first);
}

#ifdef __aarch64__
// The conversion and the narrowing both saturate, and NaN converts to 0.
static void
neon_quantize(const double *eeg_uv, int32_t *counts, size_t size)
{
    const int32x4_t limit = vdupq_n_s32(INPUT_LIMIT);
    size_t i = 0;
    for (; i + 4 <= size; i += 4) {
        int64x2_t low = vcvtq_s64_f64(vmulq_n_f64(vld1q_f64(eeg_uv + i), COUNTS_PER_UV));
        int64x2_t high = vcvtq_s64_f64(vmulq_n_f64(vld1q_f64(eeg_uv + i + 2), COUNTS_PER_UV));
        int32x4_t x = vqmovn_high_s64(vqmovn_s64(low), high);
        vst1q_s32(counts + i, vmaxq_s32(vminq_s32(x, limit), vnegq_s32(limit)));
    }
    portable_quantize(eeg_uv + i, counts + i, size - i);
}
#else
#define neon_quantize portable_quantize // 32-bit NEON has no doubles
#endif

static int64_t
neon_dot(const struct scorer *scorer, const int32_t *features, size_t first)
{
    int64x2_t sums = vdupq_n_s64(0);
    for (; first + 4 <= scorer->size; first += 4) {
        int32x4_t weights = vld1q_s32(scorer->weights + first), x = vld1q_s32(features + first);
        x = vmaxq_s32(x, vld1q_s32(scorer->low + first));
        x = vminq_s32(x, vld1q_s32(scorer->high + first));
        sums = vmlal_s32(sums, vget_low_s32(weights), vget_low_s32(x));
        sums = vmlal_s32(sums, vget_high_s32(weights), vget_high_s32(x));
    }
    int64_t sum = vgetq_lane_s64(sums, 0) + vgetq_lane_s64(sums, 1);
    return sum + portable_dot(scorer, features, first);
}

const struct backend backend_neon = {"neon", neon_quantize, neon_biquad, neon_dot};
#endif
