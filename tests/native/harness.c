// Runs one case through the kernel: `harness portable|best < case > results`.
//
// harness.py writes the case and reads the results. Every buffer is allocated
// at its exact size, so that AddressSanitizer sees any step outside it.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend.h"

struct header {
    int32_t channels, section_count, history, step, width, bins;
    int32_t frames, block, blocks_per_score, restart_at;
};

static void
read_exactly(void *to, size_t bytes)
{
    if (!to || fread(to, 1, bytes, stdin) != bytes)
        exit(2);
}

static void *
read_array(size_t bytes)
{
    void *array = malloc(bytes);
    read_exactly(array, bytes);
    return array;
}

int
main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    const struct backend *backend =
        strcmp(argv[1], "portable") ? backend_best() : &backend_portable;
    fprintf(stdout, "%s\n", backend_name(backend));

    struct header h;
    read_exactly(&h, sizeof(h));
    size_t channels = (size_t)h.channels, size = (size_t)h.bins * channels;
    size_t ring_size = (size_t)h.history * channels;
    struct stream stream = {
        {.backend = backend, .channels = h.channels, .section_count = h.section_count},
        calloc(ring_size, sizeof(int32_t)), h.history, h.step, h.width, h.bins, 0,
    };
    read_exactly(stream.filter.sections, (size_t)h.section_count * sizeof(struct section));
    int32_t *weights = read_array(size * sizeof(int32_t));
    int32_t *low = read_array(size * sizeof(int32_t));
    int32_t *high = read_array(size * sizeof(int32_t));
    int32_t *features = malloc(size * sizeof(int32_t));
    const struct scorer scorer = {backend, weights, low, high, size};

    for (int32_t blocks = 1; stream.frames < h.frames; blocks++) {
        int64_t left = h.frames - stream.frames;
        size_t frames = (size_t)(left < h.block ? left : h.block);
        double *eeg_uv = read_array(frames * channels * sizeof(double));
        if (stream.frames == h.restart_at)
            stream.filter.running = 0;
        stream_push(&stream, eeg_uv, frames);
        free(eeg_uv);

        int64_t first = stream.frames - (h.bins - 1) * h.step - h.width;
        if (first >= 0 && blocks % h.blocks_per_score == 0) {
            int64_t score = stream_score(&stream, first, features, &scorer);
            fwrite(&score, sizeof(score), 1, stdout);
            fwrite(features, sizeof(int32_t), size, stdout);
        }
    }
    fwrite(stream.ring, sizeof(int32_t), ring_size, stdout);

    free(stream.ring);
    free(weights);
    free(low);
    free(high);
    free(features);
    return 0;
}
