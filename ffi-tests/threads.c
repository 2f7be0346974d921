/* One image serves several threads, each with a validator of its own. */

#include <pthread.h>

#include "support/check.h"
#include "readings.h"

static char good[1024], bad[1024];

static void *work(void *image) {
    uint8_t memory[READINGS_MEMORY(4)];
    tg_validator *v;
    CHECK(tg_validator_init(image, TG_FORMAT_XML, memory, sizeof memory, &v) == TG_OK);
    for (int round = 0; round < 100; round++) {
        CHECK(validate(v, good) == TG_OK);
        CHECK(validate(v, bad) == TG_INVALID && message_has(v, "`181`"));
    }
    return NULL;
}

int main(void) {
    pthread_t threads[4];
    tg_image image;
    load("readings.xml", good, sizeof good);
    load("readings-bad.xml", bad, sizeof bad);
    CHECK(tg_image_open(&image, readings_image.bytes, readings_image.len) == TG_OK);
    for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, work, &image) == 0);
    for (int i = 0; i < 4; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    return 0;
}
