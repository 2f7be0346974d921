/* Validates standard input, and prints each temperature in the same pass. */

#include <stdio.h>

#include "readings.h" /* From treegate_add_schema. */

/* The reading is whole and valid, though a later one may not be. */
static void on_reading(void *user, uint32_t name, const void *item) {
    const readings_reading *reading = item;
    (void)user;
    (void)name;
    printf("%g\n", reading->celsius);
}

int main(void) {
    static const tg_callbacks callbacks = {.each = on_reading};
    static uint8_t memory[READINGS_MEMORY(4)];
    static readings upload;
    char buffer[256];
    size_t len;
    tg_validator *validator;

    if (tg_validator_init(&readings_image, TG_FORMAT_XML, memory, sizeof memory, &validator) != TG_OK
        || tg_set_target(validator, &readings_layout, &upload, sizeof upload) != TG_OK)
        return 2;
    tg_set_callbacks(validator, &callbacks, NULL);
    while ((len = fread(buffer, 1, sizeof buffer, stdin)) > 0)
        if (tg_feed(validator, buffer, len) != TG_OK) break;
    if (tg_finish(validator) == TG_OK) return 0;
    tg_describe(validator, buffer, sizeof buffer);
    fprintf(stderr, "%s\n", buffer);
    return 1;
}
