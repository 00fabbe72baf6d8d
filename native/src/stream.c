// The ring of filtered frames, and the features and scores read from it.

#include <string.h>

#include "backend.h"

void
stream_push(struct stream *stream, const double *eeg_uv, size_t frames)
{
    size_t channels = (size_t)stream->filter.channels;
    while (frames) {
        size_t row = (size_t)(stream->frames % stream->history);
        size_t room = (size_t)stream->history - row;
        size_t run = frames < room ? frames : room;
        filter_process(&stream->filter, eeg_uv, stream->ring + row * channels, run);
        stream->frames += (int64_t)run;
        eeg_uv += run * channels;
        frames -= run;
    }
}

// The frame in `row`, which may be up to one lap past the end of the ring.
static const int32_t *
stream_frame(const struct stream *stream, int32_t row)
{
    row -= row < stream->history ? 0 : stream->history;
    return stream->ring + row * stream->filter.channels;
}

static void
stream_average(const struct stream *stream, int32_t row, int32_t *means)
{
    size_t channels = (size_t)stream->filter.channels;
    int64_t sums[MAX_CHANNELS];
    memset(sums, 0, channels * sizeof(*sums));
    for (int32_t i = 0; i < stream->width; i++) {
        const int32_t *frame = stream_frame(stream, row + i);
        for (size_t channel = 0; channel < channels; channel++)
            sums[channel] += frame[channel];
    }
    for (size_t channel = 0; channel < channels; channel++)
        means[channel] = (int32_t)(sums[channel] / stream->width);
}

void
stream_bin(const struct stream *stream, int64_t first, int32_t *features)
{
    size_t channels = (size_t)stream->filter.channels;
    int32_t first_row = (int32_t)(first % stream->history);
    for (int32_t bin = 0; bin < stream->bins; bin++, features += channels) {
        int32_t row = first_row + bin * stream->step;
        if (stream->width == 1)
            memcpy(features, stream_frame(stream, row), channels * sizeof(*features));
        else
            stream_average(stream, row, features);
    }
}

int64_t
scorer_apply(const struct scorer *scorer, const int32_t *features)
{
    return scorer->backend->dot(scorer, features, 0);
}

int64_t
stream_score(const struct stream *stream, int64_t first, int32_t *features,
             const struct scorer *scorer)
{
    stream_bin(stream, first, features);
    return scorer_apply(scorer, features);
}
