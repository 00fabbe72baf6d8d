// The signal kernel: filter, bin, winsorize and score EEG in integers.
//
// The caller owns all memory and checks all ranges; nothing here allocates.
// Every backend gives the same bits, however the signal is cut into blocks.
// A frame is one sample of every channel, and arrays are frame after frame.
// cffi reads this file, so keep it to declarations and integer #defines.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define MAX_CHANNELS 64
#define MAX_SECTIONS 8
#define FRACTION_BITS 9
#define INPUT_BITS 28
#define COEFFICIENT_BITS 28

// An instruction set's inner loops.
struct backend;
const struct backend *backend_best(void);
const char *backend_name(const struct backend *backend);

// One biquad, in transposed direct form II on the operator d = z - 1:
//
//     H = (b0 d^2 + b1 d + b2) / (d^2 + a1 d + a2)
//
//     y   = (b0 x + s1) >> 28
//     s1 += b1 x - a1 y + (s2 >> shift)
//     s2 += b2 x - a2 y
//
// Formats. x and y are counts of 1/512 uV. b0, b1 and a1 have 28 fraction
// bits; b2 and a2, which are tiny when the poles are near z = 1, have
// 28 + shift. s1 and s2 hold whole products, so what the first line drops is
// fed back, and rounding leaves neither a bias nor low-frequency noise.
struct section {
    int32_t b0, b1, b2, a1, a2, shift;
};

struct section_state {
    int64_t s1[MAX_CHANNELS], s2[MAX_CHANNELS];
};

// A cascade of sections.
//
// Input. Microvolts times 512, an exact product, saturate at +-2^28
// (+-524 mV) and are cut towards zero; NaN counts as 0. No other step uses
// floating point, so rounding modes and fused multiply-adds change nothing.
//
// Headroom and overflow. The three bits above the input are headroom. The
// caller proves from the impulse responses that no saturated input can drive
// any y past 7 * 2^28 or any s2 past 2^62 (see sections.py). So nothing wraps,
// and the filter stays linear: an overload cannot leave it oscillating.
struct filter {
    const struct backend *backend;
    int32_t channels, section_count;
    int32_t running; // if 0, the next frame is taken to have always been there
    struct section sections[MAX_SECTIONS];
    struct section_state states[MAX_SECTIONS];
};

void filter_process(struct filter *filter, const double *eeg_uv,
                    int32_t *counts, size_t frames);

// Winsorizing and a dot product: sum of weights[i] * clamp(features[i]).
// With sum |weights| <= 2^31 and low <= high it is exact for any features.
struct scorer {
    const struct backend *backend;
    const int32_t *weights, *low, *high;
    size_t size;
};

int64_t scorer_apply(const struct scorer *scorer, const int32_t *features);

// A filter that keeps its latest output. Frame n is row n % history of ring.
struct stream {
    struct filter filter;
    int32_t *ring;
    int32_t history, step, width, bins;
    int64_t frames; // pushed so far
};

void stream_push(struct stream *stream, const double *eeg_uv, size_t frames);

// Bin k is the mean, cut towards zero, of the `width` frames from
// first + k * step. They must all be in the ring.
void stream_bin(const struct stream *stream, int64_t first, int32_t *features);

// stream_bin, then scorer_apply.
int64_t stream_score(const struct stream *stream, int64_t first,
                     int32_t *features, const struct scorer *scorer);
