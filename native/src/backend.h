// The inner loops that each instruction set supplies.
#pragma once

#include "kernel.h"

#define COUNTS_PER_UV (1 << FRACTION_BITS)
#define INPUT_LIMIT (1 << INPUT_BITS)

#if defined(__x86_64__)
#define HAVE_AVX2
#elif defined(__ARM_NEON) || (defined(__arm__) && defined(__ARM_FP) \
                              && defined(__linux__) && !defined(__clang__))
#define HAVE_NEON // GCC can build one file for NEON and the rest without
#endif

// Microvolts to saturated counts.
typedef void quantize_fn(const double *eeg_uv, int32_t *counts, size_t size);

// One section, in place, over the channels from `first` on.
typedef void biquad_fn(const struct section *section,
                       struct section_state *state, int32_t *counts,
                       size_t frames, size_t channels, size_t first);

// The scorer's sum over the features from `first` on.
typedef int64_t dot_fn(const struct scorer *scorer, const int32_t *features,
                       size_t first);

struct backend {
    const char *name;
    quantize_fn *quantize;
    biquad_fn *biquad;
    dot_fn *dot;
};

extern const struct backend backend_portable, backend_avx2, backend_neon;

// These also finish whatever does not fill a vector.
quantize_fn portable_quantize;
biquad_fn portable_biquad;
dot_fn portable_dot;
