// Running a cascade of sections over a block of frames.

#include "backend.h"

// Few enough that every section finds them in the first-level cache.
#define TILE_FRAMES 32

// Set every state to where an endless run of this frame would have left it.
static void
filter_settle(struct filter *filter, const int32_t *frame)
{
    for (int channel = 0; channel < filter->channels; channel++) {
        int64_t x = frame[channel];
        for (int i = 0; i < filter->section_count; i++) {
            const struct section *c = &filter->sections[i];
            struct section_state *state = &filter->states[i];
            int64_t y = c->b2 * x / c->a2;
            state->s1[channel] = y * (1 << COEFFICIENT_BITS) - c->b0 * x;
            state->s2[channel] = (c->a1 * y - c->b1 * x) * (1 << c->shift);
            x = y;
        }
    }
    filter->running = 1;
}

void
filter_process(struct filter *filter, const double *eeg_uv, int32_t *counts,
               size_t frames)
{
    const struct backend *backend = filter->backend;
    size_t channels = (size_t)filter->channels;
    while (frames) {
        size_t tile = frames < TILE_FRAMES ? frames : TILE_FRAMES;
        backend->quantize(eeg_uv, counts, tile * channels);
        if (!filter->running)
            filter_settle(filter, counts);
        for (int i = 0; i < filter->section_count; i++)
            backend->biquad(&filter->sections[i], &filter->states[i], counts,
                            tile, channels, 0);
        eeg_uv += tile * channels;
        counts += tile * channels;
        frames -= tile;
    }
}
