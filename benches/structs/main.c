/* Prints the least nanoseconds that one document takes: validated, and then filled too.
 *
 * usage: main DOCUMENT PASSES */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "schema.h"

static char document[1 << 24], memory[1 << 20];
static schema target;

static void ignore(void *user, uint32_t name, const void *item) { (void)user, (void)name, (void)item; }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static double nanoseconds(tg_validator *v, size_t len, int passes) {
    double start = now();
    for (int pass = 0; pass < passes; pass++) {
        tg_reset(v);
        tg_feed(v, document, len);
        if (tg_finish(v) != TG_OK) exit(1);
    }
    return (now() - start) / passes;
}

int main(int argc, char **argv) {
    static const tg_callbacks callbacks = {.each = ignore};
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    size_t len = file ? fread(document, 1, sizeof document, file) : 0;
    double least[2] = {1e18, 1e18};
    tg_validator *v;

    if (len == 0 || tg_validator_init(&schema_image, FORMAT, memory, sizeof memory, &v) != TG_OK) return 2;
    for (int round = 0; round < 40; round++) {
        int fills = round % 2;
        if (tg_set_target(v, fills ? &schema_layout : NULL, &target, sizeof target) != TG_OK) return 2;
        tg_set_callbacks(v, fills ? &callbacks : NULL, NULL);
        double time = nanoseconds(v, len, atoi(argv[2]));
        least[fills] = time < least[fills] ? time : least[fills];
    }
    printf("%.0f %.0f\n", least[0], least[1]);
    return 0;
}
