// The inner loops for x86-64 with AVX2, eight channels at a time.
//
// AVX2 multiplies only the low half of each 64-bit lane, so eight values are
// handled as a vector of the even ones and a vector of the odd ones.

#include "backend.h"

#ifdef HAVE_AVX2
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define LOAD(address) _mm256_loadu_si256((const __m256i *)(address))
#define STORE(address, value) _mm256_storeu_si256((__m256i *)(address), value)
#define MULTIPLY _mm256_mul_epi32
#define ODD(values) _mm256_shuffle_epi32(values, 0xf5)

struct halves {
    __m256i even, odd;
};

// AVX2 has no signed 64-bit shift. So s2 is held with its sign bit flipped,
// which adds 2^63, and `excess` is what that leaves after an unsigned shift.
struct coefficients {
    __m256i b0, b1, b2, a1, a2, shift, excess;
};

AVX2 static inline struct halves
halves_load(const int64_t *from, __m256i flip)
{
    __m256i low = LOAD(from) ^ flip, high = LOAD(from + 4) ^ flip;
    return (struct halves){
        _mm256_permute4x64_epi64(_mm256_unpacklo_epi64(low, high), 0xd8),
        _mm256_permute4x64_epi64(_mm256_unpackhi_epi64(low, high), 0xd8),
    };
}

AVX2 static inline void
halves_store(int64_t *to, struct halves halves, __m256i flip)
{
    __m256i even = _mm256_permute4x64_epi64(halves.even ^ flip, 0xd8);
    __m256i odd = _mm256_permute4x64_epi64(halves.odd ^ flip, 0xd8);
    STORE(to, _mm256_unpacklo_epi64(even, odd));
    STORE(to + 4, _mm256_unpackhi_epi64(even, odd));
}

AVX2 static inline __m256i
section_step(const struct coefficients *c, __m256i x, __m256i *s1, __m256i *s2)
{
    __m256i y = _mm256_srli_epi64(_mm256_add_epi64(MULTIPLY(c->b0, x), *s1),
                                  COEFFICIENT_BITS);
    __m256i carried = _mm256_sub_epi64(_mm256_srlv_epi64(*s2, c->shift), c->excess);
    *s1 = _mm256_add_epi64(*s1, _mm256_add_epi64(MULTIPLY(c->b1, x), carried));
    *s2 = _mm256_add_epi64(*s2, MULTIPLY(c->b2, x));
    *s1 = _mm256_sub_epi64(*s1, MULTIPLY(c->a1, y));
    *s2 = _mm256_sub_epi64(*s2, MULTIPLY(c->a2, y));
    return y;
}

AVX2 static void
avx2_biquad(const struct section *section, struct section_state *state,
            int32_t *counts, size_t frames, size_t channels, size_t first)
{
    const __m256i none = _mm256_setzero_si256(), sign = _mm256_set1_epi64x(INT64_MIN);
    const __m256i shift = _mm256_set1_epi64x(section->shift);
    const struct coefficients c = {
        _mm256_set1_epi32(section->b0), _mm256_set1_epi32(section->b1),
        _mm256_set1_epi32(section->b2), _mm256_set1_epi32(section->a1),
        _mm256_set1_epi32(section->a2), shift, _mm256_srlv_epi64(sign, shift),
    };
    for (; first + 8 <= channels; first += 8) {
        struct halves s1 = halves_load(state->s1 + first, none);
        struct halves s2 = halves_load(state->s2 + first, sign);
        for (size_t i = first; i < frames * channels; i += channels) {
            __m256i x = LOAD(counts + i);
            __m256i even = section_step(&c, x, &s1.even, &s2.even);
            __m256i odd = section_step(&c, ODD(x), &s1.odd, &s2.odd);
            STORE(counts + i, _mm256_blend_epi32(even, _mm256_slli_epi64(odd, 32), 0xaa));
        }
        halves_store(state->s1 + first, s1, none);
        halves_store(state->s2 + first, s2, sign);
    }
    if (first < channels)
        portable_biquad(section, state, counts, frames, channels, first);
}

AVX2 static void
avx2_quantize(const double *eeg_uv, int32_t *counts, size_t size)
{
    const __m256d limit = _mm256_set1_pd(INPUT_LIMIT);
    size_t i = 0;
    for (; i + 4 <= size; i += 4) {
        __m256d x = _mm256_loadu_pd(eeg_uv + i) * COUNTS_PER_UV;
        x = _mm256_and_pd(x, _mm256_cmp_pd(x, x, _CMP_ORD_Q));
        x = _mm256_max_pd(_mm256_min_pd(x, limit), -limit);
        _mm_storeu_si128((__m128i *)(counts + i), _mm256_cvttpd_epi32(x));
    }
    portable_quantize(eeg_uv + i, counts + i, size - i);
}

AVX2 static int64_t
avx2_dot(const struct scorer *scorer, const int32_t *features, size_t first)
{
    __m256i sums = _mm256_setzero_si256();
    for (; first + 8 <= scorer->size; first += 8) {
        __m256i weights = LOAD(scorer->weights + first), x = LOAD(features + first);
        x = _mm256_max_epi32(x, LOAD(scorer->low + first));
        x = _mm256_min_epi32(x, LOAD(scorer->high + first));
        sums += MULTIPLY(weights, x) + MULTIPLY(ODD(weights), ODD(x));
    }
    int64_t sum = sums[0] + sums[1] + sums[2] + sums[3];
    return sum + portable_dot(scorer, features, first);
}

const struct backend backend_avx2 = {"avx2", avx2_quantize, avx2_biquad, avx2_dot};
#endif
