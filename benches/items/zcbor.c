/* Prints the least seconds of some passes of a decoder that zcbor has generated, for run.py.
 * DECODE and RESULT are the names of its function and its type. The arguments are files. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

#include "decode.h"

enum { MOST_FILES = 64, LONGEST = 1 << 16 };

static uint8_t files[MOST_FILES][LONGEST];
static size_t lengths[MOST_FILES];
static RESULT result;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int count, char **paths) {
    if (--count > MOST_FILES) return 2;
    for (int i = 0; i < count; i++) {
        FILE *file = fopen(paths[i + 1], "rb");
        if (!file) return 2;
        lengths[i] = fread(files[i], 1, LONGEST, file);
        fclose(file);
    }
    double least = 1;
    for (double first = now(); now() - first < 0.05;) {
        double start = now();
        for (int i = 0; i < count; i++) {
            size_t taken;
            if (DECODE(files[i], lengths[i], &result, &taken) != 0) return 1;
        }
        double seconds = now() - start;
        least = seconds < least ? seconds : least;
    }
    printf("%e\n", least);
    return 0;
}
