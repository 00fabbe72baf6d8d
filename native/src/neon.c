// The inner loops for ARM with NEON, 32-bit and 64-bit.

#include "backend.h"

#ifdef HAVE_NEON
#ifndef __ARM_NEON
#pragma GCC target("fpu=neon") // backend_best asks the processor first
#endif
#include <arm_neon.h>

// VECTORS of four channels are filtered at once: as many as fit in registers.
#ifdef __aarch64__
#define VECTORS 2
#else
#define VECTORS 1
#define vmlal_high_s32(sum, a, b) vmlal_s32(sum, vget_high_s32(a), vget_high_s32(b))
#define vmlsl_high_s32(sum, a, b) vmlsl_s32(sum, vget_high_s32(a), vget_high_s32(b))
#define vshrn_high_n_s64(low, a, n) vcombine_s32(low, vshrn_n_s64(a, n))
#endif

// Four 64-bit sums.
struct sums {
    int64x2_t low, high;
};

static inline struct sums
sums_load(const int64_t *from)
{
    return (struct sums){vld1q_s64(from), vld1q_s64(from + 2)};
}

static inline void
sums_store(int64_t *to, struct sums sums)
{
    vst1q_s64(to, sums.low);
    vst1q_s64(to + 2, sums.high);
}

static inline struct sums
plus_product(struct sums sums, int32x4_t a, int32x4_t b)
{
    return (struct sums){vmlal_s32(sums.low, vget_low_s32(a), vget_low_s32(b)),
                         vmlal_high_s32(sums.high, a, b)};
}

static inline struct sums
minus_product(struct sums sums, int32x4_t a, int32x4_t b)
{
    return (struct sums){vmlsl_s32(sums.low, vget_low_s32(a), vget_low_s32(b)),
                         vmlsl_high_s32(sums.high, a, b)};
}

// s1 is updated in place, so b1 takes back the b0 x that was added to find y.
struct coefficients {
    int32x4_t b0, b1_less_b0, b2, a1, a2;
    int64x2_t shift;
};

static inline void
section_step(const struct coefficients *c, int32_t *counts, struct sums *s1, struct sums *s2)
{
    int32x4_t x = vld1q_s32(counts);
    *s1 = plus_product(*s1, x, c->b0);
    int32x4_t y = vshrn_high_n_s64(vshrn_n_s64(s1->low, COEFFICIENT_BITS), s1->high,
                                   COEFFICIENT_BITS);
    s1->low = vaddq_s64(s1->low, vshlq_s64(s2->low, c->shift));
    s1->high = vaddq_s64(s1->high, vshlq_s64(s2->high, c->shift));
    *s1 = minus_product(plus_product(*s1, x, c->b1_less_b0), y, c->a1);
    *s2 = minus_product(plus_product(*s2, x, c->b2), y, c->a2);
    vst1q_s32(counts, y);
}

static void
neon_biquad(const struct section *section, struct section_state *state,
            int32_t *counts, size_t frames, size_t channels, size_t first)
{
    const struct coefficients c = {
        vdupq_n_s32(section->b0), vdupq_n_s32(section->b1 - section->b0),
        vdupq_n_s32(section->b2), vdupq_n_s32(section->a1),
        vdupq_n_s32(section->a2), vdupq_n_s64(-section->shift),
    };
    for (; first + 4 * VECTORS <= channels; first += 4 * VECTORS) {
        struct sums s1[VECTORS], s2[VECTORS];
        for (size_t v = 0; v < VECTORS; v++) {
            s1[v] = sums_load(state->s1 + first + 4 * v);
            s2[v] = sums_load(state->s2 + first + 4 * v);
        }
        int32_t *frame = counts;
        for (size_t left = frames; left; left--, frame += channels)
            for (size_t v = 0; v < VECTORS; v++)
                section_step(&c, frame + first + 4 * v, &s1[v], &s2[v]);
        for (size_t v = 0; v < VECTORS; v++) {
            sums_store(state->s1 + first + 4 * v, s1[v]);
            sums_store(state->s2 + first + 4 * v, s2[v]);
        }
    }
    if (first < channels)
        portable_biquad(section, state, counts, frames, channels, first);
}

// Four values to counts. ARM's conversions saturate, and take NaN to 0.
static inline int32x4_t
counts_load(const double *eeg_uv)
{
#ifdef __aarch64__
    int64x2_t low = vcvtq_n_s64_f64(vld1q_f64(eeg_uv), FRACTION_BITS);
    int64x2_t high = vcvtq_n_s64_f64(vld1q_f64(eeg_uv + 2), FRACTION_BITS);
    return vqmovn_high_s64(vqmovn_s64(low), high);
#else // NEON has no doubles here, and a cast of one out of range is undefined
    int32_t x[4];
    for (size_t i = 0; i < 4; i++)
        __asm__("vcvt.s32.f64 %0, %P1" : "=t"(x[i]) : "w"(eeg_uv[i] * COUNTS_PER_UV));
    return (int32x4_t){x[0], x[1], x[2], x[3]};
#endif
}

static void
neon_quantize(const double *eeg_uv, int32_t *counts, size_t size)
{
    const int32x4_t high = vdupq_n_s32(INPUT_LIMIT), low = vnegq_s32(high);
    size_t i = 0;
    for (; i + 4 <= size; i += 4)
        vst1q_s32(counts + i, vmaxq_s32(vminq_s32(counts_load(eeg_uv + i), high), low));
    portable_quantize(eeg_uv + i, counts + i, size - i);
}

static int64_t
neon_dot(const struct scorer *scorer, const int32_t *features, size_t first)
{
    struct sums sums = {vdupq_n_s64(0), vdupq_n_s64(0)};
    for (; first + 4 <= scorer->size; first += 4) {
        int32x4_t weights = vld1q_s32(scorer->weights + first), x = vld1q_s32(features + first);
        x = vmaxq_s32(x, vld1q_s32(scorer->low + first));
        x = vminq_s32(x, vld1q_s32(scorer->high + first));
        sums = plus_product(sums, weights, x);
    }
    int64x2_t pair = vaddq_s64(sums.low, sums.high);
    int64_t sum = vgetq_lane_s64(pair, 0) + vgetq_lane_s64(pair, 1);
    return sum + portable_dot(scorer, features, first);
}

const struct backend backend_neon = {"neon", neon_quantize, neon_biquad, neon_dot};
#endif
